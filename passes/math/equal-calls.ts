/** Reuses the result of an equal call that is sure to have been made. */
import { replace } from '../../src/ir/editor.ts';
import type { IrFunction } from '../../src/ir/globals.ts';
import type { Instruction } from '../../src/ir/values.ts';
import type { Body } from './body.ts';
import type { Numbering } from './numbering.ts';

export function mergeEqualCalls(body: Body, numbering: Numbering): void {
  const calls = body.pureCallsByDominance();
  const counts = new Map<IrFunction, number>();
  for (const { callee } of calls) counts.set(callee, (counts.get(callee) ?? 0) + 1);
  // In this order, a call that does not dominate the present one dominates no later one either.
  const latest = new Map<number, Instruction>();
  for (const call of calls) {
    const { instruction, callee } = call;
    if (counts.get(callee) === 1) continue;
    const key = numbering.keyOf(instruction);
    const earlier = latest.get(key);
    if (earlier === undefined || !body.dominators.dominates(earlier.block, instruction.block))
      latest.set(key, instruction);
    else if (body.decide([call], 'exact', 'merged with an equal call')) replace(instruction, earlier);
  }
}
