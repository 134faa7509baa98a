/**
 * Sweeps the one-argument f32 functions of trig, hyperbolic and exp-log over all 2^32 arguments, and updates
 * results.json: `npm run sweep [FUNCTION...]`. Needs MPFR 4.2 and clang 19 or later, which CLANG may name.
 */

import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { execaSync } from 'execa';
import { type BuiltinInfo, emitBuiltin, listBuiltins } from '../../src/builtin/index.ts';
import { digestOf } from './digest.ts';
import { hostLibrary } from './host-ir.ts';

interface Worst {
  /** From the exact value. */
  readonly error: number;
  readonly input: number;
}

interface SweepRecord {
  /** From the correctly rounded result. */
  readonly worstUlp: number;
  readonly worstError: number;
  readonly input: number;
  /** `worstUlp` with the approximate instructions at the ends of their documented bounds, in every combination. */
  readonly worstUlpSkewed: number;
  /** Of the code that was swept. */
  readonly digest: string;
}

const SOURCE = fileURLToPath(new URL('sweep.c', import.meta.url));
const RESULTS = fileURLToPath(new URL('results.json', import.meta.url));
const CLANG = process.env.CLANG ?? 'clang';
const FAMILIES = ['trig', 'hyperbolic', 'exp-log'];
const SKEWABLE = ['ex2', 'rcp', 'sqrt', 'rsqrt'];
const WAVES: Readonly<Record<string, string>> = { sin: 'sine', cos: 'cosine', tan: 'sine/cosine' };
const COMPILER_FLAGS = ['-O3', '-march=native', '-mprefer-vector-width=512', '-ffp-contract=off', '-fno-math-errno'];

/** The macros that say how to check a result of this meaning. */
function referenceMacros(operation: string): string[] {
  const wave = WAVES[operation.replace(/pi$/, '')];
  const screen = wave
    ? [`WAVE=${wave}`, ...(operation.endsWith('pi') ? ['HALF_TURNS'] : [])]
    : [`REFERENCE=${operation}`];
  return [`EXACT=mpfr_${operation}`, ...screen];
}

/** One set of macros for each of the function's results. */
function resultMacros(name: string): string[][] {
  const operation = name.slice(0, -1);
  if (!operation.startsWith('sincos')) return [referenceMacros(operation)];
  return ['sin', 'cos'].map((part: string, index: number): string[] => [
    `OUTPUT=${index}`,
    ...referenceMacros(operation.replace('sincos', part)),
  ]);
}

/** Ideal hardware, then each way of skewing the instructions that the function uses. */
function skewMacros(name: string): string[][] {
  const ir = emitBuiltin(`__nv_${name}`, true) ?? '';
  const used = SKEWABLE.filter((opcode: string): boolean => ir.includes(`"${opcode}.approx`));
  const macros = (skewOf: (opcode: string) => number): string[] =>
    SKEWABLE.map(
      (opcode: string): string => `SKEW_${opcode.toUpperCase()}=${used.includes(opcode) ? skewOf(opcode) : 0}`,
    );
  const combination = (_: unknown, signs: number): string[] =>
    macros((opcode: string): number => ((signs >> used.indexOf(opcode)) & 1 ? 1 : -1));
  return [macros((): number => 0), ...Array.from({ length: used.length && 2 ** used.length }, combination)];
}

function run(folder: string, macros: readonly string[]): Worst {
  const program = join(folder, 'sweep');
  const library = ['-Xclang', '-mlink-builtin-bitcode', '-Xclang', join(folder, 'library.bc')];
  const defines = ['_GNU_SOURCE', ...macros].map((macro: string): string => `-D${macro}`);
  execaSync(CLANG, [...COMPILER_FLAGS, ...library, ...defines, SOURCE, '-o', program, '-lmpfr', '-lm']);
  const [error, bits] = execaSync(program).stdout.split(' ').map(Number);
  return { error, input: new Float32Array(Uint32Array.of(bits).buffer)[0] };
}

const worstOf = (all: readonly Worst[]): Worst =>
  all.reduce((a: Worst, b: Worst): Worst => (b.error > a.error ? b : a));

function sweep(folder: string, name: string): SweepRecord {
  const runs = skewMacros(name).map(
    (skew: string[]): Worst =>
      worstOf(
        resultMacros(name).map((result: string[]): Worst => run(folder, [`FUNCTION=__nv_${name}`, ...skew, ...result])),
      ),
  );
  const [{ error, input }] = runs;
  // The tie of a correctly rounded result is no error.
  const ulps = (distance: number): number => Math.ceil(distance - 0.5) + 0;
  return {
    worstUlp: ulps(error),
    worstError: Number(error.toFixed(3)),
    input,
    worstUlpSkewed: ulps(worstOf(runs).error),
    digest: digestOf(name),
  };
}

function record(name: string, result: SweepRecord): void {
  const earlier: Record<string, SweepRecord> = existsSync(RESULTS) ? JSON.parse(readFileSync(RESULTS, 'utf8')) : {};
  const all = { ...earlier, [name]: result };
  const sorted = Object.keys(all)
    .sort()
    .map((key: string): [string, SweepRecord] => [key, all[key]]);
  // The formatter writes exponents without a plus sign.
  writeFileSync(RESULTS, `${JSON.stringify(Object.fromEntries(sorted), null, 2).replaceAll('e+', 'e')}\n`);
}

const bounds = new Map(
  listBuiltins()
    .filter(
      ({ family, signature }: BuiltinInfo): boolean =>
        FAMILIES.includes(family) && /\(float(, float\*)*\)$/.test(signature),
    )
    .map(({ name, bound }: BuiltinInfo): [string, number] => [name.replace('__nv_', ''), Number.parseInt(bound, 10)]),
);
const asked = process.argv.slice(2);
const unknown = asked.filter((name: string): boolean => !bounds.has(name));
if (unknown.length > 0) {
  console.error(`cannot sweep ${unknown.join(' or ')}; the functions are ${[...bounds.keys()].join(', ')}`);
  process.exit(2);
}

if (execaSync(CLANG, ['--version'], { reject: false }).failed) {
  console.error(`cannot run ${CLANG}; name a compiler with CLANG, such as CLANG=clang-22`);
  process.exit(1);
}

const folder = mkdtempSync(join(tmpdir(), 'nvvm-link-sweep-'));
try {
  const toBitcode = [
    '-x',
    'ir',
    '-',
    '-c',
    '-emit-llvm',
    '-Xclang',
    '-disable-llvm-passes',
    '-o',
    join(folder, 'library.bc'),
  ];
  execaSync(CLANG, toBitcode, { input: hostLibrary() });
  for (const [name, bound] of bounds) {
    if (asked.length > 0 && !asked.includes(name)) continue;
    const result = sweep(folder, name);
    record(name, result);
    const verdict = result.worstUlp > bound ? 'EXCEEDS its bound of' : 'bound';
    console.log(
      `${name}(${result.input}): ${result.worstError} from exact; ${result.worstUlp} ulp, ${verdict} ${bound}; skewed, ${result.worstUlpSkewed}`,
    );
    if (result.worstUlp > bound) process.exitCode = 1;
  }
} finally {
  rmSync(folder, { recursive: true });
}
