/**
 * The one way to change a function's body, for built-in passes and plugins alike. Each change shows at once, and keeps
 * the use lists and the summary right. It takes constant time, or time in proportion to the uses that it redirects.
 */
import { phisOf, predecessorsOf, reversePostorder } from './cfg.ts';
import { undefinedValue } from './constants.ts';
import type { IrFunction } from './globals.ts';
import { mapInside } from './mapping.ts';
import { Op } from './opcodes.ts';
import { VOID } from './types.ts';
import { holds, noteUse, takeUses, usesOf } from './uses.ts';
import { type Block, Instruction, type Local, type Value, type Writable } from './values.ts';

function join(
  block: Writable<Block>,
  first: Writable<Instruction> | undefined,
  second: Writable<Instruction> | undefined,
): void {
  if (first === undefined) block.first = second;
  else first.next = second;
  if (second === undefined) block.last = first;
  else second.previous = first;
}

/** Notes the operands from `start` on. A reader's blocks are in no function yet, and need nothing. */
function noteOperands(fn: IrFunction | undefined, user: Instruction, start: number): void {
  if (fn === undefined) return;
  fn.forgetSummary();
  for (let i = start; i < user.operands.length; i++) noteUse(fn, user, i);
}

/** Puts a new instruction before another, or at the end of the block. */
export function insert(instruction: Writable<Instruction>, block: Block, before?: Instruction): void {
  instruction.handle = block.handle;
  join(block, before === undefined ? block.last : before.previous, instruction);
  join(block, instruction, before);
  noteOperands(block.function, instruction, 0);
}

/** Moves an instruction within its function. */
export function move(instruction: Writable<Instruction>, block: Block, before?: Instruction): void {
  if (before === instruction) return;
  join(instruction.block, instruction.previous, instruction.next);
  instruction.handle = block.handle;
  join(block, before === undefined ? block.last : before.previous, instruction);
  join(block, instruction, before);
}

export function setOperand(user: Instruction, index: number, value: Value): void {
  const fn = user.function;
  (user.operands as Value[])[index] = value;
  if (fn === undefined) return;
  fn.forgetSummary();
  noteUse(fn, user, index);
}

/** For the instructions whose number of operands varies, such as `phi` and `switch`. It takes over the list. */
export function setOperands(user: Writable<Instruction>, operands: Value[]): void {
  user.operands = operands;
  noteOperands(user.function, user, 0);
}

export function addIncoming(phi: Instruction, value: Value, from: Block): void {
  noteOperands(phi.function, phi, (phi.operands as Value[]).push(value, from) - 2);
}

/** Redirects every use of `old`, those of debug information too. `value` keeps its own operands, so it may wrap `old`. */
export function replaceUses(old: Local, value: Value): void {
  redirectUses(old, value, value);
}

function redirectUses(old: Local, value: Value, spared: Value | undefined): void {
  for (let use = takeUses(old); use !== undefined; use = use.next) {
    const { user, index } = use;
    const operand = user.operands[index];
    if (user.isRemoved || !holds(operand, old)) continue;
    const replaced = operand === old ? value : mapInside(operand, (inner) => (inner === old ? value : inner));
    setOperand(user, index, user === spared ? operand : replaced);
  }
  const isInteger = value.kind === 'constant' && value.type.kind === 'integer' && value.text !== 'undef';
  if (isInteger && old.function !== undefined) old.function.hasNewConstants = true;
}

function unlink(instruction: Writable<Instruction>): void {
  join(instruction.block, instruction.previous, instruction.next);
  instruction.previous = instruction;
  instruction.function?.forgetSummary();
}

/** Only debug information and unreachable code may still use what is removed. They get `undef`. */
function dropUses(removed: Instruction): void {
  const mayBeUsed = removed.firstUse !== undefined || removed.function?.hasUseLists === false;
  if (removed.type !== VOID && mayBeUsed) replaceUses(removed, undefinedValue(removed.type));
}

export function remove(instruction: Instruction): void {
  unlink(instruction);
  dropUses(instruction);
}

/** Removes instructions that may use one another. */
export function removeAll(instructions: readonly Instruction[]): void {
  instructions.forEach(unlink);
  instructions.forEach(dropUses);
}

/** Redirects the uses of an instruction, and removes it. A phi that replaces its own operand then names itself. */
export function replace(instruction: Instruction, value: Value): void {
  if (instruction.type !== VOID && value !== instruction) redirectUses(instruction, value, undefined);
  remove(instruction);
}

/** Has the phis that name `from` name `to`, which has taken over its terminator. */
function passEdges(from: Block, to: Block): void {
  if (to.last?.opcode.isTerminator !== true) return;
  if (!to.last.operands.some((operand) => operand.kind === 'block' && operand.first?.opcode === Op.phi)) return;
  const successors = new Set(to.last.operands);
  for (const { user, index } of usesOf(from)) {
    if (user.opcode === Op.phi && successors.has(user.block)) setOperand(user, index, to);
  }
}

/** Moves `first` and what follows it to a new block, and gives that. The old block is left without a terminator. */
export function splitBlock(first: Instruction): Block {
  const head: Writable<Block> = first.block;
  if (head.function === undefined) throw new Error('this block is not in a function');
  const tail: Writable<Block> = head.function.addBlock(head);
  tail.last = head.last;
  join(head, first.previous, undefined);
  join(tail, undefined, first);
  // The longer part keeps the handle that its instructions have, and only the shorter is visited.
  let [inHead, inTail] = [head.first, tail.first];
  while (inHead !== undefined && inTail !== undefined) [inHead, inTail] = [inHead.next, inTail.next];
  if (inHead === undefined) {
    [head.handle, tail.handle] = [tail.handle, head.handle];
    [head.handle.block, tail.handle.block] = [head, tail];
  }
  const shorter = inHead === undefined ? head : tail;
  for (let at: Writable<Instruction> | undefined = shorter.first; at; at = at.next) at.handle = shorter.handle;
  passEdges(head, tail);
  return tail;
}

/** Moves all of `next` to the end of `block`, its only predecessor, and leaves it empty for `removeBlocks`. */
export function mergeInto(block: Block, next: Block): void {
  remove(block.terminator);
  for (let moved = next.first; moved !== undefined; moved = next.first) {
    if (moved.opcode === Op.phi) replace(moved, moved.operands[0] ?? moved);
    else move(moved, block);
  }
  passEdges(next, block);
}

/** No branch or phi that stays may name them. One whose address is taken stays, holding only `unreachable`. */
export function removeBlocks(fn: IrFunction, isDead: (block: Block) => boolean): void {
  const removed: Instruction[] = [];
  const kept = fn.blocks.filter((block) => {
    if (!isDead(block)) return true;
    for (let at = block.first; at !== undefined; at = at.next) removed.push(at);
    if (block.isAddressTaken) insert(new Instruction(Op.unreachable, VOID, []), block);
    return block.isAddressTaken;
  });
  removeAll(removed);
  if (kept.length < fn.blocks.length) fn.setBlocks(kept);
}

/** After branches have changed: removes the blocks that nothing reaches, and the phi entries of edges that are gone. */
export function removeLostEdges(fn: IrFunction): void {
  const reached = new Set(reversePostorder(fn));
  removeBlocks(fn, (block) => !reached.has(block));
  const predecessors = predecessorsOf(fn.blocks);
  for (const block of fn.blocks) for (const phi of phisOf(block)) keepEdges(phi, predecessors[block.slot]);
}

function keepEdges(phi: Instruction, predecessors: readonly Block[]): void {
  const edges = new Map<Value, number>();
  for (const block of predecessors) edges.set(block, (edges.get(block) ?? 0) + 1);
  const kept: Value[] = [];
  // From the end, so that an entry which was added beats an older one for the same block.
  for (let i = phi.operands.length - 1; i > 0; i -= 2) {
    const left = edges.get(phi.operands[i]) ?? 0;
    if (left > 0) kept.push(phi.operands[i], phi.operands[i - 1]);
    edges.set(phi.operands[i], left - 1);
  }
  setOperands(phi, kept.reverse());
}
