export type {
  AuthenticationContext,
  BindingSecurity,
  ClientCredentialType,
  ClientSecurityOptions,
  Credentials,
  EndpointIdentity,
  HostSecurityOptions,
  Identity,
  IssuedIdentity,
  IssuedToken,
  IssuedTokenParameters,
  IssuerOptions,
  ProtectionLevel,
  SecurityDetails,
  SecurityMode,
  TrustedIssuer,
} from '../channel/security-settings.js';
export type { SecurityOption } from './binding-security.js';
export { secretsEqual } from './callers.js';
