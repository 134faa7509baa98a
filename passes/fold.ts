/**
 * Folds integer constants and the branches on them, and deletes the code that this leaves dead, even in `optnone`
 * functions: it often holds instructions that the target lacks. Visits only functions in which an earlier pass made
 * something constant; general optimisation is `opt`'s job.
 */
import { removeLostEdges } from '../src/ir/editor.ts';
import type { IrFunction } from '../src/ir/globals.ts';
import { FoldingRound } from './folding/branches.ts';
import { mergeBlocks, removeUnused } from './folding/cleanup.ts';
import { forwardSlots } from './folding/slots.ts';
import type { PassContext } from './pass.ts';

/** A round settles one step through a stack slot or around a loop. The cap keeps the time linear. */
const MOST_ROUNDS = 64;

export function fold(fn: IrFunction, { options }: PassContext<'foldEverything'>): void {
  if (fn.hasNewConstants || options.foldEverything) foldFunction(fn);
}

export function foldFunction(fn: IrFunction): void {
  let isUnsettled = true;
  for (let count = 0; count < MOST_ROUNDS && isUnsettled; count++) {
    const round = new FoldingRound(fn);
    round.run();
    isUnsettled = forwardSlots(fn) || round.isUnsettled;
  }
  // A round leaves the blocks that only a dead loop leads to for the next one to remove.
  if (isUnsettled) removeLostEdges(fn);
  mergeBlocks(fn);
  removeUnused(fn);
  fn.hasNewConstants = false;
}
