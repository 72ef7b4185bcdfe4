// The types of test/interop/serializer/peer/Custom.cs.
import { ClrException, dataContract, member, serializableContract, t } from 'channel-factory';

const namespace = 'http://schemas.datacontract.org/2004/07/Oracle.Custom';

export const Money = serializableContract({
  name: 'Money',
  namespace,
  members: { amount: t.decimal, currency: member(t.string, { name: 'the currency' }) },
});
export const StockException = serializableContract({
  name: 'StockException',
  namespace,
  base: ClrException,
  members: { Sku: t.long },
});
const ArgumentException = serializableContract({
  name: 'ArgumentException',
  namespace: ClrException.namespace,
  base: ClrException,
  members: { ParamName: t.nullable(t.string) },
});
const Employee = dataContract({ name: 'Employee', namespace, members: {} });
const Manager = dataContract({ name: 'Manager', namespace, base: Employee, members: { Office: t.int } });

export const Parcel = dataContract({
  name: 'Parcel',
  namespace,
  members: {
    Error: t.oneOf(ClrException, StockException, ArgumentException),
    Owner: t.oneOf(Employee, Manager),
    Price: Money,
  },
});

export const resolver = {
  nameOf: (type) => (type === Manager ? { name: 'Boss', namespace: 'urn:staff' } : undefined),
  resolve: ({ name, namespace }) => (name === 'Boss' && namespace === 'urn:staff' ? Manager : undefined),
};

/** What `new Parcel()` holds. */
export const parcel = {
  Error: {
    $type: 'StockException',
    Message: 'Sold out',
    InnerException: { $type: 'ArgumentException', Message: 'Too many', HResult: -2147024809, ParamName: 'count' },
    Sku: 7n,
  },
  Owner: { $type: 'Manager', Office: 4 },
  Price: { amount: '1.5', currency: 'EUR' },
};
