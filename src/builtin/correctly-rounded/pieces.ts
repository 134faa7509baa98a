/** Functions that are tables of polynomials. Any argument, NaN included, reads within its table. */

import {
  add,
  type F64,
  highWord,
  type I32,
  lowWord,
  minUnsigned,
  polynomial,
  shrUnsigned,
  sub,
  table,
} from '../builder/index.ts';
import { shifterFor } from './instructions.ts';

interface Pieces {
  /** In powers of the argument itself, which saves a subtraction and costs bits that a double can spare. */
  readonly rows: readonly (readonly number[])[];
}

function pieces(name: string, { rows }: Pieces, indexOf: (x: F64) => I32): (x: F64) => F64 {
  const terms = rows[0].length;
  // Rows of an even length are read two doubles at a time.
  const padding = terms % 2 === 0 ? [] : [0];
  const coefficients = table(
    `cr_${name}`,
    'f64',
    rows.flatMap((row) => [...row, ...padding]),
  );
  return (x: F64): F64 => {
    const row = coefficients.row(minUnsigned(indexOf(x), rows.length - 1), terms + padding.length);
    return polynomial(x, row.slice(0, terms));
  };
}

/** One piece around each multiple of `step`, from 0 up. */
export function evenPieces(name: string, layout: Pieces & { readonly step: number }): (x: F64) => F64 {
  return pieces(name, layout, (x) => lowWord(add(x, shifterFor(layout.step))));
}

/** `perBinade` equal pieces in each binade, from `start` up. */
export function binadePieces(
  name: string,
  layout: Pieces & { readonly start: number; readonly perBinade: number },
): (x: F64) => F64 {
  const startWord = (1023 + Math.round(Math.log2(layout.start))) * 2 ** 20;
  const shift = 20 - Math.round(Math.log2(layout.perBinade));
  return pieces(name, layout, (x) => shrUnsigned(sub(highWord(x), startWord), shift));
}
