/* eslint-disable @typescript-eslint/no-unused-vars -- some values exist only to have their types compared */
import type {
  CallbackChannel,
  CallbackImplementation,
  CallbackProxy,
  Channel,
  Implementation,
  Message,
  ServiceContract,
  SyncChannel,
} from 'channel-factory';
import {
  ClrException,
  dataContract,
  FaultError,
  operation,
  param,
  serializableContract,
  serviceContract,
  t,
} from 'channel-factory';
import { Card, Debit, Payment, Submit } from './data.js';
import { same } from './same.js';

const pow = operation({ params: [param('x', t.double), param('y', t.double)], returns: t.double });
const addInt = operation({ name: 'AddInt', params: [param('a', t.int), param('b', t.int)], returns: t.int });
const addString = operation({ name: 'AddString', params: [param('a', t.string)], returns: t.string });

export const Maths = serviceContract({
  name: 'IMaths',
  operations: {
    pow,
    add: [addInt, addString],
    reset: operation(),
    divide: operation({
      params: [
        param('a', t.int),
        param('remainder', t.int, { direction: 'out' }),
        param('calls', t.long, { direction: 'ref' }),
      ],
      returns: t.int,
    }),
  },
  callbacks: { confirm: operation({ params: [param('question', t.string)], returns: t.boolean }) },
});

// The three call styles
declare const channel: Channel<typeof Maths>;
declare const sync: SyncChannel<typeof Maths>;
declare const withCallback: CallbackChannel<typeof Maths>;
same<keyof typeof channel, 'pow' | 'add' | 'reset' | 'divide'>();
same<typeof channel.pow, (x: number, y: number) => Promise<number>>();
same<typeof channel.reset, () => Promise<void>>();
same<typeof sync.pow, (x: number, y: number) => number>();
same<typeof sync.divide, (a: number, calls: bigint) => { result: number; remainder: number; calls: bigint }>();
withCallback.pow(2, 3, (error, result) => same<[typeof error, typeof result], [Error | null, number]>());
// @ts-expect-error wrong type
channel.pow('2', 3);
// @ts-expect-error too few
channel.pow(2);
// @ts-expect-error too many
channel.pow(2, 3, 4);
// @ts-expect-error wrong result
sync.pow(2, 3) satisfies string;
// @ts-expect-error the callback is missing
withCallback.pow(2, 3);

// Overloads
sync.add(1, 2) satisfies number;
sync.add('a') satisfies string;
sync.add.AddInt(1, 2) satisfies number;
withCallback.add('a', (_error, result) => result satisfies string);
// @ts-expect-error no overload takes these
sync.add(1, 'a');
// @ts-expect-error that is the other overload
sync.add.AddInt('a');

// Implementations
type Context = { signal: AbortSignal };
export const service: Implementation<typeof Maths, Context> = {
  pow: (x, y, { signal }) => (signal.aborted ? 0 : x ** y),
  add: { AddInt: async (a, b) => a + b, AddString: (a) => a },
  reset: () => [].push(),
  divide: (a, calls) => ({ result: a, remainder: 0, calls }),
};
// @ts-expect-error wrong result
export const wrongResult: typeof service = { ...service, pow: () => 'eight' };
// @ts-expect-error wrong parameter
export const wrongParameter: typeof service = { ...service, pow: (x: string) => x.length };
// @ts-expect-error an overload is missing
export const missingOverload: typeof service = { ...service, add: { AddInt: () => 1 } };
// @ts-expect-error operations are missing
export const missing: typeof service = { pow: () => 1 };

same<CallbackProxy<typeof Maths>['confirm'], (question: string) => Promise<boolean>>();
export const callbacks: CallbackImplementation<typeof Maths> = { confirm: (question) => question === '' };

// Extending, and whole messages
export const More = serviceContract({
  name: 'IMore',
  extends: [Maths, serviceContract({ name: 'IPing', operations: { ping: operation() } })],
  operations: {
    submit: operation({ params: [param('request', Submit)], returns: t.message }),
    find: operation({ params: [param('id', t.optional(t.int))], returns: param('return', t.string) }),
  },
});
declare const more: SyncChannel<typeof More>;
same<keyof typeof more, keyof typeof channel | 'ping' | 'submit' | 'find'>();
same<keyof CallbackProxy<typeof More>, 'confirm'>();
same<typeof more.submit, (request: { tenant: string; count: number }) => Message>();
same<typeof more.find, (id: number | undefined) => string>();
More satisfies ServiceContract;

// Known types on the service
const Basket = dataContract({ name: 'Basket', members: { payments: t.array(t.nullable(Payment)), at: t.dateTime } });
export const Shop = serviceContract({
  name: 'IShop',
  knownTypes: [Card, Debit],
  operations: { echo: operation({ params: [param('basket', Basket)], returns: Basket }) },
});
declare const shop: SyncChannel<typeof Shop>;
const basket = shop.echo({ at: new Date(), payments: [{ amount: '1' }, { $type: 'Card', amount: '1', last4: '1' }] });
same<typeof basket.at, Date>();
for (const payment of basket.payments) if (payment?.$type === 'debit') same<typeof payment.last4, string>();
// @ts-expect-error a card has more members
shop.echo({ at: new Date(), payments: [{ $type: 'Card', amount: '1' }] });
// @ts-expect-error not a known type
shop.echo({ at: new Date(), payments: [{ $type: 'Cheque', amount: '1' }] });

// A hand-written interface
interface IMaths {
  pow(base: number, exponent: number): Promise<number>;
  add: { AddInt(a: number, b: number): number; AddString(a: string): string };
}
interface IEvents {
  done(): void;
}
export const Checked = serviceContract<IMaths, IEvents>({
  name: 'IMaths',
  operations: {
    pow: operation({ params: [param('x', t.double), param('y', t.double)], returns: t.double }),
    add: [addInt, addString],
  },
  callbacks: { done: operation({ oneWay: true }) },
});
declare const checked: SyncChannel<typeof Checked>;
same<typeof checked.pow, (base: number, exponent: number) => number>();
checked.add.AddString('a') satisfies string;
serviceContract<IMaths & { ping(): void }>({ name: 'IMore', extends: Checked, operations: { ping: operation() } });
// @ts-expect-error an operation is missing
serviceContract<IMaths>({ name: 'IMaths', operations: { pow } });
// @ts-expect-error the parameters differ
serviceContract<{ pow(x: string, y: number): number }>({ name: 'IMaths', operations: { pow } });
// @ts-expect-error the interface allows more than can be sent
serviceContract<{ pow(x: number | null, y: number): number }>({ name: 'IMaths', operations: { pow } });
// @ts-expect-error the results differ
serviceContract<{ pow(x: number, y: number): string }>({ name: 'IMaths', operations: { pow } });

// @ts-expect-error not an operation
serviceContract({ name: 'IBad', operations: { pow: t.int } });
// @ts-expect-error no such option
operation({ oneway: true });

// A contract whose type is not known
declare const loose: Channel<ServiceContract>;
loose.anything?.(1, 2) satisfies Promise<unknown> | undefined;

// The known types of one operation
const Tills = serviceContract({
  name: 'ITills',
  operations: { last: operation({ returns: Payment, knownTypes: [Card] }), first: operation({ returns: Payment }) },
});
declare const tills: SyncChannel<typeof Tills>;
same<ReturnType<typeof tills.last>['$type'], 'Card' | undefined>();
same<ReturnType<typeof tills.first>, { amount: string }>();

// An exception needs only its message and its own entries
const SoldOut = serializableContract({ name: 'SoldOut', base: ClrException, members: { Sku: t.long } });
new FaultError('No', {
  type: SoldOut,
  detail: { $type: 'SoldOut', Message: 'No', Sku: 7n, InnerException: { Message: null } },
});
// @ts-expect-error an entry is missing
new FaultError('No', { type: SoldOut, detail: { $type: 'SoldOut', Message: 'No' } });
