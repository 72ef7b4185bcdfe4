// Who the user is and whom they trust, for a client, for metadata and for a host.
import type { SecureContextOptions } from 'node:tls';
import { Option, type Command } from 'commander';
import type { BindingSecurity, Credentials, HostSecurityOptions } from '../../../src/channel/security-settings.js';
import { secretsEqual } from '../../../src/authentication/callers.js';
import { defined } from '../../bindings/choice.js';
import { readInput } from '../../files/read.js';
import { usageError } from '../output.js';
import { repeated } from './parsers.js';
import { knownSecret, secret, VARIABLES } from './secrets.js';

/** The values of the options that `addCredentialOptions` adds. */
export interface CredentialFlags {
  readonly user?: string;
  readonly domain?: string;
  readonly kerberos?: boolean;
  readonly ca?: string;
  readonly cert?: string;
  readonly key?: string;
  readonly pfx?: string;
  readonly allowInsecure?: boolean;
  readonly allowWeakAlgorithms?: boolean;
  readonly serviceCert?: string;
  readonly issuer?: string;
  readonly issuedToken?: string;
  readonly trustedIssuer?: readonly string[];
  readonly audience?: readonly string[];
}

const ENVIRONMENT = `
Environment:
  ${VARIABLES.password}    the password of --user; without it you are asked
  ${VARIABLES.token}       a bearer token
  ${VARIABLES.passphrase}  the passphrase of --key or --pfx`;

/** Adds the options. On a host, `--user` is the account that is let in. */
export function addCredentialOptions(command: Command, side: 'client' | 'host' = 'client'): Command {
  const isHost = side === 'host';
  const refuse = (): never => {
    throw usageError(`A secret is never an argument. Set ${VARIABLES.password} or ${VARIABLES.token}, or be asked.`);
  };
  return command
    .optionsGroup('Credentials and TLS:')
    .option(
      '-u, --user <name>',
      isHost ? 'the one account that is let in' : 'a user name, also DOMAIN\\user',
      (name) => (name.includes(':') ? refuse() : name),
    )
    .option('--domain <name>', 'its Windows domain or Kerberos realm')
    .option(
      '--kerberos',
      isHost ? "accept Kerberos, with the system's keytab" : 'Kerberos, never NTLM; alone, it uses your tickets',
    )
    .option('--ca <file>', isHost ? 'the CA of client certificates (PEM)' : 'a private CA to trust (PEM)')
    .option('--cert <file>', isHost ? "the host's certificate (PEM)" : 'a client certificate (PEM)')
    .option('--key <file>', 'its private key (PEM)')
    .addOption(new Option('--pfx <file>', 'both in one PKCS #12 file').conflicts(['cert', 'key']))
    .option('--allow-insecure', 'let a password or token travel without TLS')
    .option('--allow-weak-algorithms', 'let Message security use RSA 1.5 or 3DES')
    .addOption(new Option('--password [secret]').hideHelp().argParser(refuse))
    .addOption(new Option('--token [secret]').hideHelp().argParser(refuse))
    .addHelpText('after', ENVIRONMENT);
}

/** Adds those for Message security and issued tokens, which only calls have. */
export function addMessageOptions(command: Command, side: 'client' | 'host'): Command {
  command.optionsGroup('Message security and issued tokens:');
  if (side === 'host') {
    return command
      .option('--trusted-issuer <file>', 'the certificate of an issuer whose tokens are let in (repeatable)', repeated)
      .option(
        '--audience <uri>',
        "whom tokens must be meant for (repeatable; default: the endpoint's address)",
        repeated,
      );
  }
  const token = `a SAML token; its key, as base64 or PEM, is in ${VARIABLES.proofKey}`;
  return command
    .addOption(new Option('--service-cert <file>', "the service's certificate (PEM or DER)").conflicts('identity'))
    .option('--issuer <source>', "a token issuer's address or WSDL; --user and --cert are then for the issuer")
    .addOption(new Option('--issued-token <file>', token).conflicts('issuer'));
}

/** Node's TLS options, if any flag sets one. */
export function tlsOf({ ca, cert, key = cert, pfx }: CredentialFlags): SecureContextOptions | undefined {
  if (key && !cert) throw usageError('--key needs --cert.');
  const read = (path: string | undefined): Buffer | undefined => (path ? Buffer.from(readInput(path)) : undefined);
  const passphrase = (key ?? pfx) ? knownSecret('passphrase') : undefined;
  const tls = defined({ ca: read(ca), cert: read(cert), key: read(key), pfx: read(pfx), passphrase });
  return Object.keys(tls).length > 0 ? tls : undefined;
}

/** All that the user has offered, for a server that has yet to say what it wants. */
export async function offeredCredentials(flags: CredentialFlags): Promise<Credentials | undefined> {
  const token = knownSecret('token');
  if (!flags.user && !flags.kerberos && !token) return undefined;
  return defined({ ...(await accountOf(flags)), token });
}

/** The credentials that a binding calls for. */
export async function credentialsFor(
  security: BindingSecurity,
  flags: CredentialFlags,
  address: string,
): Promise<Credentials | undefined> {
  const clientCredential = security.supportingCredential ?? security.clientCredential;
  if (clientCredential === 'none' || clientCredential === 'certificate') return undefined;
  if (clientCredential === 'bearer') return { token: await secret('token', address) };
  if (flags.kerberos && clientCredential !== 'windows') {
    throw usageError(`--kerberos was given, but ${address} takes ${clientCredential} credentials.`);
  }
  if (flags.user || flags.kerberos) return accountOf(flags);
  const tickets = clientCredential === 'windows' ? ', or --kerberos to use your tickets' : '';
  throw usageError(`${address} takes ${clientCredential} credentials. Give --user NAME${tickets}.`);
}

/** A host's hooks for the one account that the flags name, or the one token. */
export async function hostSecurityOf(flags: CredentialFlags): Promise<HostSecurityOptions> {
  const token = knownSecret('token');
  const options: HostSecurityOptions = {
    tls: tlsOf(flags),
    kerberos: flags.kerberos ? {} : undefined,
    trustedIssuers: flags.trustedIssuer?.map((path) => ({ certificate: readInput(path) })),
    audiences: flags.audience,
    authenticateToken: token ? (caller) => secretsEqual(caller.token, token) && { name: 'bearer' } : undefined,
  };
  if (!flags.user) return defined(options);
  const password = await secret('password', flags.user);
  const own = splitAccount(flags.user, flags.domain);
  const isOwn = ({ name, domain }: typeof own): boolean =>
    name === own.name && (own.domain === '' || domain === own.domain);
  return defined({
    ...options,
    authenticate: (caller) =>
      secretsEqual(caller.password, password) && isOwn(splitAccount(caller.userName)) && { name: flags.user! },
    passwordOf: ({ userName, domain }) => isOwn(splitAccount(userName, domain)) && password,
  } satisfies HostSecurityOptions);
}

async function accountOf({ user, domain, kerberos }: CredentialFlags): Promise<Credentials> {
  const account = user ? { userName: user, domain, password: await secret('password', user) } : {};
  return defined({ ...account, allowNtlm: kerberos ? false : undefined });
}

/** As Windows compares accounts: in any letter case. */
function splitAccount(account: string, domain = ''): { name: string; domain: string } {
  const at = account.indexOf('\\');
  return { name: account.slice(at + 1).toLowerCase(), domain: (at < 0 ? domain : account.slice(0, at)).toLowerCase() };
}
