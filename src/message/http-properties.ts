/** HTTP headers by lower-case name. */
export type HttpHeaders = Record<string, string | string[] | undefined>;

/** What HTTP carries beside a message. Other transports leave it out. */
export interface HttpProperties {
  /** Of a request. POST unless given. */
  readonly method?: string;
  /** Of a request: what follows the endpoint's own path, query included, still percent-encoded. */
  readonly path?: string;
  /** Of a request to a mounted endpoint: what the routes of its server overlook in a path. */
  readonly leniency?: () => { readonly ignoresCase: boolean; readonly ignoresTrailingSlash: boolean };
  /** Of a reply. Unless given: 200, or 500 for a fault. */
  readonly status?: number | undefined;
  /** Of a reply: its reason phrase, if that is not the status's usual one. */
  readonly statusText?: string | undefined;
  readonly headers?: HttpHeaders;
  /** Names of `headers` as the user wrote them, which is how they are sent. */
  readonly spellings?: readonly string[] | undefined;
}
