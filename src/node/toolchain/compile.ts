/** From linked IR to PTX and a cubin. Only `lazy.ts` imports this, because `child_process` is slow to load. */

import type { Linked, LinkJob } from '../../core/link-job.ts';
import type { CompileOptions } from '../../core/options.ts';
import type { Architecture } from '../../ir/architecture.ts';
import { type Diagnostic, fail, LinkError, UsageError } from '../../ir/diagnostics.ts';
import type { Module } from '../../ir/module.ts';
import { pointerSizesOf } from '../llc-flags.ts';
import { obstaclesIn } from '../obstacles.ts';
import { HeadStart } from './head-start.ts';
import { generatePtx, startFirstTools } from './llc.ts';
import { assemble, findPtxas } from './ptxas.ts';
import { requirementsOf } from './requirements.ts';

export interface Compiled {
  readonly ptx: Buffer;
  readonly cubin: Buffer | undefined;
  /** The link's, then the tools'. */
  readonly diagnostics: readonly Diagnostic[];
}

/** Runs `link`, with the tools started as soon as it has read its inputs, and compiles the result. */
export async function compileWithHeadStart(
  link: (whenLoaded: LinkJob['whenLoaded']) => Linked,
  options: CompileOptions,
): Promise<Compiled & { readonly linked: Linked }> {
  const headStart = new HeadStart();
  const startTools = (module: Module, arch: Architecture): void => {
    try {
      refuseTakenArguments(options);
      const [requirements, ptxas] = [requirementsOf(module), findPtxas(options.ptxas)];
      startFirstTools({ arch, requirements, hasShortPointers: false, options, ptxas, headStart });
    } catch (error) {
      // `compileLinked` will meet it again, after any error of the link.
      if (!(error instanceof LinkError)) throw error;
    }
  };
  try {
    const linked = link(startTools);
    return { linked, ...(await compileLinked(linked, options, headStart)) };
  } finally {
    headStart.endUnused();
  }
}

/** Throws a `LinkError` that holds the warnings so far too. */
export async function compileLinked(
  linked: Linked,
  options: CompileOptions,
  headStart: HeadStart = new HeadStart(),
): Promise<Compiled> {
  refuseTakenArguments(options);
  const { chunks, module, arch } = linked;
  const pointers = pointerSizesOf(linked);
  const diagnostics = [...linked.diagnostics, ...pointers.warnings];
  try {
    const requirements = requirementsOf(module);
    const ptxas = findPtxas(options.ptxas);
    if (options.emit === 'cubin' && options.arch === undefined && !requirements.namesArchitecture) {
      fail(`a cubin runs on one architecture, and the module names none; give --arch, such as --arch=sm_80`);
    }
    const assembler = options.emit === 'cubin' ? (ptxas ?? refuseWithoutPtxas()) : undefined;
    const job = { arch, requirements, hasShortPointers: pointers.areShort, options, ptxas, headStart };
    const { ptx, ...generated } = await generatePtx(Buffer.concat(chunks), job).catch((error: unknown) => {
      const obstacles = error instanceof LinkError ? obstaclesIn(module, 'error') : [];
      throw obstacles.length > 0 ? new LinkError(obstacles) : error;
    });
    diagnostics.push(...generated.diagnostics);
    const assembled = assembler === undefined ? undefined : await assemble(assembler, ptx, arch, requirements, options);
    return { ptx, cubin: assembled?.cubin, diagnostics: [...diagnostics, ...(assembled?.diagnostics ?? [])] };
  } catch (error) {
    throw error instanceof LinkError ? new LinkError([...diagnostics, ...error.diagnostics]) : error;
  }
}

function refuseTakenArguments({ llcArg, ptxasArg }: CompileOptions): void {
  refuseTaken('--llc-arg', llcArg, /^--?(mcpu|march|o)(=|$)/);
  refuseTaken('--ptxas-arg', ptxasArg, /^(-arch|--gpu-name|-o|--output-file)(=|$)/);
}

function refuseTaken(flag: string, words: readonly string[] | undefined, ours: RegExp): void {
  const taken = words?.find((word) => ours.test(word));
  if (taken === undefined) return;
  throw new UsageError(`${flag} cannot pass '${taken}': the target comes from --arch and the module, the file from -o`);
}

function refuseWithoutPtxas(): never {
  return fail('cannot find ptxas on PATH; install the CUDA toolkit, or name one with --ptxas');
}
