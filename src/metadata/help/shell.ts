// The frame of a help page, whatever it is about: its layout, its style and the headers that keep it safe.
import type { HttpHeaders, Packet } from '../../packet/packet.js';
import { breakable, html, Markup, type Fragment } from './html.js';
import { STYLE } from './style.js';

/** What a page puts in the frame. */
export interface Page {
  readonly title: string;
  /** The address of the DISCO document. Visual Studio follows this link when it is given the page's address. */
  readonly discoAddress?: string | undefined;
  readonly links: Fragment;
  /** What stands above the cards while the filter is empty. */
  readonly header: Fragment;
  readonly main: Fragment;
  /** The one script that may run. It must be a constant: what varies goes in `json`. */
  readonly script: string;
  /** The script finds it in the element `#data`. */
  readonly json?: string | undefined;
}

/** A response that no cache keeps, since it depends on the request's headers and on who asked. */
export function textPacket(mediaType: string, text: string, status = 200, headers: HttpHeaders = {}): Packet {
  return {
    body: new TextEncoder().encode(text),
    contentType: `${mediaType}; charset=utf-8`,
    http: { status, headers: { 'cache-control': 'no-store', 'x-content-type-options': 'nosniff', ...headers } },
  };
}

/** By the text, which is always one of a few constants. */
const hashSources = new Map<string, string>();

function hashSource(text: string): string {
  if (!hashSources.has(text)) {
    const hash = process.getBuiltinModule('node:crypto').createHash('sha256').update(text).digest('base64');
    hashSources.set(text, `'sha256-${hash}'`);
  }
  return hashSources.get(text)!;
}

/** A whole page. It loads nothing, talks only to its own origin, and cannot be framed. */
export function pagePacket({ title, discoAddress, links, header, main, script, json = 'null' }: Page): Packet {
  const data = json.replaceAll('<', '\\u003c');
  const scripts = `<script type="application/json" id="data">${data}</script><script type="module">${script}</script>`;
  const page = html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        ${discoAddress && html`<link rel="alternate" type="text/xml" href="${discoAddress}" />`}
        <title>${title}</title>
        <link rel="icon" href="data:," />
        ${new Markup(`<style>${STYLE}</style>`)}
      </head>
      <body>
        <a class="skip button" href="#top">Skip the contents</a>
        <nav aria-label="Contents">
          <div class="search">
            <a class="brand" href="#top">${breakable(title)}</a>
            <input
              id="filter"
              type="search"
              aria-label="Filter"
              placeholder="Filter by name  ( / )"
              autocomplete="off"
              autocapitalize="off"
              spellcheck="false"
              hidden
            />
            <span id="matches" class="muted" role="status"></span>
          </div>
          <div class="links">${links}</div>
        </nav>
        <main id="top">
          <header>${header}</header>
          ${main}
        </main>
        ${new Markup(scripts)}
      </body>
    </html>`;
  const policy = [
    "default-src 'none'",
    `style-src ${hashSource(STYLE)}`,
    `script-src ${hashSource(script)}`,
    "connect-src 'self'",
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ];
  const headers = { 'content-security-policy': policy.join('; '), 'referrer-policy': 'same-origin' };
  return textPacket('text/html', page.text, 200, headers);
}
