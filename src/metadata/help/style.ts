/** The style sheet of every help page. It follows the reader's choice of light or dark. */
export const STYLE = `
:root {
  color-scheme: light dark;
  --page: #f6f7f9; --card: #fff; --inset: #f3f5f8; --line: #dde1e8; --text: #1b2230; --muted: #5a6577;
  --accent: #3451d1; --on-accent: #fff; --tint: #eaeeff; --good: #12713f; --bad: #b4232c;
  --mono: ui-monospace, 'SF Mono', 'Cascadia Code', Menlo, Consolas, 'DejaVu Sans Mono', monospace;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #0f1218; --card: #171b24; --inset: #11151c; --line: #2b3240; --text: #e4e8f0; --muted: #98a3b6;
    --accent: #93a8ff; --on-accent: #0f1218; --tint: #222a48; --good: #5fd394; --bad: #ff8f93;
  }
}
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body {
  margin: 0; display: grid; grid-template-columns: 19rem minmax(0, 1fr); background: var(--page); color: var(--text);
  font: 15px/1.55 system-ui, -apple-system, 'Segoe UI', sans-serif;
}
a { color: var(--accent); text-decoration: none; }
a:hover { text-decoration: underline; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 1px; }
code, pre, .mono { font: 0.84rem/1.55 var(--mono); }
pre { margin: 0; padding: 0.7rem 0.9rem; background: var(--inset); border: 1px solid var(--line); border-radius: 8px;
  max-height: 26rem; overflow: auto; }

.skip { position: fixed; top: 0.5rem; left: 0.5rem; z-index: 2; }
.skip:not(:focus) { translate: 0 -4rem; }
nav { position: sticky; top: 0; z-index: 1; height: 100vh; display: flex; flex-direction: column; background: var(--card);
  border-right: 1px solid var(--line); }
.search { display: grid; grid-template-columns: minmax(0, 1fr) auto; align-items: center; row-gap: 0.6rem;
  padding: 1.2rem 1rem 0.8rem; border-bottom: 1px solid var(--line); }
.brand { grid-column: span 2; color: var(--text); font-weight: 700; }
#filter { font-family: inherit; }
#matches:not(:empty) { padding-left: 0.6rem; font-size: 0.86rem; }
.links { padding: 0 0.5rem 1.5rem; overflow: auto; }
.links a { display: block; padding: 0.2rem 0.5rem 0.2rem 1.3rem; border-radius: 6px; color: var(--text); font-size: 0.86rem;
  text-indent: -0.8rem; outline-offset: -2px; }
.links a:hover { background: var(--tint); text-decoration: none; }
.links h2 { margin: 1.1rem 0.5rem 0.3rem; }
main { width: 100%; max-width: 62rem; margin: 0 auto; padding: 0.5rem 2rem 5rem; }
header { padding-top: 2rem; }
/* A word that is wider than its place scrolls there, and does not widen the page. */
header > *, .brand, .panel, .card > details > *, .doc, .field > .mono, output p { overflow-x: auto; }
header > * { overflow-y: hidden; }
header .button { outline-offset: -2px; }
h1 { margin: 0; font-size: clamp(1.25rem, 5.6vw, 2.1rem); line-height: 1.3; letter-spacing: -0.02em; }
h2, h4 { margin: 2rem 0 0.7rem; color: var(--muted); font-size: 0.74rem; letter-spacing: 0.08em; text-transform: uppercase; }
h3 { margin: 0; font-size: 0.98rem; }
h4 { margin: 1.1rem 0 0.3rem; }
p { margin: 0.5rem 0; }
.muted { color: var(--muted); }
.doc { white-space: pre-line; }
.row { display: flex; flex-wrap: wrap; align-items: center; gap: 0.5rem; }
.card, .panel { margin-bottom: 0.4rem; background: var(--card); border: 1px solid var(--line); border-radius: 10px; }
.panel { padding: 0.6rem 1.1rem; }
main > .panel { margin-top: 1rem; }
.card { scroll-margin-top: 1rem; }
.card > details > summary { position: relative; display: flex; flex-wrap: wrap; align-items: baseline; gap: 0.1rem 0.6rem;
  padding: 0.55rem 1.1rem 0.55rem 2.1rem; border-radius: 10px; list-style: none; outline-offset: -2px; }
.card > details > summary::-webkit-details-marker { display: none; }
.card > details > summary::before { content: ''; position: absolute; top: 1.05rem; left: 1rem; width: 0.45rem; height: 0.45rem;
  border: solid var(--muted); border-width: 0 2px 2px 0; rotate: -45deg; }
.card > [open] > summary::before { top: 0.95rem; rotate: 45deg; }
.card > details > summary:hover h3 { color: var(--accent); }
.card > details > div { padding: 0.2rem 1.1rem 1rem; }
.card > details > div > p:first-child { margin-top: 0; }
.badge { padding: 0.05rem 0.55rem; border-radius: 1rem; background: var(--tint); color: var(--accent); font-size: 0.76rem;
  font-weight: 600; white-space: nowrap; }
.note { padding: 0.7rem 1rem; border-radius: 8px; background: var(--tint); }
.good { color: var(--good); font-weight: 600; }
.bad { color: var(--bad); font-weight: 600; }
table { width: 100%; border-collapse: collapse; font-size: 0.9rem; }
th, td { padding: 0.3rem 1rem 0.3rem 0; text-align: left; vertical-align: baseline; font-weight: 400; }
tr + tr { border-top: 1px solid var(--line); }
table + pre { margin-top: 0.4rem; }
.members :is(th, th + td) { width: 34%; font: 0.84rem/1.55 var(--mono); }
.members td + td { color: var(--muted); }
.endpoints th { width: 52%; }

summary { cursor: pointer; }
.try { margin-top: 0.9rem; border-top: 1px solid var(--line); }
output { display: block; }
output details, output pre { margin-top: 0.5rem; }
output summary { color: var(--muted); font-size: 0.9rem; }
form { margin-top: 0.6rem; }
.curl { margin: 0.7rem 0; }
.field { display: flex; flex-wrap: wrap; gap: 0.1rem 0.8rem; margin-bottom: 0.5rem; }
.field > .mono { flex: 1 1 12rem; padding-top: 0.35rem; }
.field > :last-child { flex: 99 1 16rem; min-width: 0; }
.field > :is(.group, :has(.group)) { flex-basis: 100%; }
.value { display: flex; align-items: flex-start; gap: 0.5rem; }
.value > :first-child { flex: 1; min-width: 0; }
/* Above its group and not beside it, or each level of nesting would take the button's width from the next. */
.value:has(> .group, > div) { flex-direction: column-reverse; gap: 0.3rem; }
.value:has(> .group, > div) > :first-child { flex: none; width: 100%; }
.value + .value, .value + button { margin-top: 0.4rem; }
.group { padding: 0.1rem 0 0.1rem 0.7rem; border-left: 2px solid var(--line); }
.group > div > .group { padding: 0; border: 0; }
.group > select { margin-bottom: 0.5rem; }
::placeholder { color: var(--muted); }
textarea { resize: vertical; }
input, select, textarea { width: 100%; padding: 0.35rem 0.6rem; border: 1px solid var(--line); border-radius: 6px;
  background: var(--inset); color: inherit; font: 0.86rem/1.5 var(--mono); }
button, .button { padding: 0.33rem 0.8rem; border: 1px solid var(--line); border-radius: 6px; background: var(--card);
  color: var(--accent); font: inherit; font-size: 0.86rem; font-weight: 600; cursor: pointer; white-space: nowrap; }
button:hover, .button:hover { border-color: var(--accent); text-decoration: none; }
button[type='submit'] { padding: 0.4rem 1.4rem; border-color: var(--accent); background: var(--accent); color: var(--on-accent); }
textarea:disabled { opacity: 0.55; }
button[aria-disabled] { opacity: 0.55; cursor: progress; }

@media (max-width: 56rem) {
  body { display: block; }
  nav { height: auto; border: 0; }
  .search { padding: 0.5rem 0.7rem; }
  .skip, .brand, .links, nav:has(#filter[hidden]) { display: none; }
  main { padding: 0 0.7rem 3rem; }
  header { padding-top: 1.2rem; }
  :root { scroll-padding-top: 3.5rem; }
  /* A phone zooms in on a control with smaller text. */
  input, select, textarea { font-size: 16px; }
}
@media (max-width: 36rem) {
  .panel, .card > details > div { padding-inline: 0.8rem; }
  tr { display: flex; flex-wrap: wrap; align-items: baseline; gap: 0 0.7rem; padding: 0.3rem 0; }
  tr > :is(th, td), .members :is(th, th + td), .endpoints th { width: auto; padding: 0; }
  .members tr > th:first-child { font-weight: 600; }
  td:empty { display: none; }
}
`;
