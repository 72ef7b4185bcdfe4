// The page's channel to its endpoint. Messages are untyped, so the browser needs none of the service's descriptors.
import {
  ChannelFactory,
  clientChannel,
  customBinding,
  operation,
  param,
  RequestChannel,
  serviceContract,
  t,
  type Binding,
  type Channel,
  type Message,
} from 'channel-factory';
import { messageLayer } from 'channel-factory/extensibility';
import { httpTransport } from 'channel-factory/http';
import { webSocketTransport } from 'channel-factory/websocket';
import { withoutTrailing } from '../../../text.js';
import type { FormEndpoint } from '../form-types.js';

/** Generous, so that it is the host's limits that the user meets. A call may wait for the user to answer a callback. */
const LIMITS = { maxMessageBytes: 256 * 1024 * 1024, maxDepth: 256, sendTimeoutMs: 3_600_000 };

/** A proxy may have changed the path, which the page cannot know. The host takes a message with no To as its own. */
const WITHOUT_TO = messageLayer({ name: 'withoutTo', sending: (message) => ({ ...message, to: undefined }) });

const DuplexChannel = serviceContract({
  name: 'IDuplexChannel',
  extends: RequestChannel,
  callbacks: {
    receive: operation({ action: '*', replyAction: '*', params: [param('message', t.message)], returns: t.message }),
  },
});

/** Answers a callback. A message with no action and an empty body stands for no reply. */
export type CallbackHandler = (message: Message) => Promise<Message>;

/** Basic, Windows and certificates are left to the browser, which has logged on to get the page. */
function bindingOf({ isWebSocket, envelope, addressing, needsUserName }: FormEndpoint): Binding {
  return customBinding({
    ...LIMITS,
    transport: isWebSocket ? webSocketTransport() : httpTransport(),
    encoding: 'text',
    envelope,
    addressing,
    layers: [WITHOUT_TO],
    // The host has decided whether it takes a password without TLS.
    security: needsUserName
      ? { mode: 'transportWithMessageCredential', establishSecurityContext: false, allowInsecureTransport: true }
      : 'none',
  });
}

function typedCredentials(): { userName: string; password: string } {
  const valueOf = (id: string): string => document.querySelector<HTMLInputElement>(`#${id}`)!.value;
  const userName = valueOf('user-name');
  if (userName === '') throw new Error('Give a user name and a password at the top of the page.');
  return { userName, password: valueOf('password') };
}

/** Gives a function for the channel that all forms share. It makes a new one when the session or the log-on is over. */
export function sharedChannel(endpoint: FormEndpoint, receive: CallbackHandler): () => Channel<typeof RequestChannel> {
  const address = location.origin + location.pathname;
  const via = endpoint.path && `${withoutTrailing('/', address)}/${endpoint.path}`;
  let channel: Channel<typeof RequestChannel> | undefined;
  let currentLogOn: string | undefined;
  return () => {
    const credentials = endpoint.needsUserName ? typedCredentials() : undefined;
    const logOn = JSON.stringify(credentials);
    if (channel) {
      const controls = clientChannel(channel);
      if (logOn === currentLogOn && ['created', 'opening', 'opened'].includes(controls.state)) return channel;
      void controls.close();
    }
    const binding = bindingOf(endpoint);
    currentLogOn = logOn;
    channel = endpoint.isWebSocket
      ? ChannelFactory.createChannel(DuplexChannel, binding, address, { via, credentials, callbacks: { receive } })
      : ChannelFactory.createChannel(RequestChannel, binding, address, { via, credentials });
    return channel;
  };
}
