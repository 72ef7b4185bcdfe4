// Installs the tools and the packed package outside the checkout, whose node_modules holds the optional peers.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { manifest, root } from '../../scripts/entry-points.js';

/** Where the tools are. They stay there for the next run, as they take long to install. */
export const workspace = join(tmpdir(), `channel-factory-toolchains-${userInfo().uid}`);

/** A copy of the folder `app`, with the package installed. */
export const app = join(workspace, 'app');

/** The packed package. */
export const tarball = join(workspace, `${manifest.name}-${manifest.version}.tgz`);

/** A file of an installed tool. */
export const tool = (path) => join(workspace, 'node_modules', path);

/** Keeps the tools from reporting home and from looking for updates. */
export const QUIET = {
  NO_COLOR: '1',
  DO_NOT_TRACK: '1',
  NEXT_TELEMETRY_DISABLED: '1',
  DENO_NO_UPDATE_CHECK: '1',
  npm_config_update_notifier: 'false',
  pnpm_config_update_notifier: 'false',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
};

const npm = (cwd, ...args) => execFileSync('npm', args, { cwd, env: { ...process.env, ...QUIET }, stdio: 'pipe' });

function installTools() {
  const lock = readFileSync(join(import.meta.dirname, 'package-lock.json'), 'utf8');
  const installed = tool('.installed-lock.json');
  if (existsSync(installed) && readFileSync(installed, 'utf8') === lock) return;
  mkdirSync(workspace, { recursive: true, mode: 0o700 });
  for (const name of ['package.json', 'package-lock.json'])
    cpSync(join(import.meta.dirname, name), join(workspace, name));
  npm(workspace, 'ci', '--prefer-offline');
  writeFileSync(installed, lock);
}

/** Makes a fresh `app`, from a fresh build. */
export function prepareWorkspace() {
  installTools();
  npm(root, 'pack', '--pack-destination', workspace);
  rmSync(app, { recursive: true, force: true });
  cpSync(join(import.meta.dirname, 'app'), app, { recursive: true });
  npm(app, 'install', '--prefer-offline', '--no-package-lock', tarball);
}
