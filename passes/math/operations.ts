import type { Builder } from '../../src/ir/builder.ts';
import { integerConstant } from '../../src/ir/constants.ts';
import { Op } from '../../src/ir/opcodes.ts';
import { I32, I64, type Type, VOID } from '../../src/ir/types.ts';
import type { Value } from '../../src/ir/values.ts';

/** How an LLVM math operation is computed with one libdevice function. */
export interface Operation {
  /** Without `__nv_` and the `f` of the f32 form. */
  readonly base: string;
  /** The kinds of the operands: `x` a float, `i` an integer. */
  readonly operands: string;
  /** Takes f32 or f64 scalars, and gives one value for each part of the result. */
  emit(builder: Builder, callee: string, args: Value[]): Value[];
}

function direct(builder: Builder, callee: string, args: Value[]): Value[] {
  return [builder.callNamed(callee, args[0].type, args)];
}

/** An exponent beyond 32 bits overflows or underflows just as the nearest 32-bit one does. */
function toInt32(builder: Builder, value: Value): Value {
  if (value.type.bits <= 32) return builder.cast(Op.sext, value, I32);
  const clamp = (x: Value, predicate: string, bound: number): Value => {
    const limit = integerConstant(x.type, bound);
    return builder.list(Op.select, [builder.compare(Op.icmp, predicate, x, limit), x, limit]);
  };
  return builder.cast(Op.trunc, clamp(clamp(value, 'slt', 2 ** 31 - 1), 'sgt', -(2 ** 31)), I32);
}

function withExponent(builder: Builder, callee: string, [x, exponent]: Value[]): Value[] {
  return direct(builder, callee, [x, toInt32(builder, exponent)]);
}

function toInteger(builder: Builder, callee: string, args: Value[]): Value[] {
  return [builder.callNamed(callee, I64, args)];
}

/** Calls with a stack slot for each of `outputs`; gives the result, unless it is void, and then those. */
function withOutputs(builder: Builder, callee: string, x: Value, result: Type, outputs: readonly Type[]): Value[] {
  const slots = outputs.map((type: Type) => builder.alloca(type));
  const call = builder.callNamed(callee, result, [x, ...slots]);
  const loaded = outputs.map((type: Type, i: number) => builder.load(type, slots[i]));
  return result === VOID ? loaded : [call, ...loaded];
}

function sineAndCosine(builder: Builder, callee: string, [x]: Value[]): Value[] {
  return withOutputs(builder, callee, x, VOID, [x.type, x.type]);
}

function fractionAndExponent(builder: Builder, callee: string, [x]: Value[]): Value[] {
  return withOutputs(builder, callee, x, x.type, [I32]);
}

function fractionAndWhole(builder: Builder, callee: string, [x]: Value[]): Value[] {
  return withOutputs(builder, callee, x, x.type, [x.type]);
}

const TABLE: readonly [string, string, Operation['emit']][] = [
  ['sin cos tan asin acos atan sinh cosh tanh exp exp2 exp10 log log2 log10', 'x', direct],
  ['pow atan2', 'xx', direct],
  ['powi ldexp', 'xi', withExponent],
  ['lrint llrint lround llround', 'x', toInteger],
  ['sincos sincospi', 'x', sineAndCosine],
  ['frexp', 'x', fractionAndExponent],
  ['modf', 'x', fractionAndWhole],
];

const INTRINSICS = new Map<string, Operation>();
for (const [names, operands, emit] of TABLE) {
  for (const name of names.split(' ')) INTRINSICS.set(name, { base: name.replace(/^lr/, 'llr'), operands, emit });
}

/** llc computes `frem` as `x - trunc(x / y) * y`, which is wrong once the quotient is large. */
export const REMAINDER: Operation = { base: 'fmod', operands: 'xx', emit: direct };

/** For a name such as `llvm.sin.f32`. */
export function intrinsicOperation(name: string): Operation | undefined {
  return name.startsWith('llvm.') ? INTRINSICS.get(name.split('.', 2)[1]) : undefined;
}
