import { HookContext } from '../../authentication/hook-context.js';
import type { ChannelProtocol, ClientProtocol, HostProtocol, SendRequest } from '../../channel/protocol.js';
import type { BindingSecurity } from '../../channel/security-settings.js';
import { andThen } from '../../maybe-promise.js';
import { Conversation } from './client/conversation.js';
import { Logon } from './client/logon.js';
import { Replies } from './client/replies.js';
import { createAdmission, type Decision } from './host/admission.js';
import { userNameAuthenticator } from './host/user-names.js';
import { ProtectionRules } from './protection/rules.js';
import type { Exchange } from './tokens/token.js';
import { userNameToken } from './tokens/user-name.js';
import { userNameHooks } from './user-name-client.js';

/** A user name over TLS in the shape of `Binding.protocol`, for programs that wrap it. The stack does not use this. */
export function protocolView(security: BindingSecurity): ChannelProtocol {
  return {
    createClient({ address, version, options }) {
      if (!security.establishSecurityContext) return userNameHooks(security, { address, options });
      const rules = new ProtectionRules(security, version);
      const token = userNameToken(options);
      const logon = new Logon(
        rules,
        { supporting: { get: (_, then) => then(token) } },
        new Replies(rules, address, options),
      );
      return conversationView(new Conversation(logon, address));
    },
    createHost({ version, options }) {
      const supporting = userNameAuthenticator(options, undefined);
      const admission = createAdmission(new ProtectionRules(security, version), { supporting }, options);
      const verdict = (decision: Decision) => ('reply' in decision ? decision : { identity: decision.identity });
      return {
        received: (message) =>
          andThen(admission.admit(message, new HookContext()), verdict) as ReturnType<HostProtocol['received']>,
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
    const ask: Exchange['ask'] = (request, replied) => {
      step = send(request).then((reply) => ((step = undefined), replied(reply), step));
    };
    // A user name is always at hand, so a failure is thrown.
    conversation.establish({ ask, hangUp: ignore, fail: ignore, whenFailed: ignore }, ignore);
    const work = (underWay = step!);
    const clear = (): void => (underWay = undefined);
    work.then(clear, clear);
    return work;
  }

  return {
    prepare: (send) => underWay ?? (conversation.isReady ? undefined : establish(send)),
    sending: (message) => void Object.assign(message, conversation.secure(message)),
    received: (message) => void conversation.open(message),
    answer: (message) => conversation.answerCancel(message),
    closing(send) {
      const request = conversation.cancel();
      return request && send(request).then(ignore, ignore);
    },
  };
}
