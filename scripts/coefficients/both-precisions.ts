/** Entries that hold one value for f32 and another for f64. */

import type { Data, Entry } from './group.ts';
import { type Big, type Fit, fitPolynomial, nearest, type Precision, type Shape } from './lawson.ts';

export type ByPrecision<T> = Readonly<Record<Precision, T>>;

export function byPrecision<T>(make: (precision: Precision) => T): ByPrecision<T> {
  return { f32: make('f32'), f64: make('f64') };
}

export function entry(name: string, comment: string, make: (precision: Precision) => Data): Entry {
  return { name, comment, value: byPrecision(make) };
}

export function fittedEntry(name: string, comment: string, make: (precision: Precision) => Fit): Entry {
  const { f32, f64 } = byPrecision(make);
  const errors = `Error 2^${f32.log2Error.toFixed(1)} in f32, 2^${f64.log2Error.toFixed(1)} in f64.`;
  return { name, comment: `${comment} ${errors}`, value: { f32: f32.coefficients, f64: f64.coefficients } };
}

export function polynomialEntry(
  name: string,
  comment: string,
  degrees: ByPrecision<number>,
  shape: (precision: Precision) => Shape,
): Entry {
  return fittedEntry(
    name,
    comment,
    (precision: Precision): Fit => fitPolynomial({ ...shape(precision), precision, degree: degrees[precision] }),
  );
}

/** A real as the nearest number and the nearest to what that leaves. */
export function headAndTail(value: Big, precision: Precision): number[] {
  const head = nearest(value, precision);
  return [head, nearest(value.sub(head), precision)];
}
