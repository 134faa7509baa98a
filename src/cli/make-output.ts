/** Makes one output from its inputs: what a single run and each item of `--out-dir` have in common. */
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { type Linked, type LinkJob, runLinkJob } from '../core/link-job.ts';
import type { CompileOptions } from '../core/options.ts';
import { type Diagnostic, UsageError } from '../ir/diagnostics.ts';
import type { Host } from '../link/host.ts';
import type { Input } from '../link/input.ts';
import type { Arguments } from '../node/arguments.ts';
import { readFileInput } from '../node/files.ts';
import { NODE_HOST } from '../node/host.ts';
import { loadPlugins, loadToolchain } from '../node/lazy.ts';
import { diagnosticsForIr } from '../node/llc-flags.ts';
import type { Channels } from './channels.ts';
import { tuneForInputs } from './tuning.ts';

export type Format = 'll' | 'ptx' | 'cubin';

const LARGEST_SHORT_LINK_BYTES = 256 * 1024;

export interface Output {
  readonly chunks: readonly Buffer[];
  readonly diagnostics: readonly Diagnostic[];
  /** The files that were read, besides the inputs. */
  readonly others: readonly string[];
}

export function formatOf({ command, options }: Arguments): Format {
  const extension = /\.(ptx|cubin)$/i.exec(command.output ?? '')?.[1].toLowerCase();
  return options.emit ?? (extension === 'ptx' || extension === 'cubin' ? extension : 'll');
}

/** The files that the options name. */
export function namedFiles({ options, argumentFiles }: Arguments): string[] {
  const plugins = options.plugin?.filter((plugin) => typeof plugin === 'string') ?? [];
  return [...(options.library ?? []), ...plugins, ...argumentFiles];
}

export interface Outcome {
  readonly linked: Linked;
  readonly ptx?: Buffer;
  readonly cubin?: Buffer;
  readonly diagnostics: readonly Diagnostic[];
}

/** Runs the tools only if `options.emit` is set. */
export async function linkAndCompile(
  modules: readonly Input[],
  libraries: readonly Input[],
  options: CompileOptions,
  host: Host,
  startsToolsEarly: boolean = false,
): Promise<Outcome> {
  const plugins = options.plugin === undefined ? [] : await loadPlugins().importPlugins(options.plugin);
  const link = (whenLoaded?: LinkJob['whenLoaded']): Linked =>
    runLinkJob({ modules, libraries, options, plugins, whenLoaded }, host);
  if (startsToolsEarly && options.emit !== undefined) return loadToolchain().compileWithHeadStart(link, options);
  const linked = link();
  if (options.emit === undefined) return { linked, diagnostics: diagnosticsForIr(linked, options) };
  return { linked, ...(await loadToolchain().compileLinked(linked, options)) };
}

export async function makeOutput(inputs: readonly string[], parsed: Arguments, channels: Channels): Promise<Output> {
  const emit = formatOf(parsed);
  const options = { ...parsed.options, emit: emit === 'll' ? undefined : emit };
  const modules = inputs.map((path) => (path === '-' ? channels.readInput() : readFileInput(path)));
  tuneForInputs(modules);
  const size = modules.reduce((total, { bytes }) => total + bytes.length, 0);
  // While a tool waits, an interrupt is put off until the link ends, so the link must be sure to be short.
  const isShort = size < LARGEST_SHORT_LINK_BYTES && options.plugin === undefined;
  const isAlone = parsed.command.outDir === undefined;
  const { linked, ptx, cubin, diagnostics } = await linkAndCompile(modules, [], options, NODE_HOST, isShort && isAlone);
  const chunks = ptx === undefined ? linked.chunks : [cubin ?? ptx];
  return { chunks, diagnostics, others: [...linked.filesRead, ...namedFiles(parsed)] };
}

/** The same for all names of one existing file. Devices, pipes and missing files have none. */
function identityOf(path: string): string | undefined {
  try {
    const stats = statSync(path, { bigint: true, throwIfNoEntry: false });
    return stats?.isFile() ? `${stats.dev} ${stats.ino}` : undefined;
  } catch {
    return undefined;
  }
}

/** Refuses to write over a file that is read, or to write an output and the depfile to one place. */
export function refuseOverwriting(
  read: readonly string[],
  outputs: readonly string[],
  depfile: string | undefined,
): void {
  const written = new Map<string | undefined, string>();
  for (const path of depfile === undefined ? outputs : [...outputs, depfile]) written.set(identityOf(path), path);
  written.delete(undefined);
  for (const path of written.size === 0 ? [] : read) {
    const clash = written.get(path === '-' ? undefined : identityOf(path));
    if (clash !== undefined) throw new UsageError(`the output '${clash}' would overwrite the input '${path}'`);
  }
  if (depfile !== undefined && outputs.some((path) => resolve(path) === resolve(depfile))) {
    throw new UsageError(`'${depfile}' cannot be both an output and the --depfile`);
  }
}
