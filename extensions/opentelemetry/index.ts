import {
  SpanKind,
  SpanStatusCode,
  context,
  propagation,
  trace,
  type Attributes,
  type TextMapGetter,
  type TextMapSetter,
  type TracerProvider,
} from '@opentelemetry/api';
import { refuseUnknownOptions } from '../../src/errors.js';
import { ServiceModelError, type Call, type Interceptor } from '../../src/index.js';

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

  return (call, next) => {
    const isClient = call.side === 'client';
    const parent = isClient ? context.active() : propagation.extract(context.active(), call, getter);
    const name = `${call.operation.declaredBy.name}/${call.operation.name}`;
    const kind = isClient ? SpanKind.CLIENT : SpanKind.SERVER;
    const span = tracer.startSpan(name, { kind, attributes: attributesOf(call) }, parent);
    const active = trace.setSpan(parent, span);
    if (isClient) propagation.inject(active, call, setter);
    return context
      .with(active, () => next())
      .catch((error) => {
        // Not the message, which may quote an argument.
        const type = error instanceof ServiceModelError ? error.code : error instanceof Error ? error.name : '_OTHER';
        span.setAttribute('error.type', type).setStatus({ code: SpanStatusCode.ERROR });
        throw error;
      })
      .finally(() => span.end());
  };
}

function attributesOf({ operation, address }: Call): Attributes {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  return {
    'rpc.system': 'dotnet_wcf',
    'rpc.service': operation.declaredBy.name,
    'rpc.method': operation.name,
    'server.address': url?.hostname,
    'server.port': url?.port ? Number(url.port) : undefined,
  };
}
