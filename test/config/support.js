import { serviceContract, t } from 'channel-factory';
import { parseConfig } from 'channel-factory/config';
import { takes } from '../support/hosting.js';

export const Pow = serviceContract({
  name: 'IPow',
  operations: { pow: takes({ x: t.double, y: t.double }, t.double) },
});
export const pow = { pow: (x, y) => x ** y };

/** A file whose section begins on line 2. */
export const file = (content) =>
  `<configuration><system.serviceModel>\n${content}\n</system.serviceModel></configuration>`;

export const configOf = (content, onNotice = () => {}) =>
  parseConfig(file(content), { source: 'App.config', onNotice });

/** A `<bindings>` section with one nameless binding. `rest` is its attributes, `>`, and its content. */
export const bindings = (kind, rest = '>') => `<bindings><${kind}><binding ${rest}</binding></${kind}></bindings>`;

export const behavior = (kind, content) =>
  `<behaviors><${kind}Behaviors><behavior>${content}</behavior></${kind}Behaviors></behaviors>`;

export const client = (address, kind, content = '') =>
  `<client><endpoint name="main" address="${address}" binding="${kind}" contract="Samples.IPow">${content}</endpoint></client>`;

export const service = (content, ...bases) =>
  `<services><service name="Samples.Pow"><host><baseAddresses>${bases.map((base) => `<add baseAddress="${base}"/>`).join('')}</baseAddresses></host>${content}</service></services>`;

export const endpoint = (address, kind, contract = 'Samples.IPow') =>
  `<endpoint address="${address}" binding="${kind}" contract="${contract}"/>`;
