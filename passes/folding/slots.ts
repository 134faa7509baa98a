/** Unoptimised code keeps every variable in a stack slot. This finds the loads whose integer is known. */
import { indexBlocks, successorsOf } from '../../src/ir/cfg.ts';
import { integerValue, sameValue } from '../../src/ir/constants.ts';
import type { IrFunction } from '../../src/ir/globals.ts';
import { Op } from '../../src/ir/opcodes.ts';
import { instructionsOf, replace } from '../../src/ir/rewrite.ts';
import type { Block, Instruction, Value } from '../../src/ir/values.ts';
import { calleeOf } from '../../src/link/calls.ts';

const VARYING = 'varying';
/** What a slot holds; nothing before its first store. */
type Content = Value | typeof VARYING | undefined;

interface Slot {
  readonly alloca: Instruction;
  /** Its loads and stores, in order. */
  readonly accesses: Map<Block, Instruction[]>;
  escapes: boolean;
}

/** Replaces loads with the constant that every path stores. The stores stay, for debuggers. Says whether it did. */
export function forwardSlots(fn: IrFunction): boolean {
  let changed = false;
  indexBlocks(fn.blocks);
  for (const slot of new Set(findSlots(fn).values())) if (!slot.escapes && forward(slot)) changed = true;
  if (!changed) return false;
  for (const block of fn.blocks) {
    block.instructions = block.instructions.filter(({ replacement }: Instruction) => replacement === undefined);
  }
  return true;
}

/** By each pointer to the slot: the `alloca` and its casts. */
function findSlots(fn: IrFunction): Map<Value, Slot> {
  const slots = new Map<Value, Slot>();
  for (const instruction of instructionsOf(fn.blocks)) {
    const { opcode, operands, elementType } = instruction;
    const cast = opcode === Op.bitcast || opcode === Op.addrspacecast ? slots.get(operands[0]) : undefined;
    if (cast !== undefined) slots.set(instruction, cast);
    if (opcode === Op.alloca && elementType?.kind === 'integer') {
      slots.set(instruction, { alloca: instruction, accesses: new Map(), escapes: false });
    }
  }
  for (const block of fn.blocks) {
    for (const instruction of block.instructions) {
      instruction.operands.forEach((operand: Value, index: number) => {
        const slot = slots.get(operand);
        if (slot === undefined || slots.get(instruction) === slot) return;
        if (isPlainAccess(instruction, index, slot)) {
          if (slot.accesses.get(block)?.push(instruction) === undefined) slot.accesses.set(block, [instruction]);
        } else if (!calleeOf(instruction)?.name.startsWith('llvm.lifetime.')) slot.escapes = true;
      });
    }
  }
  return slots;
}

function isPlainAccess({ opcode, operands, type, flags }: Instruction, index: number, { alloca }: Slot): boolean {
  if (flags !== '') return false;
  if (opcode === Op.load) return type === alloca.elementType;
  return opcode === Op.store && index === 1 && operands[0].type === alloca.elementType;
}

function stored({ operands }: Instruction): Content {
  return integerValue(operands[0]) === undefined ? VARYING : operands[0];
}

function join(a: Content, b: Content): Content {
  if (a === undefined || b === undefined) return a ?? b;
  return a !== VARYING && b !== VARYING && sameValue(a, b) ? a : VARYING;
}

/** What the slot holds on entry to each block. */
function entryContents(lastStores: ReadonlyMap<Block, Content>): (block: Block) => Content {
  const everywhere = [...lastStores.values()].reduce(join, undefined);
  const isUniform = everywhere !== VARYING || [...lastStores.values()].every((content: Content) => content === VARYING);
  if (isUniform) return (): Content => everywhere;
  const onEntry = new Map<Block, Content>();
  const pending = [...lastStores.keys()];
  for (let block = pending.pop(); block !== undefined; block = pending.pop()) {
    const onExit = lastStores.get(block) ?? onEntry.get(block);
    for (const next of successorsOf(block)) {
      const joined = join(onEntry.get(next), onExit);
      if (joined === onEntry.get(next)) continue;
      onEntry.set(next, joined);
      if (!lastStores.has(next)) pending.push(next);
    }
  }
  return (block: Block): Content => onEntry.get(block);
}

function forward({ accesses }: Slot): boolean {
  const lastStores = new Map<Block, Content>();
  for (const [block, list] of accesses) {
    const last = list.findLast(({ opcode }: Instruction) => opcode === Op.store);
    if (last !== undefined) lastStores.set(block, stored(last));
  }
  const onEntry = entryContents(lastStores);
  let changed = false;
  for (const [block, list] of accesses) {
    let content = onEntry(block);
    for (const access of list) {
      if (access.opcode === Op.store) content = stored(access);
      else if (content !== undefined && content !== VARYING) {
        replace(access, content);
        changed = true;
      }
    }
  }
  return changed;
}
