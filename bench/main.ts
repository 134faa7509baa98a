/** Times whole processes in pairs against their peers. docs/performance.md has the method. */
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { firstFile, installPlaces } from '../src/node/locate-libdevice.ts';
import { everyFunction, GROWING_MODULES, kernels } from './kernels.ts';
import { type Command, compare, compareMemory, compareTime, median, pipeline, run } from './measure.ts';
import { chart, type Row, TABLE_HEAD, tableRow } from './report.ts';
import { warmProgram, warmPythonClient, warmWorker } from './warm.ts';

const { values: options } = parseArgs({
  options: { large: { type: 'string' }, only: { type: 'string' }, write: { type: 'boolean' } },
});

const found = firstFile(installPlaces(process.env));
if (typeof found !== 'string') throw new Error("the peers need NVIDIA's libdevice; set CUDA_HOME");
const libdevice: string = found;
const scratch = mkdtempSync(join(tmpdir(), 'nvvm-link-bench-'));
const memoryReport = join(scratch, 'memory');
const rows: Row[] = [];

const LIBRARIES = ['cuda', 'builtin'];
const COMMAND: Command = [process.execPath, resolve('dist/nvvm-link.cjs')];
const SAME_PASSES = '-passes=nvvm-reflect,always-inline,function(sccp,simplifycfg,adce),globaldce';
const LLC: Command = ['llc-22', '-mcpu=sm_80'];
const BATCH_SIZE = 500;

function ours(library: string, ...args: readonly string[]): Command {
  return [...COMMAND, '--arch=sm_80', `--libdevice=${library}`, ...args];
}

function llvmLink(file: string): Command {
  return ['llvm-link-22', '--only-needed', '--internalize', file, libdevice];
}

function llvm(file: string): Command {
  return pipeline(llvmLink(file), ['opt-22', '-mcpu=sm_80', '-S', SAME_PASSES]);
}

function saved(name: string, text: string): string {
  writeFileSync(join(scratch, name), text);
  return join(scratch, name);
}

function add(row: Row): void {
  rows.push(row);
  console.log(tableRow(row));
}

const kernel = saved('kernel.ll', kernels(1));

function cold(): void {
  for (const library of LIBRARIES) {
    const times = compareTime(ours(library, kernel), [process.execPath, '-e', '0'], 41);
    add({ work: `One kernel, cold, ${library}`, against: '`node -e 0`', unit: 'ms', target: 1.5, ...times });
  }
  add({
    work: 'One kernel, cold, cuda',
    against: 'LLVM',
    unit: 'ms',
    ...compareTime(ours('cuda', kernel), llvm(kernel), 21),
  });
  const every = saved('every.ll', everyFunction());
  for (const library of LIBRARIES) {
    add({
      work: `All 349 functions, ${library}`,
      against: 'LLVM',
      unit: 'ms',
      ...compareTime(ours(library, every), llvm(every), 7),
    });
  }
}

function toPtx(): void {
  const recipe = pipeline(llvmLink(kernel), ['opt-22', '-O3', '-mcpu=sm_80'], LLC);
  const piped = pipeline(ours('cuda', kernel), LLC);
  const against = 'LLVM, `-O3`, llc';
  add({ work: 'One kernel, piped to llc', against, unit: 'ms', target: 1, ...compareTime(piped, recipe, 41) });
  const direct = ours('cuda', kernel, '--emit=ptx', '--llc=llc-22');
  add({ work: 'One kernel, `--emit=ptx`', against, unit: 'ms', target: 1, ...compareTime(direct, recipe, 41) });

  const toolkit = resolve(libdevice, '../../..');
  const folders = ['nvvm/lib64', 'lib64', 'lib'].flatMap((part: string) => [
    `-L${toolkit}/${part}`,
    `-Wl,-rpath,${toolkit}/${part}`,
  ]);
  const driver = join(scratch, 'libnvvm');
  run([
    'cc',
    'bench/libnvvm.c',
    `-I${toolkit}/nvvm/include`,
    `-I${toolkit}/include`,
    ...folders,
    '-lnvvm',
    '-o',
    driver,
  ]);
  add({
    work: 'One kernel, piped to llc',
    against: 'libnvvm',
    unit: 'ms',
    ...compareTime(piped, [driver, libdevice, kernel], 21),
  });
}

function large(): void {
  if (options.large === undefined) console.error('Large modules are left out: name a folder of them with --large.');
  const folder = options.large ?? '';
  const names = folder === '' ? [] : readdirSync(folder).filter((name: string) => name.endsWith('.ll'));
  const sizeOf = (name: string): number => statSync(join(folder, name)).size;
  for (const name of names.sort((a: string, b: string) => sizeOf(a) - sizeOf(b))) {
    const file = join(folder, name);
    const work = `${name}, ${(sizeOf(name) / 1e6).toFixed(1)} MB`;
    const link = ours('cuda', file);
    add({ work, against: 'LLVM', unit: 'ms', target: 0.5, ...compareTime(link, llvm(file), 9) });
    add({
      work: `${name}, peak memory`,
      against: 'LLVM',
      unit: 'MiB',
      target: 2,
      ...compareMemory(link, llvm(file), memoryReport),
    });
    const target = ['-triple', 'nvptx64-nvidia-cuda', '-target-cpu', 'sm_80', '-w'];
    const clang = ['clang-22', '-cc1', ...target, '-mlink-builtin-bitcode', libdevice, '-emit-llvm', '-o', '-', file];
    add({ work, against: 'clang', unit: 'ms', ...compareTime(link, clang, 3) });
  }
}

async function warm(): Promise<void> {
  mkdirSync(join(scratch, 'batch'));
  const files = Array.from({ length: BATCH_SIZE }, (_: unknown, i: number) => saved(`batch/k${i}.ll`, kernels(1)));
  const addWarm = (work: string, time: number, target: number = 1 / 50): void => {
    const peer = median(Array.from({ length: 11 }, () => run(llvm(kernel))));
    add({ work, against: 'LLVM', unit: 'ms', target, ours: time, peer, ratio: time / peer });
  };
  for (const library of LIBRARIES) {
    const batch = ours(library, `--out-dir=${join(scratch, 'out')}`, ...files);
    const times = compare(
      () => run(batch) / BATCH_SIZE,
      () => run(llvm(kernel)),
      7,
    );
    add({
      work: `Each of ${BATCH_SIZE} with \`--out-dir\`, ${library}`,
      against: 'LLVM',
      unit: 'ms',
      target: 1 / 20,
      ...times,
    });
    addWarm(`Warm \`Program\`, ${library}`, await warmProgram(resolve('dist/index.js'), kernels(1), library));
    addWarm(`Warm Python client, ${library}`, warmPythonClient(COMMAND, kernel, library), 1 / 25);
    const request = ours(library, kernel).slice(COMMAND.length);
    addWarm(`Warm Bazel worker, ${library}`, await warmWorker(COMMAND, request, mkdtempSync(join(scratch, 'worker-'))));
  }
}

function growth(): void {
  for (const [what, count, write] of GROWING_MODULES) {
    const small = ours('cuda', saved('small.ll', write(count)));
    const big = ours('cuda', saved('big.ll', write(count * 10)));
    const common = { work: `${(count * 10).toLocaleString('en')} ${what}`, against: 'a tenth', target: 11 };
    add({ ...common, unit: 'ms', ...compareTime(big, small, 3) });
    add({ ...common, work: `${common.work}, peak memory`, unit: 'MiB', ...compareMemory(big, small, memoryReport) });
  }
}

function writeDocs(): void {
  const page = readFileSync('docs/performance.md', 'utf8');
  const table = [TABLE_HEAD, ...rows.map(tableRow)].join('\n');
  writeFileSync(
    'docs/performance.md',
    page.replace(/^\| Work \|.*(\n\|.*)*/m, () => table),
  );
  writeFileSync(
    'docs/performance.svg',
    chart(rows.filter(({ unit, against }: Row) => unit === 'ms' && against !== 'a tenth')),
  );
}

try {
  console.log(TABLE_HEAD);
  for (const [name, measure] of Object.entries({ cold, ptx: toPtx, large, warm, growth })) {
    if (options.only?.split(',').includes(name) !== false) await measure();
  }
  if (options.write) writeDocs();
} finally {
  rmSync(scratch, { recursive: true });
}
