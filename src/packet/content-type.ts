/** A parsed Content-Type. The media type and the parameters' names are in lower case. */
export interface ContentType {
  readonly mediaType: string;
  readonly parameters: ReadonlyMap<string, string>;
}

/** MTOM's content type before a message adds its own parameters. */
export const MTOM_TYPE = 'multipart/related; type="application/xop+xml"';

/** The content type of the protobuf encoding. */
export const PROTOBUF_TYPE = 'application/vnd.channel-factory+protobuf';

const PARAMETER = /;\s*([^\s;=]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^;]*))/g;

let last: { readonly text: string; readonly parsed: ContentType } | undefined;

/** Parses leniently, and remembers the last answer, since one peer sends the same text every time. */
export function parseContentType(text: string): ContentType {
  if (last?.text !== text) {
    const parameters = new Map<string, string>();
    for (const [, name, quoted, bare] of text.matchAll(PARAMETER)) {
      parameters.set(name!.toLowerCase(), quoted?.replace(/\\(.)/g, '$1') ?? bare!.trim());
    }
    last = { text, parsed: { mediaType: text.split(';', 1)[0]!.trim().toLowerCase(), parameters } };
  }
  return last.parsed;
}

/** Whether it is that of MTOM, or of SOAP with attachments. */
export function isMultipart({ mediaType }: ContentType): boolean {
  return mediaType === 'multipart/related';
}

/** Escapes what cannot stand between quotes in an HTTP header, as .NET does for actions. */
export function escapeAction(action: string): string {
  return action.toWellFormed().replace(/[^!#-[\]-~]+/g, encodeURIComponent);
}

/** The reverse of `escapeAction`. Text that is not valid percent-encoding is taken as it is. */
export function unescapeAction(action: string): string {
  try {
    return decodeURIComponent(action);
  } catch {
    return action;
  }
}
