/** Code that depends on the link's options. Each question is a branch, which the linker folds away. */

import { ARCH_IS_ASSUMED_KEY, ASSUMED_ARCH } from '../../support/reflect-keys.ts';
import { choose, type Outcome } from './control.ts';
import { emitter, instruction, pointerTo, requireLine } from './emitter.ts';
import { leastArchFor } from './instruction-set.ts';
import { and, eq, ge, ne } from './logic.ts';
import type { Subnormals } from './ptx.ts';
import type { I32 } from './value.ts';

function reflect(key: string): I32 {
  const symbol = `reflect${key}`;
  const array = `[${key.length + 1} x i8]`;
  requireLine(symbol, `@${symbol} = private unnamed_addr constant ${array} c"${key}\\00"`);
  requireLine('__nvvm_reflect', `declare i32 @__nvvm_reflect(${pointerTo('i8')})`);
  const argument = emitter().opaquePointers
    ? `ptr @${symbol}`
    : `i8* getelementptr inbounds (${array}, ${array}* @${symbol}, i32 0, i32 0)`;
  return instruction('i32', `call i32 @__nvvm_reflect(${argument})`);
}

type Option = <const T extends Outcome>(ifSet: () => T, ifClear: () => T) => T;

function option(key: string): Option {
  return <const T extends Outcome>(ifSet: () => T, ifClear: () => T): T =>
    choose<T>(ne(reflect(key), 0), ifSet, ifClear);
}

/** Plain arithmetic need not flush when this is set: a module flag sets the key alone. */
export const ifFtz: Option = option('__CUDA_FTZ');
export const ifPreciseDivision: Option = option('__CUDA_PREC_DIV');
export const ifPreciseSqrt: Option = option('__CUDA_PREC_SQRT');

/** `arch` is as `__CUDA_ARCH` gives it: 750 for sm_75. An architecture that is only assumed does not count. */
export function ifArchAtLeast<const T extends Outcome>(arch: number, ifSo: () => T, otherwise: () => T): T {
  const reaches = ge(reflect('__CUDA_ARCH'), arch);
  const surelyReaches = arch > ASSUMED_ARCH * 10 ? reaches : and(reaches, eq(reflect(ARCH_IS_ASSUMED_KEY), 0));
  const guarded = (): T => {
    const target = emitter();
    const outer = target.arch;
    target.arch = Math.max(outer, arch);
    const outcome = ifSo();
    target.arch = outer;
    return outcome;
  };
  return choose<T>(surelyReaches, guarded, otherwise);
}

/** The guard for an instruction that plain llc's target lacks. */
export const ifTargetHas = <const T extends Outcome>(opcode: string, ifSo: () => T, otherwise: () => T): T =>
  ifArchAtLeast<T>(leastArchFor(opcode), ifSo, otherwise);

/** Builds `body` with the treatment of subnormals that the link asks for. */
export function followingFtz<const T extends Outcome>(body: (subnormals: Subnormals) => T): T {
  return ifFtz<T>(
    (): T => body('ftz'),
    (): T => body('keep'),
  );
}
