/** half and bfloat values as `i16`, which is how inline assembly takes them, alone or two to a register. */
import type { Builder } from '../../src/ir/builder.ts';
import { castExpression, integerConstant } from '../../src/ir/constants.ts';
import { Op } from '../../src/ir/opcodes.ts';
import { BFLOAT, FLOAT, I16, I32, scalarOf, shapedLike, type Type, vectorType } from '../../src/ir/types.ts';
import type { Value } from '../../src/ir/values.ts';
import { eachLane, laneOf, ptx, select, type Target, vectorOf, withConstant } from './building.ts';

const PAIR: Type = vectorType(I16, 2);
/** The NaN that PTX's instructions give, in both formats. */
export const CANONICAL_NAN = 0x7fff;
/** The first architecture with instructions on bfloat, and with `min` and `max` on half. */
export const FIRST_WITH_BFLOAT = 80;

/** The `i16`, or the vector of them, with the same bits. */
export function bitsOf(builder: Builder, value: Value): Value {
  const type = shapedLike(value.type, I16);
  // LLVM's parser folds this, whereas llc 14 cannot select a bfloat constant.
  return value.kind === 'constant' ? castExpression('bitcast', value, type) : builder.cast(Op.bitcast, value, type);
}

export const fromBits = (builder: Builder, bits: Value, lane: Type): Value =>
  builder.cast(Op.bitcast, bits, shapedLike(bits.type, lane));

/** Makes one value of lanes that are computed two at a time, with the last of an odd number alone. */
export function inPairs(
  builder: Builder,
  args: readonly Value[],
  pair: (first: Value[], second: Value[]) => Value,
  single: (lane: Value[]) => Value,
): Value {
  const shape = args[0].type;
  if (shape.kind !== 'vector') return single([...args]);
  const at = (index: number): Value[] => args.map((arg) => laneOf(builder, arg, index));
  const lanes: Value[] = [];
  while (lanes.length + 1 < shape.length) {
    const both = builder.cast(Op.bitcast, pair(at(lanes.length), at(lanes.length + 1)), PAIR);
    if (shape.length === 2) return both;
    lanes.push(laneOf(builder, both, 0), laneOf(builder, both, 1));
  }
  return vectorOf(builder, lanes.length < shape.length ? [...lanes, single(at(lanes.length))] : lanes);
}

/**
 * An instruction such as `min.NaN` on half or bfloat values, in its `x2` form where there are two lanes. A number among
 * the arguments is the bits of a constant for every lane.
 */
export function packedPtx(builder: Builder, opcode: string, type: Type, args: readonly (Value | number)[]): Value {
  const typed = `${opcode}.${scalarOf(type) === BFLOAT ? 'bf16' : 'f16'}`;
  const values = args.filter((arg) => typeof arg !== 'number').map((arg) => bitsOf(builder, arg));
  const run = (registers: Value[], register: Type): Value => {
    const operands = args.map((arg) =>
      typeof arg === 'number' ? integerConstant(register, arg * 0x10001) : registers.shift(),
    );
    return ptx(builder, register === I32 ? `${typed}x2` : typed, register, operands as Value[]);
  };
  const packed = (pairs: readonly Value[]): Value =>
    run(
      pairs.map((pair) => builder.cast(Op.bitcast, pair, I32)),
      I32,
    );
  const bits =
    type.length === 2
      ? builder.cast(Op.bitcast, packed(values), PAIR)
      : inPairs(
          builder,
          values,
          (first, second) => packed(first.map((lane, i) => vectorOf(builder, [lane, second[i]]))),
          (lane) => run(lane, I16),
        );
  return fromBits(builder, bits, scalarOf(type));
}

/** A bfloat is the upper half of the f32 that has its value. */
export function widenBfloat(builder: Builder, value: Value): Value {
  return eachLane(builder, [bitsOf(builder, value)], ([bits]) =>
    builder.cast(Op.bitcast, withConstant(builder, Op.shl, builder.cast(Op.zext, bits, I32), 16), FLOAT),
  );
}

/** The bits of a bfloat, given an f32 and what to add to its own bits before their lower half is dropped. */
export function truncateToBfloat(builder: Builder, x: Value, incrementFor: (bits: Value) => Value): Value {
  const bits = builder.cast(Op.bitcast, x, I32);
  const upper = withConstant(builder, Op.lshr, builder.binary(Op.add, bits, incrementFor(bits)), 16);
  const isNan = builder.compare('uno', x, x);
  return select(builder, isNan, integerConstant(I16, CANONICAL_NAN), builder.cast(Op.trunc, upper, I16));
}

/** Rounds f32 values to the nearest bfloat, ties to even. */
export function narrowToBfloat(builder: Builder, value: Value, { arch }: Target): Value {
  const halfUnit = (bits: Value): Value =>
    withConstant(builder, Op.add, withConstant(builder, Op.and, withConstant(builder, Op.lshr, bits, 16), 1), 0x7fff);
  const bits =
    arch < FIRST_WITH_BFLOAT
      ? eachLane(builder, [value], ([x]) => truncateToBfloat(builder, x, halfUnit))
      : inPairs(
          builder,
          [value],
          ([low], [high]) => ptx(builder, 'cvt.rn.bf16x2.f32', I32, [high, low]),
          (lane) => ptx(builder, 'cvt.rn.bf16.f32', I16, lane),
        );
  return fromBits(builder, bits, BFLOAT);
}

/**
 * Of the f32 values below and above an exact result, the odd one, or the result itself if it is an f32. Rounding that
 * again to a narrower type gives what rounding once would, since it is on the same side of every tie.
 */
export function roundToOdd(builder: Builder, rounded: (direction: 'rm' | 'rp') => Value): Value {
  const below = rounded('rm');
  const lastBit = withConstant(builder, Op.and, builder.cast(Op.bitcast, below, I32), 1);
  return select(builder, builder.compare('ne', lastBit, integerConstant(I32, 0)), below, rounded('rp'));
}
