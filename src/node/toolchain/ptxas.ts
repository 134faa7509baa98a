import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { onExit } from 'signal-exit';
import type { CompileOptions } from '../../core/options.ts';
import type { Architecture } from '../../ir/architecture.ts';
import { type Diagnostic, diagnostic, fail } from '../../ir/diagnostics.ts';
import { reasonFor } from '../files.ts';
import { findProgram } from './find.ts';
import { quoted, runTool, warningsOf } from './process.ts';
import type { Requirements } from './requirements.ts';

export interface Assembled {
  readonly cubin: Buffer;
  readonly diagnostics: readonly Diagnostic[];
}

/** The same on every run, because a cubin records ptxas's arguments. */
const OUTPUT_NAME = 'module.cubin';

/** The one that the user named, else the one on `PATH` or in the toolkit that the environment names. */
export function findPtxas(named: string | undefined): string | undefined {
  if (named !== undefined) return findProgram(named) ?? fail(`cannot find the program '${named}' that --ptxas names`);
  const toolkits = [process.env.CUDA_HOME || [], process.env.CUDA_PATH || []].flat();
  for (const place of ['ptxas', ...toolkits.map((toolkit) => join(toolkit, 'bin', 'ptxas'))]) {
    const found = findProgram(place);
    if (found !== undefined) return found;
  }
  return undefined;
}

/** The folder goes when the work ends, and also when the process is interrupted. */
export async function inTemporaryFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  let folder: string | undefined;
  const remove = (): void => {
    if (folder !== undefined) rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  };
  const stopWatching = onExit(remove, { alwaysLast: true });
  try {
    try {
      folder = mkdtempSync(resolve(tmpdir(), 'nvvm-link-'));
    } catch (error) {
      fail(`cannot make a folder for ptxas in ${tmpdir()}: ${reasonFor(error)}; set TMPDIR to another place`);
    }
    return await work(folder);
  } finally {
    remove();
    stopWatching();
  }
}

/** What nvcc gives ptxas for these options. Without debug information in the PTX, `-g` would only bring warnings. */
function debugArguments({ deviceDebug, generateLineInfo }: CompileOptions, { hasDebugInfo }: Requirements): string[] {
  if (!hasDebugInfo) return [];
  if (deviceDebug) return ['-g'];
  return generateLineInfo ? ['-lineinfo'] : [];
}

export function assemble(
  ptxas: string,
  ptx: Buffer,
  arch: Architecture,
  requirements: Requirements,
  options: CompileOptions,
): Promise<Assembled> {
  const args = [
    `-arch=${arch.name}`,
    ...debugArguments(options, requirements),
    '-o',
    OUTPUT_NAME,
    ...(options.ptxasArg ?? []),
    '-',
  ];
  return inTemporaryFolder(async (folder: string): Promise<Assembled> => {
    const outcome = await runTool(ptxas, args, ptx, folder);
    const { failure } = outcome;
    // ptxas names the copy that it makes of its standard input.
    const said = outcome.said.map((line) => line.replace(/(?<=^ptxas ).*_stdin\b/, '<ptx>'));
    if (failure !== undefined) fail(`${ptxas} ${complaintOf(said, arch) ?? failure}${quoted(said)}`);
    const notes = options.verbose ? [diagnostic('note', `ran: ${[ptxas, ...args].join(' ')}`)] : [];
    try {
      return { cubin: readFileSync(join(folder, OUTPUT_NAME)), diagnostics: [...notes, ...remarksOf(ptxas, said)] };
    } catch {
      return fail(`${ptxas} wrote no cubin${quoted(said)}`);
    }
  });
}

/** What `-v` makes ptxas print is no warning. */
function remarksOf(ptxas: string, said: readonly string[]): Diagnostic[] {
  const isInformation = said.length > 0 && said.every((line) => /^(ptxas info|\s)/.test(line));
  return isInformation ? [diagnostic('note', `${ptxas} says:\n  ${said.join('\n  ')}`)] : warningsOf(ptxas, said);
}

function complaintOf(said: readonly string[], arch: Architecture): string | undefined {
  const says = (words: string): boolean => said.some((line) => line.includes(words));
  if (says("option 'gpu-name'")) {
    return `does not know ${arch.name}; give an --arch that it has, or name another release with --ptxas. It says`;
  }
  return says('Unsupported .version') ? 'is too old for this code; name a newer one with --ptxas. It says' : undefined;
}
