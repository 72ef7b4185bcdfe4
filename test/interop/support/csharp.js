import { createHash } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { basename, join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { runProcess, startProcess } from './process.js';

const sharedProps = fileURLToPath(new URL('../Directory.Build.props', import.meta.url));
const quiet = { DOTNET_NOLOGO: '1', DOTNET_CLI_TELEMETRY_OPTOUT: '1', DOTNET_EnableDiagnostics: '0' };
const buildTimeoutMs = 280_000;

/** The C# files of a folder, and those that its project file links from elsewhere. */
function sourcesOf(folder) {
  const own = readdirSync(folder, { recursive: true })
    .filter((file) => /\.cs(proj)?$/.test(file) && !/^(bin|obj)[\\/]/.test(file))
    .map((file) => join(folder, file));
  const linked = own
    .filter((file) => file.endsWith('.csproj'))
    .flatMap((file) => [...readFileSync(file, 'utf8').matchAll(/<Compile Include="([^"*]+)"/g)])
    .map(([, file]) => join(folder, file));
  return [...own, ...linked].sort();
}

/** The lock is a symbolic link to its holder's process id, which is made, or found taken, in one step. */
function tryLock(file) {
  try {
    symlinkSync(String(process.pid), file);
    return true;
  } catch (error) {
    if (error.code !== 'EEXIST') throw error;
  }
  try {
    process.kill(Number(readlinkSync(file)), 0);
  } catch (error) {
    // Its holder was killed in the middle of a build.
    if (error.code === 'ESRCH') rmSync(file, { force: true });
  }
  return false;
}

/** Test files run in processes of their own, and several may want the same peer. */
async function withLock(file, work) {
  while (!tryLock(file)) await delay(200);
  try {
    await work();
  } finally {
    rmSync(file, { force: true });
  }
}

/** Calls `build` unless the files are as they were at the last build; even an idle `dotnet build` takes seconds. */
async function buildIfChanged(folder, files, build) {
  const stamp = join(folder, 'bin', 'sources.sha256');
  const hash = files.reduce((sum, file) => sum.update(readFileSync(file)), createHash('sha256')).digest('hex');
  mkdirSync(join(folder, 'bin'), { recursive: true });
  await withLock(join(folder, 'bin', 'build.lock'), async () => {
    if (existsSync(stamp) && readFileSync(stamp, 'utf8') === hash) return;
    rmSync(stamp, { force: true });
    await build();
    writeFileSync(stamp, hash);
  });
}

function program(runtime, assembly) {
  const through =
    (how) =>
    (args = [], options = {}) =>
      how(runtime, [assembly, ...args], { ...options, env: { ...quiet, ...options.env } });
  return { assembly, run: through(runProcess), start: through(startProcess) };
}

/**
 * Builds the one .csproj in the folder at a file URL. Gives `run(args, options)` and `start(args, options)`, which work
 * as `runProcess` and `startProcess` do.
 */
export async function buildDotnet(folderUrl) {
  const folder = fileURLToPath(folderUrl);
  const sources = sourcesOf(folder);
  const project = sources.find((file) => file.endsWith('.csproj'));
  const args = ['build', project, '-c', 'Release', '-o', join(folder, 'bin'), '-v', 'quiet', '--disable-build-servers'];
  await buildIfChanged(folder, [sharedProps, ...sources], () =>
    runProcess('dotnet', args, { env: quiet, timeoutMs: buildTimeoutMs }),
  );
  return program('dotnet', join(folder, 'bin', `${basename(project, '.csproj')}.dll`));
}

/** Like `buildDotnet`, for Mono: compiles the folder's .cs files and the `linked` file URLs against WCF's assemblies. */
export async function buildMono(folderUrl, { references = [], linked = [] } = {}) {
  const folder = fileURLToPath(folderUrl);
  const sources = [...sourcesOf(folder), ...linked.map((url) => fileURLToPath(url))];
  const assembly = join(folder, 'bin', 'Peer.exe');
  const libraries = ['System.ServiceModel', 'System.Runtime.Serialization', ...references].map((name) => `-r:${name}`);
  await buildIfChanged(folder, sources, () =>
    runProcess('mcs', [`-out:${assembly}`, ...libraries, ...sources], { timeoutMs: buildTimeoutMs }),
  );
  return program('mono', assembly);
}
