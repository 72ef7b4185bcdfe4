import { ChannelFactory, operation, param, serviceContract, t } from 'channel-factory';
import { basicHttpBinding } from 'channel-factory/http';

const pow = operation({ params: [param('x', t.double), param('y', t.double)], returns: t.double });
export const Service = serviceContract({ name: 'IService', operations: { pow } });

export async function cube(address: string, x: number): Promise<number> {
  const factory = new ChannelFactory(Service, basicHttpBinding(), address);
  const channel = factory.createChannel();
  // @ts-expect-error: a string is no double.
  void (() => channel.pow('2', 3));
  const result = await channel.pow(x, 3);
  await factory.close();
  return result;
}
