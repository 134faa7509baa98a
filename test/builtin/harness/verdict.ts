/** How far a result is from what is expected. */

import { type FloatFormat, flush, isNegative } from '../../../src/execute/softfloat.ts';
import type { Expectation, RealExpectation } from './oracle.ts';

export interface Verdict {
  /** The error as a share of its bound: above 1 is a failure. */
  readonly share: number;
  /** From the correctly rounded result, where the bound is in ulps. */
  readonly ulps: number;
  /** From the exact value, where the bound is absolute. */
  readonly absolute: number;
}

export const RIGHT: Verdict = { share: 0, ulps: 0, absolute: 0 };
const WRONG: Verdict = { ...RIGHT, share: Infinity };

function rank(x: number, format: FloatFormat): bigint {
  return format.encode(Math.abs(x)) * (x < 0 ? -1n : 1n);
}

/** In ulps, for a finite result. */
export function errorFromExact(got: number, { value, residue, ulp }: RealExpectation): number {
  return Math.abs((got - value) / ulp - residue);
}

function judgeReal(got: number, expected: RealExpectation): Verdict {
  const { value, residue, ulp, format, tolerance } = expected;
  if (Number.isNaN(value)) return Number.isNaN(got) ? RIGHT : WRONG;
  if (tolerance.ulps === undefined && tolerance.absolute === undefined) return RIGHT;
  if (Number.isNaN(got)) return WRONG;
  if (Object.is(got, value) || (got === value && expected.unsignedZero)) return RIGHT;
  if (tolerance.absolute !== undefined) {
    const absolute = Math.abs(got - value - residue * ulp);
    return Number.isFinite(absolute) ? { share: absolute / tolerance.absolute, ulps: 0, absolute } : WRONG;
  }
  // A zero of the wrong sign, or anything but a zero or an infinity where the result is just that.
  if (got === value || (residue === 0 && (value === 0 || !Number.isFinite(value)))) return WRONG;
  const beyondRange = Number.isFinite(value) ? 0 : Math.max(0, Math.round(residue * Math.sign(value)));
  const ulps = Math.abs(Number(rank(got, format) - rank(value, format))) + beyondRange;
  return { share: ulps / (tolerance.ulps ?? 0), ulps, absolute: 0 };
}

export type Flushing = 'never' | 'maybe' | 'always';

/** `bits` is the width of the result. */
export function judge(got: number | bigint, expected: Expectation, bits: number, flushing: Flushing): Verdict {
  if ('whole' in expected) {
    const { whole, magnitudeModulo = 1n << 64n } = expected;
    return whole === undefined || BigInt.asIntN(bits, whole) === BigInt(got) % magnitudeModulo ? RIGHT : WRONG;
  }
  const { format, value } = expected;
  if (flushing === 'never' || bits !== 32) return judgeReal(Number(got), expected);
  if (flushing === 'always') return judgeReal(Number(got), { ...expected, value: flush(value, format) });
  if (got !== 0 || isNegative(got) !== isNegative(value)) return judgeReal(Number(got), expected);
  // Before it was flushed, a zero may have been any subnormal.
  const greatestSubnormal = format.leastNormal * (1 - 2 ** (1 - format.precision));
  return judgeReal(Math.sign(value) * Math.min(Math.abs(value), greatestSubnormal), expected);
}
