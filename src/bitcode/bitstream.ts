/** The container of LLVM bitcode: nested blocks of records, each a code and a list of 64-bit numbers. */
import { fail, wholeFile } from '../diagnostics.ts';
import { UnsupportedBitcode } from './unsupported.ts';

/** What `next` gives other than a record's code. */
export const enum Entry {
  End = -1,
  Block = -2,
}

const enum Builtin {
  EndBlock,
  EnterBlock,
  DefineAbbreviation,
  Unabbreviated,
  Count,
}

const enum Encoding {
  Literal,
  Fixed,
  Variable,
  Array,
  Char6,
  Blob,
}

/** Pairs of an encoding and its width or value. */
type Abbreviation = readonly number[];

interface Scope {
  readonly width: number;
  readonly end: number;
  abbreviations: readonly Abbreviation[];
  readonly outer: Scope | undefined;
}

const CHAR6 = 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._';
const SET_BLOCK_ID = 1;
const TOP_LEVEL_WIDTH = 2;
/** Far more than LLVM uses. Without these bounds a small file could ask for a great deal of work. */
const MOST_ABBREVIATION_FIELDS = 128;
const MOST_ABBREVIATIONS = 1024;
/** Decoders read a record's fixed fields first and check its length afterwards. */
const SPARE_FIELDS = 64;
const WIDEST_NUMBER = 2 ** 24;
const SHORT_TEXT = 1024;

export class Bitstream {
  readonly fileName: string;
  readonly bytes: Buffer;
  producer = '';
  /** In bits. */
  position = 0;
  /** Of the block that `next` has just met. */
  blockId = 0;
  /** The low halves of the current record's fields. The next record overwrites them. */
  fields = new Uint32Array(256);
  /** The high halves. */
  highFields = new Uint32Array(256);
  length = 0;
  /** The byte range of the current record's blob. */
  blobStart = 0;
  blobEnd = 0;
  private readonly words: Int32Array;
  private scope: Scope;
  /** The fields from this index on have no high half. */
  private wideCount = 0;
  private readonly sharedAbbreviations = new Map<number, readonly Abbreviation[]>();

  constructor(fileName: string, bytes: Buffer) {
    const aligned = bytes.byteOffset % 4 === 0 ? bytes : new Uint8Array(bytes);
    this.fileName = fileName;
    this.bytes = bytes;
    this.words = new Int32Array(aligned.buffer, aligned.byteOffset, bytes.length >>> 2);
    this.scope = this.topLevel();
  }

  damaged(what: string): never {
    return fail(`the bitcode is damaged: ${what}`, wholeFile(this.fileName));
  }

  unsupported(reason: string): never {
    throw new UnsupportedBitcode(this.fileName, reason, this.producer);
  }

  /** Bits from here to the end of the current block. */
  get remaining(): number {
    return this.scope.end - this.position;
  }

  /** Leaves all blocks, and goes to a position that was noted when `next` met a block. */
  seek(position: number): void {
    this.scope = this.topLevel();
    this.position = position;
  }

  /** Reads a record and gives its code, or meets a block, which must then be entered or skipped, or leaves one. */
  next(): number {
    for (;;) {
      const scope = this.scope;
      const id = this.fixed(scope.width);
      if (id >= Builtin.Unabbreviated) {
        if (this.wideCount > 0) this.clearHighFields();
        const code = id === Builtin.Unabbreviated ? this.readPlain() : this.readAbbreviated(id);
        if (this.position > scope.end) this.damaged('a record runs past the end of its block');
        return code;
      }
      if (id === Builtin.EnterBlock) {
        this.blockId = this.variable(8);
        return Entry.Block;
      }
      if (id === Builtin.EndBlock) {
        this.align();
        if (this.position !== scope.end || scope.outer === undefined) this.damaged('a block ends in the wrong place');
        this.scope = scope.outer;
        return Entry.End;
      }
      scope.abbreviations = this.withNewAbbreviation(scope.abbreviations);
    }
  }

  /** `next` in a block that holds no others. */
  nextRecord(): number {
    const code = this.next();
    return code === Entry.Block ? this.unsupported(`block ${this.blockId} in this place`) : code;
  }

  enterBlock(id: number = this.blockId): void {
    const width = this.variable(4);
    const end = this.readBlockEnd();
    if (width < 2 || width > 32) this.damaged('a block has an impossible code width');
    this.scope = { width, end, abbreviations: this.sharedAbbreviations.get(id) ?? [], outer: this.scope };
  }

  skipBlock(): void {
    this.variable(4);
    this.position = this.readBlockEnd();
  }

  /** The block that defines abbreviations for other blocks. */
  readBlockInfo(): void {
    this.enterBlock();
    let target = -1;
    for (;;) {
      const start = this.position;
      if (this.fixed(this.scope.width) === Builtin.DefineAbbreviation) {
        this.sharedAbbreviations.set(target, this.withNewAbbreviation(this.sharedAbbreviations.get(target) ?? []));
        continue;
      }
      this.position = start;
      // The other records name blocks and records for dump tools.
      const code = this.nextRecord();
      if (code === Entry.End) return;
      if (code === SET_BLOCK_ID) target = this.fields[0];
    }
  }

  /** A field that older releases do not write, and that then means 0. */
  optional(index: number): number {
    return index < this.length ? this.fields[index] : 0;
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

  /** A number in chunks of `width` bits that fits in 31 bits. */
  variable(width: number): number {
    const more = 1 << (width - 1);
    let value = 0;
    for (let scale = 1; scale < 0x80000000; scale *= more) {
      const chunk = this.fixed(width);
      value += (chunk & (more - 1)) * scale;
      if (chunk < more && value < 0x80000000) return value;
    }
    return this.damaged('a number is too large');
  }

  /** Past the end of the file, bits read as zero; the callers check the position afterwards. */
  private fixed(width: number): number {
    const position = this.position;
    const shift = position & 31;
    this.position = position + width;
    let bits = this.words[position >>> 5] >>> shift;
    if (shift + width > 32) bits |= this.words[(position >>> 5) + 1] << -shift;
    return (bits << -width) >>> -width;
  }

  private topLevel(): Scope {
    return { width: TOP_LEVEL_WIDTH, end: this.words.length * 32, abbreviations: [], outer: undefined };
  }

  private align(): void {
    this.position += -this.position & 31;
  }

  private readBlockEnd(): number {
    const index = (this.position + 31) >>> 5;
    this.position = index * 32 + 32;
    const end = this.position + (this.words[index] >>> 0) * 32;
    if (end <= this.scope.end) return end;
    if (this.scope.outer !== undefined) this.damaged('a block runs past the end of the one around it');
    return fail('the bitcode is cut short or damaged: a block runs past the end of the file', wholeFile(this.fileName));
  }

  private withNewAbbreviation(earlier: readonly Abbreviation[]): Abbreviation[] {
    const count = this.variable(5);
    if (count === 0 || count > MOST_ABBREVIATION_FIELDS || earlier.length === MOST_ABBREVIATIONS) {
      this.damaged('an abbreviation has an impossible size');
    }
    const parts: number[] = [];
    for (let i = 0; i < count; i++) {
      const isLiteral = this.fixed(1) === 1;
      const encoding = isLiteral ? Encoding.Literal : this.fixed(3);
      const hasWidth = encoding === Encoding.Fixed || encoding === Encoding.Variable;
      const value = isLiteral ? this.variable(8) : hasWidth ? this.variable(5) : 0;
      const isElement = parts[parts.length - 2] === Encoding.Array;
      let isSound = encoding === Encoding.Char6;
      if (isLiteral) isSound = !isElement;
      else if (hasWidth) isSound = value === 0 ? !isElement : value <= 32 && (value > 1 || encoding === Encoding.Fixed);
      else if (encoding === Encoding.Array) isSound = i > 0 && i === count - 2;
      else if (encoding === Encoding.Blob) isSound = i > 0 && i === count - 1 && !isElement;
      if (!isSound) this.damaged('an abbreviation is malformed');
      parts.push(hasWidth && value === 0 ? Encoding.Literal : encoding, value);
    }
    return [...earlier, parts];
  }

  private clearHighFields(): void {
    this.highFields.fill(0, 0, this.wideCount);
    this.wideCount = 0;
  }

  /** Makes room for `count` more fields of at least `width` bits each, if the block can hold them. */
  private reserve(used: number, count: number, width: number): void {
    if (count * width > this.remaining) this.damaged('a record runs past the end of its block');
    const { fields, highFields } = this;
    this.fields = new Uint32Array(Math.max(used + count + SPARE_FIELDS, fields.length * 2));
    this.highFields = new Uint32Array(this.fields.length);
    this.fields.set(fields.subarray(0, used));
    this.highFields.set(highFields.subarray(0, used));
  }

  private readPlain(): number {
    const code = this.variable(6);
    this.length = this.readArray(0, Encoding.Variable, 6);
    return code;
  }

  private readAbbreviated(id: number): number {
    const parts = this.scope.abbreviations[id - Builtin.Count] ?? this.damaged('an abbreviation is not defined');
    const fields = this.fields;
    let code = parts[1];
    if (parts[0] !== Encoding.Literal) {
      this.readFields(0, 1, parts[0], parts[1]);
      code = fields[0];
      this.clearHighFields();
    }
    let length = 0;
    this.blobEnd = this.blobStart;
    for (let i = 2; i < parts.length; i += 2) {
      const encoding = parts[i];
      if (encoding === Encoding.Fixed) fields[length++] = this.fixed(parts[i + 1]);
      else if (encoding === Encoding.Literal) fields[length++] = parts[i + 1];
      else if (encoding === Encoding.Array) {
        length = this.readArray(length, parts[i + 2], parts[i + 3]);
        break;
      } else if (encoding === Encoding.Blob) this.readBlob();
      else this.readFields(length, ++length, encoding, parts[i + 1]);
    }
    this.length = length;
    return code;
  }

  /** Gives the index after the last element. */
  private readArray(start: number, encoding: Encoding, width: number): number {
    const count = this.variable(6);
    const end = start + count;
    if (end + SPARE_FIELDS > this.fields.length) this.reserve(start, count, width || 6);
    this.readFields(start, end, encoding, width);
    return end;
  }

  /** Nearly every bit of a file passes through this loop, so it does without calls. */
  private readFields(start: number, end: number, encoding: Encoding, givenWidth: number): void {
    const { words, fields } = this;
    const width = givenWidth || 6;
    const mask = -1 >>> -width;
    const more = encoding === Encoding.Variable ? 1 << (width - 1) : 0;
    const lastShift = 32 - width;
    let position = this.position;
    for (let i = start; i < end; i++) {
      const shift = position & 31;
      let chunk = words[position >>> 5] >>> shift;
      if (shift > lastShift) chunk |= words[(position >>> 5) + 1] << -shift;
      position += width;
      if (chunk & more) position = this.readLongField(i, position, width, chunk & (mask >>> 1));
      else fields[i] = chunk & mask;
    }
    this.position = position;
    if (encoding === Encoding.Char6) for (let i = start; i < end; i++) fields[i] = CHAR6.charCodeAt(fields[i]);
  }

  /** The chunks after the first; gives the position after them. */
  private readLongField(index: number, position: number, width: number, first: number): number {
    const step = width - 1;
    let low = first;
    let high = 0;
    this.position = position;
    for (let shift = step, more = 1; more !== 0; shift += step) {
      if (shift >= 64) this.damaged('a number is too large');
      const chunk = this.fixed(width);
      more = chunk >>> step;
      const bits = chunk ^ (more << step);
      if (shift >= 32) high |= bits << shift;
      else {
        low |= bits << shift;
        high |= bits >>> -shift;
      }
    }
    this.fields[index] = low;
    if (high !== 0) {
      this.highFields[index] = high;
      this.wideCount = index + 1;
    }
    return this.position;
  }

  private readBlob(): void {
    const size = this.variable(6);
    this.align();
    this.blobStart = this.position / 8;
    this.blobEnd = this.blobStart + size;
    this.position += size * 8;
    this.align();
  }
}
