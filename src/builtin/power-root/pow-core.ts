/** The two halves of pow for a positive finite base: a logarithm in two parts, and 2 to the power of its multiple. */

import {
  add,
  and,
  choose,
  type F64,
  FORMATS,
  fma,
  highWord,
  type I32,
  lowWord,
  mul,
  not,
  polynomial,
  type Real,
  rarely,
  select,
  shrUnsigned,
  sub,
  type Table,
  table,
  toReal,
  type Value,
  withHighWord,
} from '../builder/index.ts';
import { addToExponent, exponentUnit, highWordOf, magnitudeBelow } from '../elementary/words.ts';
import { LOG2_E } from '../exp-log/coefficients.ts';
import { type Scaled, scaleNearEnds } from '../exp-log/exp-core.ts';
import type { Extended } from '../exp-log/log-core.ts';
import { EXP2, LOG2_REST, LOG2_ROWS } from './pow-coefficients.ts';
import { ROW_BITS, ROW_LENGTH, ROWS_BELOW_ONE } from './pow-table.ts';

const ROWS = { f32: table('pow_log2_f32', 'f32', LOG2_ROWS.f32), f64: table('pow_log2_f64', 'f64', LOG2_ROWS.f64) };

/** `whole` + `rest` + log2(1 + r) for |r| < 2^-6, where `whole` is zero or the largest term. */
function plusLog2<K extends Real>(whole: Value<K>, rest: Value<K>, r: Value<K>): Extended<K> {
  const [log2e, log2eTail] = LOG2_E[r.kind];
  const plusLeading = (term: Value<K>): Extended<K> => {
    const head = fma(term, log2e, whole);
    return [head, add(fma(term, log2e, sub(whole, head)), rest)];
  };
  if (r.kind === 'f32') {
    const [head, tail] = plusLeading(r);
    return [head, fma(r, polynomial(r, LOG2_REST.f32), tail)];
  }
  // f64 has so wide a range that the rounding of r^2 / 2 would show too.
  const square = mul(r, r);
  const minusHalf = mul(r, -0.5);
  const leading = fma(r, minusHalf, r);
  const lost = fma(r, minusHalf, sub(r, leading));
  const [head, tail] = plusLeading(leading);
  return [head, fma(r, fma(square, polynomial(r, LOG2_REST.f64), log2eTail), fma(lost, log2e, tail))];
}

/**
 * log2 of the number that has `word` for its high word and is otherwise x. With that as 2^e m, the leading bits of m
 * pick a c so short and so near 1 / m that r = m c - 1 is exact, and the logarithm is e - log2(c) + log2(1 + r).
 * The tail is up to 2^-8 of the head in f32, and 2^-15 in f64.
 */
function tabulatedLog2<K extends Real>(x: Value<K>, word: I32): Extended<K> {
  const { kind } = x;
  const unit = exponentUnit(kind);
  const rowShift = FORMATS[kind].exponentShift - ROW_BITS;
  const distance = sub(word, highWordOf(kind, 1) - ROWS_BELOW_ONE * 2 ** rowShift);
  const exponentBits = and(distance, -unit);
  const index = and(shrUnsigned(distance, rowShift), 2 ** ROW_BITS - 1);
  const [c, head, tail] = (ROWS[kind] as Table<K>).row(index, ROW_LENGTH);
  const r = fma(withHighWord(x, sub(word, exponentBits)), c, -1);
  return plusLog2(fma(toReal(exponentBits, kind), 1 / unit, head), tail, r);
}

/** 2^(y (head + tail)), and minus its exponent as a real, which tells whether the power is in range. */
function exp2OfProduct<K extends Real>(
  y: Value<K>,
  [head, tail]: Extended<K>,
): [power: Scaled<K>, minusExponent: Value<K>] {
  // As in `nearestWhole`. In f64 the tail is too small to matter for the exponent.
  const shifter = 1.5 * 2 ** (FORMATS[y.kind].precision - 1);
  const shifted = y.kind === 'f32' ? add(fma(y, head, mul(y, tail)), shifter) : fma(y, head, shifter);
  const minusExponent = sub(shifter, shifted);
  const fraction = fma(y, tail, fma(y, head, minusExponent));
  const exponent = y.kind === 'f32' ? highWord(shifted) : lowWord(shifted as F64);
  return [{ mantissa: polynomial(fraction, [1, ...EXP2[y.kind]]), exponent }, minusExponent];
}

/** x^y, with x given as for `tabulatedLog2`. `outOfRange` gives the result where its exponent is too large, or NaN. */
export function positivePower<K extends Real>(
  x: Value<K>,
  word: I32,
  y: Value<K>,
  outOfRange: (minusExponent: Value<K>) => Value<K>,
): Value<K> {
  const { bias, precision } = FORMATS[x.kind];
  const [scaled, minusExponent] = exp2OfProduct(y, tabulatedLog2(x, word));
  const nearEnds = (): Value<K> =>
    select(magnitudeBelow(minusExponent, bias + precision + 1), scaleNearEnds(scaled), outOfRange(minusExponent));
  return choose(
    rarely(not(magnitudeBelow(minusExponent, bias - 1))),
    nearEnds,
    addToExponent(scaled.mantissa, scaled.exponent),
  );
}
