import { dirname } from 'node:path';
import ts from 'typescript';

/** What the compiler has to say about a project's own files: nothing, if they are right. What they import is not checked. */
export function typeErrors(project) {
  const { config } = ts.readConfigFile(project, ts.sys.readFile);
  const { fileNames, options, errors } = ts.parseJsonConfigFileContent(config, ts.sys, dirname(project), {}, project);
  const host = { ...ts.createCompilerHost(options), jsDocParsingMode: ts.JSDocParsingMode.ParseForTypeErrors };
  const program = ts.createProgram(fileNames, options, host);
  const diagnostics = fileNames.flatMap((name) => ts.getPreEmitDiagnostics(program, program.getSourceFile(name)));
  return ts.formatDiagnostics([...errors, ...diagnostics], host);
}
