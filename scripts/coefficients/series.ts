/** The usual shapes of a Sollya fit, and entries that hold one for each precision. */

import { type Entry, fitted } from './group.ts';
import { type FitRequest, type Precision, parseDyadic, SOLLYA_FORMAT, sollya } from './sollya.ts';

export type Shape = Omit<FitRequest, 'precision'>;

export function fittedInBoth(name: string, comment: string, shape: (precision: Precision) => Shape): Entry {
  const [single, double] = (['f32', 'f64'] as const).map(
    (precision: Precision): Entry => fitted(name, `In ${precision}:`, { ...shape(precision), precision }),
  );
  return {
    name,
    comment: `${comment} ${single.comment} ${double.comment}`,
    value: { f32: single.value, f64: double.value },
  };
}

/** An expression as a sum of `count` numbers, each rounded down. */
export function positiveParts(expression: string, precision: Precision, count: number): number[] {
  const take = `part = round(rest, ${SOLLYA_FORMAT[precision]}, RD); print(part); rest = rest - part;\n`;
  return sollya(`rest = ${expression};\n${take.repeat(count)}`).map(parseDyadic);
}

/** `count` exponents from `first` on. */
export function powersFrom(first: number, count: number, step = 1): number[] {
  return Array.from({ length: count }, (_: unknown, index: number): number => first + index * step);
}

/** A fit of `fixed` + x^3 P(x^2), with `terms` coefficients, from 0 to `reach`. */
export function odd(target: string, reach: number, terms: number, fixed = 'x'): Shape {
  return { target, interval: ['2^-30', reach], powers: powersFrom(3, terms, 2), fixed };
}

/** A fit of 1 + x^2 P(x^2). */
export function even(target: string, reach: number, terms: number): Shape {
  return { ...odd(target, reach, terms, '1'), powers: powersFrom(2, terms, 2) };
}
