/** The installed library: as an ES module and as CommonJS, each type-checked, run, and bundled. */
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { buildSync } from 'esbuild';
import { run } from './run.ts';

const TSC = resolve('node_modules/typescript/bin/tsc');
const WAVE = readFileSync('examples/make/wave.ll', 'utf8');

const CONSUMER = `import { type CompileResult, type Diagnostic, LinkError, type Plugin, Program } from 'nvvm-link';

const names: string[] = [];
const listFunctions: Plugin = {
  name: 'list-functions',
  run(module) {
    for (const fn of module.functions) names.push(fn.name);
  },
};
const program = new Program();
program.addModule(${JSON.stringify(WAVE)}, 'wave.ll');
const { ir } = program.link({ ftz: true, plugin: [listFunctions] });
let errors: readonly Diagnostic[] = [];
try {
  // @ts-expect-error The declarations know the options.
  program.link({ precdiv: false });
} catch (error) {
  if (error instanceof LinkError) errors = error.diagnostics;
}
program.compile(['-ftz=1', '-arch=compute_80']).then(({ ptx }: CompileResult) => {
  console.log(names.includes('wave'), ir.includes('@wave'), ptx.includes('.entry wave'), errors.length);
});

export const withCubin = async (): Promise<Uint8Array> => (await program.compile({ emit: 'cubin', opt: 3 })).cubin;
// @ts-expect-error PTX comes with no cubin.
export const withoutCubin = async (): Promise<Uint8Array> => (await program.compile({ emit: 'ptx' })).cubin;
`;

/** No @types/node, and the package's own declarations are checked too. Under node16, CommonJS cannot load an ES module. */
const COMPILER_OPTIONS = { strict: true, module: 'node16', target: 'es2022', types: [], skipLibCheck: false };

export function tryLibrary(project: string): void {
  const expectToWork = (...args: string[]): void =>
    assert.equal(run(project, process.execPath, ...args), 'true true true 1');
  for (const name of ['consumer.mts', 'consumer.cts']) writeFileSync(join(project, name), CONSUMER);
  writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions: COMPILER_OPTIONS }));
  run(project, process.execPath, TSC, '-p', '.');
  expectToWork('consumer.mjs');
  expectToWork('consumer.cjs');
  // As in a Node before 20.19.
  if (process.allowedNodeEnvironmentFlags.has('--experimental-require-module')) {
    expectToWork('--no-experimental-require-module', 'consumer.cjs');
  }
  for (const [entry, format, output] of [
    ['consumer.cjs', 'cjs', 'bundle.cjs'],
    ['consumer.mjs', 'cjs', 'bundle.cjs'],
    ['consumer.mjs', 'esm', 'bundle.mjs'],
  ] as const) {
    const outfile = join(project, '..', output);
    const { warnings } = buildSync({
      entryPoints: [join(project, entry)],
      bundle: true,
      platform: 'node',
      format,
      outfile,
    });
    assert.deepEqual(warnings, []);
    expectToWork(outfile);
  }
}
