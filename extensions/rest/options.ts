import { refuseUnknownOptions, type MethodsOf } from '../../src/extension-surface.js';
import { ServiceModelError, type BindingOptions, type ServiceContract } from '../../src/index.js';
import type { JsonForm } from './json/codec.js';

const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'] as const;
const BODY_STYLES = ['bare', 'wrapped', 'wrappedRequest', 'wrappedResponse'] as const;

/** Which bodies are an object with a property for each value, and which are the value itself. */
export type WebBodyStyle = (typeof BODY_STYLES)[number];

/** How long the answer to a GET stays fresh. */
export interface CacheProfile {
  readonly maxAgeSeconds: number;
  /** Proxies may keep it too, unless the caller is authenticated. Default false. */
  readonly shared?: boolean;
}

/** What `[WebGet]` and `[WebInvoke]` say of an operation. */
export interface WebOperation {
  /** Default `POST`. */
  readonly method?: (typeof METHODS)[number];
  /** Relative to the endpoint. Default: the operation's name, and for a GET every parameter in the query. */
  readonly uriTemplate?: string;
  /** Default: the binding's. */
  readonly bodyStyle?: WebBodyStyle;
  /** Of a success. Default 200. */
  readonly status?: number;
  /** The status of each declared fault, by the fault's name or its detail's. Default 400. */
  readonly faultStatuses?: Readonly<Record<string, number>>;
  readonly cache?: CacheProfile;
}

/** The web settings of a contract's operations, laid out as its implementation is. `false` leaves one out. */
export type WebOperations<Contract extends ServiceContract = ServiceContract> =
  MethodsOf<Contract, 'service'> extends infer Methods
    ? unknown extends Methods
      ? Readonly<Record<string, WebOperation | false | Readonly<Record<string, WebOperation | false>>>>
      : {
          readonly [Key in keyof Methods]?: Methods[Key] extends (...args: never) => unknown
            ? WebOperation | false
            : { readonly [Name in keyof Methods[Key]]?: WebOperation | false };
        }
    : never;

/** The options of `webHttpBinding`. */
export interface WebHttpBindingOptions<Contract extends ServiceContract = ServiceContract> extends Omit<
  BindingOptions,
  'encoding'
> {
  /** Has `operations` checked by the compiler, and at once rather than when an endpoint or a factory is made. */
  readonly contract?: Contract;
  readonly operations?: NoInfer<WebOperations<Contract>>;
  /** Default: bare, as in WCF, but wrapped for a body with several values, which WCF would refuse. */
  readonly bodyStyle?: WebBodyStyle;
  /** What is written: DataContractJsonSerializer's forms, or ISO dates, enum names and base64. Default `wcf`. */
  readonly json?: JsonForm;
  /** Serves a page at `help` and an OpenAPI document at `openapi.json`. Default false. */
  readonly helpEnabled?: boolean;
  /** Whether a factory keeps the host's cookies and sends them back. Default false. */
  readonly allowCookies?: boolean;
}

/** The options that are not those of every binding. */
export type WebSettings = Pick<WebHttpBindingOptions, 'operations' | 'bodyStyle' | 'json' | 'helpEnabled'>;

type Rule = readonly [expected: string, fits: (value: unknown) => boolean];

const oneOf = (choices: readonly unknown[]): Rule => [
  `one of ${choices.join(', ')}`,
  (value) => choices.includes(value),
];
const isBetween = (min: number, max: number) => (value: unknown) =>
  Number.isInteger(value) && (value as number) >= min && (value as number) <= max;
const isRecord = (value: unknown): value is object => typeof value === 'object' && value !== null;
const SWITCH = /* @__PURE__ */ oneOf([true, false]);

/** Whether a number is the status of a failure. */
export const isErrorStatus: (value: unknown) => boolean = /* @__PURE__ */ isBetween(400, 599);

/** The error for web settings that cannot work. */
export function invalidSettings(message: string): ServiceModelError {
  return new ServiceModelError('INVALID_CONFIGURATION', message);
}

function checkRules(owner: string, options: object, rules: Record<string, Rule>): void {
  refuseUnknownOptions(owner, options, Object.keys(rules));
  for (const [name, value] of Object.entries(options)) {
    if (value !== undefined && !rules[name]![1](value))
      throw invalidSettings(`${name} of ${owner} must be ${rules[name]![0]}.`);
  }
}

/** Throws unless the binding's own options make sense. */
export function checkWebSettings(settings: WebSettings): void {
  checkRules('webHttpBinding', settings, {
    operations: ['an object', isRecord],
    bodyStyle: oneOf(BODY_STYLES),
    json: oneOf(['wcf', 'plain']),
    helpEnabled: SWITCH,
  });
}

/** Throws unless an operation's settings make sense. */
export function checkWebOperation(owner: string, web: WebOperation): void {
  checkRules(owner, web, {
    method: oneOf(METHODS),
    uriTemplate: ['a string', (value) => typeof value === 'string'],
    bodyStyle: oneOf(BODY_STYLES),
    status: ['a number from 200 to 299', isBetween(200, 299)],
    faultStatuses: [
      'an object of numbers from 400 to 599',
      (value) => isRecord(value) && Object.values(value).every(isErrorStatus),
    ],
    cache: [
      '{ maxAgeSeconds, shared }',
      (value) => isRecord(value) && (value as CacheProfile).maxAgeSeconds !== undefined,
    ],
  });
  if (web.cache === undefined) return;
  if (web.method !== 'GET') throw invalidSettings(`Only a GET is cached, and ${owner} is not one.`);
  checkRules(`the cache of ${owner}`, web.cache, {
    maxAgeSeconds: ['a whole number, 0 or more', isBetween(0, 2 ** 31)],
    shared: SWITCH,
  });
}
