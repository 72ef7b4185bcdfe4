// The endpoints that this thread serves. A blocking call to one of them would wait for itself.
import { comparablePath } from './address.js';

const served = new Set<{ readonly url: URL }>();

const isLoopback = (host: string): boolean => /^(localhost|127\.[\d.]+|\[::1\])$/i.test(host);
const isWildcard = (host: string): boolean => host === '0.0.0.0' || host === '[::]';
const DEFAULT_PORTS: Record<string, string> = { 'http:': '80', 'ws:': '80', 'https:': '443', 'wss:': '443' };
const portOf = (url: URL): string => url.port || (DEFAULT_PORTS[url.protocol] ?? url.protocol);

/** Notes that this thread serves an address, until the returned function is called. */
export function registerLocalEndpoint(address: string): () => void {
  const entry = { url: new URL(address) };
  served.add(entry);
  return () => void served.delete(entry);
}

/** Whether a call to this address would have to be answered by this thread. */
export function isServedByThisThread(address: string): boolean {
  if (served.size === 0) return false;
  const target = new URL(address);
  return [...served].some(({ url }) => {
    if (portOf(url) !== portOf(target) || !reaches(target.hostname, url.hostname)) return false;
    // Whoever holds a port answers for every path on it, if only with a refusal.
    return url.protocol !== 'memory:' || comparablePath(url.href) === comparablePath(target.href);
  });
}

function reaches(target: string, listening: string): boolean {
  if (target.toLowerCase() === listening.toLowerCase()) return true;
  if (isWildcard(listening)) return isLoopback(target) || isWildcard(target) || ownNames().includes(target);
  return isLoopback(target) && isLoopback(listening) && [target, listening].includes('localhost');
}

function ownNames(): string[] {
  const os = process.getBuiltinModule('node:os');
  const interfaces = Object.values(os.networkInterfaces()).flatMap((addresses) => addresses ?? []);
  return [
    os.hostname().toLowerCase(),
    ...interfaces.map(({ address, family }) => (family === 'IPv6' ? `[${address}]` : address)),
  ];
}
