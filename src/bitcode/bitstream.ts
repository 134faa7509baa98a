/** The container of LLVM bitcode: nested blocks of records, each a code and a list of 64-bit numbers. */
import { fail, wholeFile } from '../ir/diagnostics.ts';
import { CurrentRecord } from './record.ts';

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

export const UNABBREVIATED: number = Builtin.Unabbreviated;

export const enum Encoding {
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

export const CHAR6 = 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._';
const SET_BLOCK_ID = 1;
const TOP_LEVEL_WIDTH = 2;
/** Far more than LLVM uses. Without these bounds a small file could ask for a great deal of work. */
const MOST_ABBREVIATION_FIELDS = 128;
const MOST_ABBREVIATIONS = 1024;
/** Decoders read a record's fixed fields first and check its length afterwards. */
const SPARE_FIELDS = 64;

export class Bitstream extends CurrentRecord {
  readonly bytes: Buffer;
  /** In bits. */
  position = 0;
  /** Of the block that `next` has just met. */
  blockId = 0;
  /** The byte range of the current record's blob. */
  blobStart = 0;
  blobEnd = 0;
  private readonly words: Int32Array;
  scope: Scope;
  /** The fields from this index on have no high half. */
  private wideCount = 0;
  private readonly sharedAbbreviations = new Map<number, readonly Abbreviation[]>();

  constructor(fileName: string, bytes: Buffer) {
    super(fileName);
    const aligned = bytes.byteOffset % 4 === 0 ? bytes : new Uint8Array(bytes);
    this.bytes = bytes;
    this.words = new Int32Array(aligned.buffer, aligned.byteOffset, bytes.length >>> 2);
    this.scope = this.topLevel();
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

  /** Skips a block and those of its kind that follow at once, noting where each starts. */
  skipBlocks(starts: number[]): void {
    const { words, scope } = this;
    const idBits = scope.width + 8;
    const header = Builtin.EnterBlock | (this.blockId << scope.width);
    starts.push(this.position);
    this.skipBlock();
    // From here on, a block is a word of header, a word of length, and that many words.
    for (let index = this.position >>> 5; idBits < 24 && index * 32 < scope.end; index = this.position >>> 5) {
      const end = (index + 2 + (words[index + 1] >>> 0)) * 32;
      if ((words[index] & ((1 << idBits) - 1)) !== header || words[index] >>> (idBits + 3) !== 0 || end > scope.end)
        return;
      starts.push(this.position + idBits);
      this.position = end;
    }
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

  /** The 32 bits at a position. Past the end of the file they are zero; callers check the position afterwards. */
  peek(position: number): number {
    const words = this.words;
    return (words[position >>> 5] >>> position) | ((words[(position >>> 5) + 1] << 1) << ~position);
  }

  fixed(width: number): number {
    const { position, words } = this;
    this.position = position + width;
    if ((position & 31) + width <= 32) return (words[position >>> 5] << (-position - width)) >>> -width;
    return (this.peek(position) << -width) >>> -width;
  }

  /** A number in chunks of `width` bits that fits in 31 bits. */
  variable(width: number): number {
    const more = 1 << (width - 1);
    const low = more - 1;
    let bits = this.peek(this.position);
    let value = bits & low;
    let used = width;
    for (let shift = width - 1; bits & more; shift += width - 1, used += width) {
      if (used + width > 32) return this.longVariable(width);
      bits >>= width;
      value |= (bits & low) << shift;
    }
    this.position += used;
    return value;
  }

  /** A small field of an abbreviated record. */
  scalar(encoding: Encoding, width: number): number {
    if (encoding === Encoding.Fixed) return this.fixed(width);
    return encoding === Encoding.Variable ? this.variable(width) : this.unsupported('this abbreviation');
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
    // Nearly always, the code takes one chunk or two and the length takes one.
    let bits = this.peek(this.position);
    let code = bits & 63;
    let used = 12;
    if (code >= 32) {
      bits >>= 6;
      code += (bits & 63) * 32 - 32;
      used = 18;
    }
    if ((bits & 0x820) !== 0) {
      code = this.variable(6);
      this.length = this.readArray(0, Encoding.Variable, 6);
      return code;
    }
    this.position += used;
    this.length = (bits >> 6) & 31;
    this.readVariables(0, this.length, 6);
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
      else if (encoding === Encoding.Variable) this.readVariables(length, ++length, parts[i + 1]);
      else this.readFields(length, ++length, encoding, 0);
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

  private readFields(start: number, end: number, encoding: Encoding, width: number): void {
    const fields = this.fields;
    if (encoding === Encoding.Variable) this.readVariables(start, end, width);
    else if (encoding === Encoding.Fixed) for (let i = start; i < end; i++) fields[i] = this.fixed(width);
    else for (let i = start; i < end; i++) fields[i] = CHAR6.charCodeAt(this.fixed(6));
  }

  /** Most bits of a file pass through this loop, mostly before V8 has compiled it, so it does without calls. */
  private readVariables(start: number, end: number, width: number): void {
    const { words, fields } = this;
    const step = width - 1;
    const more = 1 << step;
    const low = more - 1;
    let position = this.position;
    for (let i = start; i < end; i++) {
      const index = position >>> 5;
      let bits = (words[index] >>> position) | ((words[index + 1] << 1) << ~position);
      let value = bits & low;
      let used = width;
      for (let shift = step; bits & more && used + width <= 32; shift += step, used += width) {
        bits >>= width;
        value |= (bits & low) << shift;
      }
      fields[i] = value;
      position = bits & more ? this.readLongField(i, position, width) : position + used;
    }
    this.position = position;
  }

  /** Gives the position after the field. */
  private readLongField(index: number, position: number, width: number): number {
    const step = width - 1;
    let low = 0;
    let high = 0;
    this.position = position;
    for (let shift = 0, more = 1; more !== 0; shift += step) {
      if (shift >= 64) this.damaged('a number is too large');
      const chunk = this.fixed(width);
      more = chunk >>> step;
      const bits = chunk ^ (more << step);
      if (shift < 32) low |= bits << shift;
      if (shift > 0) high |= shift < 32 ? bits >>> -shift : bits << shift;
    }
    this.fields[index] = low;
    if (high !== 0) {
      this.highFields[index] = high;
      this.wideCount = index + 1;
    }
    return this.position;
  }

  private longVariable(width: number): number {
    let value = 0;
    const more = 2 ** (width - 1);
    for (let scale = 1; scale < 2 ** 31; scale *= more) {
      const chunk = this.fixed(width);
      value += (chunk % more) * scale;
      if (chunk < more && value < 2 ** 31) return value;
    }
    return this.damaged('a number is too large');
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
