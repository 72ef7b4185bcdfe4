// An order that moves through several steps. Its state is in the store, so any host can take the next one.
import { FaultError, dataContract, enumContract, operation, param, serviceContract, t } from 'channel-factory';
import { durable } from 'channel-factory/durable';

const namespace = 'urn:example:orders';
const Step = enumContract({ name: 'Step', namespace, members: ['Open', 'Paid'] });
const Order = dataContract({
  name: 'Order',
  namespace,
  members: { customer: t.string, items: t.array(t.string), step: Step },
});

export const Ordering = serviceContract({
  name: 'IOrdering',
  namespace,
  operations: {
    start: operation({ params: [param('customer', t.string)] }),
    add: operation({ params: [param('item', t.string)], returns: t.int }),
    pay: operation({}),
    ship: operation({ returns: t.string }),
  },
});

export function ordering(options) {
  const create = () => ({ customer: '', items: [], step: 'Open' });
  return durable({ state: Order, create, createdBy: ['start'], ...options }, ({ state, complete }) => {
    const expect = (step) => {
      if (state.step !== step) throw new FaultError(`The order is ${state.step}, not ${step}.`);
    };
    return {
      start(customer) {
        state.customer = customer;
      },
      add(item) {
        expect('Open');
        return state.items.push(item);
      },
      pay() {
        expect('Open');
        state.step = 'Paid';
      },
      ship() {
        expect('Paid');
        complete();
        return `${state.items.join(' and ')} for ${state.customer}`;
      },
    };
  });
}
