// One side of one contender, driven by run.mjs over IPC. Ends with its parent or at its deadline.
import { workloads } from './workloads.mjs';

const [role, name, port, lifetimeSeconds] = process.argv.slice(2);
process.on('disconnect', () => process.exit());
setTimeout(() => process.exit(2), lifetimeSeconds * 1000);

const contender = await import(`../contenders/${name}.mjs`);
const client = role === 'client' ? await contender.connect(Number(port)) : void (await contender.serve(Number(port)));

const commands = {
  cpu() {
    const { user, system } = process.cpuUsage();
    return user + system;
  },
  // Closed loop: each lane sends its next call when its reply has arrived.
  async measure(workload, seconds, checksAll = false) {
    const { call, check, inFlight } = workloads[workload];
    const times = [];
    const start = performance.now();
    const end = start + seconds * 1000;
    await Promise.all(
      Array.from({ length: inFlight }, async (_, lane) => {
        for (let sent = performance.now(), now, count = 0; sent < end; sent = now) {
          const variant = 2 * lane + (count++ % 2);
          const reply = await call(client, variant);
          const sample = checksAll || times.length === 0 ? undefined : times.length;
          if (!check(reply, variant, sample)) throw new Error(`${name}: wrong reply in ${workload}`);
          now = performance.now();
          times.push(now - sent);
        }
      }),
    );
    const callsPerSecond = times.length / ((performance.now() - start) / 1000);
    const cpu = commands.cpu();
    const sorted = Float64Array.from(times).sort();
    const micros = (q) => sorted[Math.floor(q * sorted.length)] * 1000;
    return { calls: times.length, callsPerSecond, p50Us: micros(0.5), p99Us: micros(0.99), cpu };
  },
  only: () => contender.only ?? Object.keys(workloads),
  close: () => client.close(),
};

process.on('message', async ([command, ...args]) => process.send({ value: await commands[command](...args) }));
process.send({});
