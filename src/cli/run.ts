import { type Diagnostic, diagnostic, LinkError, UsageError } from '../diagnostics.ts';
import { type Input, readFileInput, readStandardInput } from '../input/files.ts';
import { loadBuiltin } from '../lazy.ts';
import { runLinkJob } from '../link-job.ts';
import { VERSION } from '../version.ts';
import { type Arguments, helpText, parseArguments } from './arguments.ts';
import { listFunctions } from './listing.ts';
import { formatDiagnostic } from './messages.ts';
import { standardErrorIsTerminal, writeFileWhole, writeStandardError, writeStandardOutput } from './output.ts';

const enum Status {
  Done = 0,
  Failed = 1,
  BadUsage = 2,
}

function show(diagnostics: readonly Diagnostic[]): void {
  if (diagnostics.length === 0) return;
  const useColour = standardErrorIsTerminal() && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  writeStandardError(diagnostics.map((entry: Diagnostic) => formatDiagnostic(entry, useColour)).join(''));
}

/** Runs the command, and gives its exit status. */
export function runCommand(words: readonly string[]): number {
  try {
    execute(parseArguments(words));
    return Status.Done;
  } catch (error) {
    if (error instanceof LinkError) show(error.diagnostics);
    else show([diagnostic('error', `internal fault, please report it with the input: ${String(error)}`)]);
    return error instanceof UsageError ? Status.BadUsage : Status.Failed;
  }
}

function informationFor({ command, options }: Arguments): string | undefined {
  if (command.help) return helpText();
  if (command.version) return `nvvm-link ${VERSION}\n`;
  if (command.listFunctions) return listFunctions(options.libdevice);
  return command.dumpLibdevice ? loadBuiltin().dumpBuiltins() : undefined;
}

function readInputs(paths: readonly string[]): Input[] {
  if (paths.length === 0) throw new UsageError("no input; name a file, or '-' for standard input (see --help)");
  if (paths.indexOf('-') !== paths.lastIndexOf('-')) throw new UsageError('standard input can be read only once');
  return paths.map((path: string) => (path === '-' ? readStandardInput() : readFileInput(path)));
}

function execute(parsed: Arguments): void {
  const { output = '-' } = parsed.command;
  const write = (chunks: readonly Buffer[]): void =>
    output === '-' ? writeStandardOutput(chunks) : writeFileWhole(output, chunks);
  const information = informationFor(parsed);
  if (information !== undefined) {
    write([Buffer.from(information)]);
    return;
  }
  const linked = runLinkJob({
    modules: readInputs(parsed.inputs),
    libraries: [],
    options: parsed.options,
    plugins: [],
  });
  show(linked.diagnostics);
  write(linked.chunks);
}
