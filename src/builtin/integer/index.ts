/** Integer functions. All are exact, and most are one instruction. */

import {
  abs,
  add,
  and,
  type Builtin,
  clz,
  define,
  type I32,
  intrinsic,
  max,
  maxUnsigned,
  min,
  minUnsigned,
  mulHighSigned,
  mulHighUnsigned,
  or,
  ptx,
  resizeUnsigned,
  shrSigned,
  shrUnsigned,
  sub,
  type Value,
  WIDTH,
  xor,
} from '../builder/index.ts';

type Word = 'i32' | 'i64';

function unary<K extends Word, R extends Word>(
  name: string,
  kind: K,
  result: R,
  meaning: string,
  body: (x: Value<K>) => Value<R>,
): Builtin {
  return define({ name, params: [kind], result, meaning, bound: 0, body });
}

function binary<K extends Word>(
  name: string,
  kind: K,
  meaning: string,
  body: (x: Value<K>, y: Value<K>) => Value<K>,
): Builtin {
  return define({ name, params: [kind, kind], result: kind, meaning, bound: 0, body });
}

function ternary(name: string, meaning: string, body: (x: I32, y: I32, z: I32) => I32): Builtin {
  return define({ name, params: ['i32', 'i32', 'i32'], result: 'i32', meaning, bound: 0, body });
}

const reverse = (x: Value<Word>): Value<Word> => ptx(`brev.b${WIDTH[x.kind]}`, x.kind, x);
const countOnes = (x: Value<Word>): I32 => resizeUnsigned(intrinsic(`llvm.ctpop.${x.kind}`, x.kind, x), 'i32');

// bfind.shiftamt counts leading zeros, but gives -1 for 0, which is just what is wanted.
const firstSet = (x: Value<Word>): I32 => add(ptx(`bfind.shiftamt.u${WIDTH[x.kind]}`, 'i32', reverse(x)), 1);

function ofWidth(kind: Word): Builtin[] {
  const ll = kind === 'i64' ? 'll' : '';
  const mulhi = kind === 'i64' ? 'mul64hi' : 'mulhi';
  return [
    unary(`${ll}abs`, kind, kind, 'Absolute value. The most negative integer gives itself.', abs),
    unary(`brev${ll}`, kind, kind, 'The bits in reverse order.', reverse),
    unary(`clz${ll}`, kind, 'i32', `Number of leading zero bits; ${WIDTH[kind]} for 0.`, clz),
    unary(`ffs${ll}`, kind, 'i32', 'Position of the lowest one bit, counted from 1; 0 for 0.', firstSet),
    unary(`popc${ll}`, kind, 'i32', 'Number of one bits.', countOnes),
    binary(`${ll}min`, kind, 'The lesser of two signed integers.', min),
    binary(`${ll}max`, kind, 'The greater of two signed integers.', max),
    binary(`u${ll}min`, kind, 'The lesser of two unsigned integers.', minUnsigned),
    binary(`u${ll}max`, kind, 'The greater of two unsigned integers.', maxUnsigned),
    binary(mulhi, kind, 'Upper half of the double-width signed product.', mulHighSigned),
    binary(`u${mulhi}`, kind, 'Upper half of the double-width unsigned product.', mulHighUnsigned),
  ];
}

function ofSignedness(signed: boolean): Builtin[] {
  const [u, type, word] = signed ? ['', 's32', 'signed'] : ['u', 'u32', 'unsigned'];
  // x + y = 2 (x & y) + (x ^ y) = 2 (x | y) - (x ^ y), so the mean needs no 33rd bit.
  const halfOfUnshared = (x: I32, y: I32): I32 => (signed ? shrSigned : shrUnsigned)(xor(x, y), 1);
  return [
    binary(
      `${u}hadd`,
      'i32',
      `Mean of two ${word} integers, rounded down, without overflow.`,
      (x: I32, y: I32): I32 => add(and(x, y), halfOfUnshared(x, y)),
    ),
    binary(
      `${u}rhadd`,
      'i32',
      `Mean of two ${word} integers, rounded up, without overflow.`,
      (x: I32, y: I32): I32 => sub(or(x, y), halfOfUnshared(x, y)),
    ),
    binary(
      `${u}mul24`,
      'i32',
      `Low 32 bits of the product of the operands' low 24 bits, read as ${word}.`,
      (x: I32, y: I32): I32 => ptx(`mul24.lo.${type}`, 'i32', x, y),
    ),
    ternary(
      `${u}sad`,
      `(x, y, z): z plus the distance between the ${word} integers x and y, modulo 2^32.`,
      (x: I32, y: I32, z: I32): I32 => ptx(`sad.${type}`, 'i32', x, y, z),
    ),
  ];
}

// The top bit of a nibble would make prmt copy the byte's sign.
const bytePerm = ternary(
  'byte_perm',
  '(x, y, s): four of the eight bytes of y:x. The low three bits of nibble i of s choose byte i of the result.',
  (x: I32, y: I32, selector: I32): I32 => ptx('prmt.b32', 'i32', x, y, and(selector, 0x7777)),
);

export const integer: readonly Builtin[] = [
  ...ofWidth('i32'),
  ...ofWidth('i64'),
  ...ofSignedness(true),
  ...ofSignedness(false),
  bytePerm,
];
