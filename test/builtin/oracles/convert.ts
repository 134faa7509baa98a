/** Conversions and bit casts. */

import { F16, F32, F64, type FloatFormat, isNegative, type Rounding } from '../../../src/execute/softfloat.ts';
import { evaluate, fromInteger, type Term } from '../harness/mpfr.ts';
import {
  type Arguments,
  alone,
  type Expectation,
  exactly,
  inBothPrecisions,
  integer,
  type Oracle,
  type Precision,
  type Region,
  realOracle,
} from '../harness/oracle.ts';
import { around, coarse, eitherSign, magnitudes, oneOf } from '../harness/random.ts';
import { INTEGRAL, integralRegions, roundHalfAway } from './float-bits.ts';
import { integerRegions } from './integer.ts';
import { DIRECTIONS } from './rounded-arithmetic.ts';

function oracle(
  name: string,
  regions: readonly Region[],
  expect: (...args: Arguments) => Expectation,
  ftz?: Oracle['ftz'],
): Oracle {
  return { name, regions, expect: (args: Arguments): Expectation[] => [expect(...args)], ulps: 0, ftz };
}

function saturated(whole: number, bits: number, signed: boolean): bigint {
  const [least, limit] = signed ? [-(2 ** (bits - 1)), 2 ** (bits - 1)] : [0, 2 ** bits];
  return whole >= limit ? BigInt(limit) - 1n : BigInt(Math.max(whole, least));
}

const INTEGER_TYPES = [
  ['int', 32, true],
  ['uint', 32, false],
  ['ll', 64, true],
  ['ull', 64, false],
] as const;

function withIntegers(precision: Precision): Oracle[] {
  const { format, suffix, pick } = precision;
  const real = pick('float', 'double');
  const regions = [
    ...integralRegions(format),
    ...alone(eitherSign(around(oneOf(2 ** 31, 2 ** 32, 2 ** 63, 2 ** 64), format))),
  ];
  const oracles: Oracle[] = [];
  for (const [type, bits, signed] of INTEGER_TYPES) {
    const forNan = bits === 32 && format === F32 ? 0 : 2 ** (bits - 1);
    for (const [direction, rounding] of DIRECTIONS) {
      const outward = (x: Arguments[number]): Expectation =>
        integer(Number.isNaN(x) ? forNan : saturated(INTEGRAL[rounding](Number(x)), bits, signed));
      const inward = (n: Arguments[number]): Expectation =>
        exactly(
          (): Term => (BigInt(n) === 0n ? 0 : fromInteger(signed ? BigInt(n) : BigInt.asUintN(bits, BigInt(n)))),
          format,
          { rounding },
        );
      oracles.push(oracle(`${real}2${type}_${direction}`, regions, outward, 'flushes'));
      if (bits > format.precision || rounding === 'rn')
        oracles.push(oracle(`${type}2${real}_${direction}`, integerRegions, inward));
    }
  }
  const toLong =
    (round: (x: number) => number) =>
    (x: Arguments[number]): Expectation =>
      integer(Number.isNaN(x) ? undefined : saturated(round(Number(x)), 64, true));
  return [
    ...oracles,
    oracle(`llrint${suffix}`, regions, toLong(INTEGRAL.rn)),
    oracle(`llround${suffix}`, regions, toLong(roundHalfAway)),
  ];
}

const narrowing = ([direction, rounding]: readonly [string, Rounding]): Oracle =>
  realOracle(`double2float_${direction}`, F32, {
    exact: Number,
    bound: 0,
    rounding,
    ftz: 'flushes',
    regions: alone(
      eitherSign(magnitudes(-8, 8)),
      coarse(25, -152, 129),
      eitherSign(magnitudes(-152, -124)),
      around(oneOf(F32.largest), F64),
    ),
  });

/** Every non-negative half in order of its bits, up to infinity, by adding one ulp at a time. */
const HALVES: number[] = [0];
while (HALVES.length < 0x7c00)
  HALVES.push(HALVES[HALVES.length - 1] + 2 ** (Math.max(1, (HALVES.length - 1) >> 10) - 25));
HALVES.push(Infinity);

function toHalf(x: Arguments[number]): Expectation {
  if (Number.isNaN(x)) return integer(0x7fff);
  const { value } = evaluate((): Term => Number(x), F16);
  return integer(HALVES.indexOf(Math.abs(value)) + (isNegative(value) ? 0x8000 : 0));
}

const fromHalf = (bits: Arguments[number]): Expectation =>
  exactly((): Term => (bits < 0 ? -1 : 1) * (HALVES[Number(bits) & 0x7fff] ?? NaN), F32);

/** The executor does not let a NaN's payload be chosen. */
const bitsOf =
  (format: FloatFormat, shift = 0n) =>
  (x: Arguments[number]): Expectation =>
    integer(Number.isNaN(x) ? undefined : format.encode(Number(x)) >> shift);

const withBits =
  (format: FloatFormat) =>
  (bits: Arguments[number]): Expectation =>
    exactly((): Term => format.decode(BigInt.asUintN(format.bits, BigInt(bits))), format);

const reals = alone(eitherSign(magnitudes(-8, 8)));

export const conversions: readonly Oracle[] = [
  ...inBothPrecisions(withIntegers),
  ...DIRECTIONS.map(narrowing),
  oracle('float2half_rn', [...reals, ...alone(coarse(12, -26, 17), around(oneOf(65520), F32))], toHalf),
  oracle('half2float', integerRegions, fromHalf),
  oracle('float_as_int', reals, bitsOf(F32), 'keeps'),
  oracle('float_as_uint', reals, bitsOf(F32), 'keeps'),
  oracle('double_as_longlong', reals, bitsOf(F64)),
  oracle('double2hiint', reals, bitsOf(F64, 32n)),
  oracle('double2loint', reals, bitsOf(F64)),
  oracle('int_as_float', integerRegions, withBits(F32), 'keeps'),
  oracle('uint_as_float', integerRegions, withBits(F32), 'keeps'),
  oracle('longlong_as_double', integerRegions, withBits(F64)),
  oracle(
    'hiloint2double',
    integerRegions,
    (high: Arguments[number], low: Arguments[number]): Expectation =>
      withBits(F64)((BigInt(high) << 32n) + BigInt(Number(low) >>> 0)),
  ),
];
