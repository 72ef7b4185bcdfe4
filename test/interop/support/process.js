import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';

const running = new Set();
process.once('exit', () => running.forEach((child) => child.kill('SIGKILL')));

/** Spawns a child that cannot outlive this process, and keeps what it prints for error messages. */
function launch(command, args, { env, cwd }) {
  const child = spawn(command, args, { cwd, env: { ...process.env, ...env } });
  const printed = { stdout: '', stderr: '' };
  running.add(child);
  child.stdin.on('error', () => {}); // An early exit is reported by `exited`.
  for (const name of ['stdout', 'stderr'])
    child[name].setEncoding('utf8').on('data', (text) => (printed[name] += text));
  const exited = new Promise((resolve) => {
    child.once('error', (error) => resolve(error.message));
    child.once('close', (code, signal) => resolve(code ?? signal));
  }).finally(() => running.delete(child));

  const failure = (what) =>
    new Error(`${[command, ...args].join(' ')} ${what}\n${printed.stdout.slice(-4000)}${printed.stderr.slice(-4000)}`);

  async function within(timeoutMs, what, promise) {
    let timer;
    const deadline = new Promise((_, reject) => {
      timer = setTimeout(() => {
        child.kill('SIGKILL');
        reject(failure(`did not ${what} within ${timeoutMs} ms`));
      }, timeoutMs);
    });
    try {
      return await Promise.race([promise, deadline]);
    } finally {
      clearTimeout(timer);
    }
  }

  return { child, printed, exited, failure, within };
}

/** Runs a program to its end and gives its standard output. Any exit code but 0 is an error that shows the output. */
export async function runProcess(command, args = [], { input, timeoutMs = 100_000, ...options } = {}) {
  const { child, printed, exited, failure, within } = launch(command, args, options);
  child.stdin.end(input);
  const outcome = await within(timeoutMs, 'finish', exited);
  if (outcome !== 0) throw failure(`ended with ${outcome}`);
  return printed.stdout;
}

/**
 * Starts a program and waits for the line of its standard output that matches `ready`. A peer should also exit when
 * its standard input ends, so that it goes away even when the test run is killed.
 */
export async function startProcess(
  command,
  args = [],
  { ready = /^ready ?(.*)/, timeoutMs = 100_000, ...options } = {},
) {
  const { child, printed, exited, failure, within } = launch(command, args, options);
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();

  async function nextLine() {
    const { value, done } = await within(timeoutMs, 'print the next line', lines.next());
    if (done) throw failure(`ended with ${await exited}`);
    return value;
  }

  let match;
  while (!match) match = ready.exec(await nextLine());

  return {
    /** What the first group of `ready` matched: by default, the rest of the line after `ready `. */
    ready: match[1],
    /** All that the program has written to `stdout` and `stderr`. */
    printed,
    nextLine,
    /** Writes a value as one line of JSON, and parses the next line as the answer. */
    async ask(question) {
      child.stdin.write(`${JSON.stringify(question)}\n`);
      return JSON.parse(await nextLine());
    },
    async stop() {
      child.kill('SIGKILL');
      await exited;
    },
  };
}
