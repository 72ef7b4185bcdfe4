// The service contracts behind the recordings. The live peers of test/interop have them too.
import { dataContract, fault, operation, param, serviceContract, t } from 'channel-factory';

export const Pow = serviceContract({
  name: 'Pow_service',
  namespace: 'http://my',
  operations: {
    pow: operation({
      name: 'POW',
      action: 'powaction',
      replyAction: 'powreply',
      params: [param('x', t.double), param('y', t.double)],
      returns: t.double,
    }),
  },
});

const Signs = serviceContract({
  name: 'ISigns',
  namespace: 'urn:signs',
  operations: { negate: operation({ name: 'Negate', params: [param('value', t.int)], returns: t.int }) },
});

export const Shop = serviceContract({
  name: 'IShop',
  namespace: 'http://example.org/shop',
  extends: [Signs],
  operations: {
    add: [
      operation({ name: 'AddInt', params: [param('a', t.int), param('b', t.int)], returns: t.int }),
      operation({
        name: 'AddThree',
        params: [param('a', t.int), param('b', t.int), param('c', t.int)],
        returns: t.int,
      }),
      operation({ name: 'AddString', params: [param('a', t.string), param('b', t.string)], returns: t.string }),
    ],
    notify: operation({ name: 'Notify', params: [param('text', t.string)], oneWay: true }),
    lastNotice: operation({ name: 'LastNotice', returns: t.string }),
  },
});

export const Slow = serviceContract({
  name: 'ISlow',
  operations: { wait: operation({ name: 'Wait', params: [param('milliseconds', t.int)], returns: t.int }) },
});

export const Overdrawn = dataContract({
  name: 'OverdrawnDetail',
  namespace: 'http://schemas.datacontract.org/2004/07/Captures',
  members: { Missing: t.decimal },
});

const bank = { name: 'IBank', namespace: 'http://example.org/bank' };

export const Bank = serviceContract({
  ...bank,
  operations: {
    ping: operation({ name: 'Ping', params: [param('value', t.int)], returns: t.int }),
    store: operation({ name: 'Store', params: [param('text', t.string)], returns: t.string }),
    withdraw: operation({
      name: 'Withdraw',
      params: [param('amount', t.decimal)],
      faults: [fault(Overdrawn, { action: 'http://example.org/bank/IBank/WithdrawOverdrawnFault' })],
    }),
    borrow: operation({
      name: 'Borrow',
      params: [param('amount', t.decimal)],
      faults: [fault(Overdrawn, { name: 'Limit' })],
    }),
    refuse: operation({ name: 'Refuse', params: [param('reason', t.string), param('subcode', t.nullable(t.string))] }),
    crash: operation({ name: 'Crash' }),
  },
});

/** A client's wrong idea of Bank. */
export const WrongBank = serviceContract({
  ...bank,
  operations: {
    ping: operation({ name: 'Ping', params: [param('value', t.string)], returns: t.int }),
    store: operation({ name: 'Store', params: [param('text', t.string)] }),
    unknown: operation({ name: 'Unknown' }),
  },
});

export const Counter = serviceContract({
  name: 'ICounter',
  namespace: 'http://example.org/counter',
  session: 'required',
  operations: {
    start: operation({ name: 'Start', params: [param('value', t.int)] }),
    add: operation({ name: 'Add', params: [param('value', t.int)], returns: t.int, isInitiating: false }),
    finish: operation({ name: 'Finish', returns: t.int, isInitiating: false, isTerminating: true }),
  },
});

export const Chat = serviceContract({
  name: 'IChat',
  namespace: 'http://example.org/chat',
  session: 'required',
  operations: {
    join: operation({ name: 'Join', params: [param('name', t.string)], returns: t.string }),
    say: operation({ name: 'Say', params: [param('text', t.string)], oneWay: true, isInitiating: false }),
    delete: operation({ name: 'Delete', params: [param('text', t.string)], returns: t.boolean, isInitiating: false }),
    leave: operation({ name: 'Leave', isInitiating: false, isTerminating: true }),
  },
  callbacks: {
    heard: operation({ name: 'Heard', params: [param('name', t.string), param('text', t.string)], oneWay: true }),
    confirm: operation({ name: 'Confirm', params: [param('question', t.string)], returns: t.boolean }),
  },
});
