/** Small steps that the lowerings share. */
import type { Builder } from '../../src/ir/builder.ts';
import { integerConstant, literal, undefinedValue } from '../../src/ir/constants.ts';
import type { FloatPredicate, IntegerPredicate } from '../../src/ir/flags.ts';
import { Op, type Opcode } from '../../src/ir/opcodes.ts';
import { calleeOf } from '../../src/ir/rewriting.ts';
import { BFLOAT, elementOf, I32, scalarOf, type Type, vectorType } from '../../src/ir/types.ts';
import type { Instruction, Value } from '../../src/ir/values.ts';

/** What the code that a lowering builds may rely on. */
export interface Target {
  /** 80 for sm_80. It is 0 where no architecture is known, since plain llc then writes for sm_20 or sm_30. */
  readonly arch: number;
  /** The function flushes f32 denormals. */
  readonly flushes: boolean;
  /** Whether a call of this name will be resolved. */
  readonly provides: (name: string) => boolean;
}

/** Builds what takes an instruction's place, or gives nothing to leave it. */
export type Lower = (instruction: Instruction, builder: Builder, target: Target) => Value | undefined;

/** An instruction's operands, or a call's arguments. */
export const inputsOf = ({ opcode, operands }: Instruction): Value[] => operands.slice(opcode === Op.call ? 1 : 0);

/** The opcode, or the word after `llvm.` in the name of an intrinsic. */
export const operationName = (instruction: Instruction): string =>
  calleeOf(instruction)?.name.split('.')[1] ?? instruction.opcode.name;

export const select = (builder: Builder, condition: Value, ifTrue: Value, ifFalse: Value): Value =>
  builder.list(Op.select, [condition, ifTrue, ifFalse]);

/** A binary operation on an integer and a constant. */
export const withConstant = (builder: Builder, opcode: Opcode, x: Value, constant: bigint | number): Value =>
  builder.binary(opcode, x, integerConstant(x.type, constant));

export const compareWith = (
  builder: Builder,
  predicate: IntegerPredicate,
  x: Value,
  constant: bigint | number,
): Value => builder.compare(predicate, x, integerConstant(x.type, constant));

export const negateIf = (builder: Builder, condition: Value, x: Value): Value =>
  select(builder, condition, builder.binary(Op.sub, integerConstant(x.type, 0), x), x);

export function resize(builder: Builder, x: Value, type: Type, isSigned: boolean): Value {
  return builder.cast(type.bits < x.type.bits ? Op.trunc : isSigned ? Op.sext : Op.zext, x, type);
}

export function aggregateOf(builder: Builder, type: Type, members: readonly Value[]): Value {
  return members.reduce(
    (whole, member, i) => builder.list(Op.insertvalue, [whole, member], `, ${i}`),
    undefinedValue(type),
  );
}

/** How the name of an intrinsic spells a type: `v2f32` for `<2 x float>`. */
export function overloadSuffix(type: Type): string {
  const lane = scalarOf(type);
  const letter = lane === BFLOAT ? 'bf' : lane.kind === 'float' ? 'f' : 'i';
  const shape = type.kind === 'vector' ? `${type.isScalable ? 'nx' : ''}v${type.length}` : '';
  return `${shape}${lane.text === 'ppc_fp128' ? 'ppcf' : letter}${lane.bits}`;
}

/** Calls `llvm.NAME` for the type of the first argument, which by default is that of the result too. */
export function callOverloaded(builder: Builder, name: string, args: readonly Value[], result?: Type): Instruction {
  return builder.callNamed(`llvm.${name}.${overloadSuffix(args[0].type)}`, result ?? args[0].type, args);
}

export const SETP_TESTS: Readonly<Record<FloatPredicate, string | undefined>> = {
  ...{ oeq: 'eq', one: 'ne', olt: 'lt', ole: 'le', ogt: 'gt', oge: 'ge', ord: 'num', true: undefined },
  ...{ ueq: 'equ', une: 'neu', ult: 'ltu', ule: 'leu', ugt: 'gtu', uge: 'geu', uno: 'nan', false: undefined },
};

const REGISTERS: Readonly<Record<string, string>> = { i1: 'b', i16: 'h', i32: 'r', i64: 'l', float: 'f', double: 'd' };

/** One PTX instruction. Its 16-bit floats travel as integers, which every llc can put in a register. */
export function ptx(builder: Builder, opcode: string, result: Type, args: readonly Value[]): Value {
  const operands = args.map((_, i) => `, $${i + 1}`).join('');
  const constraints = [result, ...args.map(({ type }) => type)].map(({ text }) => REGISTERS[text]).join(',');
  return builder.assembly(`${opcode} $0${operands};`, `=${constraints}`, result, args);
}

/** A scalar stands for each of its lanes. The lane of a constant is a constant. */
export function laneOf(builder: Builder, value: Value, index: number): Value {
  if (value.type.kind !== 'vector') return value;
  if (value.kind === 'constant') {
    if (value.form === 'aggregate') return value.operands[index];
    if (value.form === 'literal') return literal(elementOf(value.type), value.text);
    if (value.text.startsWith('splat')) return value.operands[0];
  }
  return builder.list(Op.extractelement, [value, integerConstant(I32, index)]);
}

export function vectorOf(builder: Builder, lanes: readonly Value[]): Value {
  return lanes.reduce(
    (vector, lane, index) => builder.list(Op.insertelement, [vector, lane, integerConstant(I32, index)]),
    undefinedValue(vectorType(lanes[0].type, lanes.length)),
  );
}

/** Applies `compute` to scalars, or to each lane of vectors. */
export function eachLane(builder: Builder, args: readonly Value[], compute: (lane: Value[]) => Value): Value {
  const shape = args[0].type;
  const at = (index: number): Value => compute(args.map((arg) => laneOf(builder, arg, index)));
  if (shape.kind !== 'vector') return at(0);
  return vectorOf(
    builder,
    Array.from({ length: shape.length }, (_, index) => at(index)),
  );
}
