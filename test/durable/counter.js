import { setTimeout as sleep } from 'node:timers/promises';
import { FaultError, dataContract, serviceContract, t } from 'channel-factory';
import { durable } from 'channel-factory/durable';
import { takes } from '../support/hosting.js';
import { failureOf } from '../support/styles.js';

export const Tally = dataContract({ name: 'Tally', namespace: 'urn:test', members: { total: t.int } });
export const Counter = serviceContract({
  name: 'ICounter',
  operations: { start: takes({}), add: takes({ value: t.int }, t.int), finish: takes({}, t.int) },
});
export const counter = (options, pause = () => sleep(0)) =>
  durable({ state: Tally, create: () => ({ total: 0 }), createdBy: ['start'], ...options }, (instance) => ({
    start() {},
    async add(value) {
      const { total } = instance.state;
      await pause();
      instance.state = { total: total + value };
      if (value < 0) throw new FaultError('Negative');
      return total + value;
    },
    finish: () => (instance.complete(), instance.state.total),
  }));
export const faultOf = async (call) => (await failureOf(call)).codes.at(-1).name;
