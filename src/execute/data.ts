/** How values are held while a program runs, and their layout on nvptx64. */

import { elementOf, type Type } from '../ir/types.ts';
import { ExecutionError } from './ptx-opcode.ts';
import { BF16, convert, F16, F32, F64, type FloatFormat } from './softfloat.ts';

/** A scalar is its bits, so that a NaN's payload survives. Vectors, arrays and structs are lists. */
export type Datum = bigint | readonly Datum[];

/** What a caller gives and gets: numbers for floats, signed bigints for integers and pointers, lists for the rest. */
export type Plain = number | bigint | readonly Plain[];

const FORMATS: Readonly<Record<string, FloatFormat>> = { half: F16, bfloat: BF16, float: F32, double: F64 };

export function formatOf(type: Type): FloatFormat {
  const format = FORMATS[type.text];
  if (!format) throw new ExecutionError(`arithmetic on ${type.text} is not modelled`);
  return format;
}

export const bitsOf = (type: Type): number => (type.kind === 'pointer' ? 64 : type.bits);

export const isAggregate = (type: Type): boolean =>
  type.kind === 'struct' || type.kind === 'array' || type.kind === 'vector';

export function membersOf(type: Type): readonly Type[] {
  return type.kind === 'struct' ? type.members : Array<Type>(type.length).fill(elementOf(type));
}

const roundUp = (size: number, alignment: number): number => Math.ceil(size / alignment) * alignment;
const powerOfTwoBytes = (bits: number): number => 2 ** Math.ceil(Math.log2(Math.max(1, bits / 8)));

function alignmentOf(type: Type): number {
  if (type.kind === 'struct') return type.isPacked ? 1 : Math.max(1, ...type.members.map(alignmentOf));
  return type.kind === 'array' ? alignmentOf(elementOf(type)) : sizeOf(type);
}

/** An index past a struct's last member gives the end of that member. */
export function offsetOf(type: Type, index: number): number {
  if (type.kind !== 'struct') return index * sizeOf(elementOf(type));
  const end = index === 0 ? 0 : offsetOf(type, index - 1) + sizeOf(type.members[index - 1]);
  return type.isPacked || index === type.members.length ? end : roundUp(end, alignmentOf(type.members[index]));
}

/** The distance between neighbours in an array. */
export function sizeOf(type: Type): number {
  if (type.kind === 'struct') return roundUp(offsetOf(type, type.members.length), alignmentOf(type));
  if (type.kind === 'array') return offsetOf(type, type.length);
  return powerOfTwoBytes(type.kind === 'vector' ? type.length * bitsOf(elementOf(type)) : bitsOf(type));
}

export const zeroOf = (type: Type): Datum => (isAggregate(type) ? membersOf(type).map(zeroOf) : 0n);

export function toDatum(type: Type, plain: Plain): Datum {
  if (typeof plain === 'object')
    return membersOf(type).map((member: Type, index: number): Datum => toDatum(member, plain[index]));
  if (type.kind !== 'float') return BigInt.asUintN(bitsOf(type), BigInt(plain));
  return formatOf(type).encode(convert(Number(plain), formatOf(type), 'rn'));
}

/** An `i1` comes back as 0 or 1. */
export function toPlain(type: Type, datum: Datum): Plain {
  if (typeof datum === 'object')
    return membersOf(type).map((member: Type, index: number): Plain => toPlain(member, datum[index]));
  if (type.kind === 'float') return formatOf(type).decode(datum);
  return type.bits === 1 ? datum : BigInt.asIntN(bitsOf(type), datum);
}

/** The same bits as another type of the same size. */
export function reinterpret(datum: Datum, from: Type, to: Type): Datum {
  const laneBits = (vector: Type): number => bitsOf(elementOf(vector));
  const pack = (high: bigint, lane: Datum): bigint => (high << BigInt(laneBits(from))) | (lane as bigint);
  const whole = typeof datum === 'object' ? datum.reduceRight<bigint>(pack, 0n) : datum;
  if (to.kind !== 'vector') return whole;
  return membersOf(to).map(
    (_: Type, index: number): Datum => BigInt.asUintN(laneBits(to), whole >> BigInt(index * laneBits(to))),
  );
}
