// Operations as the plain data from which the help page's script makes its forms and curl lines.
import { sampleValue, unwrap, type RequestForm, type UriVariable } from '../../../src/extension-surface.js';
import type { BindingSecurity } from '../../../src/index.js';
import { textOf, type Body } from '../body.js';
import type { RestOperation, Variable } from '../operation.js';
import { isNeeded } from './schemas.js';

const LIMITS = { maxDepth: 64, maxMessageBytes: Infinity };

/** How curl logs on, and what its user must do first. */
interface LogOn {
  readonly curlOptions: string;
  readonly advice: string;
}

const USER = '--user "$API_USER:$API_PASSWORD"';
const SET_USER = 'For the curl lines, set API_USER and API_PASSWORD in your shell.';

const LOG_ONS: Partial<Record<BindingSecurity['clientCredential'], LogOn>> = {
  basic: { curlOptions: USER, advice: SET_USER },
  digest: { curlOptions: `--digest ${USER}`, advice: SET_USER },
  ntlm: { curlOptions: `--ntlm ${USER}`, advice: SET_USER },
  windows: {
    curlOptions: '--negotiate --user :',
    advice: 'The curl lines use your Windows log-on or Kerberos ticket.',
  },
  bearer: {
    curlOptions: '-H "Authorization: Bearer $API_TOKEN"',
    advice: 'For the curl lines, set API_TOKEN in your shell.',
  },
  certificate: {
    curlOptions: '--cert "$API_CERT" --key "$API_KEY"',
    advice: 'For the curl lines, set API_CERT and API_KEY in your shell to the paths of your PEM files.',
  },
};

/** Nothing if the endpoint lets anybody in. */
export const logOnOf = ({ clientCredential }: BindingSecurity): LogOn | undefined => LOG_ONS[clientCredential];

/** Empty for a type that has no sample, such as an abstract one whose subtypes only a resolver knows. */
function orEmpty(sample: () => string): string {
  try {
    return sample();
  } catch {
    return '';
  }
}

/** A body with sample values, as it is sent. Empty if it is not JSON, or has no sample. */
export function sampleJson(body: Body, { operation }: RestOperation): string {
  const values = (): unknown[] => body.fields.map(({ type }) => sampleValue(type, operation.request.settings));
  return body.isJson ? orEmpty(() => textOf(body.write(values(), LIMITS))) : '';
}

function optionsOf(variable: Variable): string[] | undefined {
  const { type } = unwrap(variable.type);
  if (type.kind === 'enum') return type.flags ? undefined : type.members.map(({ key }) => key);
  return type.kind === 'primitive' && type.primitive === 'boolean' ? ['false', 'true'] : undefined;
}

function uriVariable(variable: Variable, name: string, { template }: RestOperation): UriVariable {
  const segment = template.segments.find(({ names }) => names.includes(name));
  return {
    name,
    sample: orEmpty(() => variable.text.format(sampleValue(variable.type))),
    typeName: unwrap(variable.type).type.name,
    options: optionsOf(variable),
    isOptional: segment ? segment.fallback !== undefined : !isNeeded(variable),
  };
}

function bodyOf(route: RestOperation): RequestForm['body'] {
  const { request } = route;
  if (request.kind === 'stream') return { kind: 'stream', sample: 'text' };
  return request.isJson ? { kind: 'json', sample: sampleJson(request, route) } : undefined;
}

/** The form that calls an operation. */
export function requestForm(route: RestOperation): RequestForm {
  const { method, template, variables, reply } = route;
  return {
    method,
    segments: template.segments.map(({ kind, ...segment }) => ({ ...segment, isWildcard: kind === 'wildcard' })),
    endsInSlash: template.text.split('?', 1)[0]!.endsWith('/'),
    query: template.query,
    variables: variables.map((variable, at) => uriVariable(variable, template.names[at]!, route)),
    body: bodyOf(route),
    repliesWithStream: reply.kind === 'stream',
  };
}
