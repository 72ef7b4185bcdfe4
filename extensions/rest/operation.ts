import {
  absentElement,
  reporterOf,
  type Reading,
  concealed,
  expected,
  explain,
  Misfit,
  reachableTypes,
  thenRead,
  typesOfOperations,
  unwrap,
  within,
  type FaultDescription,
  type MessageDescription,
  type MessagePart,
} from '../../src/extension-surface.js';
import { ServiceModelError, type DataType, type OperationDescription } from '../../src/index.js';
import { Body, type Content, type HostReading } from './body.js';
import { decodeName, type JsonField } from './json/codec.js';
import type { JsonLimits } from './json/reader.js';
import type { JsonSerializer } from './json/serializer.js';
import {
  checkWebOperation,
  invalidSettings,
  type CacheProfile,
  type WebBodyStyle,
  type WebOperation,
} from './options.js';
import { uriTextOf, type TextForm } from './text.js';
import { UriTemplate } from './uri-template.js';

/** A parameter that travels in the URI. */
export interface Variable extends JsonField {
  /** Among the request's parts. */
  readonly position: number;
  readonly text: TextForm;
  readonly description: string | undefined;
}

const fieldOf = ({ key, name, type, secret, isRequired }: MessagePart): JsonField => ({
  key: key ?? name,
  name: decodeName(name),
  type,
  secret,
  isRequired,
});

/** How one operation is reached, and where its values travel. */
export class RestOperation {
  readonly operation: OperationDescription;
  readonly method: NonNullable<WebOperation['method']>;
  readonly template: UriTemplate;
  /** One for each of the template's names. */
  readonly variables: readonly Variable[];
  readonly request: Body;
  readonly reply: Body;
  readonly status: number;
  readonly cache: CacheProfile | undefined;
  readonly faultStatuses = new Map<FaultDescription, number>();
  readonly #owner: string;
  readonly #bodyPositions: readonly number[];

  constructor(
    operation: OperationDescription,
    web: WebOperation,
    style: WebBodyStyle | undefined,
    json: JsonSerializer,
  ) {
    const owner = (this.#owner = `the web operation ${operation.name}`);
    checkWebOperation(owner, web);
    refuseWhatJsonLacks(operation);
    const { method = 'POST', bodyStyle = style, status = 200 } = web;
    const fields = operation.request.parts.map(fieldOf);
    const query = method === 'GET' ? fields.map(({ name }) => `${name}={${name}}`).join('&') : '';
    this.operation = operation;
    this.method = method;
    this.cache = web.cache;
    this.status = operation.reply ? status : 202;
    this.template = new UriTemplate(web.uriTemplate ?? decodeName(operation.name) + (query && `?${query}`), owner);
    this.variables = this.template.names.map((name) => this.#variable(name, fields));
    this.#bodyPositions = [...fields.keys()].filter((at) => !this.variables.some(({ position }) => position === at));

    const body = (parts: readonly JsonField[], wrappedStyle: WebBodyStyle): Body => {
      const isWrapped = bodyStyle ? bodyStyle === 'wrapped' || bodyStyle === wrappedStyle : parts.length > 1;
      if (isWrapped || parts.length <= 1) return new Body(parts, isWrapped, json);
      const keys = parts.map(({ key }) => key).join(', ');
      throw invalidSettings(
        `A bare body holds one value, but ${owner} has ${keys}. Use the bodyStyle "${wrappedStyle}".`,
      );
    };
    const inBody = this.#bodyPositions.map((position) => fields[position]!);
    if (method === 'GET' && inBody.length > 0) {
      throw invalidSettings(`A GET has no body, so the uriTemplate of ${owner} needs {${inBody[0]!.name}}.`);
    }
    const none = new Body([], false, json);
    const results = operation.reply?.parts.map(fieldOf) ?? [];
    const hasNoBody = !operation.reply || status === 204 || status === 205;
    this.request = inBody.length > 0 ? body(inBody, 'wrappedRequest') : none;
    // A wrapped reply with no result is `{}`, as in WCF.
    this.reply = hasNoBody ? none : body(results, 'wrappedResponse');
    if (!operation.reply && (web.status ?? web.cache) !== undefined) {
      throw invalidSettings(`A one-way request is answered with 202, so ${owner} can have no status and no cache.`);
    }
    if (hasNoBody && results.length > 0) {
      throw invalidSettings(`The status ${status} has no body, but ${owner} has a result.`);
    }
    for (const [name, faultStatus] of Object.entries(web.faultStatuses ?? {})) {
      const fault = operation.faults.find((each) => each.name === name || each.detail.name === name);
      if (!fault) throw invalidSettings(`faultStatuses of ${owner} names ${name}, which is not among its faults.`);
      this.faultStatuses.set(fault, faultStatus);
    }
    for (const [index, { names, fallback }] of this.template.segments.entries()) {
      if (typeof fallback === 'string') this.#checkFallback(names[0]!, fallback, index);
    }
  }

  /** Whether its URI holds a `secret` parameter. */
  get hasSecretUri(): boolean {
    return this.variables.some(({ secret }) => secret);
  }

  /** What follows the endpoint's address, and the body. */
  writeRequest(values: readonly unknown[], limits: JsonLimits): Content & { readonly path: string } {
    let path: string;
    try {
      path = this.template.bind(this.variables.map((variable) => formatVariable(variable, values[variable.position])));
    } catch (error) {
      throw explain(error, 'write', undefined);
    }
    const inBody = this.#bodyPositions.map((position) => values[position]);
    return { ...this.request.write(inBody, limits), path };
  }

  /** The request's values, from what its template matched and from its body. */
  readRequest(
    matched: readonly (readonly string[])[],
    content: Content,
    limits: JsonLimits,
    host: HostReading,
  ): unknown[] {
    const values: unknown[] = [];
    try {
      this.variables.forEach(
        (variable, at) => (values[variable.position] = parseVariable(variable, matched[at]!, limits.reading)),
      );
    } catch (error) {
      throw explain(error, 'read', undefined);
    }
    return thenRead(
      () => this.request.read(content, limits, host),
      (inBody) => {
        inBody.forEach((value, at) => (values[this.#bodyPositions[at]!] = value));
        return values;
      },
    );
  }

  #variable(name: string, fields: readonly JsonField[]): Variable {
    const find = (of: 'name' | 'key'): number =>
      fields.findIndex((each) => each[of].toLowerCase() === name.toLowerCase());
    const position = find('name') >= 0 ? find('name') : find('key');
    const field = fields[position];
    if (field === undefined) {
      const names = fields.map((each) => each.name).join(', ') || 'none';
      throw invalidSettings(`{${name}} is not a parameter of ${this.#owner}, which has: ${names}.`);
    }
    const text = uriTextOf(unwrap(field.type).type);
    if (text) return { ...field, position, text, description: this.operation.request.parts[position]!.description };
    throw invalidSettings(`{${name}} of ${this.#owner} cannot be in a URI, which holds only primitives and enums.`);
  }

  #checkFallback(name: string, fallback: string, index: number): void {
    try {
      this.variables[this.template.names.indexOf(name)]!.text.parse(fallback);
    } catch (error) {
      throw invalidSettings(
        `The default in segment ${index + 1} of ${this.#owner} is wrong: ${(error as Error).message}`,
      );
    }
  }
}

function formatVariable({ key, type, text, secret }: Variable, value: unknown): string | undefined {
  const { nullable, optional } = unwrap(type);
  if (value === undefined ? nullable || optional : nullable && value === null) return undefined;
  try {
    const formatted = text.format(value);
    if (formatted.isWellFormed()) return formatted;
    throw expected('a string without half a surrogate pair', value);
  } catch (error) {
    throw within(secret ? concealed(error) : error, key);
  }
}

/** As in WCF, a query may leave out any variable. */
function parseVariable(variable: Variable, texts: readonly string[], reading: Reading | undefined): unknown {
  if (texts.length > 1) throw within(new Misfit('it occurs twice.'), variable.key);
  try {
    return texts.length === 0
      ? absentElement(reporterOf(reading), variable.type, variable.key, false)
      : variable.text.parse(texts[0]!);
  } catch (error) {
    throw within(variable.secret ? concealed(error) : error, variable.key);
  }
}

function refuseWhatJsonLacks(operation: OperationDescription): void {
  const messages = [operation.request, operation.reply ?? []].flat();
  const lack =
    messages.map(lackOfMessage).find(Boolean) ??
    [...reachableTypes(typesOfOperations([operation]))].map(lackOfType).find(Boolean);
  if (lack === undefined) return;
  throw new ServiceModelError(
    'NOT_SUPPORTED',
    `webHttpBinding cannot carry ${operation.name}, which has ${lack}. Leave it out with false in the binding's operations.`,
  );
}

function lackOfMessage({ isUntyped, headers }: MessageDescription): string | undefined {
  if (isUntyped) return 'an untyped message';
  return headers.length > 0 ? `the SOAP header ${headers[0]!.name}` : undefined;
}

function lackOfType(type: DataType): string | undefined {
  if (['xml', 'xmlType', 'list', 'dataSet', 'dataTable'].includes(type.kind))
    return `${type.name}, a type of XML's own`;
  if ('isReference' in type && type.isReference) return `${type.name} with isReference`;
  if (type.kind !== 'dataContract') return undefined;
  if (type.isSerializable) return `the ISerializable type ${type.name}`;
  const names = ['__type', ...type.members.map(({ name }) => name)];
  const repeated = names.find((name, at) => names.indexOf(name) < at);
  return repeated && `${type.name}, whose JSON would hold "${repeated}" twice`;
}
