import { fail, showName } from '../ir/diagnostics.ts';
import { spell, unquote } from '../ir/names.ts';
import type { Source } from '../ir/source.ts';
import { classify, mixHash, Role, type Word, WordTable } from './words.ts';

/** Punctuation is its own character code. */
export const enum Token {
  End = 0,
  /** These set `word`. */
  Keyword = 1,
  Label = 2,
  Integer = 3,
  Float = 4,
  LocalName = 5,
  GlobalName = 6,
  ComdatName = 7,
  MetadataName = 8,
  DebugRecord = 9,
  /** These set `number`. */
  LocalNumber = 10,
  GlobalNumber = 11,
  MetadataNumber = 12,
  GroupNumber = 13,
  LabelNumber = 14,
  /** `"..."`, `c"..."` and `!"..."`. */
  String = 15,
  ByteString = 16,
  MetadataString = 17,
  Ellipsis = 18,
  Bang = 33,
  OpenParen = 40,
  CloseParen = 41,
  Star = 42,
  Comma = 44,
  Colon = 58,
  Less = 60,
  Equals = 61,
  Greater = 62,
  OpenBracket = 91,
  CloseBracket = 93,
  Caret = 94,
  OpenBrace = 123,
  Bar = 124,
  CloseBrace = 125,
}

const enum Byte {
  Newline = 10,
  Return = 13,
  Space = 32,
  Bang = 33,
  Quote = 34,
  Hash = 35,
  Dollar = 36,
  Percent = 37,
  Star = 42,
  Plus = 43,
  Slash = 47,
  Zero = 48,
  Nine = 57,
  Colon = 58,
  Semicolon = 59,
  At = 64,
  UpperE = 69,
  Backslash = 92,
  LowerC = 99,
  LowerE = 101,
}

/** The classes from `Digit` up may be part of a name. */
const enum Class {
  Other,
  Blank,
  Punctuation,
  Digit,
  NumberSign,
  Letter,
}

const CLASSES = new Uint8Array(256);
for (const [characters, kind] of [
  [' \t\r\n', Class.Blank],
  ['()*,:<=>[]^{|}', Class.Punctuation],
  ['0123456789', Class.Digit],
  ['-.', Class.NumberSign],
  ['abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_$', Class.Letter],
] as const) {
  for (let i = 0; i < characters.length; i++) CLASSES[characters.charCodeAt(i)] = kind;
}

const FLOAT = /^(?:[-+]?\d+\.\d*(?:[eE][-+]?\d+)?|0x[KLMHR]?[0-9a-fA-F]+)$/;
const INTEGER = /^(?:-\d+|[us]0x[0-9a-fA-F]+)$/;
const LARGEST_NUMBER = 0xffffffff;
const LONGEST_PHRASE = 512;

/** Holds one token, and reads the next on demand. */
export class Lexer {
  readonly source: Source;
  readonly bytes: Buffer;
  readonly words: WordTable = new WordTable();
  token: Token = Token.End;
  start = 0;
  end = 0;
  /** Where the token before this one ended. */
  previousEnd = 0;
  word: Word;
  number = 0;
  private readonly quotedNames = new Map<Word, Word>();

  constructor(source: Source, bytes: Buffer) {
    this.source = source;
    this.bytes = bytes;
    this.word = this.words.internText('');
  }

  fail(message: string, position: number = this.start): never {
    return fail(message, { source: this.source, position });
  }

  expected(what: string): never {
    if (this.token === Token.End) return this.fail(`expected ${what}, but the file ends here`, this.previousEnd);
    return this.fail(`expected ${what}, found ${showName(this.text())}`);
  }

  /** The token as written. */
  text(): string {
    return this.bytes.toString('latin1', this.start, this.end);
  }

  /** A method, so that the type checker does not carry what it knew of `token` across `next`. */
  at(token: Token): boolean {
    return this.token === token;
  }

  atKeyword(text: string): boolean {
    return this.token === Token.Keyword && this.word.text === text;
  }

  accept(token: Token): boolean {
    if (this.token !== token) return false;
    this.next();
    return true;
  }

  acceptKeyword(text: string): boolean {
    if (!this.atKeyword(text)) return false;
    this.next();
    return true;
  }

  /** For punctuation. */
  expect(token: Token): void {
    if (this.token !== token) this.expected(`'${String.fromCharCode(token)}'`);
    this.next();
  }

  expectKeyword(text: string): void {
    if (!this.acceptKeyword(text)) this.expected(`'${text}'`);
  }

  /** The token as written, and moves on. */
  take(): string {
    const text = this.token <= Token.Float && this.token !== Token.Label ? this.word.text : this.text();
    if (this.token === Token.End) this.expected('more');
    this.next();
    return text;
  }

  takeString(): string {
    if (this.token !== Token.String) this.expected('a string');
    return this.take();
  }

  takeCount(): number {
    const count = this.token === Token.Integer ? Number(this.word.text) : -1;
    if (!(count >= 0)) this.expected('a number');
    this.next();
    return count;
  }

  /**
   * The text from this token to `closer` as one word, if there are only names, numbers, commas and spaces between.
   * Vector types and constants repeat so often that it pays to know them by sight.
   */
  phrase(closer: Token): Word | undefined {
    const { bytes, start } = this;
    const limit = Math.min(bytes.length, start + LONGEST_PHRASE);
    let hash = 0;
    for (let at = start + 1; at < limit; at++) {
      const byte = bytes[at];
      if (CLASSES[byte] < Class.Digit && byte !== Byte.Space && byte !== Token.Comma && byte !== Byte.Plus) {
        return byte === closer ? this.words.intern(bytes, start, at + 1, hash) : undefined;
      }
      hash = mixHash(hash, byte);
    }
    return undefined;
  }

  /** Moves past the phrase that begins here. */
  skipPhrase({ length }: Word): void {
    this.seek(this.start + length);
  }

  /** Goes back, or on, to a token that starts at `position`. */
  seek(position: number): void {
    this.end = position;
    this.next();
  }

  next(): void {
    const bytes = this.bytes;
    const length = bytes.length;
    let at = this.end;
    this.previousEnd = at;
    for (; at < length; at++) {
      const byte = bytes[at];
      const kind = CLASSES[byte];
      if (kind === Class.Blank) continue;
      this.start = at;
      if (kind === Class.Punctuation) {
        this.token = byte;
        this.end = at + 1;
      } else if (kind === Class.Letter && byte !== Byte.Dollar) this.readKeyword(at);
      else if (byte === Byte.Percent) this.readReference(at + 1, Token.LocalName, Token.LocalNumber);
      else if (kind === Class.Digit || kind === Class.NumberSign || byte === Byte.Plus) this.readNumber(at);
      else if (byte === Byte.Semicolon) {
        while (at + 1 < length && bytes[at + 1] !== Byte.Newline && bytes[at + 1] !== Byte.Return) at++;
        continue;
      } else if (byte === Byte.Slash && bytes[at + 1] === Byte.Star) {
        const close = bytes.indexOf('*/', at + 2);
        if (close < 0) this.fail('this comment is never closed');
        at = close + 1;
        continue;
      } else this.readMarked(byte, at);
      return;
    }
    this.start = this.end = length;
    this.token = Token.End;
  }

  private readMarked(byte: number, at: number): void {
    if (byte === Byte.Bang) this.readMetadata(at + 1);
    else if (byte === Byte.At) this.readReference(at + 1, Token.GlobalName, Token.GlobalNumber);
    else if (byte === Byte.Hash) this.readReference(at + 1, Token.DebugRecord, Token.GroupNumber);
    else if (byte === Byte.Quote) {
      this.readString(at, Token.String);
      if (this.bytes[this.end] !== Byte.Colon) return;
      this.readQuotedName(at);
      this.endLabel(Token.Label);
    } else if (byte === Byte.Dollar) {
      this.readName(at);
      if (this.bytes[this.end] === Byte.Colon) this.endLabel(Token.Label);
      else this.readReference(at + 1, Token.ComdatName, Token.ComdatName);
    } else if (byte > Byte.Space && byte < 127) this.fail(`unexpected character '${String.fromCharCode(byte)}'`);
    else this.fail(`unexpected byte 0x${byte.toString(16)}; outside comments and quotes, IR is plain ASCII`);
  }

  private readName(start: number): void {
    const bytes = this.bytes;
    const length = bytes.length;
    let at = start;
    let hash = 0;
    for (; at < length; at++) {
      const byte = bytes[at];
      if (CLASSES[byte] < Class.Digit) break;
      hash = mixHash(hash, byte);
    }
    this.end = at;
    this.word = this.words.intern(bytes, start, at, hash);
  }

  private endLabel(token: Token): void {
    this.token = token;
    this.end++;
  }

  private readKeyword(start: number): void {
    this.readName(start);
    const following = this.end < this.bytes.length ? this.bytes[this.end] : 0;
    if (following === Byte.Colon) this.endLabel(Token.Label);
    else if (following === Byte.Quote && this.end === start + 1 && this.bytes[start] === Byte.LowerC) {
      this.readString(this.end, Token.ByteString);
    } else {
      const word = this.word;
      this.token = Token.Keyword;
      if (word.role !== Role.Unclassified) return;
      if (INTEGER.test(word.text)) this.token = Token.Integer;
      else classify(word);
    }
  }

  private readDigits(start: number): void {
    const bytes = this.bytes;
    const length = bytes.length;
    let at = start;
    let value = 0;
    for (; at < length; at++) {
      const byte = bytes[at];
      if (byte < Byte.Zero || byte > Byte.Nine) break;
      value = value * 10 + (byte - Byte.Zero);
    }
    this.end = at;
    this.number = value;
  }

  private readNumber(start: number): void {
    const bytes = this.bytes;
    // Only a label's value is worked out: one large literal would make V8 store every `number` as a float.
    let digitsEnd = start;
    while (digitsEnd < bytes.length && CLASSES[bytes[digitsEnd]] === Class.Digit) digitsEnd++;
    if (digitsEnd > start && digitsEnd < bytes.length && bytes[digitsEnd] === Byte.Colon) {
      this.readDigits(start);
      this.endLabel(Token.LabelNumber);
      return;
    }
    this.readName(start);
    if (digitsEnd > start && this.end === digitsEnd) this.token = Token.Integer;
    else this.finishUnusualNumber(start);
  }

  /** Negative numbers, floats, `...` and labels such as `.loop:`. */
  private finishUnusualNumber(start: number): void {
    const bytes = this.bytes;
    if (bytes[this.end] === Byte.Colon) {
      this.endLabel(Token.Label);
      return;
    }
    while (bytes[this.end] === Byte.Plus) {
      const before = bytes[this.end - 1];
      if (this.end > start && before !== Byte.LowerE && before !== Byte.UpperE) break;
      do this.end++;
      while (CLASSES[bytes[this.end]] >= Class.Digit);
      let hash = 0;
      for (let at = start; at < this.end; at++) hash = mixHash(hash, bytes[at]);
      this.word = this.words.intern(bytes, start, this.end, hash);
    }
    const { text, constant } = this.word;
    if (constant !== undefined) this.token = constant.type.kind === 'float' ? Token.Float : Token.Integer;
    else if (INTEGER.test(text)) this.token = Token.Integer;
    else if (FLOAT.test(text)) this.token = Token.Float;
    else if (text === '...') this.token = Token.Ellipsis;
    else if (/^[1-9]\d*x$/.test(text)) {
      // As in `[11x i8]`.
      this.word = this.words.internText(text.slice(0, -1));
      this.token = Token.Integer;
      this.end--;
    } else this.fail(`${showName(text)} is not a number; floats are written like 1.0, 1.0e-3 or 0x3FF0000000000000`);
  }

  private readString(quoteAt: number, token: Token): void {
    const close = this.bytes.indexOf(Byte.Quote, quoteAt + 1);
    if (close < 0) this.fail('this string is never closed');
    this.end = close + 1;
    this.token = token;
  }

  /** Every way to quote a name gives the one word of its canonical spelling. */
  private readQuotedName(quoteAt: number): void {
    const bytes = this.bytes;
    this.readString(quoteAt, Token.String);
    const end = this.end;
    let hash = 0;
    for (let at = quoteAt; at < end; at++) hash = mixHash(hash, bytes[at]);
    const written = this.words.intern(bytes, quoteAt, end, hash);
    let word = this.quotedNames.get(written);
    if (word === undefined) {
      const name = unquote(written.text);
      if (name.includes('\0')) this.fail('a name cannot hold a zero byte');
      word = this.words.internText(spell(name));
      this.quotedNames.set(written, word);
    }
    this.word = word;
  }

  private readReference(start: number, named: Token, numbered: Token): void {
    const first = start < this.bytes.length ? this.bytes[start] : 0;
    const kind = CLASSES[first];
    this.token = named;
    if (kind === Class.Digit && named !== numbered) {
      this.readDigits(start);
      if (this.number > LARGEST_NUMBER) this.fail('this number is too large');
      this.token = numbered;
    } else if (kind >= Class.Digit) this.readName(start);
    else if (first === Byte.Quote) {
      this.readQuotedName(start);
      this.token = named;
    } else this.fail(`expected a name after '${String.fromCharCode(this.bytes[start - 1])}'`);
  }

  private readMetadata(start: number): void {
    const bytes = this.bytes;
    const first = start < bytes.length ? bytes[start] : 0;
    if (first === Byte.Quote) this.readString(start, Token.MetadataString);
    else if (CLASSES[first] >= Class.Digit || first === Byte.Backslash) {
      if (first !== Byte.Backslash) this.readReference(start, Token.MetadataName, Token.MetadataNumber);
      if (first === Byte.Backslash || bytes[this.end] === Byte.Backslash) this.readEscapedMetadataName(start);
    } else {
      this.token = Token.Bang;
      this.end = start;
    }
  }

  private readEscapedMetadataName(start: number): void {
    let at = start;
    while (CLASSES[this.bytes[at]] >= Class.Digit || this.bytes[at] === Byte.Backslash) at++;
    this.end = at;
    this.word = this.words.internText(this.bytes.toString('latin1', start, at));
    this.token = Token.MetadataName;
  }
}
