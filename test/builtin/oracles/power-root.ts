/** Powers, roots and norms. */

import type { FloatFormat } from '../../../src/execute/softfloat.ts';
import { add, div, mpfr, mul, type Term } from '../harness/mpfr.ts';
import {
  type Arguments,
  alone,
  direct,
  each,
  type Formula,
  isSpecial,
  type Oracle,
  type Precision,
  type RealFunction,
  type Region,
  realOracles,
  type Tolerance,
} from '../harness/oracle.ts';
import {
  around,
  between,
  coarse,
  type Draw,
  eitherSign,
  integers,
  leastExponent,
  magnitudes,
  oneOf,
  positives,
  type Random,
  subnormals,
} from '../harness/random.ts';
import { VECTOR_LENGTH } from '../harness/signature.ts';

/** Tuples whose members are of one size or of many, at any scale up to the ends of the format. */
export function vectors(format: FloatFormat, length: number): Region[] {
  const [least, top] = [leastExponent(format), format.maxExponent];
  const scaled =
    (member: Draw, low: number, high: number): Region =>
    (random: Random): Arguments => {
      const factor = 2 ** random.integer(low, high);
      return Array.from({ length }, (): number => member(random) * factor);
    };
  const even = between(-2, 2);
  return [
    scaled(between(-100, 100), 0, 0),
    scaled(even, least, top),
    scaled(eitherSign(magnitudes(-format.precision - 2, 1)), least, top),
    scaled(even, top - 2, top),
    scaled(even, least, least + format.precision + 2),
  ];
}

function length(...components: number[]): Term {
  if (components.some((x: number): boolean => Math.abs(x) === Infinity)) return Infinity;
  return mpfr(
    'sqrt',
    components.reduce((sum: Term, x: number): Term => add(sum, mul(x, x)), 0),
  );
}

const reciprocal =
  (formula: Formula): Formula =>
  (...args: number[]): Term =>
    div(1, formula(...args));
const lengthOfFirst: Formula = (count: number, ...components: number[]): Term => length(...components.slice(0, count));

/** Pairs whose power falls anywhere from underflow to overflow. */
export function powers(format: FloatFormat, base: Draw, adjust: (y: number) => number = Number): Region {
  return (random: Random): Arguments => {
    const x = format.bits === 32 ? Math.fround(base(random)) : base(random);
    const y = random.between(leastExponent(format) - 3, format.maxExponent + 3) / Math.log2(Math.abs(x));
    return [x, Number.isFinite(y) ? adjust(y) : 1];
  };
}

export function powerRoot(precision: Precision): Oracle[] {
  const { format, pick } = precision;
  const roots = alone(magnitudes(-10, 10), between(1, 8), positives(format), subnormals(format), coarse(6, 0, 12));
  const moderate = eitherSign(magnitudes(-8, 8));
  const nearOne = around(oneOf(1), format);
  const isSpecialCase = (x: number, y: number): boolean => x === 1 || isSpecial(x) || isSpecial(y);
  const counts = Array.from({ length: VECTOR_LENGTH }, (_: unknown, index: number): number => index + 1);
  const counted =
    (region: Region): Region =>
    (random: Random): Arguments => [random.pick(counts), ...region(random)];
  const anyLength: Omit<RealFunction, 'exact'> = {
    bound: (): Tolerance => ({ ulps: 4 }),
    counts,
    regions: vectors(format, VECTOR_LENGTH).map(counted),
  };
  return realOracles(precision, {
    sqrt: { exact: direct('sqrt'), bound: 0, regions: roots },
    rsqrt: { exact: reciprocal(direct('sqrt')), bound: pick(2, 1), regions: roots },
    cbrt: { exact: direct('cbrt'), bound: 1, regions: roots },
    rcbrt: { exact: reciprocal(direct('cbrt')), bound: 1, regions: roots },
    hypot: {
      exact: length,
      bound: pick(3, 2),
      regions: vectors(format, 2),
      isSpecialCase: (x: number, y: number): boolean => isSpecial(x) || isSpecial(y),
    },
    rhypot: { exact: reciprocal(length), bound: pick(2, 1), regions: vectors(format, 2) },
    norm3d: { exact: length, bound: pick(3, 2), regions: vectors(format, 3) },
    norm4d: { exact: length, bound: pick(3, 2), regions: vectors(format, 4) },
    rnorm3d: { exact: reciprocal(length), bound: pick(2, 1), regions: vectors(format, 3) },
    rnorm4d: { exact: reciprocal(length), bound: pick(2, 1), regions: vectors(format, 4) },
    norm: { exact: lengthOfFirst, ...anyLength },
    rnorm: { exact: reciprocal(lengthOfFirst), ...anyLength },
    pow: {
      exact: direct('pow'),
      bound: pick(4, 2),
      isSpecialCase,
      regions: [
        each(magnitudes(-4, 4), between(-8, 8)),
        powers(format, positives(format)),
        powers(format, nearOne),
        powers(format, between(0.5, 2)),
        powers(format, moderate, Math.round),
        each(moderate, coarse(4, 0, 4)),
      ],
    },
    powi: {
      exact: direct('pow'),
      bound: ([, n]: number[]): Tolerance => ({ ulps: 2 + Math.abs(n) }),
      isSpecialCase,
      regions: [
        each(moderate, integers(-8, 8)),
        powers(format, moderate),
        powers(format, eitherSign(nearOne)),
        each(eitherSign(positives(format)), integers(-3, 3)),
      ],
    },
  });
}
