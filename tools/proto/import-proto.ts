import { fileURLToPath } from 'node:url';
import type { DataType } from '../../src/contract/data-type.js';
import { refuseUnknownOptions, ServiceModelError } from '../../src/errors.js';
import { notify } from '../../src/reporting/hooks.js';
import { logLine } from '../reports.js';
import { printModule } from '../wsdl/print/languages.js';
import { generateModule, type GeneratedModule } from '../wsdl/print/module.js';
import { Descriptors } from './descriptors.js';
import type { ProtoSchema } from './model.js';
import { readSchema } from './schema.js';

/** One .proto file or several, each as a path or a file URL. */
export type ProtoFiles = string | URL | readonly (string | URL)[];

/** The settings of `importProto`. */
export interface ProtoImportOptions {
  /** Hears each of the result's `notices`. */
  readonly onNotice?: (notice: string) => void;
}

/** What .proto files describe. */
export interface ProtoImportResult {
  /** A data contract for each message, and the enums. */
  readonly types: readonly DataType[];
  /** What was left out or changed. */
  readonly notices: readonly string[];
  /** The types as the source of a TypeScript module. */
  toTypeScript(): string;
  /** @internal For the command, which also writes JavaScript. */
  generate(): GeneratedModule;
}

/** Reads the files that a user gave to `owner`. */
export function readProtoFiles(owner: string, files: ProtoFiles): Promise<ProtoSchema> {
  const paths = [files]
    .flat()
    .map((each) => (each instanceof URL && each.protocol === 'file:' ? fileURLToPath(each) : each));
  if (paths.length === 0 || !paths.every((each): each is string => typeof each === 'string' && !each.includes('://'))) {
    const message = `${owner} takes the path of a .proto file, or an array of them. It downloads none.`;
    throw new ServiceModelError('INVALID_CONFIGURATION', message);
  }
  return readSchema(paths.map((path) => ({ path })));
}

/** Makes data contracts whose orders are the field numbers of .proto files, such as those of protobuf-net's GetProto. */
export async function importProto(files: ProtoFiles, options: ProtoImportOptions = {}): Promise<ProtoImportResult> {
  refuseUnknownOptions('importProto', options, ['onNotice']);
  const schema = await readProtoFiles('importProto', files);
  const notices: string[] = [];
  const notice = (text: string): void => {
    notices.push(logLine(text));
    if (options.onNotice) notify('onNotice', options.onNotice, notices.at(-1)!);
  };
  schema.notices.forEach(notice);
  const declared = [...schema.types, ...(schema.bodies?.values() ?? [])];
  if (declared.length === 0) {
    throw new ServiceModelError(
      'INVALID_METADATA',
      logLine(`${String(files)}: There is no message or enum to import.`),
    );
  }
  const descriptors = new Descriptors(notice);
  const types = declared.map((type) => descriptors.define(type));
  const roots = declared.map((type) => descriptors.refer(type));
  const generate = (): GeneratedModule => ({
    ...generateModule({ contracts: [], endpoints: [], roots, reused: [], consent: {}, isLenient: false }),
    origin: '.proto',
  });
  return { types, notices, toTypeScript: () => printModule(generate(), 'typescript'), generate };
}
