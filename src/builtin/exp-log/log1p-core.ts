/**
 * ln(1 + x), for log1p and the inverse hyperbolic functions. The rounded 1 + x only picks the exponent e. The fraction
 * f = x 2^-e + (2^-e - 1) then comes from x itself, and lies in [-1/4, 1/2), where that sum is exact.
 */

import {
  add,
  and,
  type F32,
  type F64,
  FORMATS,
  fma,
  fromHighWord,
  highWord,
  type I32,
  mul,
  type Real,
  realPtx,
  sub,
  toReal,
  type Value,
  withHighWord,
} from '../builder/index.ts';
import { exponentUnit, highWordOf } from '../elementary/words.ts';
import { LN_2, LOG1P_F32, LOG1P_F64 } from './coefficients.ts';
import { log1pCorrection, singleLog1p } from './log-core.ts';

/** Rounded toward zero, so that it never passes into the next interval. */
export const onePlus = <K extends Real>(x: Value<K>): Value<K> => realPtx('add.rz', x, 1);

/** As `bias`, this adds ln 2 to the result. */
export const doubling = (kind: Real): number => -exponentUnit(kind);

export interface Log1pArgument<K extends Real> {
  readonly x: Value<K>;
  /** `onePlus(x)`, if the caller has it. */
  readonly sum?: Value<K>;
  /** 0 or `doubling`. */
  readonly bias?: I32;
}

/** f, and -e in units of `exponentUnit`. Each sign is such that -0 gives -0. */
function factor<K extends Real>({ x, sum = onePlus(x), bias }: Log1pArgument<K>): readonly [Value<K>, Value<K>] {
  const unit = exponentUnit(x.kind);
  const shift = and(sub(highWordOf(x.kind, 0.75) + unit - 1, highWord(sum)), -unit);
  // 4 2^-e is normal for every e.
  const scale = fromHighWord(x.kind, add(shift, highWordOf(x.kind, 4)));
  const f = sub(withHighWord(x, add(highWord(x), shift)), fma(scale, -0.25, 1));
  return [f, toReal(bias ? add(shift, bias) : shift, x.kind)];
}

/**
 * For a finite x > -1. `special` is added on a scale that only an infinity or a NaN survives, and so stands for the
 * result where there is no such x. Where x is zero, it must be too.
 */
export function log1pSingle(argument: Log1pArgument<'f32'>, special: F32): F32 {
  const [f, shift] = factor(argument);
  const marked = fma(special, -FORMATS.f32.leastNormal, shift);
  return fma(marked, -LN_2.f32[0] / exponentUnit('f32'), singleLog1p(f, LOG1P_F32));
}

/** For a finite x > -1. */
export function log1pDouble(argument: Log1pArgument<'f64'>): F64 {
  const [f, shift] = factor(argument);
  const [ln2, ln2Tail] = LN_2.f64.map((part: number): number => -part / exponentUnit('f64'));
  return fma(shift, ln2, add(f, fma(...log1pCorrection(f, LOG1P_F64), mul(shift, ln2Tail))));
}
