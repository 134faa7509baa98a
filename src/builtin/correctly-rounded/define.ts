/** The shapes of the correctly rounded functions. Each flushes at its entry and exit, and nowhere between. */

import {
  type Bool,
  type Builtin,
  copySign,
  define,
  type F32,
  type F64,
  helper,
  ifFtz,
  type Kind,
  realPtx,
  scope,
  store,
  type Values,
} from '../builder/index.ts';
import { magnitude } from './instructions.ts';
import { roundEstimate } from './rounding.ts';

const COMMON = { prefix: '__nvl_cr_', meaning: 'Correctly rounded.', bound: 0 } as const;

const flushed = (x: F32): F32 =>
  ifFtz(
    () => realPtx('mul.rn.ftz', x, 1),
    () => x,
  );

export function defineUnary(name: string, body: (x: F32) => F32): Builtin {
  return define({
    ...COMMON,
    name,
    params: ['f32'],
    result: 'f32',
    body: (x) => flushed(scope(() => body(flushed(x)))),
  });
}

export function defineBinary(name: string, body: (x: F32, y: F32) => F32): Builtin {
  return define({
    ...COMMON,
    name,
    params: ['f32', 'f32'],
    result: 'f32',
    body: (x, y) => flushed(body(flushed(x), flushed(y))),
  });
}

export function defineSineAndCosine(name: string, body: (x: F32) => readonly [F32, F32]): Builtin {
  return define({
    ...COMMON,
    name,
    params: ['f32', 'f32*', 'f32*'],
    result: 'void',
    body: (x, sinePointer, cosinePointer) => {
      const [sine, cosine] = body(flushed(x));
      store(sinePointer, flushed(sine));
      store(cosinePointer, flushed(cosine));
    },
  });
}

/** The rare path of the function `name`, of which all its calls share one copy. */
export function rarePath<const P extends readonly Kind[]>(
  name: string,
  params: P,
  body: (...args: Values<P>) => F32,
): (...args: Values<P>) => F32 {
  const call = helper({ name: `cr_${name}_rare`, params, results: ['f32'], body: (...args) => [body(...args)] });
  return (...args: Values<P>): F32 => call(...args)[0];
}

export interface Estimated {
  /** An odd function is computed on |x|. */
  readonly isOdd?: boolean;
  readonly estimate: (x: F32) => F64;
  /** Where the estimate is not within the tolerance, or the result may be subnormal. */
  readonly isUnusual?: (x: F32, estimate: F64) => Bool;
  /** The rare path. */
  readonly settle: (x: F32, estimate: F64) => F32;
}

/** A function of one argument, from its two paths. */
export function defineEstimated(name: string, { isOdd, estimate, isUnusual, settle }: Estimated): Builtin {
  const callRarePath = rarePath(name, ['f32', 'f64'], settle);
  const round = (x: F32): F32 => {
    const value = estimate(x);
    return roundEstimate(value, () => callRarePath(x, value), isUnusual?.(x, value));
  };
  return defineUnary(
    name,
    isOdd
      ? (x) =>
          copySign(
            scope(() => round(magnitude(x))),
            x,
          )
      : round,
  );
}
