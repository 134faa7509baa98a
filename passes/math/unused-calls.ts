/** Removes the calls whose results nothing needs. */
import { removeAll } from '../../src/ir/editor.ts';
import type { Instruction } from '../../src/ir/values.ts';
import type { Body } from './body.ts';

/** Also removes the computations that the other rewrites have left without a use. */
export function removeUnusedCalls(body: Body): void {
  const kept = new Set<Instruction>();
  for (const call of body.calls.filter(({ instruction }) => body.unused.has(instruction)))
    if (!body.decide([call], 'exact', 'removed as unused')) kept.add(call.instruction);
  if (!body.isChanged) return;
  for (const instruction of body.unused) if (body.isPinned(instruction)) kept.add(instruction);
  removeAll(body.findUnused((instruction) => kept.has(instruction)));
}
