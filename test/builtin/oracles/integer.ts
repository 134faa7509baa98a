/** Integer functions, in arithmetic without a width. */

import { type Arguments, type Expectation, integer, type Oracle, type Region } from '../harness/oracle.ts';
import type { Random } from '../harness/random.ts';

type IntegerFormula = (...args: bigint[]) => bigint | number;

/** Of every length, with either sign, and with runs of zeros at the low end, which make ties. */
export const integerRegions: readonly Region[] = [32, 64].flatMap((width: number): Region[] => {
  const region =
    (draw: (random: Random) => bigint): Region =>
    (random: Random): Arguments => [draw(random), draw(random), draw(random)];
  const anyLength = (random: Random): bigint => random.bits(random.integer(1, width)) * random.pick([1n, -1n]);
  return [region(anyLength), region((random: Random): bigint => anyLength(random) << BigInt(random.integer(0, 40)))];
});

function oracles(formulas: Readonly<Record<string, IntegerFormula>>, read: (n: bigint) => bigint): Oracle[] {
  return Object.entries(formulas).map(
    ([name, formula]: [string, IntegerFormula]): Oracle => ({
      name,
      expect: (args: Arguments): Expectation[] => [integer(formula(...args.map(BigInt).map(read)))],
      regions: integerRegions,
      ulps: 0,
    }),
  );
}

const distance = (x: bigint, y = 0n): bigint => (x < y ? y - x : x - y);

/** The same formulas serve signed and unsigned operands. */
function arithmetic(u: '' | 'u'): Oracle[] {
  const wrap = u ? BigInt.asUintN : BigInt.asIntN;
  const ordering = (prefix: string): Record<string, IntegerFormula> => ({
    [`${prefix}min`]: (x: bigint, y: bigint): bigint => (x < y ? x : y),
    [`${prefix}max`]: (x: bigint, y: bigint): bigint => (x < y ? y : x),
  });
  const words = {
    ...ordering(u),
    [`${u}mulhi`]: (x: bigint, y: bigint): bigint => (x * y) >> 32n,
    [`${u}mul24`]: (x: bigint, y: bigint): bigint => wrap(24, x) * wrap(24, y),
    [`${u}hadd`]: (x: bigint, y: bigint): bigint => (x + y) >> 1n,
    [`${u}rhadd`]: (x: bigint, y: bigint): bigint => (x + y + 1n) >> 1n,
    [`${u}sad`]: (x: bigint, y: bigint, z: bigint): bigint => distance(x, y) + z,
  };
  const longs = { ...ordering(`${u}ll`), [`${u}mul64hi`]: (x: bigint, y: bigint): bigint => (x * y) >> 64n };
  return [...oracles(words, (n: bigint): bigint => wrap(32, n)), ...oracles(longs, (n: bigint): bigint => wrap(64, n))];
}

function bitCounts(width: number, suffix: string): Oracle[] {
  const lowFirst = (x: bigint): number[] =>
    Array.from({ length: width }, (_: unknown, place: number): number => Number((x >> BigInt(place)) & 1n));
  const formulas = {
    [`${suffix}abs`]: distance,
    [`clz${suffix}`]: (x: bigint): number => width - 1 - lowFirst(x).lastIndexOf(1),
    [`ffs${suffix}`]: (x: bigint): number => lowFirst(x).indexOf(1) + 1,
    [`popc${suffix}`]: (x: bigint): number => lowFirst(x).filter(Boolean).length,
    [`brev${suffix}`]: (x: bigint): bigint => BigInt(`0b${lowFirst(x).join('')}`),
  };
  return oracles(formulas, BigInt);
}

function permuteBytes(x: bigint, y: bigint, selector: bigint): number {
  const source = new Uint8Array(Int32Array.of(Number(x), Number(y)).buffer);
  const chosen = Uint8Array.from([0, 4, 8, 12], (shift: number): number => source[(Number(selector) >> shift) & 7]);
  return new Int32Array(chosen.buffer)[0];
}

export const integerFunctions: readonly Oracle[] = [
  ...arithmetic(''),
  ...arithmetic('u'),
  ...bitCounts(32, ''),
  ...bitCounts(64, 'll'),
  ...oracles({ byte_perm: permuteBytes }, BigInt),
];
