/** The typed values that library code computes with, and their spelling in IR. */

export type Real = 'f32' | 'f64';
export type Integer = 'i8' | 'i16' | 'i32' | 'i64' | 'i128';
export type Numeric = Real | Integer;
export type PointerKind = `${Numeric}*`;
export type Kind = Numeric | 'bool' | PointerKind;

/** An SSA value or a constant. */
export interface Value<K extends Kind = Kind> {
  readonly kind: K;
  /** How an instruction names it. */
  readonly text: string;
  /** Set by `rarely`, on conditions only. */
  readonly rare?: boolean;
}

export type F32 = Value<'f32'>;
export type F64 = Value<'f64'>;
export type I32 = Value<'i32'>;
export type I64 = Value<'i64'>;
export type Bool = Value<'bool'>;
export type Pointer<K extends Numeric> = Value<`${K}*`>;

/** A JavaScript number stands for a constant of the kind of the other operands. */
export type Literal = number | bigint;
export type Operand<K extends Kind> = Value<K> | Literal;
export type Values<Kinds extends readonly Kind[]> = { -readonly [I in keyof Kinds]: Value<Kinds[I]> };
export type Operands<Kinds extends readonly Kind[]> = { -readonly [I in keyof Kinds]: Operand<Kinds[I]> };

export const WIDTH: Readonly<Record<Numeric, number>> = {
  i8: 8,
  i16: 16,
  i32: 32,
  i64: 64,
  i128: 128,
  f32: 32,
  f64: 64,
};

const TYPED_NAMES: Readonly<Record<Kind, string>> = {
  bool: 'i1',
  i8: 'i8',
  i16: 'i16',
  i32: 'i32',
  i64: 'i64',
  i128: 'i128',
  f32: 'float',
  f64: 'double',
  'i8*': 'i8*',
  'i16*': 'i16*',
  'i32*': 'i32*',
  'i64*': 'i64*',
  'i128*': 'i128*',
  'f32*': 'float*',
  'f64*': 'double*',
};

export function typeName(kind: Kind, opaquePointers = false): string {
  return opaquePointers && kind.endsWith('*') ? 'ptr' : TYPED_NAMES[kind];
}

export function isReal(kind: Kind): kind is Real {
  return kind === 'f32' || kind === 'f64';
}

const scratch = new DataView(new ArrayBuffer(8));

function realText(value: number): string {
  if (Number.isNaN(value)) return '0x7FF8000000000000';
  scratch.setFloat64(0, value);
  return `0x${scratch.getBigUint64(0).toString(16).toUpperCase().padStart(16, '0')}`;
}

/** An f32 constant is rounded to nearest; an integer may be given signed or unsigned. */
export function constant<K extends Kind>(kind: K, literal: Literal): Value<K> {
  if (isReal(kind)) return { kind, text: realText(kind === 'f32' ? Math.fround(Number(literal)) : Number(literal)) };
  if (kind === 'bool') return { kind, text: literal ? 'true' : 'false' };
  const width = WIDTH[kind as Integer];
  const whole = BigInt(literal);
  const signed = BigInt.asIntN(width, whole);
  if (signed !== whole && BigInt.asUintN(width, whole) !== whole) throw new Error(`${literal} does not fit ${kind}`);
  return { kind, text: signed.toString() };
}

export const f32 = (literal: number): F32 => constant('f32', literal);
export const f64 = (literal: number): F64 => constant('f64', literal);
export const i32 = (literal: Literal): I32 => constant('i32', literal);
export const i64 = (literal: Literal): I64 => constant('i64', literal);
export const bool = (literal: boolean): Bool => constant('bool', Number(literal));

export function asValue<K extends Kind>(kind: K, operand: Operand<K>): Value<K> {
  if (typeof operand !== 'object') return constant(kind, operand);
  if (operand.kind !== kind) throw new Error(`expected ${kind}, found ${operand.kind}`);
  return operand;
}

/** Gives literals the kind of the first operand that has one. */
export function unify<K extends Kind>(...operands: readonly Operand<K>[]): Value<K>[] {
  const typed = operands.find((operand: Operand<K>): operand is Value<K> => typeof operand === 'object');
  if (!typed) throw new Error('every operand is a literal: give one a kind with f32(), i32() or constant()');
  return operands.map((operand: Operand<K>): Value<K> => asValue(typed.kind, operand));
}
