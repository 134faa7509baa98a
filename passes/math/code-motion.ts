/**
 * llc moves arithmetic out of two kinds of block, and so can part a product from its sum or bring them together. Inlined
 * calls keep it from doing so. This finds the calls that have to stay for that reason.
 */
import { successorsOf } from '../../src/ir/cfg.ts';
import type { Loops } from '../../src/ir/loops.ts';
import { Op } from '../../src/ir/opcodes.ts';
import { isDebugInstruction } from '../../src/ir/summary.ts';
import { usersOf } from '../../src/ir/uses.ts';
import type { Block, Instruction, Value } from '../../src/ir/values.ts';
import { isArithmetic } from './arithmetic.ts';
import type { Calls } from './calls.ts';
import { productsOf } from './fusion.ts';

/** llc moves no code out of a conditional block that would keep more instructions than this. */
const MOST_LEFT_BY_SPECULATION = 5;

/** `predecessors` are by the blocks' slots. */
export function callsThatHoldCode(
  blocks: readonly Block[],
  predecessors: readonly (readonly Block[])[],
  calls: Calls,
  loops: Loops,
): Instruction[] {
  const held: Instruction[][] = [];
  const callingBlocks = new Set([...calls.known.keys()].map(({ block }) => block));
  let mayFillPreheader = false;
  for (const block of blocks) {
    if (predecessors[block.slot].length !== 1) continue;
    const predecessor = predecessors[block.slot][0];
    const depth = loops.depthOf(block);
    const isExiting = depth > 0 && successorsOf(block).some((next) => loops.depthOf(next) < depth);
    if (!isExiting && !(callingBlocks.has(block) && isArmOfBranch(block, predecessor))) continue;
    const { instructions } = block;
    const sums = instructions.filter((at) => productsOf(at).length > 0);
    // From a block that leaves a loop, llc takes the first instructions out of the loop for as long as they can go.
    if (isExiting ? sums.length > 0 : mayBeSpeculated(block, calls))
      held.push(instructions.filter((at) => calls.known.has(at)));
    mayFillPreheader ||= isExiting && sums.some((sum) => sum.operands.every((term) => !isIn(term, block)));
  }
  // Such a sum would meet its product before the loop, unless a call came between them there.
  if (mayFillPreheader) held.push([...calls.known.keys()].filter((call) => loops.depthOf(call.block) > 0));
  return held.flat();
}

/** llc moves such a sum down to its users, and how far its product follows depends on where its other term is made. */
export function maySinkInLoop(sum: Instruction, loops: Loops): boolean {
  const depth = loops.depthOf(sum.block);
  if (depth === 0 || productsOf(sum).length === 0) return false;
  return usersOf(sum).every(({ block }) => block !== sum.block && loops.depthOf(block) <= depth);
}

const isIn = (value: Value, block: Block): boolean => value.kind === 'instruction' && value.block === block;

/** Whether it is the whole `then` or `else` of a branch. */
function isArmOfBranch(block: Block, predecessor: Block): boolean {
  const [join, ...more] = successorsOf(block);
  if (more.length > 0 || predecessor.terminator.opcode !== Op.br) return false;
  const other = successorsOf(predecessor).find((successor) => successor !== block);
  return other !== undefined && (other === join || other.terminator.operands[0] === join);
}

/** From a small arm, llc moves up all that does not wait for the arm's own loads. */
function mayBeSpeculated(arm: Block, { known, unused }: Calls): boolean {
  const staying = new Set<Value>();
  let left = 0;
  let isAtRisk = false;
  for (const at of arm.instructions) {
    const call = known.get(at);
    const stays = (call === undefined && !isArithmetic(at)) || at.operands.some((operand) => staying.has(operand));
    if (stays) staying.add(at);
    if (stays && !isDebugInstruction(at) && !unused.has(at)) left += call?.callee.summary.size ?? 1;
    // The product would go up without its sum, or the sum would go up to its product.
    isAtRisk ||= productsOf(at).some((product) => (product.block === arm ? stays && !staying.has(product) : !stays));
  }
  return isAtRisk && left <= MOST_LEFT_BY_SPECULATION;
}
