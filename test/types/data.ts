import type { DataContract, DataType, Infer } from 'channel-factory';
import { dataContract, enumContract, header, member, messageContract, t, xml } from 'channel-factory';
import { z } from 'zod';
import { same } from './same.js';

// @ts-expect-error the helper itself can fail
same<string, number>();

export const Status = enumContract({ name: 'Status', members: ['Created', 'Shipped'] });
export const Coded = enumContract({ name: 'Coded', members: { Created: '1', Lost: 10 } });
export const Handling = enumContract({ name: 'Handling', flags: true, members: ['Fragile', 'Cold'] });
same<Infer<typeof Status>, 'Created' | 'Shipped'>();
same<Infer<typeof Coded>, 'Created' | 'Lost'>();
same<Infer<typeof Handling>, ('Fragile' | 'Cold')[]>();

export const Order = dataContract({
  name: 'Order',
  members: {
    id: t.long,
    customer: member(t.string, { order: 1, validate: z.string().min(1) }),
    status: Status,
    note: t.nullable(t.string),
    gift: t.optional(t.boolean),
    extra: t.any,
    stock: t.dictionary(t.string, t.array(t.nullable(t.int))),
    top: t.keyValuePair(t.string, t.dateTime),
  },
});
same<
  Infer<typeof Order>,
  {
    id: bigint;
    customer: string;
    status: 'Created' | 'Shipped';
    note: string | null;
    gift?: boolean | undefined;
    extra: unknown;
    stock: Map<string, (number | null)[]>;
    top: { key: string; value: Date };
  }
>();

// Inheritance
export const Payment = dataContract({ name: 'Payment', members: { amount: t.decimal }, knownTypes: () => [Card] });
export const Card = dataContract({ name: 'Card', base: Payment, members: { last4: t.string } });
export const Debit = dataContract({ name: 'Debit', $type: 'debit', base: Card, members: {} });
same<Infer<typeof Payment>, { amount: string }>();
same<Infer<typeof Card>, { $type: 'Card'; amount: string; last4: string }>();
same<Infer<typeof Debit>, { $type: 'debit'; amount: string; last4: string }>();

export const AnyPayment = t.oneOf(Payment, Card);
declare const payment: Infer<typeof AnyPayment>;
if (payment.$type === 'Card') same<typeof payment.last4, string>();
// @ts-expect-error only a card has it
void payment.last4;

export const MaybePayment = t.oneOf(t.nullable(Payment), Card);
same<Infer<typeof MaybePayment>, Infer<typeof AnyPayment> | null>();
export const Anything = t.oneOf(t.any, Payment);
same<Infer<typeof Anything>, unknown>();

// Recursion
interface Person {
  name: string;
  boss: Person | null;
}
const Person: DataContract<Person> = dataContract({
  name: 'Person',
  members: { name: t.string, boss: t.nullable(t.lazy(() => Person)) },
});
// @ts-expect-error the annotation has a member that the contract lacks
export const Nobody: DataContract<Person> = dataContract({ name: 'Person', members: { name: t.string } });

// Classes
class Customer {
  name = '';
  password = '';
  greet(): string {
    return this.name;
  }
}
export const CustomerContract = dataContract({ name: 'Customer', class: Customer, members: { name: t.string } });
same<Infer<typeof CustomerContract>, Customer>();
// @ts-expect-error the class has no such property
dataContract({ name: 'Customer', class: Customer, members: { nmae: t.string } });
// @ts-expect-error the property has another type
dataContract({ name: 'Customer', class: Customer, members: { name: t.int } });

// Generics
export const pageOf = <T>(item: DataType<T>) =>
  dataContract({ name: 'Page', typeArguments: [item], members: { items: t.array(item), total: t.int } });
export const Numbers = pageOf(t.int);
same<Infer<typeof Numbers>, { items: number[]; total: number }>();

export const Submit = messageContract({
  name: 'Submit',
  headers: { tenant: header(t.string, { mustUnderstand: true }) },
  body: { count: t.int },
});
same<Infer<typeof Submit>, { tenant: string; count: number }>();

// @ts-expect-error a member must be a descriptor
dataContract({ name: 'Bad', members: { id: Number } });
// @ts-expect-error no such option
dataContract({ name: 'Bad', members: {}, namespce: 'urn:a' });
// @ts-expect-error a whole message is not a value
t.array(t.message);

// XML Schema shapes
export const Price = xml.type({
  name: 'Price',
  members: { currency: xml.attribute(t.string), value: xml.text(t.decimal) },
});
export const Offer = xml.type({
  name: 'Offer',
  base: Price,
  members: { tag: xml.elements(t.string), by: xml.choice({ id: t.int, name: t.string }, { optional: true }) },
});
same<Infer<typeof Price>, { currency: string; value: string }>();
const offer: Infer<typeof Offer> = { $type: 'Offer', currency: 'EUR', value: '1', tag: [] };
offer.by = { id: 1 };
// @ts-expect-error a choice holds one alternative
offer.by = { id: 1, name: 'a' };

// An abstract base is not in its union
export const Shape = dataContract({ name: 'Shape', isAbstract: true, members: {} });
export const Circle = dataContract({ name: 'Circle', base: Shape, members: { radius: t.int } });
export const AnyShape = t.oneOf(Shape, Circle);
same<Infer<typeof AnyShape>, { $type: 'Circle'; radius: number }>();
