// Faults as responses. A typed detail is the whole body, as in WCF; any other fault is a problem of RFC 9457.
import { isBytes } from '../../src/contract/built-ins.js';
import type { MessagePart } from '../../src/contract/description.js';
import { ExceptionDetail, type MessageFault, type OperationDescription, type Packet } from '../../src/index.js';
import { accessDeniedFault, hasAddressingCode } from '../../src/message/standard-faults.js';
import { explain } from '../../src/serialization/values/misfit.js';
import { unescapeAction } from '../../src/encoding/content-type.js';
import { isJsonType, jsonContent, textOf } from './body.js';
import { JsonReader, type JsonLimits } from './json/reader.js';
import type { JsonSerializer } from './json/serializer.js';
import { isErrorStatus } from './options.js';
import type { Route } from './route.js';
import { codesOfStatus, statusOfCodes } from './statuses.js';

/** The media type of a fault that has no detail. */
export const PROBLEM_TYPE = 'application/problem+json';

// What a bare detail cannot say. WCF sends neither.
const NAME_HEADER = 'x-fault-name';
const REASON_HEADER = 'x-fault-reason';
/** Escaping can make a character nine bytes, and proxies refuse large headers. */
const LONGEST_REASON = 400;

function statusFor(fault: MessageFault, route: Route | undefined): number {
  const { codes, detail } = fault;
  const named = statusOfCodes(codes);
  if (isErrorStatus(named)) return named!;
  const declared = typeof detail === 'object' && route?.operation.faults.find((each) => each.detail === detail.part);
  const listed = declared && route?.faultStatuses.get(declared);
  if (listed) return listed;
  if (hasAddressingCode(fault, 'EndpointUnavailable')) return 503;
  const denied = accessDeniedFault().codes[1]!;
  if (codes.some(({ name, namespace }) => name === denied.name && namespace === denied.namespace)) return 403;
  return codes[0]?.name === 'Receiver' ? 500 : 400;
}

/** The response for a fault. */
export function writeFault(
  fault: MessageFault,
  route: Route | undefined,
  json: JsonSerializer,
  limits: JsonLimits,
): Packet {
  const { codes, reason, detail } = fault;
  const status = statusFor(fault, route);
  if (typeof detail !== 'object') {
    const title = codesOfStatus(status)[1].name.replace(/\B(?=[A-Z])/g, ' ');
    const problem = JSON.stringify({ title, status, detail: reason, codes });
    return { ...jsonContent(problem, `${PROBLEM_TYPE}; charset=utf-8`), isFault: true, http: { status } };
  }
  const headers = {
    [NAME_HEADER]: encodeURIComponent(detail.part.name),
    [REASON_HEADER]: encodeURIComponent(reason.slice(0, LONGEST_REASON).toWellFormed()),
  };
  try {
    const text = json.slot(detail.part.type).write(detail.value, limits.maxDepth);
    return { ...jsonContent(text), isFault: true, http: { status, headers } };
  } catch (error) {
    throw explain(error, 'write', 'detail');
  }
}

/** The fault that a response stands for, whoever sent it: a host of ours, WCF, or a proxy on the way. */
export function readFault(
  response: Packet,
  operation: OperationDescription | undefined,
  json: JsonSerializer,
  limits: JsonLimits,
): MessageFault {
  const { status = 500, headers = {} } = response.http!;
  const codes = codesOfStatus(status);
  const text = textOrNothing(response);
  const problem = response.contentType?.startsWith(PROBLEM_TYPE) ? parseProblem(text) : undefined;
  if (problem) {
    const own = problem.codes ?? codes;
    return { codes: statusOfCodes(own) === status ? own : [...own, codes[1]], reason: problem.reason };
  }
  const headerOf = (name: string): string | undefined =>
    typeof headers[name] === 'string' ? unescapeAction(headers[name]) : undefined;
  const name = headerOf(NAME_HEADER);
  const declared = operation?.faults.map((fault) => fault.detail) ?? [];
  const internal = { name: ExceptionDetail.name, namespace: ExceptionDetail.namespace, type: ExceptionDetail };
  const candidates = name === undefined ? declared : [...declared, internal].filter((part) => part.name === name);
  const found = isJsonType(response.contentType)
    ? readDetail(text, candidates, name !== undefined, json, limits)
    : undefined;
  const shown = found ? '' : sampleOf(text);
  return {
    codes,
    reason:
      headerOf(REASON_HEADER) ??
      `The service answered with HTTP ${status} ${codes[1].name}${shown ? `: ${shown}` : '.'}`,
    detail: found && { ...found, settings: json.settings },
  };
}

function textOrNothing(response: Packet): string {
  try {
    return isBytes(response.body) ? textOf(response) : '';
  } catch {
    // The status is still the answer.
    return '';
  }
}

/** The words of a body, which is often an HTML page. */
function sampleOf(text: string): string {
  const start = text.slice(0, 8192).replace(/^[^]*?<body[^<>]*>/i, '');
  const words = start.startsWith('{') ? start : start.replace(/<[^<>]*>/g, ' ');
  return words
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim()
    .slice(0, LONGEST_REASON);
}

function parseProblem(text: string): { reason: string; codes: MessageFault['codes'] | undefined } | undefined {
  try {
    const { detail, title, codes } = JSON.parse(text);
    const reason: unknown = detail ?? title;
    const isCode = (code: { name?: unknown; namespace?: unknown } | null): boolean =>
      typeof code?.name === 'string' && typeof code.namespace === 'string';
    const hasCodes = Array.isArray(codes) && codes.length > 0 && codes.every(isCode);
    return typeof reason === 'string' ? { reason, codes: hasCodes ? codes : undefined } : undefined;
  } catch {
    return undefined;
  }
}

/** WCF does not say which fault it sends, so a detail that is not named must fit with no property left over. */
function readDetail(
  text: string,
  candidates: readonly MessagePart[],
  isNamed: boolean,
  json: JsonSerializer,
  limits: JsonLimits,
): { part: MessagePart; value: unknown } | undefined {
  for (const part of candidates) {
    try {
      const reader = new JsonReader(text, limits);
      const value = json.slot(part.type).read(reader);
      reader.end();
      if (isNamed || reader.strangers === 0) return { part, value };
    } catch {
      // It is another fault, or one that stays untyped.
    }
  }
  return undefined;
}
