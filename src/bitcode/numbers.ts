/** The text of the numbers in a record. Floats are written as their bits, so that none is rounded. */
import { DOUBLE, FLOAT, type Type } from '../ir/types.ts';
import type { Reader } from './state.ts';

function hex(value: number, digits: number): string {
  return value.toString(16).toUpperCase().padStart(digits, '0');
}

function wideHex(r: Reader, index: number): string {
  return hex(r.highFields[index], 8) + hex(r.fields[index], 8);
}

/** LLVM writes a `float` as the `double` of the same value. The processor's conversion would change a NaN. */
function widenedFloat(bits: number): string {
  let exponent = (bits >>> 23) & 0xff;
  let fraction = bits & 0x7fffff;
  if (exponent === 0xff) exponent = 0x7ff;
  else if (exponent !== 0) exponent += 1023 - 127;
  else if (fraction !== 0) {
    const shift = Math.clz32(fraction) - 8;
    exponent = 1023 - 126 - shift;
    fraction = (fraction << shift) & 0x7fffff;
  }
  return `0x${hex(((bits >>> 31) << 11) | exponent, 3)}${hex(fraction << 1, 6)}0000000`;
}

export function floatFieldCount(type: Type): number {
  return type.bits > 64 ? 2 : 1;
}

export function floatText(r: Reader, type: Type, index: number): string {
  if (type === FLOAT) return widenedFloat(r.fields[index]);
  if (type === DOUBLE) return `0x${wideHex(r, index)}`;
  if (type.bits === 16) return `0x${type.text === 'half' ? 'H' : 'R'}${hex(r.fields[index] & 0xffff, 4)}`;
  if (type.bits === 80) return `0xK${wideHex(r, index)}${hex(r.fields[index + 1] & 0xffff, 4)}`;
  return `0x${type.text === 'fp128' ? 'L' : 'M'}${wideHex(r, index)}${wideHex(r, index + 1)}`;
}

/** An integer constant, whose sign is in the lowest bit. */
export function integerText(r: Reader, bits: number): string {
  const field = r.fields[0];
  if (bits === 1) return (field & 2) === 0 ? 'false' : 'true';
  if (bits < 32 || field === 1 || r.highFields[0] !== 0) return `${BigInt.asIntN(bits, r.signed(0))}`;
  return `${(field & 1) === 0 ? field >>> 1 : -(field >>> 1)}`;
}

/** An element of a data array, which is stored unsigned. */
export function elementText(r: Reader, bits: number, index: number): string {
  return `${bits > 32 ? BigInt.asIntN(bits, r.wide(index)) : (r.fields[index] << -bits) >> -bits}`;
}

/** `lower, upper` of integers of `bits` bits, and the index of the field after them. */
export function readRange(r: Reader, start: number, bits: number): { text: string; end: number } {
  const isWide = bits > 64;
  const lowerCount = isWide ? r.fields[start] : 1;
  const upperCount = isWide ? r.highFields[start] : 1;
  const lower = isWide ? start + 1 : start;
  const upper = lower + lowerCount;
  const text = `${r.signedWords(lower, lowerCount, bits)}, ${r.signedWords(upper, upperCount, bits)}`;
  return { text, end: upper + upperCount };
}
