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
  margin: 0; display: grid; grid-template-columns: 15rem minmax(0, 1fr); background: var(--page); color: var(--text);
  font: 15px/1.55 system-ui, -apple-system, 'Segoe UI', sans-serif; overflow-wrap: anywhere;
}
a { color: var(--accent); text-decoration: none; }
a:hover { text-decoration: underline; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 1px; }
code, pre, .mono { font: 0.84rem/1.55 var(--mono); }
pre { margin: 0; padding: 0.7rem 0.9rem; background: var(--inset); border: 1px solid var(--line); border-radius: 8px;
  white-space: pre-wrap; max-height: 26rem; overflow: auto; }

nav { position: sticky; top: 0; height: 100vh; overflow: auto; padding: 1.5rem 1rem; background: var(--card);
  border-right: 1px solid var(--line); }
nav a { display: block; padding: 0.2rem 0.6rem; border-radius: 6px; color: var(--text); font-size: 0.9rem; }
nav a:hover { background: var(--tint); text-decoration: none; }
nav .brand { font-size: 1.05rem; font-weight: 700; }
nav h2 { margin: 1.3rem 0.6rem 0.3rem; }
main { width: 100%; max-width: 62rem; margin: 0 auto; padding: 2.5rem 2rem 5rem; }
h1 { margin: 0; font-size: 2.1rem; line-height: 1.2; letter-spacing: -0.02em; }
h2, h4 { margin: 2.4rem 0 0.7rem; color: var(--muted); font-size: 0.74rem; letter-spacing: 0.08em; text-transform: uppercase; }
h3 { margin: 0; font-size: 1.08rem; }
h4 { margin: 1.1rem 0 0.4rem; }
p { margin: 0.5rem 0; }
.muted { color: var(--muted); }
.doc { white-space: pre-line; }
.row { display: flex; flex-wrap: wrap; align-items: center; gap: 0.5rem; }
.card { margin-bottom: 0.9rem; padding: 1.1rem 1.3rem; background: var(--card); border: 1px solid var(--line);
  border-radius: 12px; scroll-margin-top: 1rem; }
.card:target { border-color: var(--accent); }
.badge { padding: 0.05rem 0.55rem; border-radius: 1rem; background: var(--tint); color: var(--accent); font-size: 0.76rem; font-weight: 600; }
.note { padding: 0.7rem 1rem; border-radius: 8px; background: var(--tint); }
.good { color: var(--good); font-weight: 600; }
.bad { color: var(--bad); font-weight: 600; }
table { width: 100%; border-collapse: collapse; table-layout: fixed; font-size: 0.9rem; }
th, td { padding: 0.4rem 1rem 0.4rem 0; text-align: left; vertical-align: baseline; font-weight: 400; }
th { width: 26%; }
tr + tr { border-top: 1px solid var(--line); }
h3 + table, p + table, .row + table { margin-top: 0.5rem; }
.wide th { width: 52%; }

summary { cursor: pointer; color: var(--accent); font-weight: 600; font-size: 0.9rem; }
.try { margin-top: 0.9rem; padding-top: 0.8rem; border-top: 1px solid var(--line); }
output details, output pre { margin-top: 0.5rem; }
output details summary { color: var(--muted); font-weight: 400; }
output { display: block; }
form { margin-top: 0.7rem; }
.field { display: grid; grid-template-columns: minmax(6rem, 10rem) minmax(0, 1fr); gap: 0.2rem 0.8rem; margin-bottom: 0.5rem; }
.field > .mono { padding-top: 0.35rem; }
.value { display: flex; align-items: flex-start; gap: 0.5rem; }
.value > :first-child { flex: 1; min-width: 0; }
.value + .value, .value + button { margin-top: 0.4rem; }
.group { padding: 0.6rem 0.7rem 0.2rem; border: 1px solid var(--line); border-radius: 8px; }
.group .field { grid-template-columns: minmax(4rem, 7rem) minmax(0, 1fr); }
.group > div > .group { padding: 0; border: 0; }
.group > select, .group > button, .group > .value:last-child { margin-bottom: 0.5rem; }
input, select, textarea { width: 100%; padding: 0.35rem 0.6rem; border: 1px solid var(--line); border-radius: 6px;
  background: var(--inset); color: inherit; font: 0.86rem/1.5 var(--mono); }
button, .button { padding: 0.33rem 0.8rem; border: 1px solid var(--line); border-radius: 6px; background: var(--card);
  color: var(--accent); font: inherit; font-size: 0.86rem; font-weight: 600; cursor: pointer; white-space: nowrap; }
button:hover, .button:hover { border-color: var(--accent); text-decoration: none; }
button[type='submit'] { padding: 0.4rem 1.4rem; border-color: var(--accent); background: var(--accent); color: var(--on-accent); }
button:disabled { opacity: 0.55; cursor: progress; }

@media (max-width: 50rem) {
  body, .field, .group .field { display: block; }
  nav { display: none; }
  main { padding: 1.5rem 0.9rem; }
  .wide th, .wide td { display: block; width: auto; }
}
`;
