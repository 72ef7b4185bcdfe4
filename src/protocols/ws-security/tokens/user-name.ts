import { qualifiedUserName } from '../../../authentication/http/authorization.js';
import type { ClientSecurityOptions } from '../../../channel/security-settings.js';
import { newElementId, userNameTokenXml } from '../header.js';
import type { Token } from './token.js';

/** A client's user name and password as a token. */
export function userNameToken({ credentials = {} }: ClientSecurityOptions): Token {
  const id = newElementId();
  return { id, xml: userNameTokenXml(id, qualifiedUserName(credentials), credentials.password ?? '') };
}
