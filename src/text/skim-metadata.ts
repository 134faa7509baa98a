/**
 * Checks the fields of a metadata node without building them. Debug information is most of a large file, and few
 * of its nodes are ever looked into. Only LLVM's own layout is recognised; all else is left to the parser.
 */
import type { Parser } from './state.ts';

const enum Byte {
  Space = 32,
  Bang = 33,
  Quote = 34,
  Comma = 44,
  Zero = 48,
  Nine = 57,
  Colon = 58,
  Underscore = 95,
  Bar = 124,
}

const NOT_SKIMMED = -1;
/** More digits could pass the largest number that the lexer takes. */
const MOST_DIGITS = 9;

function isDigit(byte: number): boolean {
  return byte >= Byte.Zero && byte <= Byte.Nine;
}

function isWordByte(byte: number): boolean {
  return ((byte | 32) >= 97 && (byte | 32) <= 122) || byte === Byte.Underscore || isDigit(byte);
}

/** The offset after `closer`, for fields that begin at `start`. `hasKeys` says that they are `key: value`. */
export function skimFields(p: Parser, start: number, closer: number, hasKeys: boolean): number {
  const bytes = p.bytes;
  let at = start;
  for (;;) {
    if (hasKeys) {
      if (isDigit(bytes[at]) || !isWordByte(bytes[at])) return NOT_SKIMMED;
      while (isWordByte(bytes[at])) at++;
      if (bytes[at] !== Byte.Colon || bytes[at + 1] !== Byte.Space) return NOT_SKIMMED;
      at += 2;
    }
    const first = at;
    if (bytes[at] === Byte.Bang) {
      let number = 0;
      for (at++; isDigit(bytes[at]); at++) number = number * 10 + bytes[at] - Byte.Zero;
      if (at === first + 1 || at > first + 1 + MOST_DIGITS) return NOT_SKIMMED;
      p.nodeNumbered(number, first);
    } else if (!hasKeys) return NOT_SKIMMED;
    else if (bytes[at] === Byte.Quote) {
      for (at++; bytes[at] !== Byte.Quote; at++) if (at >= bytes.length) return NOT_SKIMMED;
      at++;
    } else if (isDigit(bytes[at])) while (isDigit(bytes[at])) at++;
    else {
      // A word such as `DW_TAG_member`, or several joined by ` | `.
      for (; isWordByte(bytes[at]) && !isDigit(bytes[at]); at += 3) {
        while (isWordByte(bytes[at])) at++;
        if (bytes[at] !== Byte.Space || bytes[at + 1] !== Byte.Bar || bytes[at + 2] !== Byte.Space) break;
      }
      if (at === first || !isWordByte(bytes[at - 1])) return NOT_SKIMMED;
    }
    if (bytes[at] === closer) return at + 1;
    if (bytes[at] !== Byte.Comma || bytes[at + 1] !== Byte.Space) return NOT_SKIMMED;
    at += 2;
  }
}
