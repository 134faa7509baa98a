/**
 * The built-in library's own reflect key. It is 1 where no architecture is known, so that `__CUDA_ARCH` is only assumed
 * and llc may be given no `-mcpu`. libnvvm and LLVM always know their target, and give 0 for a key that they lack.
 */
export const ARCH_IS_ASSUMED_KEY = '__NVL_ARCH_IS_ASSUMED';

/** The `sm_` number that is assumed then. */
export const ASSUMED_ARCH = 52;
