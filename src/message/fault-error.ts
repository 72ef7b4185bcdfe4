import type { DataType } from '../contract/data-type.js';
import type { QualifiedName } from '../contract/description.js';
import { ServiceModelError, refuseUnknownOptions } from '../errors.js';
import { keepUnprinted } from '../reporting/secrets.js';

/** The options of a `FaultError`. */
export interface FaultOptions<Detail> extends ErrorOptions {
  /** The descriptor of `detail`. An operation declares it in its `faults`. */
  readonly type?: DataType<Detail>;
  readonly detail?: NoInfer<Detail>;
  /** The detail as XML, for one that has no descriptor. */
  readonly detailXml?: string;
  /** The code (`Sender` by default, `Receiver`, or your own) and then any subcodes. SOAP 1.1 keeps the first subcode. */
  readonly codes?: readonly (string | QualifiedName)[];
  /** In place of the declared or default action. */
  readonly action?: string;
}

/**
 * A SOAP fault: thrown by a handler to send one, and by a channel that receives one. Its message is the reason, made
 * safe to print.
 */
export class FaultError<Detail = unknown> extends ServiceModelError {
  override name = 'FaultError';
  readonly reason: string;
  /** The SOAP code and its subcodes. SOAP's own codes have SOAP 1.2's names and an empty namespace. */
  readonly codes: readonly QualifiedName[];
  readonly action: string | undefined;
  /** Set when the detail is one that the operation declares. */
  readonly type: DataType<Detail> | undefined;
  readonly detail: Detail;
  /** The detail as it arrived, declared or not. */
  readonly detailXml: string | undefined;

  constructor(reason: string, options: FaultOptions<Detail> = {}) {
    super('FAULT', reason, options);
    refuseUnknownOptions('FaultError', options, ['type', 'detail', 'detailXml', 'codes', 'action', 'cause']);
    if (options.detail !== undefined && options.type === undefined) {
      throw new ServiceModelError('INVALID_VALUE', 'A FaultError with a detail needs its descriptor as "type".');
    }
    this.reason = String(reason ?? '');
    if (this.reason !== this.message) keepUnprinted<FaultError<Detail>>(this, 'reason');
    this.codes = (options.codes ?? ['Sender']).map((code) =>
      typeof code === 'string' ? { name: code, namespace: '' } : code,
    );
    this.action = options.action;
    this.type = options.type;
    this.detail = options.detail as Detail;
    this.detailXml = options.detailXml;
  }
}

/** Whether `error` is a SOAP fault, and with `type`, one whose `detail` has that descriptor. */
export function isFault<Detail = unknown>(error: unknown, type?: DataType<Detail>): error is FaultError<Detail> {
  return error instanceof FaultError && (type === undefined || error.type === type);
}
