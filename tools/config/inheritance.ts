// What System.Configuration does to every section before WCF sees it: <add>, <remove>, <clear>, locks and layers.
import { ConfigElement, sameName, type ConfigAttribute } from './element.js';

/** They bind only the files of folders below. */
const LOCK = /^lock(Item|Attributes|Elements|AllAttributesExcept|AllElementsExcept)$/i;

/** The elements that are items of a collection, and the attributes that tell one from another. */
const KEYS = new Map([
  ...['binding', 'behavior', 'service', 'standardendpoint', 'filter', 'filtertable'].map((name): [string, string[]] => [
    name,
    ['name'],
  ]),
  ['endpoint', ['name', 'contract']],
  ['add', ['name', 'scheme', 'baseAddress', 'prefix', 'filterName', 'endpointName']],
]);
const SERVICE_ENDPOINT_KEY = [
  'address',
  'binding',
  'bindingConfiguration',
  'contract',
  'kind',
  'endpointConfiguration',
];

/** The content of these is the user's own XML. */
const isVerbatim = ({ name }: ConfigElement): boolean => /^(headers|xmlElement)$/i.test(name);

const valueOf = (element: ConfigElement, name: string): string => element.attribute(name)?.trim() ?? '';

/** Nothing, for a child that is no item. The items of a `<behavior>` go by their elements' names. */
function keyOf(owner: ConfigElement, child: ConfigElement): string | undefined {
  const name = child.name.toLowerCase();
  if (sameName(owner.name, 'behavior')) return name;
  const attributes = name === 'endpoint' && sameName(owner.name, 'service') ? SERVICE_ENDPOINT_KEY : KEYS.get(name);
  return attributes && JSON.stringify([name, ...attributes.map((each) => valueOf(child, each))]);
}

/** The keys that a `<remove>` may mean, since it does not say which element its collection holds. */
function keysRemovedBy(owner: ConfigElement, remove: ConfigElement): (string | undefined)[] {
  if (sameName(owner.name, 'behavior')) return [valueOf(remove, 'name').toLowerCase()];
  return [...KEYS.keys()].map((name) => keyOf(owner, new ConfigElement(name, remove, remove.attributes)));
}

function attributesOf(element: ConfigElement, inherited: ConfigElement | undefined): ConfigAttribute[] {
  const kept = inherited?.attributes.filter(({ name }) => element.attribute(name) === undefined) ?? [];
  return [...kept, ...element.attributes.filter(({ name }) => !LOCK.test(name))];
}

/**
 * The element as it takes effect, on top of what it inherits, which must have been through this function. An item
 * replaces the inherited one with its key; behaviors and all other elements are merged.
 */
export function effective(element: ConfigElement, inherited?: ConfigElement): ConfigElement {
  if (isVerbatim(element))
    return new ConfigElement(element.name, element, attributesOf(element, undefined), element.children);
  const children = new Set<ConfigElement>();
  const items = new Map<string | undefined, ConfigElement[]>();
  const add = (child: ConfigElement, key: string | undefined): void => {
    children.add(child);
    if (key !== undefined && !items.get(key)?.push(child)) items.set(key, [child]);
  };
  const remove = (key: string | undefined): void => {
    for (const item of items.get(key) ?? []) children.delete(item);
    items.delete(key);
  };
  const handedDown = new Map<string, ConfigElement>();
  for (const child of inherited?.children ?? []) {
    const key = keyOf(element, child);
    add(child, key);
    handedDown.set(key ?? child.name.toLowerCase(), child);
  }

  for (const child of element.children) {
    if (sameName(child.name, 'clear')) for (const key of items.keys()) remove(key);
    else if (sameName(child.name, 'remove')) keysRemovedBy(element, child).forEach(remove);
    else {
      const key = keyOf(element, child);
      const earlier = handedDown.get(key ?? child.name.toLowerCase());
      const isMerged = earlier && children.delete(earlier) && (key === undefined || sameName(child.name, 'behavior'));
      add(effective(child, isMerged ? earlier : undefined), key);
    }
  }
  return new ConfigElement(element.name, element, attributesOf(element, inherited), [...children]);
}
