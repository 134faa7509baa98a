/** Exact functions of reals. */

import { F64, type FloatFormat, isNegative, type Rounding } from '../../../src/execute/softfloat.ts';
import { EXACT_PRECISION, evaluate, mpfr, scale, sub, type Term } from '../harness/mpfr.ts';
import {
  type Arguments,
  alone,
  direct,
  type Expectation,
  each,
  exactly,
  type Formula,
  integer,
  isSpecial,
  type Oracle,
  type Precision,
  type RealFunction,
  type Region,
  realOracles,
} from '../harness/oracle.ts';
import {
  around,
  between,
  coarse,
  eitherSign,
  integers,
  leastExponent,
  magnitudes,
  oneOf,
  positives,
  type Random,
  subnormals,
  times,
} from '../harness/random.ts';
import { vectors } from './power-root.ts';

const withSignOf = (size: number, x: number): number => (isNegative(x) ? -Math.abs(size) : Math.abs(size));

/** `Math.round` takes ties upward. */
export const roundHalfAway = (x: number): number => withSignOf(Math.round(Math.abs(x)), x);

export const INTEGRAL: Readonly<Record<Rounding, (x: number) => number>> = {
  rn: (x: number): number => (Math.abs(x % 1) === 0.5 ? 2 * roundHalfAway(x / 2) : roundHalfAway(x)),
  rz: Math.trunc,
  rm: Math.floor,
  rp: Math.ceil,
};

export function integralRegions(format: FloatFormat): Region[] {
  const halves = times(integers(-99, 99), 0.5);
  return alone(
    between(-1000, 1000),
    halves,
    around(halves, format),
    eitherSign(magnitudes(-2, 66)),
    eitherSign(magnitudes(format.precision - 3, format.precision)),
  );
}

/** floor(log2 |x|) of a finite number other than zero. */
function exponentOf(x: number): number {
  const guess = Math.round(Math.log2(Math.abs(x)));
  return 2 ** guess > Math.abs(x) ? guess - 1 : guess;
}

function nextAfter(format: FloatFormat): Formula {
  return (x: number, y: number): Term => {
    if (Number.isNaN(x) || Number.isNaN(y)) return NaN;
    if (x === y) return y;
    if (x === 0) return withSignOf(2 ** leastExponent(format), y);
    return format.decode(format.encode(x) + (x < y === x > 0 ? 1n : -1n));
  };
}

/** The quotient's low three bits with its sign, from x modulo 8 y. */
function lowQuotient(x: number, y: number): number | undefined {
  if (!Number.isFinite(x) || y === 0 || Number.isNaN(y)) return undefined;
  const [a, b] = [Math.abs(x), Math.abs(y)];
  const quotient = (): Term => mpfr('div', sub(mpfr('fmod', a, scale(b, 3)), mpfr('remainder', a, b)), b);
  return (evaluate(quotient, F64, { precision: EXACT_PRECISION }).value % 8) * (x < 0 === y < 0 ? 1 : -1);
}

export function floatBits(precision: Precision): Oracle[] {
  const { format, suffix, pick } = precision;
  const anySize = alone(eitherSign(magnitudes(-8, 8)), eitherSign(positives(format)), eitherSign(subnormals(format)));
  const pairs = vectors(format, 2);
  const nearMultiple = (random: Random): Arguments => {
    const y = coarse(10, -8, 8)(random);
    const x = (y * Math.round(eitherSign(magnitudes(0, 36))(random))) / 2;
    return [random.pick([x, around(oneOf(x), format)(random)]), y];
  };
  const divisions = [
    each(between(-100, 100), between(1, 10)),
    ...pairs,
    nearMultiple,
    each(positives(format), subnormals(format)),
  ];
  const span = format.maxExponent - leastExponent(format) + 3;
  const scaling = [
    each(between(-100, 100), integers(-20, 20)),
    each(eitherSign(positives(format)), integers(-span, span)),
    each(between(-2, 2), integers(leastExponent(format) - 3, -format.maxExponent + 3)),
  ];
  const exact = (
    formula: RealFunction['exact'],
    regions: readonly Region[] = integralRegions(format),
  ): RealFunction => ({ exact: formula, bound: 0, regions });
  const mixed = (name: string, regions: readonly Region[], expect: (...args: number[]) => Expectation[]): Oracle => ({
    name,
    regions,
    ulps: 0,
    expect: (args: Arguments): Expectation[] => expect(...args.map(Number)),
  });
  const query = (name: string, answer: (x: number) => number | boolean | undefined): Oracle =>
    mixed(name, anySize, (x: number): Expectation[] => [integer(answer(x))]);
  const ldexp = (x: number, n: number): Term => scale(x, Math.max(-span, Math.min(n, span)));
  const letter = pick('f', 'd');
  return [
    ...realOracles(precision, {
      floor: exact(INTEGRAL.rm),
      ceil: exact(INTEGRAL.rp),
      trunc: exact(INTEGRAL.rz),
      rint: exact(INTEGRAL.rn),
      nearbyint: exact(INTEGRAL.rn),
      round: exact(roundHalfAway),
      modf: exact([(x: number): Term => (Math.abs(x) === Infinity ? 1 / x : x % 1), Math.trunc]),
      fabs: exact(Math.abs, anySize),
      // The executor's NaN for f64 is negative, as PTX's is.
      copysign: {
        ...exact((x: number, y: number): Term => withSignOf(x, Number.isNaN(y) ? pick(1, -1) : y), pairs),
        ftz: 'keeps',
      },
      fmin: exact(direct('min'), pairs),
      fmax: exact(direct('max'), pairs),
      fdim: { ...exact(direct('dim'), pairs), precision: EXACT_PRECISION },
      nextafter: exact(nextAfter(format), pairs),
      fmod: exact(direct('fmod'), divisions),
      remainder: exact(direct('remainder'), divisions),
      ldexp: exact(ldexp, scaling),
      scalbn: exact(ldexp, scaling),
      logb: exact((x: number): Term => (isSpecial(x) ? Math.log2(Math.abs(x)) : exponentOf(x)), anySize),
      nan: exact((): Term => NaN, anySize),
      ...pick<Record<string, RealFunction>>(
        { saturate: exact((x: number): Term => (x > 0 ? Math.min(x, 1) : 0), anySize) },
        {},
      ),
    }),
    mixed(`remquo${suffix}`, divisions, (x: number, y: number): Expectation[] => [
      exactly((): Term => mpfr('remainder', x, y), format),
      { ...integer(lowQuotient(x, y)), magnitudeModulo: 8n },
    ]),
    mixed(`frexp${suffix}`, anySize, (x: number): Expectation[] => {
      const exponent = isSpecial(x) ? 0 : exponentOf(x) + 1;
      return [exactly((): Term => scale(x, -exponent), format), integer(Number.isFinite(x) ? exponent : undefined)];
    }),
    query(`ilogb${suffix}`, (x: number): number =>
      isSpecial(x) ? 2 ** 31 - Number(Math.abs(x) === Infinity) : exponentOf(x),
    ),
    query(pick('finitef', 'isfinited'), Number.isFinite),
    query(`isinf${letter}`, (x: number): boolean => Math.abs(x) === Infinity),
    query(`isnan${letter}`, Number.isNaN),
    query(`signbit${letter}`, (x: number): boolean | undefined => (Number.isNaN(x) ? undefined : isNegative(x))),
  ];
}
