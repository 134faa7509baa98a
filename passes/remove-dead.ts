/** Removes the local, `linkonce` and imported symbols, and the declarations, that no root reaches. */
import { dropAnnotationsOfRemoved } from '../src/ir/nvvm.ts';
import { liveGlobals } from '../src/ir/reachability.ts';
import type { ModuleContext } from './pass.ts';

export function removeDead({ module, options }: ModuleContext<'keep'>): void {
  const live = liveGlobals(module, options.keep);
  module.retain((global) => live.has(global));
  dropAnnotationsOfRemoved(module);
}
