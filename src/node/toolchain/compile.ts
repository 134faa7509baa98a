/** From linked IR to PTX and a cubin. Only `lazy.ts` imports this, because execa is slow to load. */

import type { Linked } from '../../core/link-job.ts';
import type { CompileOptions } from '../../core/options.ts';
import { type Diagnostic, fail, LinkError, UsageError } from '../../ir/diagnostics.ts';
import { pointerSizesOf } from '../llc-flags.ts';
import { generatePtx } from './llc.ts';
import { assemble, findPtxas } from './ptxas.ts';
import { requirementsOf } from './requirements.ts';

export interface Compiled {
  readonly ptx: Buffer;
  readonly cubin: Buffer | undefined;
  /** The link's, then the tools'. */
  readonly diagnostics: readonly Diagnostic[];
}

/** Throws a `LinkError` that holds the warnings so far too. */
export async function compileLinked(linked: Linked, options: CompileOptions): Promise<Compiled> {
  refuseTaken('--llc-arg', options.llcArg, /^--?(mcpu|march|o)(=|$)/);
  refuseTaken('--ptxas-arg', options.ptxasArg, /^(-arch|--gpu-name|-o|--output-file)(=|$)/);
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
    const job = { ir: Buffer.concat(chunks), arch, requirements, hasShortPointers: pointers.areShort, options, ptxas };
    const { ptx, ...generated } = await generatePtx(job);
    diagnostics.push(...generated.diagnostics);
    const assembled = assembler === undefined ? undefined : await assemble(assembler, ptx, arch, requirements, options);
    return { ptx, cubin: assembled?.cubin, diagnostics: [...diagnostics, ...(assembled?.diagnostics ?? [])] };
  } catch (error) {
    throw error instanceof LinkError ? new LinkError([...diagnostics, ...error.diagnostics]) : error;
  }
}

function refuseTaken(flag: string, words: readonly string[] | undefined, ours: RegExp): void {
  const taken = words?.find((word) => ours.test(word));
  if (taken === undefined) return;
  throw new UsageError(`${flag} cannot pass '${taken}': the target comes from --arch and the module, the file from -o`);
}

function refuseWithoutPtxas(): never {
  return fail('cannot find ptxas on PATH; install the CUDA toolkit, or name one with --ptxas');
}
