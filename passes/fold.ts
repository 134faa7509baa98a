/**
 * Folds integer constants and the branches on them, and deletes the code that this leaves dead, even in `optnone`
 * functions: it often holds instructions that the target lacks. Visits only functions in which an earlier pass made
 * something constant; general optimisation is `opt`'s job.
 */
import type { IrFunction } from '../src/ir/globals.ts';
import type { Module } from '../src/ir/module.ts';
import { applyReplacements } from '../src/ir/rewrite.ts';
import { FoldingRound } from './folding/branches.ts';
import { mergeBlocks, removeUnused } from './folding/cleanup.ts';
import { forwardSlots } from './folding/slots.ts';
import { functionPass, type Pass, type PassContext } from './pass.ts';

/** A round settles one step through a stack slot or around a loop. The cap keeps the time linear. */
const MOST_ROUNDS = 64;

export const fold: Pass = functionPass('fold', (fn: IrFunction, _module: Module, { options }: PassContext) => {
  if (options.isCustomPipeline) fn.askedReflect = true;
  if (fn.needsFolding || options.isCustomPipeline) foldFunction(fn);
});

export function foldFunction(fn: IrFunction): void {
  for (let count = 0; count < MOST_ROUNDS; count++) {
    const round = new FoldingRound(fn);
    round.run();
    const hasForwarded = fn.askedReflect && forwardSlots(fn);
    if (!round.isUnsettled && !hasForwarded) break;
  }
  mergeBlocks(fn);
  applyReplacements(fn);
  if (removeUnused(fn)) applyReplacements(fn);
  fn.needsFolding = false;
}
