/**
 * pow: 2^(y log2 |x|), with the logarithm and the product carried to more than the precision, since the result's
 * relative error is the product's absolute one. No instruction is approximate, so every GPU gives the same bits.
 */

import {
  abs,
  add,
  and,
  type Builtin,
  choose,
  constant,
  eq,
  type F64,
  FORMATS,
  fma,
  gt,
  helper,
  highWord,
  type I32,
  lowWord,
  lt,
  mul,
  not,
  or,
  polynomial,
  type Real,
  rarely,
  rint,
  select,
  shrUnsigned,
  sub,
  type Table,
  table,
  toReal,
  type Value,
  withHighWord,
} from '../builder/index.ts';
import { defineBinary } from '../elementary/define.ts';
import { addToExponent, exponentUnit, highWordOf, magnitudeBelow, notPositiveNormal } from '../elementary/words.ts';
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

/** 2^(y (head + tail)), which means nothing unless the count is in range. The count is minus its exponent. */
function exp2OfProduct<K extends Real>(y: Value<K>, [head, tail]: Extended<K>): [power: Scaled<K>, count: Value<K>] {
  // As in `nearestWhole`. In f64 the tail is too small to matter for the exponent.
  const shifter = 1.5 * 2 ** (FORMATS[y.kind].precision - 1);
  const shifted = y.kind === 'f32' ? add(fma(y, head, mul(y, tail)), shifter) : fma(y, head, shifter);
  const count = sub(shifter, shifted);
  const fraction = fma(y, tail, fma(y, head, count));
  const exponent = y.kind === 'f32' ? highWord(shifted) : lowWord(shifted as F64);
  return [{ mantissa: polynomial(fraction, [1, ...EXP2[y.kind]]), exponent }, count];
}

/** |x|^y where that is 0, 1, infinite or NaN: past the range, or with a zero, an infinity or a NaN on either side. */
function limit<K extends Real>(x: Value<K>, y: Value<K>): Value<K> {
  const base = abs(x);
  const direction = mul(mul(sub(base, 1), Infinity), y);
  return select(or(eq(y, 0), eq(base, 1)), 1, select(lt(direction, 0), 0, direction));
}

/** x^y is `factor` times the power of a positive number, which `tabulatedLog2` takes as `base` and `word`. */
type Operands<K extends Real> = readonly [base: Value<K>, word: I32, y: Value<K>, factor: Value<K>];

/** For any x but a positive normal number. A negative one is the commonest, and takes the shortest way. */
function unusualOperands<K extends Real>(x: Value<K>, y: Value<K>): Operands<K> {
  const { kind } = x;
  const base = abs(x);
  const half = mul(y, 0.5);
  const isWhole = eq(rint(y), y);
  const ifNegative = select(isWhole, select(eq(rint(half), half), constant(kind, 1), -1), Number.NaN);
  const atEnds = (): Operands<K> => {
    const { precision } = FORMATS[kind];
    const isSubnormal = and(gt(base, 0), lt(base, 1));
    const lifted = mul(base, 2 ** precision);
    // For a zero, an infinity or a NaN, a NaN for y leads to `limit`.
    return [
      lifted,
      sub(highWord(lifted), precision * exponentUnit(kind)),
      select(isSubnormal, y, Number.NaN),
      select(and(lt(highWord(x), 0), or(isWhole, isSubnormal)), ifNegative, 1),
    ];
  };
  return choose<Operands<K>>(rarely(notPositiveNormal(base)), atEnds, [base, highWord(base), y, ifNegative]);
}

function power<K extends Real>(x: Value<K>, y: Value<K>): Value<K> {
  const { bias, precision } = FORMATS[x.kind];
  const usual: Operands<K> = [x, highWord(x), y, constant(x.kind, 1)];
  const [base, word, exponent, factor] = choose(rarely(notPositiveNormal(x)), () => unusualOperands(x, y), usual);
  const [scaled, count] = exp2OfProduct(exponent, tabulatedLog2(base, word));
  const nearEnds = (): Value<K> =>
    select(magnitudeBelow(count, bias + precision + 1), scaleNearEnds(scaled), limit(x, y));
  const size = choose(
    rarely(not(magnitudeBelow(count, bias - 1))),
    nearEnds,
    addToExponent(scaled.mantissa, scaled.exponent),
  );
  return mul(size, factor);
}

// In f64 all of it is shared: a call costs little beside forty f64 instructions, and a copy would take over 1 kB.
const powerDouble = helper({
  name: 'pow_f64',
  params: ['f64', 'f64'],
  results: ['f64'],
  body: (x: F64, y: F64): [F64] => [power(x, y)],
});

export const pow: readonly Builtin[] = defineBinary({
  name: 'pow',
  meaning:
    'x to the power y, with the special cases of C99: x^0 and 1^y are 1 even for a NaN, and a negative finite x needs an integer y.',
  bound: { f32: 4, f64: 2 },
  f32: power,
  f64: (x: F64, y: F64): F64 => powerDouble(x, y)[0],
});
