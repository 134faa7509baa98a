import { UsageError } from '../ir/diagnostics.ts';
import { loadBuiltin } from '../link/lazy.ts';
import { type Arguments, helpText, parseArguments } from '../node/arguments.ts';
import { VERSION } from '../support/version.ts';
import { type Channels, STANDARD_CHANNELS, show } from './channels.ts';
import { depfileText } from './depfile.ts';
import { loadBatch, loadServer, loadWorker } from './lazy.ts';
import { listFunctions } from './listing.ts';
import { formatOf, makeOutput, refuseOverwriting } from './make-output.ts';
import { diagnosticsOf } from './messages.ts';
import { isTerminal, type OutputFile, writeFilesWhole } from './output.ts';

const enum Status {
  Done = 0,
  Failed = 1,
  BadUsage = 2,
}

/** Bazel adds it to the arguments of a worker. */
const WORKER_FLAG = '--persistent_worker';

/** Runs the command, and gives its exit status. */
export function runCommand(words: readonly string[]): Promise<number> {
  if (!words.includes(WORKER_FLAG)) return runOnce(words, STANDARD_CHANNELS);
  const common = words.filter((word) => word !== WORKER_FLAG);
  return statusOf(() => loadWorker().runWorker(common, runOnce), STANDARD_CHANNELS);
}

export function runOnce(words: readonly string[], channels: Channels): Promise<number> {
  return statusOf(() => execute(parseArguments(words), channels), channels);
}

async function statusOf(work: () => Promise<void>, channels: Channels): Promise<number> {
  try {
    await work();
    return Status.Done;
  } catch (error) {
    show(diagnosticsOf(error), channels);
    return error instanceof UsageError ? Status.BadUsage : Status.Failed;
  }
}

function informationFor({ command, options }: Arguments): string | undefined {
  if (command.help) return helpText();
  if (command.version) return `nvvm-link ${VERSION}\n`;
  if (command.listFunctions) return listFunctions(options.libdevice);
  return command.dumpLibdevice ? loadBuiltin().dumpBuiltins() : undefined;
}

async function execute(parsed: Arguments, channels: Channels): Promise<void> {
  const { inputs } = parsed;
  const { output: named = '-', outDir, depfile, depfileFormat } = parsed.command;
  // Where that is a file, replacing it would cut it off from the descriptor.
  const output = named === '/dev/stdout' ? '-' : named;
  const write = (chunks: readonly Buffer[], ...more: OutputFile[]): void =>
    output === '-' ? channels.writeOutput(chunks) : writeFilesWhole([...more, { path: output, chunks }]);
  const information = informationFor(parsed);
  if (information !== undefined) return write([Buffer.from(information)]);

  if (parsed.command.serve) {
    if (channels !== STANDARD_CHANNELS) throw new UsageError('a worker cannot run --serve');
    return loadServer().runServer(parsed);
  }
  if (inputs.length === 0) throw new UsageError("no input; name a file, or '-' for standard input (see --help)");
  if (outDir !== undefined) return loadBatch().runBatch(parsed, outDir, channels);
  if (inputs.indexOf('-') !== inputs.lastIndexOf('-')) throw new UsageError('standard input can be read only once');
  if (output === '-' && depfile !== undefined) throw new UsageError('--depfile needs a target: give -o or --out-dir');
  if (output === '-' && formatOf(parsed) === 'cubin' && isTerminal('stdout')) {
    throw new UsageError('a cubin is not text for a terminal; give -o');
  }
  const { chunks, diagnostics, others } = await makeOutput(inputs, parsed, channels);
  show(diagnostics, channels);
  if (output !== '-') refuseOverwriting([...inputs, ...others], [output], depfile);
  if (depfile === undefined) return write(chunks);
  const rule = { target: output, inputs: inputs.filter((path) => path !== '-'), others };
  write(chunks, { path: depfile, chunks: [Buffer.from(depfileText([rule], depfileFormat))] });
}
