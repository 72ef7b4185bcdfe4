import { ServiceHost, operation, serviceContract, t } from 'channel-factory';
import { basicHttpBinding } from 'channel-factory/http';
import { expect, onTestFinished, test } from 'vitest';
import { envelope, XML } from '../http/support.js';
import { serving } from './support.js';

test('a mock serves every contract of its address, and by the body when asked to', async () => {
  const contractOf = (name) =>
    serviceContract({ name: `I${name}`, operations: { [name]: operation({ returns: t.int }) } });
  const host = new ServiceHost(contractOf('Open'), { Open: () => 1, Close: () => 2 }, { metadata: true });
  const original = host.addEndpoint(basicHttpBinding(), 'http://127.0.0.1:0/shop');
  host.addEndpoint(original.binding, original.address, { contract: contractOf('Close') });
  onTestFinished(() => host.abort());
  await host.open();

  const flags = ['--mock', `${original.address}?wsdl`, '--at', 'http://127.0.0.1:0/shop', '--dispatch-by', 'body'];
  const [address] = (await serving(flags, 1)).addresses;
  for (const name of ['Open', 'Close']) {
    const body = envelope(`<${name} xmlns="http://tempuri.org/"/>`);
    const response = await fetch(address, { method: 'POST', headers: { ...XML, soapaction: '"other"' }, body });
    expect(await response.text()).toContain(`<${name}Result>`);
  }
});
