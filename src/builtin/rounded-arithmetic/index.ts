/** IEEE 754 operations in a named rounding direction. As assembly, they are never fused or rewritten. */

import {
  type Builtin,
  DIRECTIONS,
  type Direction,
  define,
  FORMATS,
  fma,
  plainUnlessFtz,
  REALS,
  type Real,
  realPtx,
  type Value,
  withFtzModifier,
} from '../builder/index.ts';
import { frsqrtRn } from './rsqrt.ts';

interface Operation {
  readonly opcode: string;
  readonly arity: number;
  readonly words: string;
}

const FMA: Operation = { opcode: 'fma', arity: 3, words: 'x * y + z' };
const OPERATIONS: readonly Operation[] = [
  { opcode: 'add', arity: 2, words: 'x + y' },
  { opcode: 'sub', arity: 2, words: 'x - y' },
  { opcode: 'mul', arity: 2, words: 'x * y' },
  { opcode: 'div', arity: 2, words: 'x / y' },
  { opcode: 'rcp', arity: 1, words: '1 / x' },
  { opcode: 'sqrt', arity: 1, words: 'Square root' },
  FMA,
];

function directed(kind: Real, operation: Operation, { suffix, rounding, words }: Direction): Builtin {
  const { opcode, arity } = operation;
  const stem = operation === FMA ? `fma${FORMATS[kind].suffix}` : `${kind === 'f32' ? 'f' : 'd'}${opcode}`;
  return define({
    name: `${stem}_${suffix}`,
    params: Array<Real>(arity).fill(kind),
    result: kind,
    meaning: `${operation.words}, ${words}.`,
    bound: 0,
    body: (...args: Value<Real>[]): Value<Real> =>
      withFtzModifier(kind, (ftz: string): Value<Real> => realPtx(`${opcode}.${rounding}${ftz}`, ...args)),
  });
}

function unflushedFma({ suffix, rounding, words }: Direction): Builtin {
  return define({
    name: `fmaf_ieee_${suffix}`,
    params: ['f32', 'f32', 'f32'],
    result: 'f32',
    meaning: `${FMA.words}, ${words}. Subnormals are kept even with ftz.`,
    bound: 0,
    body: (...args: Value<'f32'>[]): Value<'f32'> => realPtx(`fma.${rounding}`, ...args),
  });
}

function nearestFma(kind: Real): Builtin {
  return define({
    name: `fma${FORMATS[kind].suffix}`,
    params: [kind, kind, kind],
    result: kind,
    meaning: `${FMA.words}, rounded once.`,
    bound: 0,
    body: (...args: Value<Real>[]): Value<Real> => plainUnlessFtz(fma, 'fma.rn.ftz', ...args),
  });
}

export const roundedArithmetic: readonly Builtin[] = [
  ...REALS.flatMap((kind: Real): Builtin[] =>
    OPERATIONS.flatMap((operation: Operation): Builtin[] =>
      DIRECTIONS.map((direction: Direction): Builtin => directed(kind, operation, direction)),
    ),
  ),
  ...DIRECTIONS.map(unflushedFma),
  ...REALS.map(nearestFma),
  frsqrtRn,
];
