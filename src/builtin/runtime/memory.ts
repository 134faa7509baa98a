/**
 * The functions of `string.h` that compilers call. Each has a second form, such as `memcpy32`, for a 32-bit `size_t`.
 * Those that write move the widest words that the addresses and the length allow.
 */

import {
  add,
  addressOf,
  advance,
  and,
  choose,
  doWhile,
  eq,
  geUnsigned,
  type I32,
  type I64,
  i32,
  i64,
  type LibrarySymbol,
  load,
  ltUnsigned,
  mul,
  ne,
  or,
  type Pointer,
  resizeUnsigned,
  routine,
  select,
  store,
  sub,
  type Value,
  viewAs,
  WIDTH,
  whileLoop,
} from '../builder/index.ts';

type Bytes = Pointer<'i8'>;
type Word = 'i8' | 'i32' | 'i64';
/** Does its work on the word at an offset in bytes. */
type Visit = (word: Word, offset: I64) => void;

const wordAt = <K extends Word>(base: Bytes, offset: I64, word: K): Pointer<K> => viewAs(advance(base, offset), word);

/** Visits `length` bytes at each of `bases`, from the last word down if `descends` holds. */
function forEachWord(bases: readonly Bytes[], length: I64, visit: Visit, descends?: Value<'bool'>): void {
  const inWordsOf = (word: Word) => (): void => {
    const size = WIDTH[word] / 8;
    whileLoop(
      [i64(0)],
      ([done]) => ltUnsigned(done, length),
      ([done]) => {
        const next = add(done, size);
        visit(word, descends === undefined ? done : select(descends, sub(length, next), done));
        return [next];
      },
    );
  };
  const lowBits = or(length, ...bases.map(addressOf));
  choose(eq(and(lowBits, 7), 0), inWordsOf('i64'), () =>
    choose(eq(and(lowBits, 3), 0), inWordsOf('i32'), inWordsOf('i8')),
  );
}

function copy(to: Bytes, from: Bytes, length: I64, descends?: Value<'bool'>): [Bytes] {
  const move: Visit = (word, offset) => store(wordAt(to, offset, word), load(wordAt(from, offset, word)));
  forEachWord([to, from], length, move, descends);
  return [to];
}

function fill(to: Bytes, byte: I32, length: I64): [Bytes] {
  const pattern = mul(resizeUnsigned(and(byte, 255), 'i64'), 0x0101010101010101n);
  forEachWord([to], length, (word, offset) => store(wordAt(to, offset, word), resizeUnsigned(pattern, word)));
  return [to];
}

/** The difference of the first bytes that differ, read as unsigned. */
function compare(a: Bytes, b: Bytes, length: I64): [I32] {
  const byteOf = (base: Bytes, offset: I64): I32 => resizeUnsigned(load(advance(base, offset)), 'i32');
  const [, order] = whileLoop(
    [i64(0), i32(0)],
    ([offset, difference]) => and(ltUnsigned(offset, length), eq(difference, 0)),
    ([offset]) => [add(offset, 1), sub(byteOf(a, offset), byteOf(b, offset))],
  );
  return [order];
}

function lengthOf(text: Bytes): I64 {
  const [end] = doWhile([i64(0)], ([offset]) => ({
    next: [add(offset, 1)],
    again: ne(load(advance(text, offset)), 0),
  }));
  return sub(end, 1);
}

function functionsFor(size: 'i32' | 'i64'): LibrarySymbol[] {
  const named = (name: string): string => `rt_${name}${size === 'i32' ? '32' : ''}`;
  const long = (length: Value<typeof size>): I64 => resizeUnsigned(length, 'i64');
  const params = ['i8*', 'i8*', size] as const;
  return [
    routine({ name: named('memcpy'), params, results: ['i8*'], body: (to, from, n) => copy(to, from, long(n)) }),
    routine({
      name: named('memmove'),
      params,
      results: ['i8*'],
      body: (to, from, n) => copy(to, from, long(n), geUnsigned(addressOf(to), addressOf(from))),
    }),
    routine({
      name: named('memset'),
      params: ['i8*', 'i32', size],
      results: ['i8*'],
      body: (to, byte, n) => fill(to, byte, long(n)),
    }),
    ...['memcmp', 'bcmp'].map((name) =>
      routine({ name: named(name), params, results: ['i32'], body: (a, b, n) => compare(a, b, long(n)) }),
    ),
    routine({
      name: named('strlen'),
      params: ['i8*'],
      results: [size],
      body: (text) => [resizeUnsigned(lengthOf(text), size)],
    }),
  ];
}

export const memoryFunctions: readonly LibrarySymbol[] = [...functionsFor('i64'), ...functionsFor('i32')];
