// An issuer puts a client's RSA key into a token only if that key has signed the request too.
import type { Token } from './token.js';

/** By the options of the client that calls the issuer. The key endorses its requests for a token, and nothing else. */
export const requestKeys = /* @__PURE__ */ new WeakMap<object, Token>();
