/** The layout of pow's table of logarithms. The script that fills it reads this too. */

/** The numbers from about sqrt(1/2) to twice that are split, evenly in their bits, into 2 to this power of rows. */
export const ROW_BITS = 6;

/** How many rows lie below 1, which is in the middle of a row so that the logarithms near it do not cancel. */
export const ROWS_BELOW_ONE = 37.5;

/** c, and -log2(c) as a head and a tail. The fourth element pads the row to a whole number of loads. */
export const ROW_LENGTH = 4;
