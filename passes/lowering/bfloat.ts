/**
 * Arithmetic on bfloat. An operation is the architecture's own instruction where it has one, and otherwise goes through
 * f32, which has bits enough that rounding twice does no harm; `fma` and conversions first round to odd.
 */
import type { Builder } from '../../src/ir/builder.ts';
import { integerConstant } from '../../src/ir/constants.ts';
import { remove } from '../../src/ir/editor.ts';
import { floatPredicateOf, hasFlag } from '../../src/ir/flags.ts';
import { Op } from '../../src/ir/opcodes.ts';
import { BFLOAT, FLOAT, I1, I16, I32, I64, scalarOf, shapedLike } from '../../src/ir/types.ts';
import { usersOf } from '../../src/ir/uses.ts';
import type { Instruction, Value } from '../../src/ir/values.ts';
import {
  callOverloaded,
  eachLane,
  inputsOf,
  type Lower,
  operationName,
  overloadSuffix,
  ptx,
  SETP_TESTS,
  type Target,
  withConstant,
} from './building.ts';
import { bitsOf, FIRST_WITH_BFLOAT, fromBits, narrowToBfloat, packedPtx, roundToOdd, widenBfloat } from './halves.ts';

/** sm_80 has `fma`, `min`, `max`, `abs`, `neg` and the conversion from f32. The rest came with this one. */
const FIRST_WITH_ALL = 90;
const ONE = 0x3f80;
const SIGN = 0x8000;

const TO_INTEGRAL: Readonly<Record<string, string>> = {
  floor: 'rmi',
  ceil: 'rpi',
  trunc: 'rzi',
  rint: 'rni',
  nearbyint: 'rni',
  roundeven: 'rni',
};

/** A product that may be contracted into its one user, as llc would have done. */
function isFusible(value: Value, sum: Instruction): value is Instruction {
  if (value.kind !== 'instruction' || value.opcode !== Op.fmul || sum.operands[0] === sum.operands[1]) return false;
  return hasFlag(value, 'contract') && hasFlag(sum, 'contract') && usersOf(value).length === 1;
}

/** `fadd` and `fsub` of a product become `llvm.fma`, since llc cannot fuse what is assembly. */
export const contractBfloat: Lower = (sum, builder, { arch }) => {
  const index = arch < FIRST_WITH_BFLOAT ? -1 : sum.operands.findIndex((operand) => isFusible(operand, sum));
  if (index < 0) return undefined;
  const product = sum.operands[index] as Instruction;
  const [[a, b], c] = [product.operands, sum.operands[1 - index]];
  const signed = (x: Value, place: number): Value =>
    sum.opcode === Op.fsub && place === 1 ? builder.list(Op.fneg, [x]) : x;
  const fused = callOverloaded(builder, 'fma', [signed(a, index), b, signed(c, 1 - index)]);
  remove(product);
  return fused;
};

/** Nothing if the architecture has no instruction for it. */
function asInstruction(instruction: Instruction, builder: Builder, { arch }: Target): Value | undefined {
  if (arch < FIRST_WITH_BFLOAT) return undefined;
  const [name, args] = [operationName(instruction), inputsOf(instruction)];
  const [a, b] = args;
  const packed = (opcode: string, operands: readonly (Value | number)[] = args): Value =>
    packedPtx(builder, opcode, a.type, operands);
  const hasAll = arch >= FIRST_WITH_ALL;
  switch (name) {
    case 'fadd':
      return hasAll ? packed('add.rn') : packed('fma.rn', [a, ONE, b]);
    case 'fsub':
      return hasAll ? packed('sub.rn') : packed('fma.rn', [b, SIGN | ONE, a]);
    case 'fmul':
      return hasAll ? packed('mul.rn') : packed('fma.rn', [a, b, SIGN]);
    case 'fma':
    case 'fmuladd':
      return packed('fma.rn');
    case 'minnum':
    case 'maxnum':
      return packed(name.slice(0, 3));
    case 'fneg':
    case 'fabs':
      return packed(name.slice(1));
  }
  return hasAll ? asNewerInstruction(instruction, builder) : undefined;
}

/** The comparisons and conversions of `FIRST_WITH_ALL`. */
function asNewerInstruction(instruction: Instruction, builder: Builder): Value | undefined {
  const [name, args, result] = [operationName(instruction), inputsOf(instruction), scalarOf(instruction.type)];
  const onBits = (compute: (lane: Value[]) => Value): Value =>
    eachLane(
      builder,
      args.map((arg) => bitsOf(builder, arg)),
      compute,
    );
  const test = name === 'fcmp' ? SETP_TESTS[floatPredicateOf(instruction)] : undefined;
  if (test !== undefined) return onBits((lane) => ptx(builder, `setp.${test}.bf16`, I1, lane));
  if (Object.hasOwn(TO_INTEGRAL, name))
    return fromBits(
      builder,
      onBits((lane) => ptx(builder, `cvt.${TO_INTEGRAL[name]}.bf16.bf16`, I16, lane)),
      BFLOAT,
    );
  if (name === 'fptrunc' && scalarOf(args[0].type) !== FLOAT)
    return fromBits(
      builder,
      eachLane(builder, args, (lane) => ptx(builder, 'cvt.rn.bf16.f64', I16, lane)),
      BFLOAT,
    );
  if (instruction.opcode !== Op.fptosi && instruction.opcode !== Op.fptoui) return undefined;
  const register = result.bits <= 16 ? I16 : result.bits <= 32 ? I32 : I64;
  const opcode = `cvt.rzi.${name === 'fptosi' ? 's' : 'u'}${register.bits}.bf16`;
  return onBits((lane) => builder.cast(Op.trunc, ptx(builder, opcode, register, lane), result));
}

/** What only changes the sign bit. */
function onSignBit(name: string, args: readonly Value[], builder: Builder): Value {
  const bits = eachLane(
    builder,
    args.map((arg) => bitsOf(builder, arg)),
    ([x, sign]) => {
      if (name === 'fneg') return withConstant(builder, Op.xor, x, SIGN);
      const size = withConstant(builder, Op.and, x, SIGN - 1);
      return name === 'fabs'
        ? size
        : builder.binary(Op.or, size, builder.binary(Op.and, sign, integerConstant(I16, SIGN)));
    },
  );
  return fromBits(builder, bits, BFLOAT);
}

function throughF32(instruction: Instruction, builder: Builder, target: Target): Value {
  const { opcode, type, flags } = instruction;
  const name = operationName(instruction);
  const args = inputsOf(instruction).map((arg) => (scalarOf(arg.type) === BFLOAT ? widenBfloat(builder, arg) : arg));
  const narrowed = (value: Value): Value => narrowToBfloat(builder, value, target);
  const roundedOnce = (stem: string, types: string): Value =>
    narrowed(
      eachLane(builder, args, (lane) =>
        roundToOdd(builder, (direction) => ptx(builder, `${stem}.${direction}.${types}`, FLOAT, lane)),
      ),
    );
  if (name === 'fma' || name === 'fmuladd') return roundedOnce('fma', 'f32');
  if (opcode === Op.fptrunc)
    return scalarOf(args[0].type) === FLOAT ? narrowed(args[0]) : roundedOnce('cvt', 'f32.f64');
  if (opcode.shape === 'cast') return builder.cast(opcode, args[0], type);
  const wide = scalarOf(type) === BFLOAT ? shapedLike(type, FLOAT) : type;
  let result: Instruction;
  if (opcode !== Op.call) result = builder.add(opcode, wide, args);
  else if (name.startsWith('fpto')) result = callOverloaded(builder, `${name}.sat.${overloadSuffix(type)}`, args, type);
  else if (name === 'is') result = callOverloaded(builder, 'is.fpclass', args, type);
  else result = callOverloaded(builder, name === 'roundeven' ? 'rint' : name, args);
  result.flags = flags;
  return wide === type ? result : narrowed(result);
}

export const lowerBfloat: Lower = (instruction, builder, target) => {
  const name = operationName(instruction);
  const direct = asInstruction(instruction, builder, target);
  if (direct !== undefined) return direct;
  if (name === 'fneg' || name === 'fabs' || name === 'copysign') return onSignBit(name, inputsOf(instruction), builder);
  return throughF32(instruction, builder, target);
};
