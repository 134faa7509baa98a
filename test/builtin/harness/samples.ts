/** The arguments on which a function is tried. */

import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { formatOf } from '../../../src/execute/data.ts';
import type { FloatFormat } from '../../../src/execute/softfloat.ts';
import type { Type } from '../../../src/ir/types.ts';
import type { Arguments, Region } from './oracle.ts';
import { leastExponent, Random } from './random.ts';
import { argumentTypes, type Signature } from './signature.ts';
import type { Subject } from './subjects.ts';

type Scalar = Arguments[number];

/** Above this many, the combinations of special values are sampled. */
const MOST_COMBINATIONS = 800;

const HARD_CASES = new URL('../hard-cases/', import.meta.url);
const SWEEP_RESULTS = new URL('../../../scripts/sweep/results.json', import.meta.url);

export interface SweepResult {
  readonly worstUlp: number;
  readonly worstError: number;
  readonly input: number;
  /** With the approximate instructions at the ends of their documented bounds. */
  readonly worstUlpSkewed: number;
  readonly digest: string;
}

const readJson = <T>(url: URL): Readonly<Record<string, T>> => JSON.parse(readFileSync(url, 'utf8'));

/** What the exhaustive sweep found, by function. */
export const SWEPT: Readonly<Record<string, SweepResult>> = existsSync(SWEEP_RESULTS) ? readJson(SWEEP_RESULTS) : {};

/** Strings stand for what JSON lacks: `-0`, `Infinity` and `NaN`. */
type Recorded = readonly (readonly (number | string)[])[];

const recordedFiles = readdirSync(HARD_CASES).map(
  (file: string): Readonly<Record<string, Recorded>> => readJson(new URL(file, HARD_CASES)),
);

export const RECORDED_NAMES: readonly string[] = [...recordedFiles, SWEPT].flatMap(Object.keys);

function recorded(name: string): Arguments[] {
  const rows = recordedFiles.flatMap((file: Readonly<Record<string, Recorded>>): Recorded => file[name] ?? []);
  return [...rows, ...(SWEPT[name] ? [[SWEPT[name].input]] : [])].map(
    (row: Recorded[number]): Arguments => row.map(Number),
  );
}

function specialReals(format: FloatFormat): number[] {
  const { leastNormal, largest, precision } = format;
  const least = 2 ** leastExponent(format);
  const sizes = [
    0,
    least,
    leastNormal - least,
    leastNormal,
    0.5,
    1 - 2 ** -precision,
    1,
    2,
    3,
    2 ** precision - 1,
    largest,
    Infinity,
  ];
  return [NaN, ...sizes.flatMap((size: number): number[] => [size, -size])];
}

function specialValues(type: Type): Scalar[] {
  if (type.kind === 'float') return specialReals(formatOf(type));
  const top = 1n << BigInt(type.bits - 1);
  return [0n, 1n, 2n, 3n, -1n, -2n, -3n, top, top + 1n, top - 1n, top >> 8n];
}

function combinations(columns: readonly (readonly Scalar[])[], random: Random, most: number): Arguments[] {
  const count = columns.reduce((product: number, column: readonly Scalar[]): number => product * column.length, 1);
  if (count > most)
    return Array.from(
      { length: most },
      (): Arguments => columns.map((column: readonly Scalar[]): Scalar => random.pick(column)),
    );
  const extend = (rows: Arguments[], column: readonly Scalar[]): Arguments[] =>
    rows.flatMap((row: Arguments): Arguments[] => column.map((value: Scalar): Arguments => [...row, value]));
  return columns.reduce(extend, [[]]);
}

function fitted(value: Scalar, type: Type): Scalar {
  if (type.kind === 'float') return type.bits === 32 ? Math.fround(Number(value)) : Number(value);
  const whole = BigInt.asIntN(type.bits, typeof value === 'bigint' ? value : BigInt(Math.round(value)));
  return type.bits === 64 ? whole : Number(whole);
}

/** Rounds or wraps each argument to its parameter's type. */
export function fitArguments(signature: Signature, args: Arguments): Arguments {
  return argumentTypes(signature).map((type: Type, index: number): Scalar => fitted(args[index] ?? 0, type));
}

/** Recorded hard cases, special values, and `count` samples from the regions and from arbitrary bits. */
export function samples(subject: Subject, count: number, seed: number): Arguments[] {
  const { oracle } = subject;
  const random = new Random(`${oracle.name} ${seed}`);
  const types = argumentTypes(subject);
  const { counts, slowness = 1 } = oracle;
  const columns = types.map(
    (type: Type, index: number): readonly Scalar[] => (index === 0 && counts) || specialValues(type),
  );
  const arbitrary: Region = (): Arguments =>
    types.map((type: Type, index: number): Scalar => {
      if (index === 0 && counts) return random.pick(counts);
      return type.kind === 'float' ? formatOf(type).decode(random.bits(type.bits)) : random.bits(type.bits);
    });
  const regions = [...oracle.regions, arbitrary];
  const drawn = Array.from(
    { length: count / slowness },
    (_: unknown, index: number): Arguments => regions[index % regions.length](random),
  );
  const rows = [...recorded(oracle.name), ...combinations(columns, random, MOST_COMBINATIONS), ...drawn];
  return rows.map((args: Arguments): Arguments => fitArguments(subject, args));
}
