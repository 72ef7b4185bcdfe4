import { unwrap } from '../../../src/extension-surface.js';
import type { BindingSecurity } from '../../../src/index.js';
import type { Body } from '../body.js';
import { PROBLEM_TYPE } from '../faults.js';
import type { RestOperationTable } from '../operation-table.js';
import type { RestOperation } from '../operation.js';
import { isNeeded, SchemaSet, variableSchema, type Schema } from './schemas.js';

/** The options of `openApi`. */
export interface OpenApiOptions {
  /** Of the endpoint. Default: the folder that the document is served from. */
  readonly address?: string;
  /** Of your API. Default `1.0`. */
  readonly version?: string;
}

/** An OpenAPI 3.1 document, ready for `JSON.stringify`. */
export interface OpenApiDocument {
  openapi: string;
  info: { title: string; version: string; description?: string };
  paths: Record<string, Record<string, unknown>>;
  components: { schemas: Record<string, unknown>; securitySchemes?: Record<string, unknown> };
  [field: string]: unknown;
}

const STRING = { type: 'string' };
const PROBLEM: Schema = {
  description: 'A fault that has no detail of its own (RFC 9457).',
  type: 'object',
  properties: {
    title: STRING,
    status: { type: 'integer' },
    detail: STRING,
    codes: { type: 'array', items: { type: 'object', properties: { name: STRING, namespace: STRING } } },
  },
  required: ['title', 'status', 'detail'],
};

/** Describes every route. */
export function describeApi(
  table: RestOperationTable,
  security: BindingSecurity,
  options: OpenApiOptions,
): OpenApiDocument {
  const { address = '.', version = '1.0' } = options;
  const schemas = new SchemaSet(table.json, { Problem: PROBLEM });
  const paths: OpenApiDocument['paths'] = {};
  // OpenAPI does not allow two paths that differ only in the names of their variables.
  const spellings = new Map<string, string>();
  for (const route of table.routes) {
    const own = pathOf(route);
    const shape = own.replace(/\{[^{}]*\}/g, '{}');
    const path = spellings.get(shape) ?? own;
    spellings.set(shape, path);
    const method = route.method.toLowerCase();
    // Nor does it tell operations apart by a fixed part of the query. A fragment is the usual way around that.
    const key = paths[path]?.[method] ? `${path}#${route.operation.name}` : path;
    const names = Array.from(path.matchAll(/\{([^{}]*)\}/g), ([, name]) => name!);
    (paths[key] ??= {})[method] = describeOperation(route, names, schemas);
  }
  const scheme = schemeOf(security);
  const document = {
    openapi: '3.1.0',
    info: { title: table.contract.name, version, description: table.contract.description },
    servers: [{ url: address.replace(/\/$/, '') }],
    security: scheme && [{ caller: [] }],
    paths,
    components: { schemas: Object.fromEntries(schemas.components), securitySchemes: scheme && { caller: scheme } },
  };
  // Drops what is undefined, and gives the caller a copy of its own.
  return JSON.parse(JSON.stringify(document));
}

function pathOf({ template }: RestOperation): string {
  const segments = template.segments.map(({ literals, names }) =>
    literals.map((literal, at) => encodeURIComponent(literal) + (names[at] ? `{${names[at]}}` : '')).join(''),
  );
  return `/${segments.filter(Boolean).join('/')}`;
}

function schemeOf({ clientCredential }: BindingSecurity): Schema | undefined {
  if (clientCredential === 'none') return undefined;
  if (clientCredential === 'certificate') return { type: 'mutualTLS' };
  return { type: 'http', scheme: clientCredential === 'windows' ? 'negotiate' : clientCredential };
}

function describeOperation(route: RestOperation, pathNames: readonly string[], schemas: SchemaSet): Schema {
  const { operation, request, reply, status, method } = route;
  const responses: Record<string, Schema> = {
    [status]: { description: describeSuccess(route), content: contentOf(reply, schemas) },
  };
  if (method === 'GET' && status === 200) responses[304] = { description: 'It still has the ETag in If-None-Match.' };
  const problem = { [PROBLEM_TYPE]: { schema: { $ref: '#/components/schemas/Problem' } } };
  // `webFault` can give a declared fault any status, so the default has them all.
  for (const each of [...new Set(route.faultStatuses.values()), 'default']) {
    const faults = operation.faults.filter((fault) => each === 'default' || route.faultStatuses.get(fault) === each);
    const details = faults.map(({ detail }) => schemas.slot(detail.type));
    const schema = details.length > 1 ? { anyOf: details } : details[0];
    responses[each] = {
      description: each === 'default' ? 'A fault.' : faults.map((fault) => fault.description ?? fault.name).join('\n'),
      content: { ...(schema && { 'application/json': { schema } }), ...problem },
    };
  }
  const required = request.kind === 'stream' || request.fields.some(isNeeded);
  return {
    operationId: operation.name,
    description: operation.description,
    parameters: parametersOf(route, pathNames),
    requestBody: request.kind === 'none' ? undefined : { required, content: contentOf(request, schemas) },
    responses,
  };
}

function describeSuccess({ operation, reply }: RestOperation): string {
  if (!operation.reply) return 'Accepted.';
  if (reply.kind === 'none') return 'Done.';
  const mayBeEmpty = reply.omitsNull || (reply.kind === 'bare' && unwrap(reply.fields[0]!.type).optional);
  return `${operation.result?.options.description ?? 'The result.'}${mayBeEmpty ? ' The body is empty if there is none.' : ''}`;
}

function contentOf({ kind, fields }: Body, schemas: SchemaSet): Schema | undefined {
  if (kind === 'none') return undefined;
  if (kind === 'stream') return { 'application/octet-stream': {} };
  return { 'application/json': { schema: kind === 'bare' ? schemas.slot(fields[0]!.type) : schemas.object(fields) } };
}

function parametersOf({ template, variables }: RestOperation, pathNames: readonly string[]): Schema[] {
  const inPath = pathNames.map((name, at) => {
    const { type, description } = variables[at]!;
    const { kind, fallback } = template.segments.find(({ names }) => names.includes(template.names[at]!))!;
    const remarks = [
      description,
      kind === 'wildcard' && 'The rest of the path, slashes included.',
      fallback !== undefined && `If the path ends before it, it is ${fallback}.`,
    ];
    const said = remarks.filter(Boolean).join(' ') || undefined;
    return { name, in: 'path', required: true, description: said, schema: variableSchema(type) };
  });
  const inQuery = template.query.map(({ key, name, literal }) => {
    const variable = name === undefined ? undefined : variables[template.names.indexOf(name)]!;
    const schema = variable ? variableSchema(variable.type) : { const: literal };
    return {
      name: key,
      in: 'query',
      required: !variable || isNeeded({ ...variable, isRequired: false }),
      description: variable?.description,
      schema,
    };
  });
  return [...inPath, ...inQuery];
}
