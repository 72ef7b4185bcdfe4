// WCF's <routing> section as routes.
import { groupBy, messageOf } from '../../src/extension-surface.js';
import { ServiceModelError, type ErrorCode } from '../../src/index.js';
import { compileConditions, type Test } from './filters.js';
import type { RouteTarget } from './forwarder.js';
import type { Route } from './service.js';

/** An element of a config file. */
interface Element {
  readonly name: string;
  readonly attributes: readonly { readonly name: string }[];
  readonly children: readonly Element[];
  readonly source: string;
  readonly line: number;
  attribute(name: string): string | undefined;
  elements(name: string): Element[];
}

/** What this needs of `loadConfig`'s result. */
interface Config {
  readonly section: Element;
  readonly services: readonly { readonly endpoints: readonly { readonly name: string; readonly contract: string }[] }[];
  clientEndpoint(name: string): RouteTarget;
}

const below = (element: Element, ...path: string[]): Element[] =>
  path.reduce((found, name) => found.flatMap((each) => each.elements(name)), [element]);

function problem({ source, line }: Element, message: string, code: ErrorCode = 'INVALID_METADATA'): Error {
  return new ServiceModelError(code, `${source}:${line}: ${message}`);
}

function required(element: Element, attribute: string): string {
  const value = element.attribute(attribute);
  if (value === undefined) throw problem(element, `The attribute ${attribute} is missing.`);
  return value;
}

/** Far beyond any real table, and well within the stack. */
const MAX_NESTING = 500;

const ENTRY = ['filterName', 'endpointName', 'priority', 'backupList'];
const TABLE = ['name', 'add', 'filters', 'entries'];

/** By an element's name, or its parent's and its own: the attributes and children that it may have. */
const KNOWN: ReadonlyMap<string, readonly string[]> = new Map(
  Object.entries({
    'behavior/routing': ['filterTableName', 'routeOnHeadersOnly', 'soapProcessingEnabled', 'ensureOrderedDispatch'],
    routing: ['filters', 'filterTables', 'backupLists', 'namespaceTable'],
    'routing/filters': ['filter'],
    filter: ['name', 'filterType', 'filterData', 'filter1', 'filter2', 'customType'],
    filtertables: ['filterTable', 'table'],
    filtertable: TABLE,
    table: TABLE,
    filters: ['add'],
    entries: ['add'],
    add: ENTRY,
    backuplists: ['backupList'],
    backuplist: ['name', 'add'],
    'backuplist/add': ['endpointName'],
    namespacetable: ['add'],
    'namespacetable/add': ['prefix', 'namespace'],
  }),
);

/** A misspelt priority or backupList would otherwise send messages elsewhere without a word. */
function refuseUnknown(element: Element, parentName: string): void {
  const own = element.name.toLowerCase();
  const known = KNOWN.get(`${parentName}/${own}`) ?? KNOWN.get(own) ?? [];
  for (const part of [...element.attributes, ...element.children]) {
    if (known.some((name) => name.toLowerCase() === part.name.toLowerCase())) continue;
    throw problem(element, `<${element.name}> has no "${part.name}". It takes: ${known.join(', ')}.`);
  }
  for (const child of element.children) refuseUnknown(child, own);
}

/** Gives the one of `candidates` that an attribute of `user` names. */
type LookUp = (user: Element, attribute: string) => Element;

function byName(candidates: readonly Element[]): LookUp {
  const named = groupBy(candidates, (candidate) => candidate.attribute('name'));
  return (user, attribute) => {
    const name = required(user, attribute);
    const [found, second] = named.get(name) ?? [];
    if (second) throw problem(second, `The name "${name}" is used twice.`);
    if (!found) throw problem(user, `${attribute} is "${name}", but nothing of that kind has this name.`);
    return found;
  };
}

/**
 * The routes of a filter table in a config file. Its name may be left out if only one can be meant. `target` gives the
 * client endpoint of a name, and is the place to add credentials.
 */
export function routesFromConfig(
  config: Config,
  tableName?: string,
  target: (endpointName: string) => RouteTarget = (name) => config.clientEndpoint(name),
): Route[] {
  const { section } = config;
  const tables = ['filterTable', 'table'].flatMap((name) => below(section, 'routing', 'filterTables', name));
  const behaviors = below(section, 'behaviors', 'serviceBehaviors', 'behavior', 'routing');
  for (const routing of section.elements('routing')) refuseUnknown(routing, '');
  for (const behavior of behaviors) refuseUnknown(behavior, 'behavior');
  const used = behaviors.map((behavior) => behavior.attribute('filterTableName'));
  const wanted = new Set(tableName === undefined ? used : [tableName]);
  const [table, second] = tables.filter((each) => wanted.size === 0 || wanted.has(each.attribute('name')));
  if (!table || second) {
    const names = tables.map((each) => `"${each.attribute('name')}"`).join(', ');
    throw problem(section, `Name one filter table of <routing>. There are: ${names || 'none'}.`);
  }
  for (const [name, value] of Object.entries({ soapProcessingEnabled: 'false', ensureOrderedDispatch: 'true' })) {
    const asking = behaviors.find((behavior) => behavior.attribute(name)?.trim().toLowerCase() === value);
    if (asking) throw problem(asking, `${name}="${value}" is not supported.`, 'NOT_SUPPORTED');
  }

  // A basicHttp message does not say that it is one-way, but the contract of the router's endpoints does.
  const contracts = config.services.flatMap(({ endpoints }) => endpoints.map(({ contract }) => contract));
  const routers = contracts.filter((contract) => contract.startsWith('System.ServiceModel.Routing.'));
  const oneWay = routers.length > 0 && routers.every((contract) => contract.includes('.ISimplex'));

  const testOf = filtersOf(config);
  const backupListOf = byName(below(section, 'routing', 'backupLists', 'backupList'));
  const targets = new Map<string, RouteTarget>();
  const targetOf = (entry: Element): RouteTarget => {
    const name = required(entry, 'endpointName');
    return targets.get(name) ?? targets.set(name, target(name)).get(name)!;
  };
  return [...below(table, 'add'), ...below(table, 'filters', 'add'), ...below(table, 'entries', 'add')].map((entry) => {
    const priority = Number(entry.attribute('priority') ?? 0);
    if (!Number.isInteger(priority)) throw problem(entry, 'priority must be a whole number.');
    const backups = entry.attribute('backupList') ? below(backupListOf(entry, 'backupList'), 'add') : [];
    return {
      match: testOf(entry, 'filterName'),
      to: targetOf(entry),
      backups: backups.map(targetOf),
      priority,
      oneWay,
    };
  });
}

/** Gives the test of the filter that an attribute names. And filters can name one filter many times over. */
function filtersOf(config: Config): (user: Element, attribute: string) => Test {
  const lookUp = byName(below(config.section, 'routing', 'filters', 'filter'));
  const tests = new Map<Element, Test>();
  const enclosing = new Set<Element>();
  return function testOf(user, attribute) {
    const filter = lookUp(user, attribute);
    if (enclosing.has(filter)) throw problem(filter, 'This filter contains itself.');
    if (enclosing.size > MAX_NESTING) throw problem(filter, `And filters are nested more than ${MAX_NESTING} deep.`);
    enclosing.add(filter);
    if (!tests.has(filter)) tests.set(filter, oncePerMessage(filterOf(config, filter, testOf)));
    enclosing.delete(filter);
    return tests.get(filter)!;
  };
}

function oncePerMessage(test: Test): Test {
  const verdicts = new WeakMap<object, boolean>();
  return (routed) => verdicts.get(routed) ?? verdicts.set(routed, test(routed)).get(routed)!;
}

function filterOf(config: Config, filter: Element, testOf: (user: Element, attribute: string) => Test): Test {
  const type = required(filter, 'filterType');
  const data = (): string => required(filter, 'filterData');
  const compile: typeof compileConditions = (conditions) => {
    try {
      return compileConditions(conditions);
    } catch (error) {
      throw problem(filter, messageOf(error));
    }
  };
  switch (type.toLowerCase()) {
    case 'matchall':
      return () => true;
    case 'action':
      return compile({ action: data() });
    case 'endpointaddress':
      return compile({ address: data() });
    case 'prefixendpointaddress':
    case 'endpointaddressprefix':
      return compile({ addressPrefix: data() });
    case 'endpointname':
      return endpointFilter(config, filter, data());
    case 'xpath': {
      const table = below(config.section, 'routing', 'namespaceTable', 'add');
      const namespaces = Object.fromEntries(table.map((add) => [required(add, 'prefix'), required(add, 'namespace')]));
      return compile({ xpath: data(), namespaces });
    }
    case 'and': {
      const both = ['filter1', 'filter2'].map((name) => testOf(filter, name));
      return (routed) => both.every((test) => test(routed));
    }
    default:
      throw problem(filter, `The filterType "${type}" is not supported. Write that route in code.`, 'NOT_SUPPORTED');
  }
}

function endpointFilter({ services }: Config, filter: Element, name: string): Test {
  if (!services.some(({ endpoints }) => endpoints.some((endpoint) => endpoint.name === name))) {
    throw problem(filter, `No service has an endpoint named "${name}".`);
  }
  return ({ context }) => context.endpointName === name;
}
