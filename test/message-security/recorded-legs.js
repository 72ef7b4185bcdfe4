// The negotiation of .NET Framework's default WSHttpBinding, as it was recorded.
import { readFileSync } from 'node:fs';

const file = new URL('./recorded-legs.json', import.meta.url);
const recording = JSON.parse(readFileSync(file));
const { credentials, contextKeys, sessionKeys } = recording;

/** The bodies of its four legs, the client's first. */
export const { bodies } = recording;
export const correlation = /Context="([^"]+)/.exec(bodies[0])[1];
export const { password } = credentials;
/** NTLM's own key. */
export const sessionKey = Buffer.from(sessionKeys[0], 'hex');
/** The text of the first element of this name. */
export const textOf = (name, body) => new RegExp(`<\\w+:${name}\\b[^>]*>([^<]+)<`).exec(body)[1];
export const identifier = textOf('Identifier', bodies[3]);
/** The key that the host granted. */
export const key = Buffer.from(contextKeys[identifier], 'hex');
