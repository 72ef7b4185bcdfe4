/** The source of the smallest program that makes a call from a browser. */
export const MINIMAL_CLIENT = `
  import { ChannelFactory, operation, param, serviceContract, t } from 'channel-factory';
  import { basicHttpBinding } from 'channel-factory/http';
  const pow = operation({ params: [param('x', t.double), param('y', t.double)], returns: t.double });
  const Pow = serviceContract({ name: 'IPow', operations: { pow } });
  const factory = new ChannelFactory(Pow, basicHttpBinding(), location.origin + '/pow');
  factory.createChannel().pow(2, 3).then(console.log);`;
