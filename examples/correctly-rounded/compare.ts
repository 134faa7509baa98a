/**
 * Computes the sums of column.ll in two ways, and counts those whose bits differ: `npx tsx examples/correctly-rounded/compare.ts`.
 * The linked kernel runs on the project's CPU model of PTX. The reference is plain f32 arithmetic, with MPFR for exp and pow.
 */
import { readFileSync } from 'node:fs';
import { init } from 'gmp-wasm';
import { Machine } from '../../src/execute/index.ts';
import { Program } from '../../src/index.ts';
import { FLOAT } from '../../src/ir/types.ts';
import { parseModule } from '../../src/text/parser.ts';

const COLUMNS = 256;
const LEVELS = 16;

// An operation on floats, done in a double and then narrowed, is the f32 operation of IEEE 754.
const { fround } = Math;

const cells = [...Array(COLUMNS * LEVELS).keys()];
const temperatures = cells.map((cell) => fround(270 + cell / 113 - (cell % LEVELS) * 4.3));
const pressures = cells.map((cell) => fround(1020 - cell / 97 - (cell % LEVELS) * 51.7));

const { binding: mpfr } = await init();
const [result, first, second] = [0, 1, 2].map(() => mpfr.mpfr_t());
for (const number of [result, first, second]) mpfr.mpfr_init2(number, 24);
const TO_NEAREST = 0;

function expf(x: number): number {
  mpfr.mpfr_set_d(first, x, TO_NEAREST);
  mpfr.mpfr_exp(result, first, TO_NEAREST);
  return mpfr.mpfr_get_d(result, TO_NEAREST);
}

function powf(x: number, y: number): number {
  mpfr.mpfr_set_d(first, x, TO_NEAREST);
  mpfr.mpfr_set_d(second, y, TO_NEAREST);
  mpfr.mpfr_pow(result, first, second, TO_NEAREST);
  return mpfr.mpfr_get_d(result, TO_NEAREST);
}

function referenceSum(column: number): number {
  let sum = 0;
  for (let cell = column * LEVELS; cell < (column + 1) * LEVELS; cell++) {
    const t = temperatures[cell];
    const vapour = expf(fround(fround(fround(t - 273) * 17.625) / fround(t - 30)));
    sum = fround(sum + fround(vapour * powf(fround(1000 / pressures[cell]), 0.28125)));
  }
  return sum;
}

function kernelSums(flags: readonly string[]): unknown[] {
  const program = new Program();
  program.addModule(readFileSync(new URL('column.ll', import.meta.url)), 'column.ll');
  const { ir } = program.link(['--libdevice=builtin', ...flags]);
  let thread = 0;
  const module = parseModule({ name: 'linked.ll', bytes: Buffer.from(ir) }, { opaquePointers: false });
  const machine = new Machine(module, { externals: { 'llvm.nvvm.read.ptx.sreg.tid.x': () => thread } });
  const arrays = [temperatures, pressures, Array(COLUMNS).fill(0)].map((values) => machine.allocate(FLOAT, values));
  for (; thread < COLUMNS; thread++) machine.call('column', arrays);
  return Array.from({ length: COLUMNS }, (_, column) => machine.read(FLOAT, arrays[2] + BigInt(4 * column)));
}

const expected = Array.from({ length: COLUMNS }, (_, column) => referenceSum(column));
for (const flags of ['--fma=0', '--correctly-rounded', '--correctly-rounded --fma=0']) {
  const differing = kernelSums(flags.split(' ')).filter((sum, column) => !Object.is(sum, expected[column]));
  console.log(`${flags}: ${differing.length} of ${COLUMNS} sums differ from the reference`);
}
