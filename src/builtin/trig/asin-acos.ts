/**
 * asin and acos. Up to |x| = 1/2 a polynomial gives asin x. Beyond, acos |x| = 2 asin(sqrt((1 - |x|) / 2)) brings the
 * argument back into that range, and for |x| > 1 the root gives NaN.
 */

import {
  abs,
  add,
  type Builtin,
  choose,
  constant,
  copySign,
  fma,
  highWord,
  lt,
  mul,
  neg,
  not,
  type Real,
  select,
  type Value,
} from '../builder/index.ts';
import { defineUnary, type Pair } from '../elementary/define.ts';
import { negativeRoot } from '../elementary/root.ts';
import { oddSeries } from '../elementary/series.ts';
import { magnitudeBelow } from '../elementary/words.ts';
import { ASIN, HALF_PI_REST } from './coefficients.ts';

/** What either branch hands to the one polynomial, whose terms are lead square P(square). */
type Series<K extends Real> = readonly [lead: Value<K>, square: Value<K>, base: Value<K>];

/** -2 sqrt(z) and z, for z = (1 - size) / 2. */
function halfAngle<K extends Real>(size: Value<K>): Pair<K> {
  const scaled = fma(size, 2, -2);
  return [negativeRoot(scaled), mul(scaled, -0.25)];
}

function arcsine<K extends Real>(x: Value<K>): Value<K> {
  const size = abs(x);
  const [lead, square, base, rest] = choose<readonly [...Series<K>, rest: Value<K>]>(not(
    magnitudeBelow(x, 0.5),
  ), (): readonly [...Series<K>, Value<K>] => {
    const [root, z] = halfAngle(size);
    // pi/2 comes in two parts, of which the first cancels against the root without error.
    return [root, z, add(root, 1.25), constant(x.kind, HALF_PI_REST[x.kind])];
  }, [size, mul(x, x), size, constant(x.kind, 0)]);
  return copySign(add(base, oddSeries(lead, square, ASIN[x.kind], rest)), x);
}

function arccosine<K extends Real>(x: Value<K>): Value<K> {
  const [lead, square, base] = choose<Series<K>>(
    magnitudeBelow(x, 0.5),
    (): Series<K> => [neg(x), mul(x, x), constant(x.kind, Math.PI / 2)],
    (): Series<K> => {
      const [root, z] = halfAngle(abs(x));
      return [copySign(root, x), z, select(lt(highWord(x), 0), constant(x.kind, Math.PI), 0)];
    },
  );
  return add(base, oddSeries(lead, square, ASIN[x.kind]));
}

export const asinAcos: readonly Builtin[] = [
  ...defineUnary({
    name: 'asin',
    meaning: 'The angle in [-pi/2, pi/2] whose sine is x. Zeros keep their sign, and |x| > 1 gives NaN.',
    bound: { f32: 2, f64: 2 },
    f32: arcsine,
    f64: arcsine,
  }),
  ...defineUnary({
    name: 'acos',
    meaning: 'The angle in [0, pi] whose cosine is x. 1 gives +0, and |x| > 1 gives NaN.',
    bound: { f32: 2, f64: 2 },
    f32: arccosine,
    f64: arccosine,
  }),
];
