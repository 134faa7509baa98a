/**
 * Checks the correctly rounded functions, and updates results.json: `npm run sweep:rounded -- [--stride N] [FUNCTION...]`.
 * Those of one argument are run on all 2^32; for the others there is a search. With a stride, one part in N is run and
 * nothing is recorded. Needs glibc, MPFR 4.2 and clang 19 or later, which CLANG may name.
 */

import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { execaSync } from 'execa';
import { CORRECTLY_ROUNDED } from '../../../src/builtin/correctly-rounded/index.ts';
import { forHost } from '../host-ir.ts';
import { codeOf, digestOf, PREFIX } from './code.ts';

/** A result that only MPFR could settle. The floats are given by their bits. */
interface Settled {
  readonly isWrong: boolean;
  /** From a tie, in ulps. */
  readonly distance: number;
  readonly expected: number;
  readonly args: readonly number[];
  /** Which of the function's results it is. */
  readonly output: number;
}

interface SweepRecord {
  /** Of the code that was run. No record is made if any result is wrong. */
  readonly digest: string;
  readonly settledByMpfr: number;
  /** The least distance of a result from a tie that it is not on, as a power of two in ulps. */
  readonly closest: number;
  /** Such as `3f800000 40000000 -> 0:3f800000`: the arguments, then which result, and its bits. */
  readonly hardest: readonly string[];
}

const CLANG = process.env.CLANG ?? 'clang';
const COMPILER_FLAGS = ['-O3', '-march=native', '-ffp-contract=off', '-fno-math-errno', '-D_GNU_SOURCE'];
const WAVES: Readonly<Record<string, string>> = { sin: 'sine', cos: 'cosine', tan: 'sine/cosine' };
const BINARY = ['pow', 'atan2', 'hypot'];
/** These are in references.h. */
const COMPOSITE = ['rsqrt', 'rcbrt', 'erfcx', 'normcdf', 'erfinv', 'erfcinv', 'normcdfinv'];
const MPFR_NAMES: Readonly<Record<string, string>> = { tgamma: 'mpfr_gamma', lgamma: 'lgamma_mpfr' };
const HARDEST_KEPT = 8;
/** A distance below this is that of a tie, or of a result which is just to one side of a tie by construction. */
const ON_A_TIE = 2 ** -120;

const beside = (file: string): string => fileURLToPath(new URL(file, import.meta.url));

/** The macros that say how to check a result of this meaning. */
function referenceMacros(operation: string): string[] {
  if (COMPOSITE.includes(operation)) return [`REFERENCE=${operation}_f64`, `EXACT=${operation}_mpfr`];
  const exact = `EXACT=${MPFR_NAMES[operation] ?? `mpfr_${operation}`}`;
  const wave = WAVES[operation.replace(/pi$/, '')];
  if (!wave) return [exact, `REFERENCE=${operation}`, `SEARCH=search_${operation}`];
  return [
    exact,
    `WAVE=${wave}`,
    `IS_ODD=${Number(wave !== 'cosine')}`,
    ...(/pi$/.test(operation) ? ['HALF_TURNS'] : []),
  ];
}

/** One set of macros for each of the function's results. */
function resultMacros(operation: string): string[][] {
  if (!operation.startsWith('sincos')) return [referenceMacros(operation)];
  return ['sin', 'cos'].map((part, output) => [
    `OUTPUT=${output}`,
    ...referenceMacros(operation.replace('sincos', part)),
  ]);
}

function check(folder: string, name: string, stride: number): Settled[] {
  const operation = name.slice(0, -1);
  const arity = BINARY.includes(operation) ? 2 : 1;
  const [library, program] = [join(folder, 'library.bc'), join(folder, 'check')];
  const toBitcode = ['-x', 'ir', '-', '-c', '-emit-llvm', '-Xclang', '-disable-llvm-passes', '-o', library];
  execaSync(CLANG, toBitcode, { input: forHost(codeOf(name)) });
  return resultMacros(operation).flatMap((macros, output) => {
    const defines = [`FUNCTION=${PREFIX}${name}`, `STRIDE=${stride}`, ...macros].map((macro) => `-D${macro}`);
    const inputs = [
      '-Xclang',
      '-mlink-builtin-bitcode',
      '-Xclang',
      library,
      beside(arity === 2 ? 'search.c' : 'sweep.c'),
    ];
    execaSync(CLANG, [...COMPILER_FLAGS, ...defines, ...inputs, '-o', program, '-lmpfr', '-lm']);
    return execaSync(program, { lines: true }).stdout.map((line): Settled => {
      const [verdict, ...fields] = line.split(' ');
      const [distance, expected, ...args] = fields.map(Number);
      return { isWrong: verdict === 'wrong', distance, expected, args: args.slice(0, arity), output };
    });
  });
}

const hex = (bits: number): string => bits.toString(16).padStart(8, '0');
const describe = ({ args, output, expected }: Settled): string =>
  `${args.map(hex).join(' ')} -> ${output}:${hex(expected)}`;

function recordOf(name: string, settled: readonly Settled[]): SweepRecord {
  const ties = settled.filter(({ distance }) => distance < ON_A_TIE);
  // Arguments that differ only by a symmetry have the same distance.
  const byDistance = new Map(settled.map((one) => [one.distance, one]));
  const near = [...byDistance.values()].filter(({ distance }) => distance >= ON_A_TIE);
  near.sort((a, b) => a.distance - b.distance);
  const someTies = ties.filter((_, index) => index % Math.ceil(ties.length / (2 * HARDEST_KEPT)) === 0);
  return {
    digest: digestOf(name),
    settledByMpfr: settled.length,
    closest: Number(Math.log2(near[0].distance).toFixed(1)),
    hardest: [...near.slice(0, HARDEST_KEPT), ...someTies].map(describe),
  };
}

function record(name: string, result: SweepRecord): void {
  const path = beside('results.json');
  const all = Object.entries({ ...JSON.parse(readFileSync(path, 'utf8')), [name]: result });
  const input = JSON.stringify(Object.fromEntries(all.sort(([a], [b]) => (a < b ? -1 : 1))), null, 2);
  const format = ['format', `--stdin-file-path=${path}`];
  writeFileSync(path, execaSync('biome', format, { input, preferLocal: true, stripFinalNewline: false }).stdout);
}

function fail(message: string, status: number): never {
  console.error(message);
  process.exit(status);
}

const { values, positionals } = parseArgs({ options: { stride: { type: 'string' } }, allowPositionals: true });
const stride = Number(values.stride ?? 1);
const names = CORRECTLY_ROUNDED.map(({ name }) => name.slice(PREFIX.length));
const unknown = positionals.filter((name) => !names.includes(name));
if (unknown.length > 0) fail(`cannot check ${unknown.join(' or ')}; the functions are ${names.join(', ')}`, 2);
if (!Number.isInteger(stride) || stride < 1) fail('--stride takes a positive integer', 2);
if (execaSync(CLANG, ['--version'], { reject: false }).failed)
  fail(`cannot run ${CLANG}; name a compiler with CLANG, such as CLANG=clang-22`, 1);

const folder = mkdtempSync(join(tmpdir(), 'nvvm-link-sweep-'));
try {
  for (const name of positionals.length > 0 ? positionals : names) {
    const settled = check(folder, name, stride);
    const wrong = settled.filter(({ isWrong }) => isWrong);
    console.log(`${name}: ${wrong.length} wrong; MPFR settled ${settled.length}`);
    for (const one of wrong) console.log(`  should be ${describe(one)}, ${one.distance} ulp from a tie`);
    if (wrong.length > 0) process.exitCode = 1;
    else if (stride === 1) record(name, recordOf(name, settled));
  }
} finally {
  rmSync(folder, { recursive: true });
}
