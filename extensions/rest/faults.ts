// Faults as responses. A typed detail is the whole body, as in WCF; any other fault is a problem of RFC 9457.
import {
  accessDeniedFault,
  explain,
  hasAddressingCode,
  isBytes,
  secretHider,
  unescapeAction,
  withoutSecrets,
  type MessagePart,
} from '../../src/extension-surface.js';
import { ExceptionDetail, type MessageFault, type Packet, type QualifiedName } from '../../src/index.js';
import { isJsonType, jsonContent, textOf } from './body.js';
import { JsonReader, type JsonLimits } from './json/reader.js';
import type { JsonSerializer } from './json/serializer.js';
import { isErrorStatus } from './options.js';
import type { RestOperation } from './operation.js';
import { codesOfStatus, statusOfCodes } from './statuses.js';

/** The media type of a fault that has no detail. */
export const PROBLEM_TYPE = 'application/problem+json';

// What a bare detail cannot say. WCF sends neither.
const NAME_HEADER = 'x-fault-name';
const REASON_HEADER = 'x-fault-reason';
/** Escaping can make a character nine bytes, and proxies refuse large headers. */
const MAX_SHORT_REASON = 400;
const MAX_PROBLEM_REASON = 64 * 1024;
const MAX_CODES = 32;
/** How much of a page is searched for its words. */
const MAX_SAMPLE = 8192;
/** Where a text is cut, this much may be the start of a secret that is too short to be recognized. */
const CUT_MARGIN = 128;

function statusFor(fault: MessageFault, route: RestOperation | undefined): number {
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
  route: RestOperation | undefined,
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
    [REASON_HEADER]: encodeURIComponent(reason.slice(0, MAX_SHORT_REASON).toWellFormed()),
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
  route: RestOperation | undefined,
  json: JsonSerializer,
  limits: JsonLimits,
): MessageFault {
  const { status = 500, headers = {} } = response.http!;
  const codes = codesOfStatus(status);
  const { secrets = [] } = response;
  const hide = secretHider(secrets, { keepsWords: true });
  const text = textOrNothing(response);
  const problem = response.contentType?.startsWith(PROBLEM_TYPE) ? parseProblem(text, limits) : undefined;
  if (problem) {
    const own =
      problem.codes?.map(({ name, namespace }) => ({ name: hide(name), namespace: hide(namespace) })) ?? codes;
    return {
      codes: statusOfCodes(own) === status ? own : [...own, codes[1]],
      reason: startOf(problem.reason, MAX_PROBLEM_REASON, hide),
    };
  }
  const headerOf = (name: string): string | undefined =>
    typeof headers[name] === 'string' ? unescapeAction(headers[name]) : undefined;
  const name = headerOf(NAME_HEADER);
  const declared = route?.operation.faults.map((fault) => fault.detail) ?? [];
  const internal = { name: ExceptionDetail.name, namespace: ExceptionDetail.namespace, type: ExceptionDetail };
  const candidates = name === undefined ? declared : [...declared, internal].filter((part) => part.name === name);
  const found = isJsonType(response.contentType)
    ? readDetail(text, candidates, name !== undefined, json, limits)
    : undefined;
  const reason = headerOf(REASON_HEADER);
  // The error pages of servers and proxies often repeat the URI.
  const shown = found || route?.hasSecretUri ? '' : sampleOf(text, secrets);
  return {
    codes,
    reason:
      reason !== undefined
        ? startOf(reason, MAX_PROBLEM_REASON, hide)
        : `The service answered with HTTP ${status} ${codes[1].name}${shown ? `: ${shown}` : '.'}`,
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

/** The start of a peer's text, without secrets and without the query of any URI, be it absolute or not. */
function startOf(text: string, maxLength: number, hide: (text: string) => string): string {
  const hidden = hide(text.slice(0, maxLength)).replace(/[^\s"<>]+/g, (word) => {
    const mark = word.indexOf('?');
    const isUri = mark > 0 && word.lastIndexOf('/', mark) >= 0 && word.includes('=', mark);
    return isUri ? `${word.slice(0, mark)}?***` : word;
  });
  return text.length > maxLength ? hidden.slice(0, -CUT_MARGIN) : hidden;
}

/** The words of a body, which is often an HTML page. */
function sampleOf(text: string, secrets: readonly string[]): string {
  const page = startOf(text, MAX_SAMPLE, (each) => withoutSecrets(each, secrets));
  const start = page.slice(Math.max(0, page.search(/<body\b/i)));
  const words = start.startsWith('{') ? start : start.replace(/<[^<>]*>/g, ' ');
  return words
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim()
    .slice(0, MAX_SHORT_REASON);
}

/** Not with JSON.parse, which would build all else that the body holds, with no regard for the heap. */
function parseProblem(
  text: string,
  limits: JsonLimits,
): { reason: string; codes: QualifiedName[] | undefined } | undefined {
  const reader = new JsonReader(text, limits);
  try {
    const [detail, title, codes] = readProperties(reader, ['detail', 'title', 'codes'], (name) =>
      name === 'codes' ? readCodes(reader) : readIfString(reader),
    ) as [string?, string?, QualifiedName[]?];
    reader.end();
    const reason = detail ?? title;
    return reason === undefined ? undefined : { reason, codes };
  } catch {
    return undefined;
  }
}

/** Reads an object, and gives what `read` makes of each of these properties. */
function readProperties(reader: JsonReader, names: readonly string[], read: (name: string) => unknown): unknown[] {
  const values: unknown[] = [];
  for (let name = reader.firstName(); name !== undefined; name = reader.nextName()) {
    if (names.includes(name)) values[names.indexOf(name)] = read(name);
    else reader.skip();
  }
  return values;
}

function readIfString(reader: JsonReader): string | undefined {
  return reader.isAtString ? reader.readString() : void reader.skip();
}

/** Another service may mean something else by `codes`, and then has none of ours. */
function readCodes(reader: JsonReader): QualifiedName[] | undefined {
  if (!reader.isAtArray) return void reader.skip();
  const codes: QualifiedName[] = [];
  let areOurs = true;
  for (let more = reader.firstItem(); more; more = reader.nextItem()) {
    areOurs &&= reader.isAtObject && codes.length < MAX_CODES;
    if (!areOurs) reader.skip();
    const [name, namespace] = areOurs ? readProperties(reader, ['name', 'namespace'], () => readIfString(reader)) : [];
    if (typeof name === 'string' && typeof namespace === 'string') codes.push({ name, namespace });
    else areOurs = false;
  }
  return areOurs && codes.length > 0 ? codes : undefined;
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
