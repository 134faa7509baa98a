/** `npm run bench:formulas`: what whole kernels cost beside libnvvm's. docs/simplify-math.md has the method. */
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { execaSync } from 'execa';
import { ARCH, machineCodeOfPtx } from '../../scripts/library/machine-code.ts';
import { sizeOf, toDatum, toPlain } from '../../src/execute/data.ts';
import { type LinkOptions, Program } from '../../src/index.ts';
import { DOUBLE, FLOAT } from '../../src/ir/types.ts';
import { firstFile, installPlaces } from '../../src/node/locate-libdevice.ts';
import { Random } from '../../test/builtin/harness/random.ts';
import { PtxThread } from '../../test/support/ptx-thread.ts';
import { buildLibnvvmDriver } from '../libnvvm.ts';
import { kernelOf } from './kernel.ts';
import { type Cost, chart, formulasTable, meansTable, type Result, ROUTES } from './report.ts';
import { FORMULAS, type Formula } from './table.ts';

const RUNS = 200;
/** Far above the rounding errors of any formula, and far below the error of a wrong rewrite. */
const TOLERANCE: Readonly<Record<Formula['type'], number>> = { float: 1e-4, double: 1e-12 };
const GENERATED = /(?<=<!-- npm run bench:formulas -- --write -->\n).*(?=<!-- end -->)/s;

function measure({ name, type: typeName, inputs }: Formula, ptx: string): Cost & { values: number[] } {
  const type = typeName === 'float' ? FLOAT : DOUBLE;
  const thread = new PtxThread(ptx);
  const { memory } = thread;
  const ranges = Object.values(inputs);
  const [input, output] = [ranges.length, 1].map((count) => memory.allocate(count * sizeOf(type)));
  const random = new Random(name);
  const values = Array.from({ length: RUNS }, (): number => {
    for (const [index, [low, high]] of ranges.entries())
      memory.store(type, input + BigInt(index * sizeOf(type)), toDatum(type, random.between(low, high)));
    thread.launch('kernel', [input, output]);
    return Number(toPlain(type, memory.load(type, output)));
  });
  return { executed: thread.executed / RUNS, bytes: machineCodeOfPtx(ptx, ['kernel'])[0].bytes, values };
}

function compare(formula: Formula, throughLibnvvm: (source: string) => string): Result {
  const source = kernelOf(formula);
  const link = (options: LinkOptions): ReturnType<Program['link']> => {
    const program = new Program();
    program.addModule(source, 'kernel.ll');
    return program.link({ arch: ARCH, ...options });
  };
  const libnvvm = measure(formula, throughLibnvvm(source));
  const ours = ROUTES.map(({ label, libdevice, simplifyMath }): Cost => {
    const { ir } = link({ libdevice, simplifyMath });
    const cost = measure(formula, execaSync('llc-22', [`-mcpu=${ARCH}`], { input: ir }).stdout);
    for (const [run, value] of cost.values.entries()) {
      if (!(Math.abs(value / libnvvm.values[run] - 1) <= TOLERANCE[formula.type]))
        throw new Error(`${formula.name} is ${value} with ${label}, and ${libnvvm.values[run]} with libnvvm`);
    }
    return cost;
  });
  const { diagnostics } = link({ libdevice: 'builtin', simplifyMath: 'bounded', remarks: true });
  return { formula, libnvvm, ours, hasRewrites: diagnostics.length > 0 };
}

const { values: options } = parseArgs({ options: { write: { type: 'boolean' } } });
const libdevice = firstFile(installPlaces(process.env));
if (typeof libdevice !== 'string') throw new Error('the peer needs a CUDA toolkit; set CUDA_HOME');
const scratch = mkdtempSync(join(tmpdir(), 'nvvm-link-formulas-'));
try {
  const driver = buildLibnvvmDriver(libdevice, scratch);
  const throughLibnvvm = (source: string): string => {
    writeFileSync(join(scratch, 'kernel.ll'), source);
    return execaSync(driver, [libdevice, join(scratch, 'kernel.ll')]).stdout;
  };
  const results = FORMULAS.map((formula) => compare(formula, throughLibnvvm));
  results.sort((a, b) => Number(b.hasRewrites) - Number(a.hasRewrites));
  const tables = { 'docs/performance.md': meansTable(results), 'docs/simplify-math.md': formulasTable(results) };
  for (const [page, table] of Object.entries(tables)) {
    console.log(`${table}\n`);
    if (options.write) writeFileSync(page, readFileSync(page, 'utf8').replace(GENERATED, `${table}\n`));
  }
  if (options.write) writeFileSync('docs/simplify-math.svg', chart(results));
} finally {
  rmSync(scratch, { recursive: true });
}
