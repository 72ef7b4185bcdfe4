import { operation, param, serviceContract, t } from 'channel-factory';
import { webHttpBinding } from 'channel-factory/rest';

const contract = serviceContract({
  name: 'IShop',
  operations: {
    get: operation({ params: [param('id', t.int)], returns: t.string }),
    add: [operation({ name: 'AddInt', params: [param('a', t.int)] }), operation({ name: 'AddNone' })],
  },
});

webHttpBinding();
webHttpBinding({ operations: { anything: { method: 'GET' }, overloaded: { One: false } } });
webHttpBinding({ contract, operations: { get: { method: 'GET' }, add: { AddInt: { status: 201 }, AddNone: false } } });
// @ts-expect-error There is no such operation.
webHttpBinding({ contract, operations: { put: {} } });
// @ts-expect-error There is no such overload.
webHttpBinding({ contract, operations: { add: { AddString: {} } } });
// @ts-expect-error There is no such method.
webHttpBinding({ contract, operations: { get: { method: 'FETCH' } } });
