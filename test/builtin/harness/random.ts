/** Seeded samples, and the ways in which arguments are drawn. */

import { createHash } from 'node:crypto';
import type { FloatFormat } from '../../../src/execute/softfloat.ts';

const BLOCK_BYTES = 4096;

/** The same seed gives the same numbers on every machine. */
export class Random {
  private readonly seed: string;
  private block: Buffer = Buffer.alloc(0);
  private position = 0;

  constructor(seed: string) {
    this.seed = seed;
  }

  /** Up to 64. */
  bits(count: number): bigint {
    const offset = this.position % BLOCK_BYTES;
    if (offset === 0)
      this.block = createHash('shake256', { outputLength: BLOCK_BYTES })
        .update(`${this.seed} ${this.position}`)
        .digest();
    this.position += 8;
    return BigInt.asUintN(count, this.block.readBigUInt64LE(offset));
  }

  between(low: number, high: number): number {
    return low + (high - low) * (Number(this.bits(53)) / 2 ** 53);
  }

  /** Both ends included. */
  integer(low: number, high: number): number {
    return low + Math.floor(this.between(0, high - low + 1));
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.integer(0, choices.length - 1)];
  }
}

/** Draws one number. It is rounded to the parameter's type afterwards. */
export type Draw = (random: Random) => number;

export const between =
  (low: number, high: number): Draw =>
  (random: Random): number =>
    random.between(low, high);
export const integers =
  (low: number, high: number): Draw =>
  (random: Random): number =>
    random.integer(low, high);
export const oneOf =
  (...values: number[]): Draw =>
  (random: Random): number =>
    random.pick(values);

/** From 2^low to 2^high, each binade as likely as the next. */
export const magnitudes =
  (low: number, high: number): Draw =>
  (random: Random): number =>
    random.between(1, 2) * 2 ** random.integer(low, high - 1);

export const eitherSign =
  (draw: Draw): Draw =>
  (random: Random): number =>
    draw(random) * random.pick([-1, 1]);
export const times =
  (draw: Draw, factor: number): Draw =>
  (random: Random): number =>
    draw(random) * factor;

/** From one ulp to a few per cent away from the centre. */
export const around =
  (centre: Draw, format: FloatFormat): Draw =>
  (random: Random): number =>
    centre(random) * (1 + eitherSign(magnitudes(-format.precision, -4))(random));

export const leastExponent = (format: FloatFormat): number => 2 - format.maxExponent - format.precision;
export const positives = (format: FloatFormat): Draw => magnitudes(leastExponent(format), format.maxExponent + 1);
export const subnormals = (format: FloatFormat): Draw => magnitudes(leastExponent(format), 2 - format.maxExponent);

/** Numbers of few significant bits, among which ties and exact results are common. */
export const coarse =
  (bits: number, low: number, high: number): Draw =>
  (random: Random): number =>
    random.integer(-(2 ** bits), 2 ** bits) * 2 ** (random.integer(low, high) - bits);
