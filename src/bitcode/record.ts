import { fail, wholeFile } from '../ir/diagnostics.ts';
import { UnsupportedBitcode } from './unsupported.ts';

const WIDEST_NUMBER = 2 ** 24;
const SHORT_TEXT = 1024;

/** The record that was read last, the ways to take its fields, and the ways to refuse it. */
export class CurrentRecord {
  readonly fileName: string;
  producer = '';
  /** The low halves of the current record's fields. The next record overwrites them. */
  fields = new Uint32Array(256);
  /** The high halves. */
  highFields = new Uint32Array(256);
  length = 0;

  constructor(fileName: string) {
    this.fileName = fileName;
  }

  damaged(what: string): never {
    return fail(`the bitcode is damaged: ${what}`, wholeFile(this.fileName));
  }

  unsupported(reason: string): never {
    throw new UnsupportedBitcode(this.fileName, reason, this.producer);
  }

  /** A field that older releases do not write, and that then means 0. */
  optional(index: number): number {
    return index < this.length ? this.fields[index] : 0;
  }

  copyFields(): number[] {
    const copy: number[] = [];
    for (let i = 0; i < this.length; i++) copy.push(this.fields[i]);
    return copy;
  }

  /** All 64 bits of a field. */
  wide(index: number): bigint {
    return (BigInt(this.highFields[index]) << 32n) | BigInt(this.fields[index]);
  }

  unsignedText(index: number): string {
    return `${this.highFields[index] === 0 ? this.fields[index] : this.wide(index)}`;
  }

  /** A field whose lowest bit is its sign. */
  signed(index: number): bigint {
    const value = this.wide(index);
    if (value === 1n) return -(1n << 63n);
    return (value & 1n) === 0n ? value >> 1n : -(value >> 1n);
  }

  /** An integer of `bits` bits, from `count` signed fields with the lowest first. */
  signedWords(start: number, count: number, bits: number): bigint {
    const isSound = start + count <= this.length && count <= (bits + 63) / 64 && bits > 0 && bits <= WIDEST_NUMBER;
    if (!isSound) this.damaged('an integer has an impossible length');
    let digits = '';
    for (let i = count - 1; i >= 0; i--) {
      const word = BigInt.asUintN(64, this.signed(start + i));
      digits += word.toString(16).padStart(16, '0');
    }
    return BigInt.asIntN(bits, BigInt(`0x0${digits}`));
  }

  /** Fields as a byte string. */
  text(start: number, end: number = this.length): string {
    if (start > end || end > this.length) this.damaged('a string runs past the end of its record');
    const codes = this.fields.subarray(start, end);
    if (end - start > SHORT_TEXT) return Buffer.from(codes).toString('latin1');
    return Reflect.apply(String.fromCharCode, undefined, new Uint8Array(codes));
  }

  /** A longer record is taken to come from a newer LLVM. */
  checkLength(least: number, most: number, what: string): void {
    if (this.length < least) this.damaged(`the record of ${what} is too short`);
    if (this.length > most) this.unsupported(`the record of ${what} with ${this.length} fields`);
  }
}
