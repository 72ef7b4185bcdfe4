// WS-Security's settings as a WCF config file has them, and as a person would write them in code.
import type { SecurityDetails } from '../../channel/security-settings.js';
import { notSupported } from '../../message/policy-assertions.js';
import type { ConfigReader } from '../config-reader.js';
import { ALGORITHM_SUITES } from './policy/names.js';

/** The `<message>` element of the standard binding with this name, such as `wsHttpBinding`. */
export function readMessageElement(message: ConfigReader, bindingName: string): SecurityDetails {
  message.accept({ negotiateServiceCredential: ['true', 'false'] });
  const establishSecurityContext = /^ws/i.test(bindingName)
    ? (message.flag('establishSecurityContext') ?? true)
    : /^netTcp/i.test(bindingName);
  return {
    establishSecurityContext,
    trustVersion: /^ws2007/i.test(bindingName) ? '1.3' : undefined,
    algorithmSuite: readAlgorithmSuite(message, 'algorithmSuite', establishSecurityContext),
  };
}

/** The `<security>` element of a custom binding. It gives nothing for a mode that we lack. */
export function readSecurityElement(security: ConfigReader): SecurityDetails | undefined {
  const modeOf = (reader: ConfigReader): string => reader.text('authenticationMode') ?? 'SspiNegotiated';
  const establishSecurityContext = /^SecureConversation$/i.test(modeOf(security));
  const logOn = establishSecurityContext ? security.child('secureConversationBootstrap') : security;
  if (!/^UserNameOverTransport$/i.test(modeOf(logOn))) {
    refuse(
      logOn,
      `The authenticationMode ${modeOf(logOn)}${/OverTransport$/i.test(modeOf(logOn)) ? '' : ', which is Message security,'}`,
    );
    for (const reader of [security, logOn]) reader.skip();
    return undefined;
  }
  if (logOn !== security) readHeaderSettings(logOn);
  logOn.skip('defaultAlgorithmSuite');
  const algorithmSuite = readAlgorithmSuite(security, 'defaultAlgorithmSuite', establishSecurityContext);
  return { ...readHeaderSettings(security), establishSecurityContext, algorithmSuite };
}

function readHeaderSettings(security: ConfigReader): SecurityDetails {
  security.accept({
    securityHeaderLayout: ['Strict', 'Lax', 'LaxTimestampFirst'],
    keyEntropyMode: 'CombinedEntropy',
    requireSecurityContextCancellation: 'true',
    canRenewSecurityContextToken: 'true',
    requireSignatureConfirmation: 'false',
    enableUnsecuredResponse: 'false',
    protectTokens: 'false',
  });
  // These are about signing and encrypting the body, which no mode over a transport does.
  security.skip('requireDerivedKeys', 'messageProtectionOrder', 'allowSerializedSigningTokenOnReply');
  const skews = ['localClientSettings', 'localServiceSettings'].flatMap((name) => {
    const local = security.child(name, 'ignored');
    if (local.flag('detectReplays')) refuse(local, 'Replay detection');
    return local.duration('maxClockSkew', { mayBeZero: true }) ?? [];
  });
  return {
    includeTimestamp: security.flag('includeTimestamp'),
    trustVersion: /WSTrust13/i.test(security.text('messageSecurityVersion') ?? '') ? '1.3' : undefined,
    maxClockSkewMs: skews.length > 0 ? Math.min(...skews) : undefined,
  };
}

/** The suite has no effect without a security context. */
function readAlgorithmSuite(
  element: ConfigReader,
  attribute: string,
  hasContext: boolean,
): SecurityDetails['algorithmSuite'] {
  const name = element.text(attribute) ?? 'Default';
  if (!hasContext || /^Default$/i.test(name)) return undefined;
  const [, suite] = [...ALGORITHM_SUITES].find(([each]) => each.toLowerCase() === name.toLowerCase()) ?? [];
  if (!suite) refuse(element, `The algorithm suite ${name}`);
  return suite;
}

function refuse(element: ConfigReader, feature: string): void {
  element.report('security', notSupported(feature).message);
}

/** What the details are when they are left out. `usesContext` is the default of the kind of binding. */
export function defaultDetails(usesContext: boolean): SecurityDetails {
  return {
    establishSecurityContext: usesContext,
    trustVersion: 'february2005',
    algorithmSuite: 'basic256',
    includeTimestamp: true,
    allowInsecureTransport: false,
  };
}
