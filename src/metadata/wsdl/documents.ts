import type { ContractDescription } from '../../contract/description.js';
import { encodeName } from '../../contract/names.js';
import { ExportedContract } from './contract.js';
import { exportEndpoints, type PublicEndpoint } from './endpoints.js';
import { NAMESPACES, node, Printer, type Content, type Node } from './node.js';
import { importsOf, type Locate } from './schema-set.js';

/** Where WCF puts a service and its bindings. */
const SERVICE_NAMESPACE = 'http://tempuri.org/';
const CONTRACT_DOCUMENT = 'wsdl0';
const nowhere: Locate = () => undefined;

/** The documents that describe a service, divided and named as WCF does it. */
export class MetadataDocuments {
  readonly #contract: ExportedContract;
  readonly #serviceName: string;

  constructor(contract: ContractDescription, serviceName: string | undefined) {
    this.#contract = new ExportedContract(contract);
    const stem = contract.name.replace(/^I(?=[A-Z][a-z])/, '');
    this.#serviceName = encodeName(serviceName ?? (/service$/i.test(stem) ? stem : `${stem}Service`));
  }

  /** The document that `address?key=value` asks for, if there is one. Both are in lower case. */
  find(key: string, value: string, address: string, endpoints: readonly PublicEndpoint[]): string | undefined {
    const { schemas, namespace } = this.#contract;
    const { namespaces } = schemas;
    const locate: Locate = (each) =>
      namespaces.includes(each) ? `${address}?xsd=xsd${namespaces.indexOf(each)}` : undefined;
    let root: Node | undefined;
    if (key === 'singlewsdl') {
      const types = namespaces.map((each) => schemas.schemaOf(each, nowhere));
      root = this.#service(namespace, endpoints, this.#abstractPart(types));
    } else if (key === 'disco') {
      root = node('disco:discovery', {}, node('scl:contractRef', { ref: `${address}?wsdl`, docRef: address }));
    } else if (key === 'xsd') {
      const wanted = namespaces.find((_, at) => value === `xsd${at}`);
      root = wanted === undefined ? undefined : schemas.schemaOf(wanted, locate);
    } else {
      const documents = this.#wsdls(endpoints, locate, `${address}?wsdl=${CONTRACT_DOCUMENT}`);
      root = documents[['', CONTRACT_DOCUMENT].indexOf(value)];
    }
    return root && `<?xml version="1.0" encoding="utf-8"?>${new Printer().print(root)}`;
  }

  /** Every document, as the body of a MEX reply. They find each other by namespace. */
  metadataSet(endpoints: readonly PublicEndpoint[]): string {
    const { schemas } = this.#contract;
    const roots = [
      ...this.#wsdls(endpoints, nowhere, ''),
      ...schemas.namespaces.map((each) => schemas.schemaOf(each, nowhere)),
    ];
    const sections = roots.map((root) => {
      const Dialect = root.name === 'xs:schema' ? NAMESPACES.xs : NAMESPACES.wsdl;
      return node('wsx:MetadataSection', { Dialect, Identifier: root.attributes.targetNamespace }, root);
    });
    return new Printer().print(node('wsx:Metadata', {}, sections));
  }

  /** The service's document, and then the contract's if that has another namespace. */
  #wsdls(endpoints: readonly PublicEndpoint[], locate: Locate, location: string): Node[] {
    const { namespace, schemas } = this.#contract;
    const targetNamespace = `${namespace}${namespace.endsWith('/') ? '' : '/'}Imports`;
    const abstract = this.#abstractPart(node('xs:schema', { targetNamespace }, importsOf(schemas.namespaces, locate)));
    if (namespace === SERVICE_NAMESPACE) return [this.#service(namespace, endpoints, abstract)];
    return [
      this.#service(SERVICE_NAMESPACE, endpoints, [node('wsdl:import', { namespace, location }), node('wsdl:types')]),
      node('wsdl:definitions', { targetNamespace: namespace || undefined }, abstract),
    ];
  }

  #abstractPart(schemas: Content): Content {
    return [node('wsdl:types', {}, schemas), this.#contract.definitions];
  }

  #service(namespace: string, endpoints: readonly PublicEndpoint[], abstract: Content): Node {
    const exported = exportEndpoints(this.#contract, endpoints, namespace);
    const all = (part: 'policy' | 'binding' | 'port'): Content => exported.map((each) => each[part]);
    const name = this.#serviceName;
    return node(
      'wsdl:definitions',
      { name, targetNamespace: namespace || undefined },
      all('policy'),
      abstract,
      all('binding'),
      node('wsdl:service', { name }, all('port')),
    );
  }
}
