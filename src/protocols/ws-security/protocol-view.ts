import type { ChannelProtocol, ClientProtocol, SendRequest } from '../../channel/protocol.js';
import type { BindingSecurity } from '../../channel/security-settings.js';
import { createAdmission } from './admission.js';
import { Conversation, type Ask } from './conversation.js';
import { userNameHooks } from './user-name-client.js';

/** WS-Security in the shape of `Binding.protocol`, for programs that wrap it. The stack itself does not use this. */
export function protocolView(security: BindingSecurity): ChannelProtocol {
  return {
    createClient({ address, options }) {
      if (security.establishSecurityContext) return conversationView(new Conversation(security, address, options));
      return userNameHooks(security, { address, options });
    },
    createHost({ options }) {
      const admission = createAdmission(security, options, undefined);
      return {
        received: (message) => admission.admit(message),
        sending: (message) => void Object.assign(message, admission.secure(message)),
        dispose: () => admission.dispose(),
      };
    },
  };
}

function conversationView(conversation: Conversation): ClientProtocol {
  let underWay: PromiseLike<unknown> | undefined;
  const ignore = (): void => {};

  // No `await`: a blocking call has no event loop to resume it.
  function establish(send: SendRequest): PromiseLike<unknown> {
    let step: PromiseLike<unknown> | undefined;
    const ask: Ask = (request, replied) => {
      step = send(request).then((reply) => ((step = undefined), replied(reply), step));
    };
    conversation.establish(ask, ignore);
    const work = (underWay = step!);
    const clear = (): void => (underWay = undefined);
    work.then(clear, clear);
    return work;
  }

  return {
    prepare: (send) => underWay ?? (conversation.isReady ? undefined : establish(send)),
    sending: (message) => void Object.assign(message, conversation.secure(message)),
    received: (message) => conversation.check(message),
    answer: (message) => conversation.answerCancel(message),
    closing(send) {
      const request = conversation.cancel();
      return request && send(request).then(ignore, ignore);
    },
  };
}
