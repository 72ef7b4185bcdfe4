// What Microsoft's WCF client raises for each way in which our host can refuse a call.
import { describe, expect, test, vi } from 'vitest';
import { Bank, Shop } from '../captures/support/contracts.js';
import { bankService, createShop } from '../captures/support/services.js';
import { gate } from '../support/hosting.js';
import { failureOf } from '../support/styles.js';
import { allBindings, duplexBindings, openHost, useWcfClient } from './support/wcf-client.js';

const connect = useWcfClient();

describe.each(allBindings)('%s', (binding) => {
  const hasSession = duplexBindings.includes(binding);
  // SOAP 1.1 has room for one code only.
  const codes = (code, subcode) =>
    binding === 'basic-http' ? [subcode ?? code.replace('Sender', 'Client')] : [code, subcode].filter(Boolean);

  async function openBank(options, contractName = 'IBank') {
    return connect(contractName, binding, (await openHost(binding, Bank, bankService, options)).address);
  }

  test('declared faults, by default name and by a name of their own', async () => {
    const bank = await openBank();
    const fault = { exception: 'FaultException<Overdrawn>', reason: 'Not enough money', codes: codes('Sender') };
    await expect(bank.call('Withdraw', '150.25')).rejects.toMatchObject({ ...fault, detail: { Missing: '50.25' } });
    await expect(bank.call('Borrow', '200')).rejects.toMatchObject({ ...fault, detail: { Missing: '100' } });
    expect(await bank.call('Ping', 1)).toBe(1);
  });

  test.each([null, 'Holiday'])('an untyped fault with the subcode %s', async (subcode) => {
    const bank = await openBank();
    await expect(bank.call('Refuse', 'Closed <today>', subcode)).rejects.toMatchObject({
      exception: 'FaultException',
      reason: 'Closed <today>',
      codes: codes('Sender', subcode),
    });
    expect(await bank.call('Ping', 1)).toBe(1);
  });

  test('an unexpected exception reveals nothing', async () => {
    const onError = vi.fn();
    const bank = await openBank({ host: { onError } });
    const error = await failureOf(bank.call('Crash'));
    expect(error).toMatchObject({ exception: 'FaultException', codes: codes('Receiver', 'InternalServiceFault') });
    expect(error.reason).not.toContain('vault');
    expect(await bank.state()).toBe(hasSession ? 'Faulted' : 'Opened');
    expect(onError).toHaveBeenCalledOnce();
  });

  test('ExceptionDetail, when the host opts in', async () => {
    const bank = await openBank({ host: { includeExceptionDetailInFaults: true, onError() {} } });
    await expect(bank.call('Crash')).rejects.toMatchObject({
      exception: 'FaultException<ExceptionDetail>',
      detail: {
        Message: 'The vault is stuck',
        StackTrace: expect.stringContaining('crash'),
        InnerException: { Message: 'Bad combination', Type: 'SyntaxError' },
      },
    });
  });

  test('an unknown action', async () => {
    const bank = await openBank({}, 'IWrongBank');
    await expect(bank.call('Unknown')).rejects.toMatchObject({ exception: 'ActionNotSupportedException' });
    expect(await bank.call('Ping', '1')).toBe(1);
  });

  test('an unreadable body', async () => {
    const bank = await openBank({}, 'IWrongBank');
    await expect(bank.call('Ping', 'not a number')).rejects.toMatchObject(
      binding === 'basic-http'
        ? { exception: 'ProtocolException' }
        : { exception: 'FaultException', codes: ['Sender', 'DeserializationFailed'] },
    );
    expect(await bank.call('Ping', '1')).toBe(1);
  });

  test('a header that must be understood and is not', async () => {
    const bank = await openBank();
    const header = { name: 'Audit', value: 'on' };
    await expect(bank.callWithHeader({ ...header, mustUnderstand: true }, 'Ping', 1)).rejects.toMatchObject({
      exception: 'ProtocolException',
      reason: expect.stringContaining('Audit'),
    });
    expect(await bank.callWithHeader(header, 'Ping', 1)).toMatchObject({ result: 1 });
  });

  test('a host that is too busy', async () => {
    const started = gate();
    const service = { ...createShop(), notify: () => new Promise(() => started.open()) };
    const { address } = await openHost(binding, Shop, service, { host: { maxConcurrentCalls: 1, onWarning() {} } });
    const [first, second] = [await connect('IShop', binding, address), await connect('IShop', binding, address)];
    await first.call('Notify', 'stay busy');
    await started;
    await expect(second.call('Negate', 1)).rejects.toMatchObject({ exception: 'ServerTooBusyException' });
  });

  test('a path with no endpoint', async () => {
    const { address } = await openHost(binding, Bank, bankService);
    const bank = await connect('IBank', binding, address.replace('/service', '/nowhere'));
    await expect(bank.call('Ping', 1)).rejects.toMatchObject(
      binding.startsWith('websocket')
        ? { exception: 'CommunicationException', reason: expect.stringContaining('404') }
        : { exception: 'EndpointNotFoundException' },
    );
  });

  test('a request over the size limit, which disturbs no other channel', async () => {
    const { address } = await openHost(binding, Bank, bankService, {
      binding: { maxMessageBytes: 2048 },
      host: { onWarning() {} },
    });
    const [bank, other] = [await connect('IBank', binding, address), await connect('IBank', binding, address)];
    expect(await other.call('Store', 'x'.repeat(1000))).toHaveLength(1000);
    const expected = {
      net: { exception: 'CommunicationException', inner: 'QuotaExceededException' },
      websocket: { exception: 'CommunicationException' },
    }[binding.split('-')[0]] ?? { exception: 'ProtocolException', reason: expect.stringContaining('413') };
    await expect(bank.call('Store', 'x'.repeat(3000))).rejects.toMatchObject(expected);
    expect(await other.call('Ping', 1)).toBe(1);
  });
});

test.each([
  ['basic-http', 'ws-http', 'ProtocolException', 'Content Type'],
  ['ws-http', 'basic-http', 'ProtocolException', 'Content Type'],
  ['ws-http', 'binary-http', 'ProtocolException', 'Content Type'],
  ['net-tcp-gzip', 'net-tcp', 'ProtocolException', 'Content Type'],
  ['websocket-text', 'websocket-binary', 'CommunicationException', '400'],
])('a %s client at a %s host', async (clientBinding, hostBinding, exception, hint) => {
  const { address } = await openHost(hostBinding, Bank, bankService, { host: { onWarning() {} } });
  const bank = await connect('IBank', clientBinding, address);
  await expect(bank.call('Ping', 1)).rejects.toMatchObject({ exception, reason: expect.stringContaining(hint) });
});

test.each(['ws-http', 'binary-http', ...duplexBindings])('%s: a To header for another path', async (binding) => {
  const { address: via } = await openHost(binding, Bank, bankService);
  const bank = await connect('IBank', binding, via.replace('/service', '/elsewhere'), { via });
  await expect(bank.call('Ping', 1)).rejects.toMatchObject({
    exception: 'EndpointNotFoundException',
    reason: expect.stringContaining('/elsewhere'),
  });
});
