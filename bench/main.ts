/** Times whole processes in pairs against their peers. docs/performance.md has the method. */
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { firstFile, installPlaces } from '../src/node/locate-libdevice.ts';
import { everyFunction, GROWING_MODULES, kernels, manyWaves } from './kernels.ts';
import { buildLibnvvmDriver } from './libnvvm.ts';
import {
  type Command,
  type Comparison,
  compare,
  compareMemory,
  compareTime,
  median,
  pipeline,
  run,
} from './measure.ts';
import { chart, type Row, TABLE_HEAD, tableRow } from './report.ts';
import { warmProgram, warmPythonClient, warmWorker } from './warm.ts';

const { values: options } = parseArgs({
  options: {
    large: { type: 'string' },
    only: { type: 'string' },
    baseline: { type: 'string' },
    write: { type: 'boolean' },
  },
});

const found = firstFile(installPlaces(process.env));
if (typeof found !== 'string') throw new Error("the peers need NVIDIA's libdevice; set CUDA_HOME");
const libdevice: string = found;
const scratch = mkdtempSync(join(tmpdir(), 'nvvm-link-bench-'));
const memoryReport = join(scratch, 'memory');
const pageRows: Row[] = [];

const LIBRARIES = ['cuda', 'builtin'];
const SAME_PASSES = '-passes=nvvm-reflect,always-inline,function(sccp,simplifycfg,adce),globaldce';
const LLC: Command = ['llc-22', '-mcpu=sm_80'];
const BATCH_SIZE = 500;

const commandIn = (dist: string): Command => [process.execPath, resolve(dist, 'nvvm-link.cjs')];
const flagsFor = (library: string): string[] => ['--arch=sm_80', `--libdevice=${library}`];
const ours = (library: string, ...args: string[]): Command => [...commandIn('dist'), ...flagsFor(library), ...args];
const llvmLink = (file: string): Command => ['llvm-link-22', '--only-needed', '--internalize', file, libdevice];
const llvm = (file: string): Command => pipeline(llvmLink(file), ['opt-22', '-mcpu=sm_80', '-S', SAME_PASSES]);

function saved(name: string, text: string): string {
  writeFileSync(join(scratch, name), text);
  return join(scratch, name);
}

function print(work: string, against: string, figures: Comparison, unit: Row['unit'] = 'ms'): void {
  console.log(tableRow({ work, against, unit, ...figures }));
}

/** Prints a row that is also in docs/performance.md. */
function publish(work: string, against: string, figures: Comparison): void {
  pageRows.push({ work, against, unit: 'ms', ...figures });
  print(work, against, figures);
}

const kernel = saved('kernel.ll', kernels(1));

function wholeBuilds(): void {
  const cubin = join(scratch, 'out.cubin');
  const ptxas: Command = ['ptxas', '-arch=sm_80', '-o', cubin, '-'];
  const driver = buildLibnvvmDriver(libdevice, scratch);
  for (const [work, file, pairs] of [
    ['One kernel to a cubin', kernel, 21],
    ['200 calls of `sinf` and `cosf` to a cubin', saved('waves.ll', manyWaves(100)), 3],
  ] as const) {
    const build = ours('builtin', file, '--llc=llc-22', '-o', cubin);
    const recipe = pipeline(llvmLink(file), ['opt-22', '-O3', '-mcpu=sm_80'], LLC, ptxas);
    publish(work, 'LLVM at `-O3`, llc, ptxas', compareTime(build, recipe, pairs));
    publish(work, 'libnvvm, ptxas', compareTime(build, pipeline([driver, libdevice, file], ptxas), pairs));
  }
  for (const library of LIBRARIES) {
    const direct = ours(library, kernel, '--emit=ptx', '--llc=llc-22');
    const times = compareTime(direct, pipeline(ours(library, kernel), LLC), 41);
    print(`One kernel with \`--emit=ptx\`, ${library}`, 'our pipe to llc', times);
  }
}

function cold(): void {
  publish('One kernel, linked', 'LLVM', compareTime(ours('cuda', kernel), llvm(kernel), 21));
  const every = saved('every.ll', everyFunction());
  publish('All 349 functions, linked', 'LLVM', compareTime(ours('cuda', every), llvm(every), 11));
  print('All 349 functions, builtin', 'LLVM', compareTime(ours('builtin', every), llvm(every), 11));
  for (const library of LIBRARIES) {
    const times = compareTime(ours(library, kernel), [process.execPath, '-e', '0'], 41);
    print(`One kernel, ${library}`, '`node -e 0`', times);
  }
}

function largeFiles(): string[] {
  const folder = options.large;
  if (folder === undefined) console.error('Large modules are left out: name a folder of them with --large.');
  const files = folder === undefined ? [] : readdirSync(folder).map((name) => join(folder, name));
  return files.filter((file) => file.endsWith('.ll')).sort((a, b) => statSync(a).size - statSync(b).size);
}

function large(): void {
  for (const file of largeFiles()) {
    const work = `${basename(file)}, ${(statSync(file).size / 1e6).toFixed(1)} MB, linked`;
    const link = ours('cuda', file);
    publish(work, 'LLVM', compareTime(link, llvm(file), 9));
    print(`${basename(file)}, peak memory`, 'LLVM', compareMemory(link, llvm(file), memoryReport), 'MiB');
    const target = ['-triple', 'nvptx64-nvidia-cuda', '-target-cpu', 'sm_80', '-w'];
    const clang = ['clang-22', '-cc1', ...target, '-mlink-builtin-bitcode', libdevice, '-emit-llvm', '-o', '-', file];
    print(work, 'clang', compareTime(link, clang, 3));
  }
}

/** By way in: the milliseconds for each kernel of many, with the build in `dist`. */
function waysToLinkMany(dist: string, library: string): Record<string, () => number> {
  const [command, flags] = [commandIn(dist), flagsFor(library)];
  mkdirSync(join(scratch, 'batch'), { recursive: true });
  const files = Array.from({ length: BATCH_SIZE }, (_, i) => saved(`batch/k${i}.ll`, kernels(1)));
  const newFolder = (): string => mkdtempSync(join(scratch, 'out-'));
  return {
    [`Each of ${BATCH_SIZE} kernels with \`--out-dir\``]: () =>
      run([...command, ...flags, `--out-dir=${newFolder()}`, ...files]) / BATCH_SIZE,
    'A kernel in a warm `Program`': () => warmProgram(dist, kernel, library),
    'A kernel in the Bazel worker': () => warmWorker(command, [...flags, kernel], newFolder()),
  };
}

function warm(): void {
  const peer = (): number => median(Array.from({ length: 5 }, () => run(llvm(kernel))));
  for (const library of LIBRARIES) {
    const python = (): number => warmPythonClient(commandIn('dist'), kernel, library);
    const ways = { ...waysToLinkMany('dist', library), 'A kernel from Python, through `--serve`': python };
    for (const [work, link] of Object.entries(ways)) {
      const times = compare(link, peer, 5);
      if (library === 'cuda' && !work.includes('Bazel')) publish(work, 'LLVM', times);
      else print(`${work}, ${library}`, 'LLVM', times);
    }
  }
}

function growth(): void {
  for (const [what, count, write] of GROWING_MODULES) {
    const small = ours('cuda', saved('small.ll', write(count)));
    const big = ours('cuda', saved('big.ll', write(count * 10)));
    const work = `${(count * 10).toLocaleString('en')} ${what}`;
    print(work, 'a tenth', compareTime(big, small, 3));
    print(`${work}, peak memory`, 'a tenth', compareMemory(big, small, memoryReport), 'MiB');
  }
}

/** The same work against another build of nvvm-link. */
function againstBaseline(dist: string): void {
  const every = saved('every.ll', everyFunction());
  const growing = GROWING_MODULES.map(([what, count, write]) => saved(`${what}.ll`, write(count * 10)));
  for (const library of LIBRARIES) {
    const files = library === 'cuda' ? [kernel, every, ...largeFiles(), ...growing] : [kernel, every];
    for (const file of files) {
      const times = compareTime(
        ours(library, file),
        [...commandIn(dist), ...flagsFor(library), file],
        file === kernel ? 41 : 5,
      );
      print(`${basename(file)}, ${library}`, 'the baseline', times);
    }
    const baseline = waysToLinkMany(dist, library);
    for (const [work, link] of Object.entries(waysToLinkMany('dist', library))) {
      print(`${work}, ${library}`, 'the baseline', compare(link, baseline[work], 11));
    }
  }
}

function writeDocs(): void {
  const page = readFileSync('docs/performance.md', 'utf8');
  const table = [TABLE_HEAD, ...pageRows.map(tableRow)].join('\n');
  writeFileSync(
    'docs/performance.md',
    page.replace(/^\| Work \|.*(\n\|.*)*/m, () => table),
  );
  writeFileSync('docs/performance.svg', chart(pageRows));
}

try {
  console.log(TABLE_HEAD);
  if (options.baseline !== undefined) againstBaseline(options.baseline);
  else {
    for (const [name, measure] of Object.entries({ builds: wholeBuilds, cold, large, warm, growth })) {
      if (options.only?.split(',').includes(name) !== false) measure();
    }
    if (options.write) writeDocs();
  }
} finally {
  rmSync(scratch, { recursive: true });
}
