import type { Binding } from '../../channel/binding.js';

/** Below an endpoint that does not speak text, the same endpoint in text. */
export const FORM_PATH = 'try';

/** How the help page's forms, which write text XML, reach an endpoint. */
export type FormRoute = { readonly kind: 'direct' | 'beside' } | { readonly kind: 'none'; readonly reason: string };

/** The route for a binding. None of them has less security than the endpoint. */
export function formRouteOf({ transport, encoding, security }: Binding): FormRoute {
  const none = (reason: string): FormRoute => ({ kind: 'none', reason });
  if (transport.name !== 'http' && transport.name !== 'websocket') return none('a browser does not have its transport');
  const inMessage = security.mode === 'transportWithMessageCredential';
  if (security.mode === 'message' || (inMessage && security.clientCredential !== 'userName'))
    return none('a browser cannot sign its messages');
  if (security.establishSecurityContext) return none('it logs on with WS-SecureConversation');
  if (security.clientCredential === 'bearer') return none('a browser does not send a bearer token by itself');
  if (encoding.name === 'text') return { kind: 'direct' };
  // Somebody's own encoding may be what protects the endpoint.
  const isBuiltIn = ['binary', 'mtom', 'protobuf'].includes(encoding.name);
  return isBuiltIn ? { kind: 'beside' } : none('it has an encoding of its own');
}
