import {
  ROOT_CONTEXT,
  SpanKind,
  SpanStatusCode,
  context,
  propagation,
  trace,
  type Context,
  type Span,
  type TextMapGetter,
  type TextMapSetter,
  type TracerProvider,
} from '@opentelemetry/api';
import { isThenable, notify, refuseUnknownOptions } from '../../src/extension-surface.js';
import { ServiceModelError, type Call, type Interceptor } from '../../src/index.js';
import { callAttributes, errorAttributes, qualifiedName, readOptIn } from './attributes.js';

/** The options of `traceCalls`. */
export interface TraceOptions {
  /** Default: the global one. */
  readonly tracerProvider?: TracerProvider;
}

/** Where OpenTelemetry's instrumentation for WCF puts its SOAP headers. */
const HEADER_NAMESPACE = 'https://www.w3.org/TR/trace-context/';

const setter: TextMapSetter<Call> = {
  set(call, name, value) {
    call.headers.set({ name, namespace: HEADER_NAMESPACE, value });
    call.httpHeaders[name.toLowerCase()] = value;
  },
};

const getter: TextMapGetter<Call> = {
  keys: (call) => [...call.headers].filter(({ namespace }) => namespace === HEADER_NAMESPACE).map(({ name }) => name),
  // A WebSocket's HTTP headers belong to the connection, not to this call.
  get: (call, name) =>
    soapHeader(call, name) ?? (call.context?.session ? undefined : call.httpHeaders[name.toLowerCase()]),
};

/** W3C Trace Context has a header that cannot be read start a new trace, and the call go on. */
function soapHeader(call: Call, name: string): string | undefined {
  try {
    return call.headers.get(name, HEADER_NAMESPACE);
  } catch (error) {
    if (error instanceof ServiceModelError) return undefined;
    throw error;
  }
}

/** An interceptor, for a client or a host, that makes a span of each call and carries the trace context across. */
export function traceCalls(options: TraceOptions = {}): Interceptor {
  refuseUnknownOptions('traceCalls', options, ['tracerProvider']);
  const tracer = (options.tracerProvider ?? trace.getTracerProvider()).getTracer('channel-factory');
  const optIn = readOptIn();

  return (call, next) => {
    const isClient = call.side === 'client';
    const current = safely(() => context.active()) ?? ROOT_CONTEXT;
    const parent = isClient ? current : (safely(() => propagation.extract(current, call, getter)) ?? current);
    const kind = isClient ? SpanKind.CLIENT : SpanKind.SERVER;
    const span = safely(() =>
      tracer.startSpan(qualifiedName(call), { kind, attributes: callAttributes(call, optIn) }, parent),
    );
    if (span === undefined) return next();
    const active = safely(() => trace.setSpan(parent, span)) ?? parent;
    if (isClient) safely(() => propagation.inject(active, call, setter));
    return runWithin(active, next)
      .catch((error) => {
        markFailed(span, error);
        throw error;
      })
      .finally(() => void safely(() => span.end()));
  };
}

/** The tracer, propagator and context manager are the user's code. If one fails, that is printed and nothing else. */
function safely<T>(action: () => T): T | undefined {
  let result: T | undefined;
  notify('Tracing', () => (result = action()));
  return isThenable(result) ? undefined : result;
}

/** Runs `next` exactly once, whatever the context manager does. */
function runWithin(active: Context, next: () => Promise<unknown>): Promise<unknown> {
  let outcome: Promise<unknown> | undefined;
  safely(() => context.with(active, () => void (outcome ??= next())));
  return (outcome ??= next());
}

function markFailed(span: Span, error: unknown): void {
  for (const [key, value] of Object.entries(errorAttributes(error))) safely(() => span.setAttribute(key, value));
  safely(() => span.setStatus({ code: SpanStatusCode.ERROR }));
}
