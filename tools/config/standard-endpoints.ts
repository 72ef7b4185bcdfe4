// <standardEndpoints>: the settings of an endpoint that has a `kind`.
import { ConfigElement, sameName, type Place } from './element.js';
import { WEB_BEHAVIOR_ATTRIBUTES } from './web.js';

/** The kinds that we have, each with the binding that it takes by default. */
export const STANDARD_ENDPOINTS = new Map([
  ['mexEndpoint', 'mexHttpBinding'],
  ['webHttpEndpoint', 'webHttpBinding'],
]);

/** A `<standardEndpoint>` of `<webHttpEndpoint>`, as the two elements that would say the same. */
export interface WebEndpointSettings {
  readonly binding: ConfigElement;
  readonly behavior: ConfigElement;
}

/** With no name, the nameless one, or else .NET's defaults. `place` is where it is asked for. */
export function findWebEndpoint(section: ConfigElement, name: string, place: Place): WebEndpointSettings | undefined {
  const all = section.element('standardEndpoints')?.element('webHttpEndpoint')?.elements('standardEndpoint');
  const found = all?.find((each) => (each.attribute('name')?.trim() ?? '') === name);
  if (!found && name) return undefined;
  const element = found ?? new ConfigElement('standardEndpoint', place);
  const ofBehavior = element.attributes.filter((each) => WEB_BEHAVIOR_ATTRIBUTES.some((it) => sameName(it, each.name)));
  const ofBinding = element.attributes.filter((each) => !ofBehavior.includes(each));
  return {
    binding: new ConfigElement(element.name, element, ofBinding, element.children),
    behavior: new ConfigElement(element.name, element, ofBehavior),
  };
}
