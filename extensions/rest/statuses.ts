// A fault's HTTP status lives among its codes, where WCF's WebFaultException keeps it, so it also crosses SOAP.
import { FaultError, isFault, ServiceModelError, type FaultOptions, type QualifiedName } from '../../src/index.js';
import { isErrorStatus } from './options.js';

const WEB_FAULT_NAMESPACE = 'http://schemas.microsoft.com/2009/WebFault';

/** The names in .NET's HttpStatusCode. */
const NAMES: Readonly<Record<number, string>> = {
  304: 'NotModified',
  400: 'BadRequest',
  401: 'Unauthorized',
  402: 'PaymentRequired',
  403: 'Forbidden',
  404: 'NotFound',
  405: 'MethodNotAllowed',
  406: 'NotAcceptable',
  408: 'RequestTimeout',
  409: 'Conflict',
  410: 'Gone',
  412: 'PreconditionFailed',
  413: 'RequestEntityTooLarge',
  415: 'UnsupportedMediaType',
  416: 'RequestedRangeNotSatisfiable',
  422: 'UnprocessableEntity',
  423: 'Locked',
  428: 'PreconditionRequired',
  429: 'TooManyRequests',
  500: 'InternalServerError',
  501: 'NotImplemented',
  502: 'BadGateway',
  503: 'ServiceUnavailable',
  504: 'GatewayTimeout',
};

/** The codes of a fault with this status. */
export function codesOfStatus(status: number): [QualifiedName, QualifiedName] {
  return [
    { name: status >= 500 ? 'Receiver' : 'Sender', namespace: '' },
    { name: NAMES[status] ?? `Status${status}`, namespace: WEB_FAULT_NAMESPACE },
  ];
}

/** The status that a fault's codes name, if they name one. */
export function statusOfCodes(codes: readonly QualifiedName[]): number | undefined {
  const name = codes.findLast(({ namespace }) => namespace === WEB_FAULT_NAMESPACE)?.name;
  if (name === undefined) return undefined;
  const status = Object.entries(NAMES).find(([, each]) => each === name)?.[0] ?? /^Status(\d{3})$/.exec(name)?.[1];
  return status === undefined ? undefined : Number(status);
}

/** WCF's WebFaultException: a fault that `webHttpBinding` sends with this status, and other bindings as any fault. */
export function webFault<Detail = unknown>(
  status: number,
  reason: string,
  options?: Omit<FaultOptions<Detail>, 'codes'>,
): FaultError<Detail> {
  if (isErrorStatus(status)) return new FaultError(reason, { ...options, codes: codesOfStatus(status) });
  throw new ServiceModelError('INVALID_VALUE', `The status of a webFault is from 400 to 599, not ${String(status)}.`);
}

/** The HTTP status of a fault that came over `webHttpBinding`, or that `webFault` made on any binding. */
export function statusOf(error: unknown): number | undefined {
  return isFault(error) ? statusOfCodes(error.codes) : undefined;
}
