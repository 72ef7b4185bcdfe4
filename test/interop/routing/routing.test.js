// Microsoft's WCF client reaches a service on another binding and SOAP version through our router.
import { describe, expect, test } from 'vitest';
import { Router, routingService } from 'channel-factory/routing';
import { bindingNamed } from '../../captures/support/bindings.js';
import { Bank } from '../../captures/support/contracts.js';
import { bankService } from '../../captures/support/services.js';
import { openHost, useWcfClient } from '../support/wcf-client.js';

const connect = useWcfClient();

describe.each([
  ['basic-http', 'net-tcp'],
  ['net-tcp', 'basic-http'],
])('from %s to %s', (from, to) => {
  // SOAP 1.1 has room for one code only.
  const codes = (code, subcode) =>
    from === 'basic-http' ? [subcode ?? code.replace('Sender', 'Client')] : [code, subcode].filter(Boolean);

  async function openBank(contractName = 'IBank') {
    const { host, address } = await openHost(to, Bank, bankService, { host: { onError() {} } });
    const routes = [{ to: { binding: bindingNamed(to), address } }];
    const router = await openHost(from, Router, routingService(routes, { onTargetError() {} }));
    return { host, bank: await connect(contractName, from, router.address) };
  }

  test('a call and a declared fault', async () => {
    const { bank } = await openBank();
    await expect(bank.call('Withdraw', '150.25')).rejects.toMatchObject({
      exception: 'FaultException<Overdrawn>',
      reason: 'Not enough money',
      codes: codes('Sender'),
      detail: { Missing: '50.25' },
    });
    expect(await bank.call('Ping', 1)).toBe(1);
    await bank.close();
  });

  test('an unhandled exception', async () => {
    const { bank } = await openBank();
    await expect(bank.call('Crash')).rejects.toMatchObject({
      exception: 'FaultException',
      codes: codes('Receiver', 'InternalServiceFault'),
    });
  });

  test('an unknown action', async () => {
    const { bank } = await openBank('IWrongBank');
    await expect(bank.call('Unknown')).rejects.toMatchObject({ exception: 'ActionNotSupportedException' });
    expect(await bank.call('Ping', '1')).toBe(1);
  });

  test('a header that the service must understand and does not', async () => {
    const { bank } = await openBank();
    const header = { name: 'Audit', value: 'on', mustUnderstand: true };
    await expect(bank.callWithHeader(header, 'Ping', 1)).rejects.toMatchObject({
      exception: 'ProtocolException',
      reason: expect.stringContaining('Audit'),
    });
  });

  test('a service that is down', async () => {
    const { host, bank } = await openBank();
    await host.close();
    await expect(bank.call('Ping', 1)).rejects.toMatchObject({ exception: 'ServerTooBusyException' });
  });
});
