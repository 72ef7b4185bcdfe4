// The stored form of an instance. Every later release must read every format that an earlier one wrote.
import { elementSerializer, openFragment, serializerSettings, writeXmlText } from '../../src/extension-surface.js';
import { ServiceModelError, type DataType } from '../../src/index.js';

const FORMAT = 1;

/** An instance in its store. */
export interface InstanceRecord {
  /** The state, as its data contract's XML. */
  readonly state: string;
  /** While a call has it: how long the lock lasts unless the record is written again. */
  readonly lockMs?: number | undefined;
}

/** The text for a record. No two are the same, so a swap fails after any other write. */
export function encodeRecord({ state, lockMs }: InstanceRecord): string {
  return JSON.stringify({ format: FORMAT, revision: crypto.randomUUID(), lockMs, state });
}

/** The reverse of `encodeRecord`. */
export function decodeRecord(text: string): InstanceRecord {
  let record: (InstanceRecord & { format?: unknown }) | undefined;
  try {
    record = JSON.parse(text);
  } catch {
    // Refused below, like anything else that is not a record.
  }
  if (record?.format === FORMAT && typeof record.state === 'string') return record;
  const problem =
    typeof record?.format === 'number' && record.format > FORMAT
      ? `has format ${record.format}, from a later release of channel-factory. This one reads format ${FORMAT}`
      : 'is not a record of a durable instance';
  throw new ServiceModelError('DESERIALIZATION_FAILED', `A stored value ${problem}.`);
}

/** Between a state and its XML. The data contract's own rules let members be added and removed over time. */
export function stateFormat<State>(type: DataType<State>): { write(state: State): string; read(xml: string): State } {
  const serializer = elementSerializer({ name: 'State', namespace: '', type }, serializerSettings([type]));
  return {
    write: (state) => writeXmlText((writer) => serializer.write(writer, state)),
    read: (xml) => serializer.read(openFragment(xml)) as State,
  };
}
