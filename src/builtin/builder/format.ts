import type { Real } from './value.ts';

/** An IEEE 754 binary format, for code that serves both precisions. */
export interface Format {
  /** What C adds to a function's name. */
  readonly suffix: 'f' | '';
  /** Significant bits, the hidden one included. */
  readonly precision: number;
  /** The exponent's bias, which is also the largest exponent. */
  readonly bias: number;
  /** Where the exponent field starts in `highWord`. */
  readonly exponentShift: number;
  /** The exponent field within `highWord`, which is also the high word of infinity. */
  readonly exponentMask: number;
  readonly leastNormal: number;
  readonly largest: number;
}

export const FORMATS: Readonly<Record<Real, Format>> = {
  f32: {
    suffix: 'f',
    precision: 24,
    bias: 127,
    exponentShift: 23,
    exponentMask: 0x7f800000,
    leastNormal: 2 ** -126,
    largest: 2 ** 128 - 2 ** 104,
  },
  f64: {
    suffix: '',
    precision: 53,
    bias: 1023,
    exponentShift: 20,
    exponentMask: 0x7ff00000,
    leastNormal: 2 ** -1022,
    largest: Number.MAX_VALUE,
  },
};

export const REALS: readonly Real[] = ['f32', 'f64'];
