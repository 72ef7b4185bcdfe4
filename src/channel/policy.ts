// What an encoding, a transport or a protocol provides to have a WSDL's policy written and read.
import type { QualifiedName } from '../contract/description.js';
import type { AssertionContent, AssertionReader } from '../message/policy-assertions.js';
import type { EncodingName } from '../packet/encoding.js';
import type { Binding } from './binding.js';
import type { BindingSecurity, ProtectionLevel } from './security-settings.js';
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

/** A message or a fault whose policy is being written. */
export interface ExportedMessage {
  readonly action: string | undefined;
  /** Those that its contract gives it. */
  readonly headers: readonly QualifiedName[];
}

/** What a policy has signed and encrypted in a message. */
export interface ProtectedParts {
  /** Of the body. */
  readonly level: ProtectionLevel;
  readonly signsHeaders: boolean;
}

/** A message whose policy has been read. */
export interface ImportedMessage {
  readonly operation: string;
  readonly isFromService: boolean;
  /** Absent unless it is from the service, and in an Action header. */
  readonly action?: string | undefined;
  /** Of WS-Addressing, or of its contract. */
  readonly hasHeaders: boolean;
  readonly parts: ProtectedParts | undefined;
}

/** The endpoint whose policy is being read. */
export interface ImportContext {
  /** Whether its address is `https` or `wss`, which a policy may leave unsaid. */
  readonly isTlsAddress: boolean;
  /** What the extensions before this one have found. */
  readonly settings: ImportedSettings;
  /** Whether the user has agreed to RSA 1.5 and 3DES. */
  readonly allowWeakAlgorithms: boolean;
  /** The messages of its operations, without their faults. */
  messages(): readonly ImportedMessage[];
  /** Tells the user something about the binding. */
  notify(text: string): void;
  /** Offers the inside of a `TransportToken` to each transport's `importToken`. */
  importToken(token: AssertionReader): TransportCredential | undefined;
}

/** WCF's policy export and import extensions, in one. Each is asked about every endpoint. */
export interface PolicyExtension {
  /** Its assertions for a binding, if it has a part in it. */
  exportPolicy(binding: Binding, context: ExportContext): AssertionContent;
  /** The same for one message. */
  exportMessagePolicy?(binding: Binding, message: ExportedMessage): AssertionContent;
  /** Takes the assertions that it understands, and gives the settings that they change. */
  importPolicy(assertions: AssertionReader, context: ImportContext): Partial<ImportedSettings> | undefined;
  /** Takes those that it understands of the assertions on a message and its operation. */
  importMessagePolicy?(assertions: AssertionReader): ProtectedParts;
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
