// Reads the metadata as it stands. If it has flaws, reads it again so that they cost as little as they can.
import type { DataType } from '../../src/contract/data-type.js';
import type { XmlElement } from '../../src/xml/index.js';
import type { Findings } from './flaws.js';
import { SchemaTypes, type TypeSettings } from './schema/schema-types.js';
import type { Services } from './service/services.js';

/** What one reading gave. */
export interface Reading extends Services {
  /** The named types of schemas that were imported with no WSDL, for other imports to reuse. */
  readonly schemaRoots: readonly DataType[];
  readonly findings: Findings;
}

/** `mainDocuments` has the root of each source. */
export function readMetadata(
  settings: TypeSettings,
  mainDocuments: readonly XmlElement[],
  readServices: (types: SchemaTypes) => Services,
): Reading {
  const read = (types: SchemaTypes): Reading => {
    const services = readServices(types);
    // The types of a flawed service are not what its user came for.
    const hasServices = services.contracts.length + types.findings.flaws.size > 0;
    const schemaRoots = hasServices ? [] : mainDocuments.flatMap((root) => types.namedTypesBeside(root));
    return { ...services, schemaRoots, findings: types.findings };
  };
  const exact = read(new SchemaTypes(settings));
  if (exact.findings.flaws.size === 0) return exact;
  const trimmed = read(SchemaTypes.withoutFlawedVariants(settings));
  if (trimmed.lostPortTypes === 0) return trimmed;
  const untyped = read(SchemaTypes.withoutFlawedVariants({ ...settings, leavesUndefinedUntyped: true }));
  return untyped.lostPortTypes < trimmed.lostPortTypes ? untyped : trimmed;
}
