/**
 * Functions with zeros between 1/2 and 8, as tables of polynomials. The leading bits of x pick a row, so the threads
 * of a warp do not diverge. A row is a centre and the coefficients about it. Where the function has a zero the centre
 * is the nearest number to that, which keeps the error under 3 ulp however close x comes.
 */

import {
  FORMATS,
  highWord,
  max,
  polynomial,
  type Real,
  shrUnsigned,
  sub,
  type Table,
  table,
  type Value,
} from '../builder/index.ts';
import type { PerPrecision } from '../elementary/define.ts';
import { highWordOf } from '../elementary/words.ts';
import { PIECE_DEGREE, PIECES_PER_BINADE, PIECES_START } from './ranges.ts';

export type Piecewise = <K extends Real>(x: Value<K>) => Value<K>;

/** With `fromZero`, the first row serves from +0 up to the usual start. x must be in range: it is not checked. */
export function piecewise(name: string, rows: PerPrecision<readonly number[]>, fromZero = false): Piecewise {
  const tables = { f32: table(`${name}_f32`, 'f32', rows.f32), f64: table(`${name}_f64`, 'f64', rows.f64) };
  return <K extends Real>(x: Value<K>): Value<K> => {
    const shift = FORMATS[x.kind].exponentShift - Math.log2(PIECES_PER_BINADE);
    const first = (highWordOf(x.kind, PIECES_START) >> shift) - (fromZero ? 1 : 0);
    const index = sub(shrUnsigned(highWord(x), shift), first);
    const row = (tables[x.kind] as Table<K>).row(fromZero ? max(index, 0) : index, PIECE_DEGREE[x.kind] + 2);
    const [centre, ...coefficients] = row;
    return polynomial(sub(x, centre), coefficients);
  };
}
