// WS-MetadataExchange as WCF speaks it: a WS-Transfer Get with an empty body, answered with every document at once.
import { withOptions } from '../../../src/calls/proxy.js';
import { ChannelFactory } from '../../../src/assembly/channel-factory.js';
import { RequestChannel } from '../../../src/client/request-channel.js';
import { ServiceModelError } from '../../../src/errors.js';
import { wsHttpBinding } from '../../../transports/http/index.js';
import { netTcpBinding } from '../../../transports/tcp/index.js';
import type { Access } from './access.js';
import { answerChallenge } from './http.js';
import type { Budget } from './options.js';

/** The namespace of the reply's `Metadata` element. */
export const MEX_NAMESPACE = 'http://schemas.xmlsoap.org/ws/2004/09/mex';
const GET_ACTION = 'http://schemas.xmlsoap.org/ws/2004/09/transfer/Get';

/** Asks a MEX endpoint for its metadata, and gives the body of the reply. */
export async function requestMetadata(url: URL, access: Access, budget: Budget): Promise<string> {
  try {
    return await get(url, access, budget);
  } catch (error) {
    if (!(await learnSecurity(url, error, access, budget))) throw error;
    return get(url, access, budget);
  }
}

/** A MEX endpoint has no security as a rule. One that has cannot announce it, so the refusal has to tell. */
async function learnSecurity(url: URL, error: unknown, access: Access, budget: Budget): Promise<boolean> {
  if (!(error instanceof ServiceModelError)) return false;
  if (url.protocol === 'net.tcp:') {
    const mayBeSecured = ['SECURITY_FAILED', 'BINDING_MISMATCH', 'CONNECTION_LOST'].includes(error.code);
    return mayBeSecured && access.learn(url, ['windows', 'certificate']);
  }
  return error.code === 'SECURITY_FAILED' && answerChallenge(url, access, budget);
}

async function get(url: URL, access: Access, budget: Budget): Promise<string> {
  const { security, options } = access.to(url);
  const { timeoutMs, bytesLeft } = budget;
  const limits = { maxMessageBytes: Math.max(bytesLeft, 1), sendTimeoutMs: timeoutMs, closeTimeoutMs: 1000 };
  const binding = (url.protocol === 'net.tcp:' ? netTcpBinding : wsHttpBinding)({ security, ...limits });
  const factory = new ChannelFactory(RequestChannel, binding, url, options);
  try {
    const channel = withOptions(factory.createChannel(), { signal: budget.signal });
    const { body } = await channel.request({ action: GET_ACTION, body: '' });
    budget.charge(url.href, Buffer.byteLength(body));
    return body;
  } catch (error) {
    budget.checkTime(url.href);
    throw error instanceof ServiceModelError && error.code === 'QUOTA_EXCEEDED'
      ? budget.tooLarge(url.href, error)
      : error;
  } finally {
    await factory.close();
  }
}
