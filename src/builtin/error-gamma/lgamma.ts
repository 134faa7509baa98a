/** ln|Gamma(x)|: piecewise polynomials up to 8, Stirling's series beyond, and reflection for a negative x. */

import {
  abs,
  type Builtin,
  choose,
  constant,
  define,
  FORMATS,
  fma,
  gt,
  lt,
  max,
  min,
  mul,
  neg,
  polynomial,
  REALS,
  type Real,
  rarely,
  rint,
  select,
  sub,
  type Value,
} from '../builder/index.ts';
import { roughReciprocal } from '../elementary/newton.ts';
import { factorNormal, factorPositive, naturalLog } from '../exp-log/log-core.ts';
import { LGAMMA_NEAR_ZERO, LGAMMA_PIECES, LGAMMA_STIRLING, STIRLING_CONSTANT } from './gamma-coefficients.ts';
import { piecewise } from './piecewise.ts';
import { PIECES_END, PIECES_START } from './ranges.ts';
import { sharedRoutine } from './shared-routine.ts';
import { sinePiOverPi } from './sine-pi.ts';

const pieces = piecewise('lgamma', LGAMMA_PIECES);

/** (a - 1/2)(ln a - 1) + c + P(1 / a^2) / a. The product is rounded last, so it overflows only if the result does. */
function stirling<K extends Real>(a: Value<K>): Value<K> {
  // Newton's steps would make a NaN of infinity.
  const t = roughReciprocal(a.kind === 'f32' ? a : min(a, FORMATS.f32.largest));
  const rest = fma(t, polynomial(mul(t, t), LGAMMA_STIRLING[a.kind]), STIRLING_CONSTANT[a.kind]);
  return fma(sub(a, 0.5), sub(naturalLog(factorNormal(a)), 1), rest);
}

/**
 * The result for x < 1/2, given `ofMagnitude`, which is lgamma(a) if a = |x| is at least 1/2. With s = |sin(pi a)| / pi,
 * Gamma(a) = Gamma(1 + a) / a, and |Gamma(-a)| = 1 / (s Gamma(1 + a)) = 1 / (s a Gamma(a)).
 */
const belowPieces = sharedRoutine(
  'lgamma_below_half',
  2,
  <K extends Real>(x: Value<K>, ofMagnitude: Value<K>): Value<K> => {
    const a = abs(x);
    const [known, factor] = choose(
      lt(a, PIECES_START),
      (): Value<K>[] => [mul(a, polynomial(a, LGAMMA_NEAR_ZERO[x.kind])), constant(x.kind, 1)],
      [ofMagnitude, a],
    );
    const [term, divisor] = choose(
      lt(x, 0),
      (): Value<K>[] => [neg(known), mul(factor, abs(sinePiOverPi(sub(a, rint(a)))))],
      [known, a],
    );
    return select(gt(divisor, 0), sub(term, naturalLog(factorPositive(divisor))), Infinity);
  },
);

function lgamma<K extends Real>(x: Value<K>): Value<K> {
  const a = abs(x);
  const ofMagnitude = choose(
    lt(a, PIECES_END),
    (): Value<K> => pieces(max(a, PIECES_START)),
    (): Value<K> => stirling(a),
  );
  return choose(rarely(lt(x, PIECES_START)), (): Value<K> => belowPieces(x, ofMagnitude), ofMagnitude);
}

/** Among the negative zeros the two logarithms cancel, and only the absolute error stays small. */
const BOUNDS: Readonly<Record<Real, string>> = {
  f32: '6 ulp; absolute 2^-16 on [-10.001, -2.264]',
  f64: '4 ulp; absolute 2^-44 on [-23.0001, -2.2637]',
};

export const logGamma: readonly Builtin[] = REALS.map(
  (kind: Real): Builtin =>
    define({
      name: `lgamma${FORMATS[kind].suffix}`,
      params: [kind],
      result: kind,
      meaning: 'ln|Gamma(x)|. 1 and 2 give +0; zeros, negative integers and infinities give +inf.',
      bound: BOUNDS[kind],
      body: lgamma,
    }),
);
