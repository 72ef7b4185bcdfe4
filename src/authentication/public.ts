export type {
  AuthenticationContext,
  BindingSecurity,
  ClientCredentialType,
  ClientSecurityOptions,
  Credentials,
  EndpointIdentity,
  HostSecurityOptions,
  Identity,
  ProtectionLevel,
  SecurityDetails,
  SecurityMode,
} from '../channel/security-settings.js';
export type { SecurityOption } from './binding-security.js';
export { secretsEqual } from './callers.js';
