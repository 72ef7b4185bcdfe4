// Draws the results of run.mjs as SVG: node bench/chart.mjs RESULTS.json > docs/performance.svg
import { readFileSync } from 'node:fs';
import { BINDINGS, PEERS } from './lib/targets.mjs';

const TITLES = {
  latency: 'One small call in flight',
  small: '64 small calls in flight',
  orders: '100 orders, 8 in flight',
};
const [LABELS, PANEL, MAX_BAR_LENGTH, ROW, TOP] = [160, 250, 180, 22, 44];

const { results } = JSON.parse(readFileSync(process.argv[2], 'utf8'));
const ran = [...new Set(results.map(({ contender }) => contender))];
const peers = ['capnweb-patched', ...PEERS];
const kindOf = (name) => (name in BINDINGS ? 'ours' : peers.includes(name) ? 'peer' : 'floor');
const rows = [...Object.keys(BINDINGS), ...peers, ...ran.filter((name) => kindOf(name) === 'floor').sort()].filter(
  (name) => ran.includes(name),
);
const text = (x, y, content, style = '') => `<text x="${x}" y="${y}" class="${style}">${content}</text>`;

const panels = Object.entries(TITLES).flatMap(([workload, title], column) => {
  const measured = results.filter((each) => each.workload === workload);
  const most = Math.max(...measured.map(({ callsPerSecond }) => callsPerSecond));
  const x = LABELS + column * PANEL;
  const bars = measured.flatMap(({ contender, callsPerSecond }) => {
    const y = TOP + rows.indexOf(contender) * ROW;
    const width = Math.max(1, Math.round((callsPerSecond / most) * MAX_BAR_LENGTH));
    return [
      `<rect x="${x}" y="${y}" width="${width}" height="15" rx="2" class="${kindOf(contender)}"/>`,
      text(x + width + 5, y + 12, Math.round(callsPerSecond).toLocaleString('en')),
    ];
  });
  return [text(x, TOP - 14, title, 'title'), ...bars];
});

const [width, height] = [LABELS + 3 * PANEL, TOP + rows.length * ROW + 10];
console.log(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" width="${width}" role="img">
<title>Calls a second: channel-factory in blue, its peers in grey, bare sockets in outline</title>
<style>text{font:12px sans-serif;fill:#222}.title{font-weight:700}.label{text-anchor:end}.ours{fill:#2563eb}.peer{fill:#9ca3af}.floor{fill:#fff;stroke:#6b7280}</style>
<rect width="${width}" height="${height}" fill="#fff"/>
${text(LABELS - 10, TOP - 14, 'Calls a second', 'label title')}
${rows.map((name, row) => text(LABELS - 10, TOP + row * ROW + 12, BINDINGS[name] ?? name, 'label')).join('\n')}
${panels.join('\n')}
</svg>`);
