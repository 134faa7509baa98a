/**
 * J and Y of any order, from orders 0 and 1 and the recurrence C(k-1) + C(k+1) = (2k / x) C(k). Upwards it is stable
 * for Y, and for J while k < x. Beyond that J dies away, and has to be followed downwards. The time grows with n.
 */

import {
  abs,
  add,
  and,
  type Builtin,
  choose,
  constant,
  define,
  doWhile,
  eq,
  FORMATS,
  fma,
  gt,
  helper,
  highWord,
  type I32,
  i32,
  le,
  lt,
  min,
  mul,
  ne,
  neg,
  not,
  REALS,
  type Real,
  rarely,
  returnIf,
  type Step,
  scope,
  select,
  shrUnsigned,
  sqrtApprox,
  sub,
  toI32,
  toReal,
  unsignedToReal,
  type Value,
} from '../builder/index.ts';
import type { PerPrecision } from '../elementary/define.ts';
import { refinedQuotient, roughReciprocal } from '../elementary/newton.ts';
import { magnitudeBelow, negateIfBit } from '../elementary/words.ts';
import { firstKind, secondKind } from './cylinder.ts';

type Pair<K extends Real> = readonly Value<K>[];

/** From here 2k / x is too small to matter. */
const FLAT_FROM = 2 ** 100;

/**
 * Gives the way to divide by x. An error in the reciprocal would repeat at every step and add up, so f32, which has
 * no precision to spare, keeps it in two parts.
 */
function divisionBy<K extends Real>(x: Value<K>): (dividend: Value<K>) => Value<K> {
  const head = roughReciprocal(x);
  if (x.kind === 'f64') return (dividend: Value<K>): Value<K> => mul(dividend, head);
  const tail = mul(fma(neg(x), head, 1), head);
  return (dividend: Value<K>): Value<K> => fma(dividend, head, mul(dividend, tail));
}

/** C(n) for n >= 2. It stops early at -inf, which the next step would make a NaN, if `mayOverflow`. */
function upwards<K extends Real>(n: I32, x: Value<K>, [zeroth, first]: Pair<K>, mayOverflow: boolean): Value<K> {
  type State = readonly [previous: Value<K>, current: Value<K>, twiceOrder: Value<K>, left: I32];
  const overX = divisionBy(min(x, FLAT_FROM));
  const start: State = [zeroth, first, constant(x.kind, 2), n];
  const [, last] = doWhile<State>(start, ([previous, current, twiceOrder, left]: State): Step<State> => {
    const next = fma(overX(twiceOrder), current, neg(previous));
    const more = gt(left, 2);
    const again = mayOverflow ? and(more, gt(next, -Infinity)) : more;
    return { next: [current, next, add(twiceOrder, 2), sub(left, 1)], again };
  });
  return last;
}

/** Below this J(n, a) is the first term of its series. */
const TINY: PerPrecision<number> = { f32: 2 ** -12, f64: 2 ** -26 };

/** (a / 2)^n / n!, for n >= 2. */
function leadingTerm<K extends Real>(n: I32, a: Value<K>, first: Value<K>): Value<K> {
  type State = readonly [term: Value<K>, order: I32];
  const [last] = doWhile<State>([first, i32(1)], ([term, previous]: State): Step<State> => {
    const order = add(previous, 1);
    const next = mul(term, mul(first, roughReciprocal(toReal(order, a.kind))));
    return { next: [next, order], again: lt(order, n) };
  });
  return last;
}

/** The recurrence starts `base + slope sqrt(n)` orders above n, where J / Y is too small to show. */
const RUN_UP: PerPrecision<{ readonly base: number; readonly slope: number }> = {
  f32: { base: 4, slope: 2 },
  f64: { base: 8, slope: 4 },
};

/** Terms are divided by this when they pass it. A step multiplies them by far less than the room that is left. */
const CEILING = 2 ** 60;

/** Miller's method: from any start, the recurrence downwards becomes a multiple of J. J0 or J1 tells which. */
function downwards<K extends Real>(n: I32, a: Value<K>, [zeroth, first]: Pair<K>): Value<K> {
  type Terms = readonly [above: Value<K>, current: Value<K>, wanted: Value<K>];
  type State = readonly [order: I32, ...Terms];
  const { kind } = a;
  const top = add(n, toI32(fma(sqrtApprox(toReal(n, 'f32')), RUN_UP[kind].slope, RUN_UP[kind].base)));
  const overHalf = divisionBy(mul(a, 0.5));
  const zero = constant(kind, 0);
  const step = ([order, above, current, wanted]: State): Step<State> => {
    const below = fma(overHalf(unsignedToReal(order, kind)), current, neg(above));
    const terms: Terms = [current, below, select(eq(order, n), current, wanted)];
    const shrunk = (): Terms => [mul(terms[0], 1 / CEILING), mul(terms[1], 1 / CEILING), mul(terms[2], 1 / CEILING)];
    const lower = sub(order, 1);
    return {
      next: [lower, ...choose(rarely(not(magnitudeBelow(below, CEILING))), shrunk, terms)],
      again: ne(lower, 0),
    };
  };
  const [, atOne, atZero, wanted] = doWhile<State>([top, zero, constant(kind, 1), zero], step);
  // Their zeros interlace, so the larger is far from its own.
  const byZeroth = gt(abs(zeroth), abs(first));
  return mul(wanted, refinedQuotient(select(byZeroth, zeroth, first), select(byZeroth, atZero, atOne)));
}

/** |J(n, a)| < (e a / 2n)^n, which rounds to zero once n exceeds e a / 2 by this much. */
const UNDERFLOW_MARGIN: PerPrecision<number> = { f32: 110, f64: 750 };

function jn<K extends Real>(n: I32, x: Value<K>): Value<K> {
  const { kind } = x;
  const a = abs(x);
  const pair = firstKind(a, [0, 1]);
  const ofMagnitude = scope((): Value<K> => {
    returnIfLowOrder(n, pair);
    const order = toReal(n, kind);
    returnIf(not(le(a, order)), (): Value<K> => upwards(n, a, pair, false));
    returnIf(rarely(gt(order, fma(a, 1.36, UNDERFLOW_MARGIN[kind]))), constant(kind, 0));
    returnIf(rarely(lt(a, TINY[kind])), (): Value<K> => leadingTerm(n, a, pair[1]));
    return downwards(n, a, pair);
  });
  return negateIfBit(ofMagnitude, and(n, shrUnsigned(highWord(x), 31)), 0);
}

function returnIfLowOrder<K extends Real>(n: I32, [zeroth, first]: Pair<K>): void {
  returnIf(lt(n, 2), (): Value<K> => select(eq(n, 0), zeroth, select(eq(n, 1), first, Number.NaN)));
}

function yn<K extends Real>(n: I32, x: Value<K>): Value<K> {
  const pair = secondKind(x, [0, 1]);
  returnIfLowOrder(n, pair);
  // Near zero Y2 is -pi Y1^2, so this leaves only an x whose reciprocal is normal.
  returnIf(rarely(lt(pair[1], -Math.sqrt(FORMATS[x.kind].largest))), constant(x.kind, -Infinity));
  return upwards(n, x, pair, true);
}

type OfOrder = (n: I32, x: Value<Real>) => Value<Real>;

/** These are long enough that a call costs little, and a copy at each use much. */
function outOfLine(name: string, kind: Real, body: OfOrder): OfOrder {
  const call = helper({
    name: `${name}_${kind}`,
    params: ['i32', kind],
    results: [kind],
    body: (n: I32, x: Value<Real>): [Value<Real>] => [body(n, x)],
  });
  return (n: I32, x: Value<Real>): Value<Real> => call(n, x)[0];
}

const JN_BOUNDS: PerPrecision<string> = { f32: 'absolute 2.2e-6 for n <= 128', f64: 'absolute 5e-12 for n <= 128' };
const YN_BOUNDS: PerPrecision<string> = {
  f32: '2 + 2.5n ulp for x < n, and 9 ulp for n <= 1 and x < 8; otherwise absolute 2.2e-6',
  f64: '2^17 ulp for x < n, and 7 ulp for n <= 1 and x < 8; otherwise absolute 5e-12',
};

export const anyOrder: readonly Builtin[] = REALS.flatMap((kind: Real): Builtin[] => [
  define({
    name: `jn${FORMATS[kind].suffix}`,
    params: ['i32', kind],
    result: kind,
    meaning: 'The Bessel function J of order n at x. A negative n gives NaN, and an infinite x a zero.',
    bound: JN_BOUNDS[kind],
    body: outOfLine('jn', kind, jn),
  }),
  define({
    name: `yn${FORMATS[kind].suffix}`,
    params: ['i32', kind],
    result: kind,
    meaning: 'The Bessel function Y of order n at x. A negative n or x gives NaN, either zero -inf, and +inf gives +0.',
    bound: YN_BOUNDS[kind],
    body: outOfLine('yn', kind, yn),
  }),
]);
