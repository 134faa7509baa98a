/**
 * Has the instructions that only move bfloat values move `i16` instead. Each leaves a `bitcast` behind for its users;
 * those that are lowered too then take the bits, and the cast goes.
 */
import { Builder } from '../../src/ir/builder.ts';
import { phisOf } from '../../src/ir/cfg.ts';
import { remove } from '../../src/ir/editor.ts';
import { Op } from '../../src/ir/opcodes.ts';
import { BFLOAT, I16, scalarOf, shapedLike } from '../../src/ir/types.ts';
import { usersOf } from '../../src/ir/uses.ts';
import type { Block, Instruction, Value } from '../../src/ir/values.ts';
import type { Lower } from './building.ts';
import { bitsOf, fromBits } from './halves.ts';

const isBfloat = ({ type }: Value): boolean => scalarOf(type) === BFLOAT;

export const lowerBfloatMove: Lower = (instruction, builder) => {
  const { opcode, operands, type } = instruction;
  if (opcode === Op.phi) return lowerPhi(instruction, builder);
  const moved = operands.map((operand) => (isBfloat(operand) ? bitsOf(builder, operand) : operand));
  const bitsType = shapedLike(opcode === Op.store ? operands[0].type : type, I16);
  if (opcode === Op.load || opcode === Op.store) {
    const pointer = moved.pop() as Value;
    moved.push(builder.castPointer(pointer, builder.module.pointerTo(bitsType, pointer.type.addressSpace)));
  }
  const copy = builder.add(opcode, opcode === Op.store ? type : bitsType, moved);
  if (opcode === Op.load || opcode === Op.store) {
    const { flags, suffix, attachments } = instruction;
    Object.assign(copy, { flags, suffix, attachments: attachments.filter(({ name }) => name !== 'nofpclass') });
  }
  return opcode === Op.store ? copy : fromBits(builder, copy, BFLOAT);
};

function lowerPhi({ operands, type, block }: Instruction, builder: Builder): Value | undefined {
  // The result of an `invoke` does not exist yet where its cast would go.
  if (operands.some((operand) => operand.kind === 'instruction' && operand.opcode.isTerminator)) return undefined;
  // A block that is named twice must bring the same value both times.
  const casts = new Map<Block, Value>();
  const incoming = operands.map((operand, i) => {
    if (operand.kind === 'block') return operand;
    const from = operands[i + 1] as Block;
    const bits = casts.get(from) ?? bitsOf(new Builder(builder.module, from.terminator), operand);
    casts.set(from, bits);
    return bits;
  });
  const phi = builder.phi(shapedLike(type, I16), incoming);
  return fromBits(new Builder(builder.module, phisOf(block).at(-1)?.next ?? block), phi, BFLOAT);
}

/** A cast from bfloat of a cast to bfloat becomes one cast, or none. */
export const joinBfloatCasts: Lower = ({ operands: [inner], type }, builder) => {
  if (inner.kind === 'constant') return builder.cast(Op.bitcast, bitsOf(builder, inner), type);
  if (inner.kind !== 'instruction' || inner.opcode !== Op.bitcast || isBfloat(inner.operands[0])) return undefined;
  return builder.cast(Op.bitcast, inner.operands[0], type);
};

/** Removes the casts to bfloat that no longer have a user. */
export const dropBfloatCast: Lower = (cast) => {
  if (usersOf(cast).length === 0) remove(cast);
  return undefined;
};
