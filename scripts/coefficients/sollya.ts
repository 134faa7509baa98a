/** Runs Sollya, and reads the numbers that it prints without rounding them. */

import { execaSync } from 'execa';

export type Precision = 'f32' | 'f64';

/** Sollya's names for the formats. */
export const SOLLYA_FORMAT: Readonly<Record<Precision, string>> = { f32: 'SG', f64: 'D' };

const PRELUDE = 'verbosity = 0!; prec = 300!; display = dyadic!;';

/** The lines that a Sollya script prints. Numbers come as `MbE`, meaning M * 2^E. */
export function sollya(script: string): string[] {
  const { stdout } = execaSync('sollya', ['--flush'], { input: `${PRELUDE}\n${script}\nquit;\n` });
  return stdout.split('\n').filter((line: string): boolean => line.trim() !== '');
}

/** Reads a dyadic number of at most 53 significant bits. */
export function parseDyadic(text: string): number {
  const match = /^(-?\d+)(?:b(-?\d+))?$/.exec(text.trim());
  if (!match) throw new Error(`Sollya printed "${text}" where a number was expected`);
  const exponent = Number(match[2] ?? 0);
  const half = Math.trunc(exponent / 2);
  // In two steps, because the power alone may be out of range.
  return Number(match[1]) * 2 ** half * 2 ** (exponent - half);
}

/** Each expression, rounded to nearest. */
export function roundedAll(expressions: readonly string[], precision: Precision): number[] {
  const print = (expression: string): string => `print(round(${expression}, ${SOLLYA_FORMAT[precision]}, RN));`;
  return sollya(expressions.map(print).join('\n')).map(parseDyadic);
}

export function rounded(expression: string, precision: Precision): number {
  return roundedAll([expression], precision)[0];
}

/** An expression as a sum of ever smaller terms, each of a format or of a number of bits. */
export function split(expression: string, parts: readonly (Precision | number)[]): number[] {
  const take = (part: Precision | number): string =>
    `part = round(rest, ${typeof part === 'number' ? part : SOLLYA_FORMAT[part]}, RN); print(part); rest = rest - part;`;
  return sollya(`rest = ${expression};\n${parts.map(take).join('\n')}`).map(parseDyadic);
}

export interface FitRequest {
  /** A Sollya expression in x. */
  readonly target: string;
  /** Sollya expressions or numbers. */
  readonly interval: readonly [string | number, string | number];
  /** The powers of x whose coefficients are sought, or a degree for all up to it. */
  readonly powers: readonly number[] | number;
  readonly precision: Precision;
  /** The part of the polynomial that is given, such as `x - x^2/2`. */
  readonly fixed?: string;
  /** Relative by default. */
  readonly error?: 'relative' | 'absolute';
  /** Sollya statements to run first. */
  readonly setup?: string;
}

export interface Fit {
  /** In the order of `powers`. */
  readonly coefficients: number[];
  /** The base-2 logarithm of the worst error found with these coefficients in exact arithmetic. */
  readonly log2Error: number;
}

/** A minimax polynomial whose coefficients are exact in the given precision. */
export function minimax(request: FitRequest): Fit {
  const { target, interval, precision, fixed = '0', error = 'relative', setup = '' } = request;
  const powers = typeof request.powers === 'number' ? [...Array(request.powers + 1).keys()] : request.powers;
  const [log2Error, ...coefficients] = sollya(`${setup}
    target = ${target}; domain = [${interval[0]}; ${interval[1]}];
    fitted = fpminimax(target, [|${powers.join(', ')}|], [|${SOLLYA_FORMAT[precision]}...|], domain, ${error}, floating, ${fixed});
    print(round(log2(dirtyinfnorm(${error === 'relative' ? 'fitted / target - 1' : 'fitted - target'}, domain)), 20, RN));
    ${powers.map((power: number): string => `print(coeff(fitted, ${power}));`).join('\n')}
  `).map(parseDyadic);
  return { coefficients, log2Error };
}
