/** Conversions between integers and floats that llc lacks or gets wrong. They need no library, and take any width. */
import type { Builder } from '../../src/ir/builder.ts';
import { floatConstant, integerConstant } from '../../src/ir/constants.ts';
import { Op } from '../../src/ir/opcodes.ts';
import { BFLOAT, DOUBLE, FLOAT, HALF, I1, I16, I32, I64, scalarOf, type Type } from '../../src/ir/types.ts';
import type { Value } from '../../src/ir/values.ts';
import {
  callOverloaded,
  compareWith,
  eachLane,
  inputsOf,
  type Lower,
  negateIf,
  operationName,
  ptx,
  resize,
  select,
  withConstant,
} from './building.ts';
import { fromBits, narrowToBfloat, roundToOdd } from './halves.ts';

/** As PTX spells them: to nearest, toward zero, down and up. */
export type Rounding = 'rn' | 'rz' | 'rm' | 'rp';

/** Of f32 or f64: the integer type of its size, the bits after the point, and the exponent's bias. */
const layoutOf = (type: Type): { word: Type; fractionBits: number; bias: number } =>
  type === FLOAT ? { word: I32, fractionBits: 23, bias: 127 } : { word: I64, fractionBits: 52, bias: 1023 };

const atLeastF32 = (builder: Builder, x: Value): Value => (x.type === DOUBLE ? x : builder.cast(Op.fpext, x, FLOAT));

/** Rounds an integer of any width to f32 or f64, once. */
export function integerToFloat(builder: Builder, x: Value, isSigned: boolean, type: Type, rounding: Rounding): Value {
  if (x.type.bits <= 64) {
    if (rounding === 'rn') return builder.cast(isSigned ? Op.sitofp : Op.uitofp, x, type);
    const whole = resize(builder, x, x.type.bits <= 32 ? I32 : I64, isSigned);
    return ptx(builder, `cvt.${rounding}.f${type.bits}.${isSigned ? 's' : 'u'}${whole.type.bits}`, type, [whole]);
  }
  // Keep the leading 64 bits. If any other is set, so is the last of those, which then round as the whole would.
  const { bits } = x.type;
  const magnitude = isSigned ? builder.binary(Op.xor, x, withConstant(builder, Op.ashr, x, bits - 1)) : x;
  const zeros = builder.cast(Op.trunc, callOverloaded(builder, 'ctlz', [magnitude, integerConstant(I1, 0)]), I32);
  const excess = builder.binary(Op.sub, integerConstant(I32, bits - (isSigned ? 63 : 64)), zeros);
  const dropped = select(builder, compareWith(builder, 'sgt', excess, 0), excess, integerConstant(I32, 0));
  const shift = builder.cast(Op.zext, dropped, x.type);
  const leading = builder.binary(isSigned ? Op.ashr : Op.lshr, x, shift);
  const isInexact = builder.compare('ne', builder.binary(Op.shl, leading, shift), x);
  const kept = builder.binary(Op.or, builder.cast(Op.trunc, leading, I64), builder.cast(Op.zext, isInexact, I64));
  const rounded = integerToFloat(builder, kept, isSigned, type, rounding);

  // The largest power of two is enough to overflow whatever had more bits dropped.
  const { word, fractionBits, bias } = layoutOf(type);
  const exponent =
    bits - 63 <= bias
      ? dropped
      : select(builder, compareWith(builder, 'ult', dropped, bias), dropped, integerConstant(I32, bias));
  const field = builder.cast(Op.zext, withConstant(builder, Op.add, exponent, bias), word);
  const scale = builder.cast(Op.bitcast, withConstant(builder, Op.shl, field, fractionBits), type);
  if (rounding === 'rn') return builder.binary(Op.fmul, rounded, scale);
  return ptx(builder, `mul.${rounding}.f${type.bits}`, type, [rounded, scale]);
}

/** `sitofp` and `uitofp`, from a wide integer or to bfloat. */
export const lowerIntegerToFloat: Lower = ({ opcode, operands, type }, builder, target) => {
  const [lane, isSigned, { bits }] = [scalarOf(type), opcode === Op.sitofp, scalarOf(operands[0].type)];
  const convert = (x: Value, to: Type, rounding: Rounding): Value => integerToFloat(builder, x, isSigned, to, rounding);
  if (lane !== BFLOAT) {
    // An integer that f32 must round is far beyond the range of half.
    return eachLane(builder, operands, ([x]) =>
      builder.cast(Op.fptrunc, convert(x, lane === HALF ? FLOAT : lane, 'rn'), lane),
    );
  }
  if (target.arch >= 90 && bits <= 64) {
    const register = bits <= 16 ? I16 : bits <= 32 ? I32 : I64;
    const instruction = `cvt.rn.bf16.${isSigned ? 's' : 'u'}${register.bits}`;
    const convertLane = ([x]: Value[]): Value =>
      ptx(builder, instruction, I16, [resize(builder, x, register, isSigned)]);
    return fromBits(builder, eachLane(builder, operands, convertLane), BFLOAT);
  }
  const wide = eachLane(builder, operands, ([x]) =>
    bits <= 24 ? convert(x, FLOAT, 'rn') : roundToOdd(builder, (direction) => convert(x, FLOAT, direction)),
  );
  return narrowToBfloat(builder, wide, target);
};

/** Truncates an f32 or f64 to an integer of more than 64 bits. Out of range, the result is poison. */
function truncateToWide(builder: Builder, x: Value, isSigned: boolean, type: Type): Value {
  const { word, fractionBits, bias } = layoutOf(x.type);
  const size = callOverloaded(builder, 'fabs', [x]);
  const bits = builder.cast(Op.bitcast, size, word);
  const unit = 1n << BigInt(fractionBits);
  const significand = withConstant(builder, Op.or, withConstant(builder, Op.and, bits, unit - 1n), unit);
  const exponent = withConstant(
    builder,
    Op.sub,
    withConstant(builder, Op.lshr, bits, fractionBits),
    bias + fractionBits,
  );
  const large = builder.binary(Op.shl, builder.cast(Op.zext, significand, type), builder.cast(Op.zext, exponent, type));
  const small = builder.cast(Op.zext, builder.cast(Op.fptoui, size, I64), type);
  const magnitude = select(builder, builder.compare('olt', size, floatConstant(x.type, 2 ** 64)), small, large);
  return isSigned ? negateIf(builder, builder.compare('olt', x, floatConstant(x.type, 0)), magnitude) : magnitude;
}

/** `fptosi` and `fptoui` to a wide integer, and their saturating intrinsics. */
export const lowerFloatToWide: Lower = (instruction, builder) => {
  const [type, isSigned] = [scalarOf(instruction.type), operationName(instruction) === 'fptosi'];
  return eachLane(builder, inputsOf(instruction), ([narrow]) => {
    const x = atLeastF32(builder, narrow);
    const truncated = truncateToWide(builder, x, isSigned, type);
    if (instruction.opcode !== Op.call) return truncated;
    const valueBits = type.bits - Number(isSigned);
    const greatest = (1n << BigInt(valueBits)) - 1n;
    const replaceIf = (predicate: 'oge' | 'ole' | 'uno', bound: number, value: bigint, otherwise: Value): Value =>
      select(
        builder,
        builder.compare(predicate, x, floatConstant(x.type, bound)),
        integerConstant(type, value),
        otherwise,
      );
    // A bound beyond the range of the float is an infinity, which is then the only value to reach it.
    const capped = replaceIf('oge', 2 ** valueBits, greatest, truncated);
    const clamped = isSigned ? replaceIf('ole', -(2 ** valueBits), ~greatest, capped) : replaceIf('ole', 0, 0n, capped);
    return replaceIf('uno', 0, 0n, clamped);
  });
};

/** `fptosi` and `fptoui` to `i1`, and their saturating intrinsics. The one signed value besides 0 is -1. */
export const lowerFloatToBit: Lower = (instruction, builder) =>
  eachLane(builder, inputsOf(instruction), ([narrow]) => {
    const x = atLeastF32(builder, narrow);
    const one = floatConstant(x.type, 1);
    if (operationName(instruction) === 'fptoui') return builder.compare('oge', x, one);
    if (instruction.opcode === Op.call) return builder.compare('ole', x, floatConstant(x.type, -1));
    return builder.compare('oge', callOverloaded(builder, 'fabs', [x]), one);
  });
