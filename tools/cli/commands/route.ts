import type { Command } from 'commander';
import { Router, routingService } from '../../../extensions/routing/index.js';
import { ServiceHost } from '../../../src/assembly/service-host.js';
import { defined } from '../../bindings/choice.js';
import { addBindingOptions, bindingFor, parseAddress, type BindingFlags } from '../options/binding.js';
import { addCredentialOptions, credentialsFor, tlsOf } from '../options/credentials.js';
import { notice, tell, usageError } from '../output.js';
import { addServingOptions, serve, type ServingFlags } from '../serving.js';

const EXAMPLES = `
The binding and credential options are for the service at --to. The router's own endpoints have no security:
http:// is basicHttp, ws:// is WebSocket and net.tcp:// is net.tcp.

Example:
  channel-factory route --at http://localhost:8000/pow --to net.tcp://localhost:1700/pow --security none
  curl localhost:8000/pow -H 'Content-Type: text/xml' -H 'SOAPAction: powaction' -d @request.xml`;

interface RouteFlags extends BindingFlags, ServingFlags {
  readonly at: string[];
  readonly to: string;
  readonly oneWay?: string[];
}

/** `route --at ADDRESS --to ADDRESS` */
export function define(command: Command): void {
  command
    .description('Forward every message to a service, whatever its binding, until Ctrl-C.')
    .requiredOption('--at <address...>', 'where to listen; port 0 takes a free one')
    .requiredOption('--to <address>', "the service's address")
    .option('--one-way <action...>', 'actions that get no reply, which a basicHttp request does not say');
  addCredentialOptions(addBindingOptions(addServingOptions(command)))
    .addHelpText('after', EXAMPLES)
    .action((flags: RouteFlags) => serve(async () => [await createRouter(flags)], flags));
}

async function createRouter(flags: RouteFlags): Promise<ServiceHost> {
  const address = parseAddress(flags.to);
  const binding = bindingFor(address, flags);
  const credentials = await credentialsFor(binding.security, flags, address.href);
  const to = { binding, address: address.href, options: defined({ credentials, tls: tlsOf(flags) }) };
  const routes = [{ to }, { to, match: { action: flags.oneWay ?? [] }, oneWay: true, priority: 1 }];
  const host = new ServiceHost(Router, routingService(routes, { onTargetError: (error) => tell(String(error)) }));
  for (const at of flags.at.map(parseAddress)) {
    if (/^(https|wss):$/.test(at.protocol))
      throw usageError('route listens without TLS. For that, use channel-factory/routing.');
    if (binding.security.clientCredential !== 'none')
      notice(`Whoever reaches ${at.href} calls the service with your credentials.`);
    const own = bindingFor(at, { security: 'none', maxMessageBytes: flags.maxMessageBytes });
    host.addEndpoint(own, at, { addressFilter: 'any' });
  }
  return host;
}
