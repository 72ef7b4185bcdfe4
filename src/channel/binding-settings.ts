import type { MessageEncoding } from '../packet/encoding.js';
import type { BindingSecurity } from './security-settings.js';
import type { BindingLimits, Compression, TransferMode } from './settings.js';
import type { Transport } from './transport.js';

/** A binding as one of its layers sees it: all but the layers. */
export interface BindingSettings extends BindingLimits {
  /** The function that made it, such as `netTcpBinding`. */
  readonly name: string;
  readonly transport: Transport;
  readonly encoding: MessageEncoding;
  readonly transferMode: TransferMode;
  readonly compression: Compression;
  readonly security: BindingSecurity;
}
