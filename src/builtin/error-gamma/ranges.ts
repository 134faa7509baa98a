/** Where each method applies. The scripts that fit the coefficients read these too. */

type ByKind = Readonly<Record<'f32' | 'f64', number>>;

/** erf is a polynomial in x^2 below this. */
export const ERF_SERIES_END = 1;
/** From here erf rounds to 1. */
export const ERF_END: ByKind = { f32: 4, f64: 6 };
/** From here erfc(x), and normcdf(-x), round to 0. */
export const ERFC_END: ByKind = { f32: 10.125, f64: 27.3125 };
export const NORMCDF_END: ByKind = { f32: 14.25, f64: 38.625 };
/** The K of q = x / (x + K), which maps the positive numbers onto (0, 1). */
export const ERFC_POLE: ByKind = { f32: 2, f64: 4 };
export const NORMCDF_POLE: ByKind = { f32: 3, f64: 5.5 };

/** The inverses of erf take their tail where 1 - erf^2 is below 2 to this power: one uniform argument in 500. */
export const INVERSE_TAIL_EXPONENT = -8;
/** Their polynomials are in the distance from these, the middles of their intervals. */
export const INVERSE_CENTRE = -2.75;
export const INVERSE_SHORT_TAIL_CENTRE = -15.5;
export const INVERSE_TAIL_CENTRE: ByKind = { f32: 0.21875, f64: 0.421875 };

/** Piecewise polynomials split each binade of this range evenly. */
export const PIECES_START = 0.5;
export const PIECES_END = 8;
export const PIECES_PER_BINADE = 4;
/** With its centre, a piece fills a whole number of 16-byte loads. */
export const PIECE_DEGREE: ByKind = { f32: 6, f64: 14 };

/** Gamma is tabulated at the integers from here. */
export const GAMMA_TABLE_START = 3;
/** From here Gamma(x) overflows and Gamma(-x) rounds to zero, even beside a pole. */
export const GAMMA_TABLE_END: ByKind = { f32: 44, f64: 185 };
/** The table holds Gamma divided by this. */
export const GAMMA_TABLE_SCALE: ByKind = { f32: 2 ** 64, f64: 2 ** 128 };
