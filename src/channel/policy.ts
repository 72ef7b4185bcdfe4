// What an encoding, a transport or a protocol provides to have a WSDL's policy written and read.
import type { AssertionContent, AssertionReader } from '../message/policy-assertions.js';
import type { EncodingName } from '../packet/encoding.js';
import type { Binding } from './binding.js';
import type { BindingSecurity } from './security-settings.js';
import type { TransferMode } from './settings.js';

/** What a policy says of a binding. */
export interface ImportedSettings {
  readonly encoding: EncodingName;
  readonly transferMode: TransferMode;
  readonly security: BindingSecurity;
}

/** How a transport secures its connections, and what it asks of a caller there. */
export type TransportCredential = Omit<BindingSecurity, 'mode'>;

/** The endpoint whose policy is being written. */
export interface ExportContext {
  /** Whether its public address is `https` or `wss`. A proxy may add TLS that the host itself does not have. */
  readonly isTlsAddress: boolean;
  /** What its transport's `exportToken` gave. */
  readonly transportToken: AssertionContent;
}

/** The endpoint whose policy is being read. */
export interface ImportContext {
  /** Whether its address is `https` or `wss`, which a policy may leave unsaid. */
  readonly isTlsAddress: boolean;
  /** What the extensions before this one have found. */
  readonly settings: ImportedSettings;
  /** Offers the inside of a `TransportToken` to each transport's `importToken`. */
  importToken(token: AssertionReader): TransportCredential | undefined;
}

/** WCF's policy export and import extensions, in one. Each is asked about every endpoint. */
export interface PolicyExtension {
  /** Its assertions for a binding, if it has a part in it. */
  exportPolicy(binding: Binding, context: ExportContext): AssertionContent;
  /** Takes the assertions that it understands, and gives the settings that they change. */
  importPolicy(assertions: AssertionReader, context: ImportContext): Partial<ImportedSettings> | undefined;
  /** Takes those that it understands of the assertions on an operation and its messages. */
  importOperationPolicy?(assertions: AssertionReader): void;
}

/** The extension of a transport. */
export interface TransportPolicy extends PolicyExtension {
  /** The transport's own `name`. */
  readonly name: 'http' | 'tcp' | 'websocket';
  /** Its names in `soap:binding`. All of them are read, and the first is written. */
  readonly uris: readonly [string, ...string[]];
  /** The assertion for the security that it starts by itself, if a binding has that. */
  exportToken?(security: BindingSecurity): AssertionContent;
  /** Takes that assertion. */
  importToken?(token: AssertionReader): TransportCredential | undefined;
}
