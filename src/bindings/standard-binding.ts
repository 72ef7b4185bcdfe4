import type { Binding } from '../channel/binding.js';
import type { BindingSecurity } from '../channel/security-settings.js';
import type { BindingLimits, Compression, TransferMode } from '../channel/settings.js';
import type { Layer } from '../channel/stack/layer.js';
import type { ProtocolLayer } from '../channel/stack/protocol-layer.js';
import { checkLayers, shapeOf } from '../channel/stack/stack.js';
import type { Transport } from '../channel/transport.js';
import type { Encodings } from '../encodings/built-in.js';
import type { EncodingName, MessageEncoding } from '../packet/encoding.js';
import { ServiceModelError, refuseUnknownOptions } from '../errors.js';
import type { MessageVersion } from '../message/version.js';
import { resolveSecurity, type SecurityOption } from '../authentication/binding-security.js';
import { MAX_TIMER_MS } from '../signals.js';

export type { EncodingName };

/** The options that every binding takes. */
export interface BindingOptions<Encoding extends EncodingName = EncodingName> extends Partial<BindingLimits> {
  readonly encoding?: Encoding;
  /** Default `buffered`. */
  readonly transferMode?: TransferMode;
  /** Default `none`. Binary XML is compressed as .NET does it, and anything else as HTTP's content encoding. */
  readonly compression?: Compression;
  readonly security?: SecurityOption;
  /** Layers of your own, from the application down. They lie above the binding's security. */
  readonly layers?: readonly Layer[];
  /** Makes a host's metadata tell clients to send back a context, as WCF's context bindings do. */
  readonly contextExchange?: Binding['contextExchange'];
}

/** The security modes and credentials that a binding can have. */
export type SecurityRules = Parameters<typeof resolveSecurity>[2];

/** Makes the layer for the modes `message` and `transportWithMessageCredential`. */
export type MakeSecurityLayer = (security: BindingSecurity) => Layer & Partial<ProtocolLayer>;

/** What sets one binding apart from the others. It brings the encodings and protocols; this file imports none. */
export interface BindingDefinition {
  readonly transport: (transferMode: TransferMode) => Transport;
  readonly version: MessageVersion;
  readonly encodings: Encodings;
  readonly security: SecurityRules;
  /** Needed if `security` has a mode that secures messages. */
  readonly securityLayer?: MakeSecurityLayer;
  /** Options that the binding's function has dealt with itself. */
  readonly ownOptions?: readonly string[];
}

const DEFAULT_LIMITS: BindingLimits = {
  maxMessageBytes: 16 * 1024 * 1024,
  maxStreamBytes: Infinity,
  maxDepth: 256,
  openTimeoutMs: 60_000,
  sendTimeoutMs: 60_000,
  receiveTimeoutMs: 600_000,
  closeTimeoutMs: 60_000,
};

const SHARED_OPTIONS = [
  'encoding',
  'transferMode',
  'compression',
  'security',
  'layers',
  'contextExchange',
  ...Object.keys(DEFAULT_LIMITS),
];

/** Checks a binding's options and fills in the defaults. */
export function standardBinding(
  name: string,
  options: BindingOptions | undefined = {},
  definition: BindingDefinition,
): Binding {
  refuseWcfFeatures(name, options);
  refuseUnknownOptions(name, options, [...SHARED_OPTIONS, ...(definition.ownOptions ?? [])]);
  const choose = <T extends string>(option: string, value: T | undefined, choices: readonly T[]): T => {
    if (value === undefined || choices.includes(value)) return value ?? choices[0]!;
    throw invalid(`${name} has no ${option} "${String(value)}". Choose from: ${choices.join(', ')}.`);
  };
  const modes = ['buffered', 'streamed', 'streamedRequest', 'streamedResponse'] as const;
  const transferMode = choose('transferMode', options.transferMode, modes);
  const compression = choose('compression', options.compression, ['none', 'gzip', 'deflate']);
  const version: MessageVersion = {
    envelope: choose('envelope', definition.version.envelope, ['soap11', 'soap12']),
    addressing: choose('addressing', definition.version.addressing, ['none', 'addressing10', 'august2004']),
  };
  const given = options.encoding as EncodingName | MessageEncoding | undefined;
  const { encodings } = definition;
  const makeEncoding =
    typeof given === 'object' && given !== null
      ? () => given
      : encodings[choose('encoding', given, Object.keys(encodings) as EncodingName[])]!;
  const encoding = makeEncoding(version, compression === 'none' ? undefined : compression);
  const transport = definition.transport(transferMode);

  if (compression !== 'none' && !encoding.compresses && transport.name !== 'http') {
    throw invalid(`${name} can compress only the binary encoding, not ${encoding.name}.`);
  }
  const security = resolveSecurity(name, options.security, definition.security);
  const securing = /message/i.test(security.mode) ? definition.securityLayer!(security) : undefined;
  const binding: Binding = Object.freeze({
    name,
    transport,
    encoding,
    transferMode,
    compression,
    security,
    layers: Object.freeze([...ownLayersOf(name, options), ...(securing ? [securing] : [])]),
    protocol: securing?.protocol,
    ...(options.contextExchange !== undefined && {
      contextExchange: choose(
        'contextExchange',
        options.contextExchange,
        transport.name === 'http' ? ['soapHeader', 'httpCookie'] : ['soapHeader'],
      ),
    }),
    ...limitsOf(name, options),
  });
  if (shapeOf(binding).duplex && encoding.version.addressing === 'none') {
    throw invalid(`${name} pairs replies with requests by WS-Addressing, so addressing cannot be "none".`);
  }
  checkLayers(binding);
  return binding;
}

function ownLayersOf(binding: string, { layers = [] }: BindingOptions): readonly Layer[] {
  const isLayer = (layer: Layer): boolean => typeof layer?.client === 'function' && typeof layer.host === 'function';
  if (Array.isArray(layers) && layers.every(isLayer)) return layers;
  throw invalid(`layers of ${binding} must be an array of { name, client, host }, such as messageLayer() makes.`);
}

function limitsOf(binding: string, options: Partial<BindingLimits>): BindingLimits {
  const limits = { ...DEFAULT_LIMITS };
  for (const key of Object.keys(limits) as (keyof BindingLimits)[]) {
    const value = options[key] ?? limits[key];
    if (typeof value !== 'number' || !(value > 0)) {
      throw invalid(`${key} of ${binding} must be a number above 0, not ${String(value)}.`);
    }
    limits[key] = key.endsWith('Ms') ? Math.min(value, MAX_TIMER_MS) : value;
  }
  return limits;
}

function refuseWcfFeatures(binding: string, options: object): void {
  const features = { reliableSession: 'Reliable sessions', transactionFlow: 'Transactions' };
  for (const [option, feature] of Object.entries(features)) {
    if ((options as Record<string, unknown> | null)?.[option]) {
      throw new ServiceModelError('NOT_SUPPORTED', `${feature} are not supported (${option} of ${binding}).`);
    }
  }
}

function invalid(message: string): ServiceModelError {
  return new ServiceModelError('INVALID_CONFIGURATION', message);
}
