/**
 * Arithmetic on pairs of doubles whose sum is the value, for the rare paths. In units of 2^-106, a product is off by
 * at most 6 and a quotient or root by at most 12 times its size, and a sum by at most 3 times the sizes of its terms.
 */

import * as ir from '../builder/index.ts';
import { type F64, f64, fma, i32, type Table, table } from '../builder/index.ts';
import { times } from './instructions.ts';

/** The second is at most half an ulp of the first. */
export type Pair = readonly [high: F64, low: F64];

/** A pair, a double, or a constant of either kind. */
export type Term = Pair | F64 | number | readonly number[];

export function of(term: Term): Pair {
  if (typeof term === 'number') return [f64(term), f64(0)];
  if ('kind' in term) return [term, f64(0)];
  return [ir.asValue('f64', term[0]), ir.asValue('f64', term[1])];
}

/** Exact if `large` is the larger. */
function normalized(large: F64, small: F64): Pair {
  const high = ir.add(large, small);
  return [high, ir.sub(small, ir.sub(high, large))];
}

export function exactSum(a: F64, b: F64): Pair {
  const high = ir.add(a, b);
  const partOfB = ir.sub(high, a);
  return [high, ir.add(ir.sub(a, ir.sub(high, partOfB)), ir.sub(b, partOfB))];
}

export function exactProduct(a: F64, b: F64): Pair {
  const high = times(a, b);
  return [high, fma(a, b, ir.neg(high))];
}

export function add(a: Term, b: Term): Pair {
  const [[aHigh, aLow], [bHigh, bLow]] = [of(a), of(b)];
  const [high, low] = exactSum(aHigh, bHigh);
  return normalized(high, ir.add(low, ir.add(aLow, bLow)));
}

/** Exact, as `factor` is a power of two or its negative. */
export function scale(a: Term, factor: F64 | number): Pair {
  const [high, low] = of(a);
  return [times(high, factor), times(low, factor)];
}

export const sub = (a: Term, b: Term): Pair => add(a, scale(b, -1));

export function mul(a: Term, b: Term): Pair {
  const [[aHigh, aLow], [bHigh, bLow]] = [of(a), of(b)];
  const [high, low] = exactProduct(aHigh, bHigh);
  return normalized(high, fma(aHigh, bLow, fma(aLow, bHigh, low)));
}

export function div(a: Term, b: Term): Pair {
  const [[aHigh, aLow], [bHigh, bLow]] = [of(a), of(b)];
  const quotient = ir.divRounded(aHigh, bHigh);
  const negated = ir.neg(quotient);
  const remainder = fma(negated, bLow, ir.add(fma(negated, bHigh, aHigh), aLow));
  return normalized(quotient, ir.divRounded(remainder, bHigh));
}

/** Of a positive number. */
export function sqrt(a: Term): Pair {
  const [high, low] = of(a);
  const root = ir.sqrtRounded(high);
  const remainder = ir.add(fma(ir.neg(root), root, high), low);
  return normalized(root, ir.divRounded(remainder, ir.add(root, root)));
}

/** A polynomial whose coefficients are pairs, as a loop over a table. */
export function series(name: string, coefficients: readonly (readonly number[])[]): (x: Pair) => Pair {
  const rows: Table<'f64'> = table(`cr_${name}`, 'f64', coefficients.flat());
  const last = coefficients.length - 1;
  return (x: Pair): Pair => {
    const [high, low] = ir.doWhile([...of(coefficients[last]), i32(last - 1)], ([sumHigh, sumLow, index]) => {
      const [termHigh, termLow] = rows.row(index, 2);
      const sum = add(mul([sumHigh, sumLow], x), [termHigh, termLow]);
      return { next: [...sum, ir.sub(index, 1)] as const, again: ir.gt(index, 0) };
    });
    return [high, low];
  };
}

/** A function on pairs, of which all callers share one copy. */
export function shared(name: string, body: (x: Pair) => Pair): (x: Term) => Pair {
  const call = ir.helper({
    name: `cr_${name}`,
    params: ['f64', 'f64'],
    results: ['f64', 'f64'],
    body: (high, low) => body([high, low]),
  });
  return (x: Term): Pair => call(...of(x));
}
