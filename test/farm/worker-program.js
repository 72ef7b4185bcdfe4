// Serves each worker's process id at the address in its first argument. With a second, each has an open handle.
import { ServiceHost, operation, serviceContract, t } from 'channel-factory';
import { joinFarm, runWorkers } from 'channel-factory/farm';
import { netTcpBinding } from 'channel-factory/tcp';

const Who = serviceContract({ name: 'IWho', operations: { who: operation({ returns: t.int }) } });
await runWorkers(async () => {
  if (process.argv[3]) setTimeout(() => {}, 60_000);
  const host = new ServiceHost(Who, { who: () => process.pid });
  const endpoint = host.addEndpoint(netTcpBinding({ security: 'none' }), process.argv[2]);
  const member = await joinFarm(host);
  console.log(endpoint.address);
  return member;
}, 2);
