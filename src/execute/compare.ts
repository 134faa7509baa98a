/** Comparisons, by LLVM's predicates and as PTX's `setp`. */

import type { Operation, PtxOpcode } from './ptx-opcode.ts';
import { flush } from './softfloat.ts';

const ORDERS: Readonly<Record<string, (a: number | bigint, b: number | bigint) => boolean>> = {
  eq: (a: number | bigint, b: number | bigint): boolean => a === b,
  ne: (a: number | bigint, b: number | bigint): boolean => a !== b,
  lt: (a: number | bigint, b: number | bigint): boolean => a < b,
  le: (a: number | bigint, b: number | bigint): boolean => a <= b,
  gt: (a: number | bigint, b: number | bigint): boolean => a > b,
  ge: (a: number | bigint, b: number | bigint): boolean => a >= b,
};

export function compareIntegers(predicate: string, bits: number): Operation {
  const holds = ORDERS[predicate.slice(-2)];
  const wrap = predicate.startsWith('s') ? BigInt.asIntN : BigInt.asUintN;
  return (a: bigint, b: bigint): bigint => (holds(wrap(bits, a), wrap(bits, b)) ? 1n : 0n);
}

export function compareFloats(predicate: string, read: (bits: bigint) => number): Operation {
  const ifUnordered = predicate.startsWith('u') || predicate === 'true';
  const holds = ORDERS[predicate.slice(1)] ?? ((): boolean => predicate === 'ord' || predicate === 'true');
  return (a: bigint, b: bigint): bigint => {
    const [x, y] = [read(a), read(b)];
    return (Number.isNaN(x) || Number.isNaN(y) ? ifUnordered : holds(x, y)) ? 1n : 0n;
  };
}

export function setPredicate(opcode: PtxOpcode): Operation | undefined {
  const [{ bits, signed, format }] = opcode.types;
  const test = opcode.text.split('.')[1];
  if (format && (test === 'num' || test === 'nan') && opcode.take(test))
    return compareFloats(test === 'num' ? 'ord' : 'uno', format.decode);
  const [order, orUnordered] = [test.slice(0, 2), test.slice(2) === 'u'];
  if (!ORDERS[order] || !opcode.take(test)) return undefined;
  if (!format) return compareIntegers(`${signed ? 's' : 'u'}${order}`, bits);
  const read = opcode.take('ftz') ? (x: bigint): number => flush(format.decode(x), format) : format.decode;
  return compareFloats(`${orUnordered ? 'u' : 'o'}${order}`, read);
}
