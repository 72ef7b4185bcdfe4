import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ServiceHost } from 'channel-factory';
import { basicHttpBinding } from 'channel-factory/http';
import { importWsdl } from 'channel-factory/wsdl';
import { onTestFinished } from 'vitest';
import { parseXmlDocument } from '../../src/xml/index.js';
import { sampleService } from '../../src/metadata/samples/index.js';

export const HTTP = 'http://127.0.0.1:0/service';
export const TCP = 'net.tcp://127.0.0.1:0/service';
export const WS = 'ws://127.0.0.1:0/service';

/** Opens a host with metadata for the current test. `endpoints` holds the arguments of each `addEndpoint`. */
export async function publish(contract, options = {}) {
  const { service = sampleService(contract), endpoints = [[basicHttpBinding(), HTTP]], ...rest } = options;
  const host = new ServiceHost(contract, service, { metadata: true, onWarning() {}, ...rest });
  const added = endpoints.map((endpoint) => host.addEndpoint(...endpoint));
  onTestFinished(() => host.abort());
  await host.open();
  return { host, address: added[0].address, addresses: added.map(({ address }) => address) };
}

/** Imports a WSDL that is given as text. */
export function importText(wsdl) {
  const folder = mkdtempSync(join(tmpdir(), 'metadata-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, 'service.wsdl'), wsdl);
  return importWsdl(join(folder, 'service.wsdl'));
}

/** A GET that, unlike `fetch`, may set the Host header. */
export function get(url, headers = {}) {
  return new Promise((resolve, reject) => {
    const gather = async (response) => {
      const text = Buffer.concat(await response.toArray()).toString();
      resolve({ status: response.statusCode, headers: response.headers, text });
    };
    request(url, { headers, agent: false }, gather).on('error', reject).end();
  });
}

/** The address of each port in a WSDL. */
export function portsIn(wsdl) {
  const ports = parseXmlDocument(wsdl).element('service').elements('port');
  return ports.map((port) => port.element('address').attribute('location'));
}

/** The text of `?wsdl` and of all that it imports. */
export async function documentsAt(address) {
  const documents = new Map([[`${address}?wsdl`, '']]);
  for (const url of documents.keys()) {
    const { text } = await get(url);
    documents.set(url, text);
    for (const [, next] of text.matchAll(/ocation="([^"]*\?[^"]*)"/g))
      if (!documents.has(next)) documents.set(next, '');
  }
  return [...documents.values()];
}
