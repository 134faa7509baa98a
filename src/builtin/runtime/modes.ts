import type { Real } from '../builder/index.ts';

/** How the helpers' names spell a precision: `s` as in `__mulsc3`, `d` as in `__powidf2`. */
export const MODE_LETTERS: Readonly<Record<Real, string>> = { f32: 's', f64: 'd' };
