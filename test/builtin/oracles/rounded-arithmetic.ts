/** IEEE 754 operations in each rounding direction. */

import { F32, type FloatFormat, type Rounding } from '../../../src/execute/softfloat.ts';
import { div, EXACT_PRECISION, mpfr, type Term } from '../harness/mpfr.ts';
import {
  type Arguments,
  alone,
  direct,
  each,
  type Formula,
  type Oracle,
  type Precision,
  type Region,
  realOracle,
} from '../harness/oracle.ts';
import {
  around,
  between,
  coarse,
  type Draw,
  eitherSign,
  oneOf,
  positives,
  type Random,
  subnormals,
} from '../harness/random.ts';
import { vectors } from './power-root.ts';

/** By the suffix of a function's name. */
export const DIRECTIONS: readonly (readonly [string, Rounding])[] = [
  ['rn', 'rn'],
  ['rz', 'rz'],
  ['rd', 'rm'],
  ['ru', 'rp'],
];

function operands(format: FloatFormat, arity: number): Region[] {
  const few = coarse(Math.ceil(format.precision / 2), -14, 14);
  const cancelling = (random: Random): Arguments => {
    const [x, y] = [few(random), arity === 3 ? few(random) : 1];
    const opposite = eitherSign(around(oneOf(x * y), format))(random);
    return arity === 3 ? [x, y, opposite] : [x, opposite];
  };
  const atTheEnds = each(
    eitherSign(oneOf(format.leastNormal, format.largest)),
    around(oneOf(1), format),
    eitherSign(subnormals(format)),
  );
  return [...vectors(format, arity), each(...Array<Draw>(arity).fill(few)), cancelling, atTheEnds];
}

export function roundedArithmetic({ format, suffix, pick }: Precision): Oracle[] {
  const operation = (
    name: string,
    exact: Formula,
    arity: number,
    rounding: Rounding,
    ftz: Oracle['ftz'] = 'flushes',
  ): Oracle =>
    realOracle(name, format, {
      exact,
      bound: 0,
      regions: operands(format, arity),
      rounding,
      precision: EXACT_PRECISION,
      ftz,
    });
  const letter = pick('f', 'd');
  const directed = ([direction, rounding]: readonly [string, Rounding]): Oracle[] => [
    ...(['add', 'sub', 'mul', 'div'] as const).map(
      (name: 'add' | 'sub' | 'mul' | 'div'): Oracle =>
        operation(`${letter}${name}_${direction}`, direct(name), 2, rounding),
    ),
    operation(`${letter}rcp_${direction}`, (x: number): Term => div(1, x), 1, rounding),
    operation(`${letter}sqrt_${direction}`, direct('sqrt'), 1, rounding),
    operation(`fma${suffix}_${direction}`, direct('fma'), 3, rounding),
    ...pick([operation(`fmaf_ieee_${direction}`, direct('fma'), 3, rounding, 'keeps')], []),
  ];
  return [...DIRECTIONS.flatMap(directed), operation(`fma${suffix}`, direct('fma'), 3, 'rn')];
}

export const roundedRsqrt: Oracle = realOracle('frsqrt_rn', F32, {
  exact: (x: number): Term => div(1, mpfr('sqrt', x)),
  bound: 0,
  regions: alone(between(1, 4), around(oneOf(1, 4), F32), positives(F32), subnormals(F32)),
});
