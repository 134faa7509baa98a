/**
 * A GPU has no floating-point environment: no traps, no flags, and no mode that a program can set. So a constrained
 * intrinsic is the plain operation, unless it names a rounding mode other than to nearest.
 */
import type { Builder } from '../../src/ir/builder.ts';
import { integerConstant } from '../../src/ir/constants.ts';
import { FLOAT_PREDICATES } from '../../src/ir/flags.ts';
import { stringOf } from '../../src/ir/metadata.ts';
import { Op, opcodeNamed } from '../../src/ir/opcodes.ts';
import { calleeOf } from '../../src/ir/rewriting.ts';
import { BFLOAT, DOUBLE, FLOAT, HALF, I16, I32, scalarOf, type Type } from '../../src/ir/types.ts';
import type { Instruction, Value } from '../../src/ir/values.ts';
import { callOverloaded, compareWith, eachLane, inputsOf, overloadSuffix, ptx, select } from './building.ts';
import { integerToFloat, type Rounding } from './conversions.ts';
import { fromBits, truncateToBfloat } from './halves.ts';

const ROUNDINGS: ReadonlyMap<string, Rounding> = new Map([
  ['round.dynamic', 'rn'],
  ['round.tonearest', 'rn'],
  ['round.towardzero', 'rz'],
  ['round.downward', 'rm'],
  ['round.upward', 'rp'],
]);
/** What `rint` is in each mode. */
const TO_INTEGRAL: ReadonlyMap<string, string> = new Map([
  ['round.towardzero', 'trunc'],
  ['round.downward', 'floor'],
  ['round.upward', 'ceil'],
  ['round.tonearestaway', 'round'],
]);
/** The arithmetic that PTX can round in each of its modes. */
const DIRECTED: ReadonlyMap<string, string> = new Map(
  Object.entries({ fadd: 'add', fsub: 'sub', fmul: 'mul', fdiv: 'div', fma: 'fma', fmuladd: 'fma', sqrt: 'sqrt' }),
);
const PTX_FLOATS: readonly Type[] = [HALF, BFLOAT, FLOAT, DOUBLE];

export interface Constrained {
  /** Such as `fadd` or `sin`. */
  readonly operation: string;
  readonly args: readonly Value[];
  /** The strings among its operands: the rounding mode, the treatment of exceptions, a comparison's predicate. */
  readonly words: readonly string[];
  readonly mode: string;
}

/** For a call of `llvm.experimental.constrained.*` or `llvm.fptrunc.round`. */
export function readConstrained(call: Instruction): Constrained {
  const operation = calleeOf(call)?.name.replace('experimental.constrained.', '').split('.')[1] ?? '';
  const inputs = inputsOf(call);
  const words = inputs.flatMap((input) => (input.kind === 'metadata' && stringOf(input.content)) || []);
  const mode = words.find((word) => word.startsWith('round.')) ?? 'round.tonearest';
  return { operation, args: inputs.filter(({ kind }) => kind !== 'metadata'), words, mode };
}

/**
 * Gives nothing if the rounding mode cannot be honoured, or the call is malformed.
 * `flushes` says whether the function flushes f32 denormals.
 */
export function lowerConstrainedCall(call: Instruction, builder: Builder, flushes: boolean): Value | undefined {
  const constrained = readConstrained(call);
  const { operation, args, mode } = constrained;
  if (args.length !== operandCountOf(operation)) return undefined;
  const rounding = ROUNDINGS.get(mode);
  if (rounding === 'rn' || isExact(constrained, call.type)) return plain(constrained, call, builder);
  const integral = TO_INTEGRAL.get(mode);
  if (integral !== undefined && /^(l{0,2}rint|nearbyint)$/.test(operation)) {
    const rounded = callOverloaded(builder, integral, args);
    return operation.startsWith('l') ? builder.cast(Op.fptosi, rounded, call.type) : rounded;
  }
  const isConversion = /^(fptrunc|[su]itofp)$/.test(operation);
  const isInPtx = ({ type }: Value): boolean =>
    !type.isScalable && (scalarOf(type).kind === 'integer' || PTX_FLOATS.includes(scalarOf(type)));
  if (rounding === undefined || !(isConversion || DIRECTED.has(operation)) || ![call, ...args].every(isInPtx))
    return undefined;
  return eachLane(builder, args, (lane) => directed(builder, operation, lane, scalarOf(call.type), rounding, flushes));
}

function operandCountOf(operation: string): number {
  if (operation === 'fma' || operation === 'fmuladd') return 3;
  return /^(f(add|sub|mul|div|rem|cmps?)|powi?|atan2|ldexp|m(in|ax)(num|imum))$/.test(operation) ? 2 : 1;
}

/** Its result needs no rounding, so any mode is honoured. */
function isExact({ operation, args }: Constrained, result: Type): boolean {
  const precision = { half: 11, bfloat: 8, float: 24, double: 53 }[scalarOf(result).text] ?? 0;
  return operation === 'frem' || (/^[su]itofp$/.test(operation) && scalarOf(args[0].type).bits <= precision);
}

function plain({ operation, args, words }: Constrained, { type, flags }: Instruction, builder: Builder): Value {
  const predicate = FLOAT_PREDICATES.find((each) => words.includes(each));
  if (predicate !== undefined) return builder.compare(predicate, args[0], args[1]);
  const opcode = opcodeNamed(operation);
  if (opcode?.shape === 'cast') return builder.cast(opcode, args[0], type);
  if (opcode?.shape === 'binary') return builder.binary(opcode, args[0], args[1], flags);
  // An intrinsic's name spells each of its types that the others do not settle.
  const types = [type, ...args.map((arg) => arg.type)].map(overloadSuffix);
  const call = builder.callNamed(`llvm.${operation}.${[...new Set(types)].join('.')}`, type, args);
  call.flags = flags;
  return call;
}

/** A 16-bit result is rounded to f32 first. Rounding twice in one direction gives what rounding once would. */
function directed(
  builder: Builder,
  operation: string,
  args: readonly Value[],
  type: Type,
  rounding: Rounding,
  flushes: boolean,
): Value {
  const wide = type === DOUBLE ? DOUBLE : FLOAT;
  const modifiers = `${rounding}${flushes && type === FLOAT ? '.ftz' : ''}`;
  const [x] = args;
  let result = x;
  if (x.type.kind === 'integer') result = integerToFloat(builder, x, operation === 'sitofp', wide, rounding);
  else if (operation !== 'fptrunc') {
    const widened = args.map((arg) => builder.cast(Op.fpext, arg, wide));
    result = ptx(builder, `${DIRECTED.get(operation)}.${modifiers}.f${wide.bits}`, wide, widened);
  } else if (x.type === DOUBLE) result = ptx(builder, `cvt.${modifiers}.f32.f64`, FLOAT, args);
  if (type === wide) return result;
  if (type === HALF) return fromBits(builder, ptx(builder, `cvt.${rounding}.f16.f32`, I16, [result]), HALF);
  const awayFromZero = (bits: Value): Value => {
    const [none, all] = [integerConstant(I32, 0), integerConstant(I32, 0xffff)];
    return rounding === 'rz'
      ? none
      : select(builder, compareWith(builder, rounding === 'rm' ? 'slt' : 'sge', bits, 0), all, none);
  };
  return fromBits(builder, truncateToBfloat(builder, result, awayFromZero), BFLOAT);
}
