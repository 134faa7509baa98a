/**
 * The stack of a GPU thread is small, so inlined calls must not each have space of their own. Calls of one function use
 * the very same slots, which holds even where llc does not optimise. Lifetime markers let llc overlay those of others.
 */
import { Builder } from '../../src/ir/builder.ts';
import { integerConstant } from '../../src/ir/constants.ts';
import { move, replace } from '../../src/ir/editor.ts';
import type { IrFunction } from '../../src/ir/globals.ts';
import { stackSlotKey } from '../../src/ir/layout.ts';
import type { Module } from '../../src/ir/module.ts';
import { Op } from '../../src/ir/opcodes.ts';
import { calleeOf } from '../../src/ir/rewriting.ts';
import { I8, I64, VOID } from '../../src/ir/types.ts';
import { usersOf } from '../../src/ir/uses.ts';
import type { Instruction, Value } from '../../src/ir/values.ts';

/** The slots of a caller that no call in progress is using, by `stackSlotKey`. */
export type FreeSlots = Map<string, Instruction[]>;

/** The stack of one inlined call. */
export class Frame {
  readonly callee: IrFunction;
  /** The first instruction after the call. */
  readonly end: Instruction;
  /** Builds just before the call. */
  readonly builder: Builder;
  private readonly freeSlots: FreeSlots;
  private readonly taken: [string, Instruction][] = [];

  constructor(module: Module, freeSlots: FreeSlots, callee: IrFunction, call: Instruction, end: Instruction) {
    this.callee = callee;
    this.end = end;
    this.builder = new Builder(module, call);
    this.freeSlots = freeSlots;
  }

  /** Gives the slot in the caller's entry block that takes the place of a new `alloca`. */
  adopt(alloca: Instruction): Instruction {
    const key = stackSlotKey(alloca, this.callee);
    const needsMarkers = this.callee.symbol.origin !== 'libdevice' && isLarge(alloca) && !hasMarkers(alloca);
    // An attachment ties a slot to the debug information of one copy.
    const slot = (alloca.attachments.length === 0 ? this.freeSlots.get(key)?.shift() : undefined) ?? alloca;
    const entry = alloca.function?.entry;
    if (slot !== alloca) replace(alloca, slot);
    else if (entry !== undefined) move(alloca, entry, entry.first);
    if (alloca.attachments.length === 0) this.taken.push([key, slot]);
    if (needsMarkers) {
      markLifetime(this.builder, 'start', slot);
      markLifetime(new Builder(this.builder.module, this.end), 'end', slot);
    }
    return slot;
  }

  release(): void {
    for (const [key, slot] of this.taken.toReversed())
      this.freeSlots.set(key, [slot, ...(this.freeSlots.get(key) ?? [])]);
  }
}

/** Scalars mostly end up in registers. */
function isLarge({ elementType, operands }: Instruction): boolean {
  return operands.length > 0 || ['array', 'struct', 'vector'].includes(elementType?.kind ?? '');
}

function hasMarkers(pointer: Instruction): boolean {
  return usersOf(pointer).some((user) =>
    user.opcode === Op.bitcast && pointer.opcode === Op.alloca
      ? hasMarkers(user)
      : calleeOf(user)?.name.startsWith('llvm.lifetime.'),
  );
}

/** The pointer as intrinsics take it, and how their names spell its type. */
export function asBytePointer(builder: Builder, pointer: Value): [Value, string] {
  const { addressSpace } = pointer.type;
  const bytes = builder.castPointer(pointer, builder.module.pointerTo(I8, addressSpace));
  return [bytes, `p${addressSpace}${builder.module.opaquePointers ? '' : 'i8'}`];
}

function markLifetime(builder: Builder, marker: 'start' | 'end', slot: Instruction): void {
  const [pointer, spelling] = asBytePointer(builder, slot);
  const name = `llvm.lifetime.${marker}.${spelling}`;
  // A size of -1 means all of it. LLVM 22 dropped the parameter, but still reads the old form.
  const size = builder.module.global(name)?.asFunction?.parameters.length === 1 ? [] : [integerConstant(I64, -1)];
  builder.callNamed(name, VOID, [...size, pointer]);
}
