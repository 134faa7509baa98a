/** Exact functions of the sign, class and order of reals, and the rest of their family. */

import {
  abs,
  add,
  type Bool,
  type Builtin,
  bitcast,
  constant,
  copySign,
  define,
  eq,
  type F32,
  FORMATS,
  followingFtz,
  gt,
  highWord,
  type I32,
  isNan,
  le,
  lt,
  max,
  min,
  or,
  plainUnlessFtz,
  REALS,
  type Real,
  resizeUnsigned,
  type Subnormals,
  saturate,
  select,
  shrUnsigned,
  sub,
  unordered,
  xor,
} from '../builder/index.ts';
import { bitsOf, exact, type Float, magnitude, unary } from './exact.ts';
import { exponentFunctions } from './exponent.ts';
import { integralFunctions } from './integral.ts';
import { remainderFunctions } from './remainder.ts';

/** Works on bits alone, so it steps through the subnormals even with ftz. */
function nextafter(x: Float, y: Float): Float {
  const [from, to] = [bitsOf(x), bitsOf(y)];
  const [size, goal] = [bitsOf(magnitude(x)), bitsOf(magnitude(y))];
  const shrinks = or(gt(size, goal), lt(xor(highWord(x), highWord(y)), 0));
  const least = or(xor(to, goal), 1);
  const next = select(eq(size, 0), least, add(from, select(shrinks, constant(from.kind, -1), 1)));
  const arrived = or(eq(from, to), eq(or(size, goal), 0));
  return select(unordered(x, y), NaN, bitcast(select(arrived, to, next), x.kind));
}

function orderFunctions(kind: Real): Builtin[] {
  const binary = (stem: string, meaning: string, body: (x: Float, y: Float) => Float): Builtin =>
    exact(stem, [kind, kind], kind, meaning, body);
  return [
    unary('fabs', kind, 'Absolute value.', (x: Float): Float => plainUnlessFtz(abs, 'abs.ftz', x)),
    binary('copysign', 'x with the sign bit of y.', copySign),
    binary(
      'fmin',
      'The lesser operand. A single NaN is ignored.',
      (x: Float, y: Float): Float => plainUnlessFtz(min, 'min.ftz', x, y),
    ),
    binary(
      'fmax',
      'The greater operand. A single NaN is ignored.',
      (x: Float, y: Float): Float => plainUnlessFtz(max, 'max.ftz', x, y),
    ),
    binary(
      'fdim',
      'x - y where that is positive, else +0.',
      (x: Float, y: Float): Float => select(le(x, y), 0, sub(x, y)),
    ),
    binary('nextafter', 'The number next to x in the direction of y; y if they are equal.', nextafter),
  ];
}

function classFunctions(kind: Real): Builtin[] {
  const query = (name: string, meaning: string, body: (x: Float) => I32): Builtin =>
    define({ name, params: [kind], result: 'i32', meaning: `1 if ${meaning}, else 0.`, bound: 0, body });
  const asInteger = (condition: Bool): I32 => resizeUnsigned(condition, 'i32');
  const letter = kind === 'f32' ? 'f' : 'd';
  return [
    query(
      kind === 'f32' ? 'finitef' : 'isfinited',
      'x is neither infinite nor a NaN',
      (x: Float): I32 => asInteger(lt(abs(x), Infinity)),
    ),
    query(`isinf${letter}`, 'x is infinite', (x: Float): I32 => asInteger(eq(abs(x), Infinity))),
    query(`isnan${letter}`, 'x is a NaN', (x: Float): I32 => asInteger(isNan(x))),
    query(`signbit${letter}`, 'the sign bit of x is set', (x: Float): I32 => shrUnsigned(highWord(x), 31)),
    define({
      name: `nan${FORMATS[kind].suffix}`,
      params: ['i8*'],
      result: kind,
      meaning: 'A quiet NaN. The string is not read, so the payload is always zero.',
      bound: 0,
      body: (): Float => constant(kind, NaN),
    }),
  ];
}

const saturatef = exact(
  'saturate',
  ['f32'],
  'f32',
  'x clamped to [+0, 1]. A NaN gives +0.',
  (x: F32): F32 => followingFtz((subnormals: Subnormals): F32 => saturate(x, subnormals)),
);

export const floatBitsFamily: readonly Builtin[] = [
  ...[orderFunctions, classFunctions, integralFunctions, exponentFunctions, remainderFunctions].flatMap(
    (functions: (kind: Real) => Builtin[]): Builtin[] => REALS.flatMap(functions),
  ),
  saturatef,
];
