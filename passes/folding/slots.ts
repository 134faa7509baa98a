/** Unoptimised code keeps every variable in a stack slot. This finds the loads whose integer is known. */
import { instructionsOf, predecessorsOf, successorsOf } from '../../src/ir/cfg.ts';
import { integerValue, sameValue } from '../../src/ir/constants.ts';
import { replace } from '../../src/ir/editor.ts';
import type { IrFunction } from '../../src/ir/globals.ts';
import { Op } from '../../src/ir/opcodes.ts';
import { calleeOf } from '../../src/ir/rewriting.ts';
import { usersOf } from '../../src/ir/uses.ts';
import type { Block, Instruction, Value } from '../../src/ir/values.ts';

const VARYING = 'varying';
/** What a slot holds; nothing before its first store. */
type Content = Value | typeof VARYING | undefined;
/** The loads and stores of one slot, in order. */
type Accesses = Map<Block, Instruction[]>;

/** Replaces loads with the constant that every path stores. The stores stay, for debuggers. Says whether it did. */
export function forwardSlots(fn: IrFunction): boolean {
  let count = 0;
  const slots = instructionsOf(fn, (instruction) => {
    instruction.slot = count++;
    return instruction.opcode === Op.alloca && instruction.elementType?.kind === 'integer';
  });
  const predecessors = slots.length === 0 ? [] : predecessorsOf(fn.blocks);
  return slots.filter((alloca) => forward(accessesOf(alloca), predecessors)).length > 0;
}

/** None if the slot's address is used in any other way. */
function accessesOf(alloca: Instruction): Accesses {
  const found: Instruction[] = [];
  const pointers = new Set([alloca]);
  for (const pointer of pointers) {
    for (const user of usersOf(pointer)) {
      const { opcode, operands, flags } = user;
      const accessed = opcode === Op.load ? user : opcode === Op.store ? operands[0] : undefined;
      if (opcode === Op.bitcast || opcode === Op.addrspacecast) pointers.add(user);
      else if (flags === '' && accessed !== undefined && accessed.type === alloca.elementType) found.push(user);
      else if (!calleeOf(user)?.name.startsWith('llvm.lifetime.')) return new Map();
    }
  }
  const accesses: Accesses = new Map();
  for (const access of found.sort((a, b) => a.slot - b.slot)) {
    if (accesses.get(access.block)?.push(access) === undefined) accesses.set(access.block, [access]);
  }
  return accesses;
}

function stored({ operands }: Instruction): Content {
  return integerValue(operands[0]) === undefined ? VARYING : operands[0];
}

function join(a: Content, b: Content): Content {
  if (a === undefined || b === undefined) return a ?? b;
  return a !== VARYING && b !== VARYING && sameValue(a, b) ? a : VARYING;
}

/** What the slot holds on entry to each block. Only the blocks where it is live are visited. */
function entryContents(accesses: Accesses, predecessors: readonly Block[][]): (block: Block) => Content {
  const lastStores = new Map<Block, Content>();
  for (const [block, list] of accesses) {
    const last = list.findLast(({ opcode }) => opcode === Op.store);
    if (last !== undefined) lastStores.set(block, stored(last));
  }
  const everywhere = [...lastStores.values()].reduce(join, undefined);
  if (everywhere !== VARYING || [...lastStores.values()].every((content) => content === VARYING))
    return () => everywhere;

  const live = new Set([...accesses].filter(([, [first]]) => first.opcode === Op.load).map(([block]) => block));
  for (const block of live) for (const from of predecessors[block.slot]) if (!lastStores.has(from)) live.add(from);
  const onEntry = new Map<Block, Content>();
  const pending = [...lastStores.keys()];
  for (let block = pending.pop(); block !== undefined; block = pending.pop()) {
    const onExit = lastStores.get(block) ?? onEntry.get(block);
    for (const next of successorsOf(block)) {
      const joined = join(onEntry.get(next), onExit);
      if (!live.has(next) || joined === onEntry.get(next)) continue;
      onEntry.set(next, joined);
      if (!lastStores.has(next)) pending.push(next);
    }
  }
  return (block) => onEntry.get(block);
}

function forward(accesses: Accesses, predecessors: readonly Block[][]): boolean {
  const onEntry = entryContents(accesses, predecessors);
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
