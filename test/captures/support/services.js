// Implementations of contracts.js that behave as the recorded host's did.
import { FaultError } from 'channel-factory';
import { Overdrawn } from './contracts.js';

export const powService = { pow: (x, y) => x ** y };

export function createShop() {
  let notice = '';
  return {
    negate: (value) => -value,
    add: { AddInt: (a, b) => a + b, AddThree: (a, b, c) => a + b + c, AddString: (a, b) => a + b },
    notify: (text) => void (notice = text),
    lastNotice: () => notice,
  };
}

/** Holds its calls until it has `count` of them, and then answers the last first. */
export function createReversingService(count) {
  const held = [];
  const releaseLast = () => {
    held.pop()();
    if (held.length > 0) setImmediate(releaseLast);
  };
  return {
    wait: (value) => new Promise((resolve) => held.push(() => resolve(value)) === count && setImmediate(releaseLast)),
  };
}

function overdraw(amount) {
  throw new FaultError('Not enough money', { type: Overdrawn, detail: { Missing: String(amount - 100) } });
}

export const bankService = {
  ping: (value) => value,
  store: (text) => text,
  withdraw: overdraw,
  borrow: overdraw,
  refuse(reason, name) {
    throw new FaultError(reason, name ? { codes: ['Sender', { name, namespace: 'http://example.org/codes' }] } : {});
  },
  crash() {
    throw new Error('The vault is stuck', { cause: new SyntaxError('Bad combination') });
  },
};

export class CounterService {
  total = 0;

  start(value) {
    this.total = value;
  }

  add(value) {
    return (this.total += value);
  }

  finish() {
    return this.total;
  }
}

export class ChatService {
  join(name) {
    this.name = name;
    return `welcome ${name}`;
  }

  say(text, { callback }) {
    return callback.heard(this.name, text);
  }

  delete(text, { callback }) {
    return callback.confirm(`Delete ${text}?`);
  }

  leave() {}
}
