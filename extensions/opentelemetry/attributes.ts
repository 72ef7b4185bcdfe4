// A span's attributes, by OpenTelemetry's conventions for RPC. None holds a path, a query or an error's message.
import type { Attributes } from '@opentelemetry/api';
import { FaultError, ServiceModelError, type Call } from '../../src/index.js';

const SYSTEM = 'dotnet_wcf';
const DEFAULT_PORTS: Record<string, number> = { 'http:': 80, 'https:': 443, 'ws:': 80, 'wss:': 443, 'net.tcp:': 808 };
/** Any other code is the peer's own text. */
const SOAP_CODES = ['Sender', 'Receiver', 'MustUnderstand', 'VersionMismatch', 'DataEncodingUnknown'];

/** Which attributes a program has asked for, in OpenTelemetry's words for the move to the stable conventions. */
export type OptIn = 'rpc' | 'rpc/dup' | undefined;

/** Reads `OTEL_SEMCONV_STABILITY_OPT_IN`. */
export function readOptIn(): OptIn {
  const values = (globalThis.process?.env.OTEL_SEMCONV_STABILITY_OPT_IN ?? '').split(',').map((each) => each.trim());
  return (['rpc/dup', 'rpc'] as const).find((each) => values.includes(each));
}

/** The name of a call's span, which is also the stable `rpc.method`. */
export function qualifiedName({ operation }: Call): string {
  return `${operation.declaredBy.name}/${operation.name}`;
}

/** What is known when a call begins. */
export function callAttributes(call: Call, optIn: OptIn): Attributes {
  const { operation, address, context } = call;
  const url = URL.canParse(address) ? new URL(address) : undefined;
  return {
    ...(optIn !== 'rpc' && { 'rpc.system': SYSTEM, 'rpc.service': operation.declaredBy.name }),
    'rpc.system.name': SYSTEM,
    // The old and the stable conventions both have this key, with different values.
    'rpc.method': optIn ? qualifiedName(call) : operation.name,
    'server.address': url?.hostname.replace(/^\[|\]$/g, ''),
    'server.port': url && (url.port ? Number(url.port) : DEFAULT_PORTS[url.protocol]),
    'network.peer.address': context?.peer.address,
    'network.peer.port': context?.peer.port,
  };
}

/** What is added when a call fails. */
export function errorAttributes(error: unknown): Record<string, string> {
  const type = error instanceof ServiceModelError ? error.code : error instanceof Error ? error.name : '_OTHER';
  const code = error instanceof FaultError ? error.codes[0] : undefined;
  const isSoapCode = code?.namespace === '' && SOAP_CODES.includes(code.name);
  return { 'error.type': type, ...(isSoapCode && { 'rpc.status_code': code.name }) };
}
