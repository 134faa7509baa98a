import { mul, type Real, type Value } from '../builder/index.ts';
import { oddSeries } from '../elementary/series.ts';
import { SINE_PI } from './gamma-coefficients.ts';

/** sin(pi r) / pi for |r| < 0.51. One polynomial spans the half turn, so there is no quadrant to choose. */
export const sinePiOverPi = <K extends Real>(r: Value<K>): Value<K> =>
  oddSeries(r, mul(r, r), SINE_PI[r.kind].slice(1));
