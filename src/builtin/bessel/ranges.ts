/** Where each method applies. The script that fits the coefficients reads these too. */

type ByKind = Readonly<Record<'f32' | 'f64', number>>;

/** I0 and I1 are polynomials in x^2 below this. */
export const MODIFIED_SERIES_END = 10;
/** From here they overflow. */
export const MODIFIED_END: ByKind = { f32: 93, f64: 715 };
/** Between the two, their polynomials are in the distance of 1 / x from this. */
export const MODIFIED_CENTRE = 0.046875;
