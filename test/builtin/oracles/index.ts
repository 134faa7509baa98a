import { inBothPrecisions, type Oracle } from '../harness/oracle.ts';
import { besselFunctions } from './bessel.ts';
import { conversions } from './convert.ts';
import { expLog, hyperbolic, trig } from './elementary.ts';
import { errorGamma } from './error-gamma.ts';
import { fast } from './fast.ts';
import { floatBits } from './float-bits.ts';
import { integerFunctions } from './integer.ts';
import { powerRoot } from './power-root.ts';
import { roundedArithmetic, roundedRsqrt } from './rounded-arithmetic.ts';

/** What is expected of every function of libdevice. Nothing here comes from the library's own source. */
export const ORACLES: readonly Oracle[] = [
  ...[trig, hyperbolic, expLog, powerRoot, errorGamma, besselFunctions, floatBits, roundedArithmetic].flatMap(
    inBothPrecisions,
  ),
  roundedRsqrt,
  ...fast,
  ...conversions,
  ...integerFunctions,
];
