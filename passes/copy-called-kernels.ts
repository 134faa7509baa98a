/**
 * PTX cannot call a kernel, so the calls of one go to an internal copy that is an ordinary function. The kernel itself
 * stays as it is, and so does any other use of its address, as for a launch from the device.
 */
import type { Global } from '../src/ir/globals.ts';
import { kernelsOf } from '../src/ir/nvvm.ts';
import { findCalls } from '../src/ir/rewriting.ts';
import { mentions } from '../src/ir/summary.ts';
import { loadKernelCopies } from './lowering/lazy.ts';
import type { ModuleContext } from './pass.ts';

export function copyCalledKernels({ module }: ModuleContext): void {
  const kernels = kernelsOf(module);
  if (kernels.size === 0) return;
  const isKernel = (callee: Global): boolean => kernels.has(callee);
  const callers = module.definitions.filter(({ summary }) => mentions(summary, isKernel));
  const calls = callers.flatMap((fn) => findCalls(fn, isKernel));
  if (calls.length > 0) loadKernelCopies().callCopies(module, calls);
}
