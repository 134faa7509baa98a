/** The approximate functions. Their bounds are NVIDIA's, or follow from those by the function's formula. */

import { convert, F32, F64, flush } from '../../../src/execute/softfloat.ts';
import { div, mpfr, mul, type Term } from '../harness/mpfr.ts';
import {
  alone,
  direct,
  each,
  isSpecial,
  type Oracle,
  type RealFunction,
  realOracle,
  realOracles,
  SINGLE,
  type Tolerance,
} from '../harness/oracle.ts';
import { between, eitherSign, magnitudes, positives } from '../harness/random.ts';
import { growth, logarithmRegions } from './elementary.ts';
import { powers, vectors } from './power-root.ts';

const WAVE_ERROR = 2 ** -21.41;

/** Beyond pi, the PTX ISA's figures. */
function waveBound([x]: number[]): Tolerance {
  const halfTurns = Math.abs(x) / Math.PI;
  return halfTurns > 100 ? {} : { absolute: halfTurns <= 1 ? WAVE_ERROR : halfTurns <= 2 ? 2 ** -20.5 : 2 ** -14.7 };
}

function tangentBound([x]: number[], value: number): Tolerance {
  const { absolute = Infinity } = waveBound([x]);
  const cosine = Math.abs(Math.cos(x)) - absolute;
  return cosine > absolute
    ? { absolute: (absolute * (1 + Math.abs(value))) / cosine + Math.abs(value) * 2 ** -21 }
    : {};
}

function powerBound([x, y]: number[]): Tolerance {
  if (isSpecial(x) || isSpecial(y)) return { ulps: 0 };
  const exponentError = Math.abs(y) * 2 ** -22 * Math.max(1, 1.25 * Math.abs(Math.log2(x)));
  return exponentError < 1 ? { ulps: 3 + 2 ** 24 * (2 ** exponentError - 1) } : {};
}

const exponential = (name: 'exp' | 'exp10', slope: number, unit: number): RealFunction => ({
  exact: direct(name),
  bound: ([x]: number[]): Tolerance => ({ ulps: 2 + Math.floor(slope * Math.abs(x)) }),
  regions: growth(SINGLE, unit),
});

const logarithm = (name: 'log' | 'log2' | 'log10', absolute: number, ulps: number): RealFunction => ({
  exact: direct(name),
  bound: ([x]: number[]): Tolerance => (x >= 0.5 && x <= 2 ? { absolute } : { ulps }),
  regions: logarithmRegions(SINGLE),
});

const angles = alone(between(-Math.PI, Math.PI), between(-300, 300), eitherSign(magnitudes(-30, 0)));

function roughReciprocal(x: number): Term {
  const upperWord = flush(convert(x, { ...F64, precision: 21 }, 'rz'), F64);
  return Math.abs(upperWord) > 1 / F64.leastNormal ? Math.sign(x) * 0 : div(1, upperWord);
}

export const fast: readonly Oracle[] = [
  ...realOracles(SINGLE, {
    fast_sin: { exact: direct('sin'), bound: waveBound, regions: angles },
    fast_cos: { exact: direct('cos'), bound: waveBound, regions: angles },
    fast_sincos: { exact: [direct('sin'), direct('cos')], bound: waveBound, regions: angles },
    fast_tan: { exact: direct('tan'), bound: tangentBound, regions: angles },
    fast_exp: exponential('exp', 1.173, Math.LN2),
    fast_exp10: exponential('exp10', 2.97, Math.log10(2)),
    fast_log: logarithm('log', 2 ** -21.41, 3),
    fast_log2: logarithm('log2', 2 ** -22, 2),
    fast_log10: logarithm('log10', 2 ** -24, 3),
    fast_tanh: {
      exact: direct('tanh'),
      bound: (_: number[], value: number): Tolerance => ({ absolute: 2 ** -11 * Math.abs(value) }),
      regions: angles,
    },
    fast_pow: {
      exact: (x: number, y: number): Term => mpfr('exp2', mul(y, mpfr('log2', x))),
      bound: powerBound,
      regions: [each(magnitudes(-4, 4), between(-8, 8)), powers(F32, positives(F32)), powers(F32, between(0.5, 2))],
    },
    fast_fdivide: {
      exact: (x: number, y: number): Term => div(x, Math.abs(y) > 2 ** 126 ? y * Infinity : y),
      bound: ([, y]: number[]): Tolerance => (y !== 0 && Math.abs(y) < F32.leastNormal ? {} : { ulps: 2 }),
      regions: vectors(F32, 2),
    },
  }),
  realOracle('rcp64h', F64, {
    exact: roughReciprocal,
    bound: (_: number[], value: number): Tolerance => ({ absolute: 2 ** -20 * Math.abs(value) }),
    regions: alone(magnitudes(-10, 10), magnitudes(1019, 1024)),
  }),
];
