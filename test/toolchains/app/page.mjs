import { ChannelFactory, operation, param, serviceContract, t } from 'channel-factory';
import { basicHttpBinding } from 'channel-factory/http';
import { retry } from 'channel-factory/interceptors';

const pow = operation({ params: [param('x', t.double), param('y', t.double)], returns: t.double });
const Service = serviceContract({ name: 'IService', operations: { pow } });
const address = `${globalThis.location.origin}/http`;
globalThis.result = ChannelFactory.createChannel(Service, basicHttpBinding(), address, { interceptors: [retry()] }).pow(
  2,
  3,
);
