import type { Measurement } from '../../test/builtin/harness/measure.ts';

/** The worst error in ulps, and in absolute terms where that is how the bound is stated. */
export function errorText({ worstUlps, worstAbsolute }: Measurement): string {
  const ulps = `${worstUlps < 1e6 ? worstUlps : worstUlps.toExponential(1)} ulp`;
  if (worstAbsolute === 0) return ulps;
  const absolute = `absolute ${worstAbsolute.toExponential(1)}`;
  return worstUlps === 0 ? absolute : `${ulps}, ${absolute}`;
}
