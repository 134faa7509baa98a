/** From linked IR to PTX and a cubin. Only `lazy.ts` imports this, because execa is slow to load. */

import type { Linked } from '../../core/link-job.ts';
import type { CompileOptions } from '../../core/options.ts';
import { type Diagnostic, fail, LinkError, UsageError } from '../../ir/diagnostics.ts';
import { pointerSizesOf } from '../llc-flags.ts';
import { generatePtx } from './llc.ts';
import { needsOf } from './needs.ts';
import { assemble, findPtxas } from './ptxas.ts';

export interface Compiled {
  readonly ptx: Buffer;
  readonly cubin: Buffer | undefined;
  /** The link's, then the tools'. */
  readonly diagnostics: readonly Diagnostic[];
}

/** Throws a `LinkError` that holds the warnings so far too. */
export async function compileLinked(linked: Linked, options: CompileOptions): Promise<Compiled> {
  const taken = options.llcArg?.find((word: string) => /^--?(mcpu|march|o)(=|$)/.test(word));
  if (taken !== undefined) {
    throw new UsageError(
      `--llc-arg cannot pass '${taken}': the target comes from --arch and the module, the file from -o`,
    );
  }
  const { chunks, module, arch } = linked;
  const pointers = pointerSizesOf(linked);
  const diagnostics = [...linked.diagnostics, ...pointers.warnings];
  try {
    const needs = needsOf(module);
    const ptxas = findPtxas(options.ptxas);
    if (options.emit === 'cubin' && options.arch === undefined && !needs.namesArchitecture) {
      fail(`a cubin runs on one architecture, and the module names none; give --arch, such as --arch=sm_80`);
    }
    const assembler = options.emit === 'cubin' ? (ptxas ?? refuseWithoutPtxas()) : undefined;
    const job = { ir: Buffer.concat(chunks), arch, needs, hasShortPointers: pointers.areShort, options, ptxas };
    const { ptx, ...generated } = await generatePtx(job);
    diagnostics.push(...generated.diagnostics);
    const assembled = assembler === undefined ? undefined : await assemble(assembler, ptx, arch, needs, options);
    return { ptx, cubin: assembled?.cubin, diagnostics: [...diagnostics, ...(assembled?.diagnostics ?? [])] };
  } catch (error) {
    throw error instanceof LinkError ? new LinkError([...diagnostics, ...error.diagnostics]) : error;
  }
}

function refuseWithoutPtxas(): never {
  return fail('cannot find ptxas on PATH; install the CUDA toolkit, or name one with --ptxas');
}
