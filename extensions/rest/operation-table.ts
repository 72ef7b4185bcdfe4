import { compareOrdinal, refuseUnknownOptions } from '../../src/extension-surface.js';
import type { ContractDescription, OperationDescription } from '../../src/index.js';
import { JsonSerializer } from './json/serializer.js';
import { invalidSettings, type WebOperation, type WebSettings } from './options.js';
import { RestOperation } from './operation.js';
import type { Target } from './uri-template.js';

/** A route, and the texts that a request gives its variables. */
export interface Match {
  readonly route: RestOperation;
  readonly texts: readonly (readonly string[])[];
}

/** What `helpEnabled` serves. */
export type PageName = 'help' | 'openapi.json';

const own = (object: object | undefined, key: string): unknown =>
  object && Object.hasOwn(object, key) ? (object as Record<string, unknown>)[key] : undefined;

/** The routes of one contract on one binding. */
export class RestOperationTable {
  readonly contract: ContractDescription;
  readonly json: JsonSerializer;
  /** In the contract's order. */
  readonly routes: readonly RestOperation[];
  readonly #byPrecedence: readonly RestOperation[];
  readonly #pages: readonly PageName[];

  /** Throws unless the settings fit the contract. */
  constructor(contract: ContractDescription, { operations = {}, bodyStyle, json = 'wcf', helpEnabled }: WebSettings) {
    this.#pages = helpEnabled ? ['help', 'openapi.json'] : [];
    this.contract = contract;
    this.json = new JsonSerializer(contract.settings, json);
    const keys = new Set(contract.operations.map(({ key }) => key));
    refuseUnknownOptions(`"operations" for ${contract.name}`, operations, [...keys]);
    this.routes = contract.operations.flatMap((operation) => {
      const web = this.#settingsOf(operation, operations);
      return web === false ? [] : new RestOperation(operation, web, bodyStyle, this.json);
    });
    this.#byPrecedence = this.routes.toSorted((a, b) => compareOrdinal(a.template.precedence, b.template.precedence));

    const taken = new Map<string, RestOperation>();
    for (const route of this.routes) {
      const { method, template, operation } = route;
      const other = taken.get(method + template.shape)?.operation;
      if (other) throw invalidSettings(`${other.name} and ${operation.name} both answer ${method} "${template.text}".`);
      taken.set(method + template.shape, route);
    }
  }

  find(method: string, target: Target): Match | undefined {
    for (const route of this.#byPrecedence) {
      const texts = route.method === method && route.template.match(target);
      if (texts) return { route, texts };
    }
    return undefined;
  }

  /** The page that answers this request. As in WCF, it comes before a template such as `{name}`, but not a literal. */
  pageAt(method: string, target: Target): PageName | undefined {
    if (method !== 'GET' || target.segments.length !== 1) return undefined;
    const page = this.#pages.find((name) => name === target.segments[0]!.toLowerCase());
    return page && this.find(method, target)?.route.template.segments[0]?.kind !== 'literal' ? page : undefined;
  }

  /** The methods that have an operation at this target. */
  methodsAt(target: Target): string[] {
    const methods = this.routes.filter(({ template }) => template.match(target)).map(({ method }) => method);
    return [...new Set(methods.flatMap((method) => (method === 'GET' ? ['GET', 'HEAD'] : method)))];
  }

  #settingsOf({ key, name, isOverload }: OperationDescription, operations: object): WebOperation | false {
    const given = own(operations, key) ?? {};
    if (!isOverload || given === false) return given as WebOperation | false;
    const names = this.contract.operations.filter((each) => each.key === key).map((each) => each.name);
    refuseUnknownOptions(`"operations.${key}", which holds overloads,`, given, names);
    return (own(given, name) ?? {}) as WebOperation | false;
  }
}
