import type { ContractDescription } from '../../contract/description.js';
import { encodeName, expandedName } from '../../contract/names.js';
import { ExportedContract, nameGiver, SharedDefinitions } from './contract.js';
import { exportEndpoints, type PublicEndpoint } from './endpoints.js';
import { NAMESPACES, node, Printer, type Content, type Node } from './node.js';
import { commonOriginalsOf } from './original-schemas.js';
import { importsOf, nameClash, type Locate, type Schemas } from './schema-set.js';

/** Where WCF puts a service and its bindings. */
const SERVICE_NAMESPACE = 'http://tempuri.org/';
const nowhere: Locate = () => undefined;

/** The documents that describe a service, divided and named as WCF does it. */
export class MetadataDocuments {
  readonly #contracts: ReadonlyMap<ContractDescription, ExportedContract>;
  /** Those of the contracts, each once. */
  readonly #namespaces: readonly string[];
  readonly #schemas: Schemas;
  readonly #serviceName: string;

  constructor(
    contract: ContractDescription,
    serviceName: string | undefined,
    others: readonly ContractDescription[] = [],
  ) {
    const all = [contract, ...others];
    const twin = all.find((each, at) => all.findIndex((other) => expandedName(other) === expandedName(each)) < at);
    if (twin) throw nameClash('contract', twin);
    const shared = new SharedDefinitions();
    this.#contracts = new Map(all.map((each) => [each, new ExportedContract(each, shared)]));
    this.#namespaces = [...new Set(all.map(({ namespace }) => namespace))];
    this.#schemas = commonOriginalsOf(all, [...shared.messages.values()]) ?? shared.schemas;
    const stem = contract.name.replace(/^I(?=[A-Z][a-z])/, '');
    this.#serviceName = encodeName(serviceName ?? (/service$/i.test(stem) ? stem : `${stem}Service`));
  }

  /** The document that `address?key=value` asks for, if there is one. Both are in lower case. */
  find(key: string, value: string, address: string, endpoints: readonly PublicEndpoint[]): string | undefined {
    const schemas = this.#schemas;
    const { namespaces } = schemas;
    const locate: Locate = (each) =>
      namespaces.includes(each) ? `${address}?xsd=xsd${namespaces.indexOf(each)}` : undefined;
    let root: Node | undefined;
    // A document has one namespace, so contracts in several get the usual documents.
    if (key === 'singlewsdl' && this.#namespaces.length === 1) {
      const namespace = this.#namespaces[0]!;
      const types = namespaces.map((each) => schemas.schemaOf(each, nowhere));
      root = this.#service(namespace, endpoints, this.#abstractPart(namespace, types));
    } else if (key === 'disco') {
      root = node('disco:discovery', {}, node('scl:contractRef', { ref: `${address}?wsdl`, docRef: address }));
    } else if (key === 'xsd') {
      const wanted = namespaces.find((_, at) => value === `xsd${at}`);
      root = wanted === undefined ? undefined : schemas.schemaOf(wanted, locate);
    } else {
      const documents = this.#wsdls(endpoints, locate, (at) => `${address}?wsdl=wsdl${at}`);
      root = documents.find((_, at) => value === (at === 0 ? '' : `wsdl${at - 1}`));
    }
    return root && `<?xml version="1.0" encoding="utf-8"?>${new Printer().print(root)}`;
  }

  /** Every document, as the body of a MEX reply. They find each other by namespace. */
  metadataSet(endpoints: readonly PublicEndpoint[]): string {
    const schemas = this.#schemas;
    const roots = [
      ...this.#wsdls(endpoints, nowhere, () => ''),
      ...schemas.namespaces.map((each) => schemas.schemaOf(each, nowhere)),
    ];
    const sections = roots.map((root) => {
      const Dialect = root.name === 'xs:schema' ? NAMESPACES.xs : NAMESPACES.wsdl;
      return node('wsx:MetadataSection', { Dialect, Identifier: root.attributes.targetNamespace }, root);
    });
    return new Printer().print(node('wsx:Metadata', {}, sections));
  }

  /** The service's document, and then one for each other namespace that a contract has. */
  #wsdls(endpoints: readonly PublicEndpoint[], locate: Locate, locationOf: (index: number) => string): Node[] {
    const abstractOf = (namespace: string): Content => {
      const targetNamespace = `${namespace}${namespace.endsWith('/') ? '' : '/'}Imports`;
      const imports = node('xs:schema', { targetNamespace }, importsOf(this.#schemas.namespaces, locate));
      return this.#abstractPart(namespace, imports);
    };
    const others = this.#namespaces.filter((each) => each !== SERVICE_NAMESPACE);
    return [
      this.#service(SERVICE_NAMESPACE, endpoints, [
        others.map((namespace, at) => node('wsdl:import', { namespace, location: locationOf(at) })),
        this.#namespaces.includes(SERVICE_NAMESPACE) ? abstractOf(SERVICE_NAMESPACE) : node('wsdl:types'),
      ]),
      ...others.map((each) => node('wsdl:definitions', { targetNamespace: each || undefined }, abstractOf(each))),
    ];
  }

  #abstractPart(namespace: string, schemas: Content): Content {
    const contracts = [...this.#contracts.values()].filter((each) => each.namespace === namespace);
    const messages = contracts.flatMap(({ definitions }) => definitions.slice(0, -1));
    return [node('wsdl:types', {}, schemas), messages, contracts.map(({ definitions }) => definitions.at(-1))];
  }

  #service(namespace: string, endpoints: readonly PublicEndpoint[], abstract: Content): Node {
    const bindingName = nameGiver();
    const exported = [...this.#contracts].flatMap(([description, contract], at) => {
      const own = endpoints.filter((each) => (each.contract ? each.contract === description : at === 0));
      return exportEndpoints(contract, own, namespace, bindingName);
    });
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
