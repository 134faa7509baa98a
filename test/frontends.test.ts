import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { execute } from '../src/execute/index.ts';
import { Program } from '../src/index.ts';
import { ROOT, runTool, scratchFolder } from './support/command.ts';
import { parse } from './support/ir.ts';
import { needsCudaLibdevice } from './support/libdevice.ts';
import { needs } from './support/tools.ts';

// With no toolkit to go by, clang assumes a PTX version that is too old for the architecture.
const CLANG_FLAGS =
  `--cuda-device-only --cuda-gpu-arch=sm_80 -nocudainc -nocudalib -fgpu-rdc -std=c++17 -g -emit-llvm -w
  -Xclang -target-feature -Xclang +ptx70`.split(/\s+/);

function compiled(version: number, level: string, form: '-S' | '-c', name: string) {
  const output = join(scratchFolder(), 'out');
  const source = join(ROOT, 'fixtures/frontends', name);
  const { status, stderr } = runTool(`clang++-${version}`, [...CLANG_FLAGS, level, form, source, '-o', output]);
  expect(status, stderr).toBe(0);
  return readFileSync(output);
}

function programOf(...modules: Buffer[]) {
  const program = new Program();
  for (const bytes of modules) program.addModule(bytes);
  return program;
}

async function expectCubin(program: Program, version: number, options: object) {
  const { ir, ptx, cubin } = await program.compile({
    emit: 'cubin',
    llc: `llc-${version}`,
    ...options,
  });
  // Invalid debug information is only a warning to opt.
  expect(runTool(`opt-${version}`, ['-passes=verify', '-disable-output'], { input: ir })).toMatchObject({
    status: 0,
    stderr: '',
  });
  expect(ptx.match(/\.entry /g)).toHaveLength(3);
  expect(ptx).toMatch(/^\s*\.loc\s/m);
  expect(Buffer.from(cubin).toString('latin1', 0, 4)).toBe('\x7fELF');
  return ir;
}

describe.for([14, 19, 22])('CUDA C++ from clang %i', (version) => {
  const tools = [`clang++-${version}`, `opt-${version}`, `llc-${version}`, 'ptxas'];

  test.for(['-O0', '-O2'])('at %s -g keeps its results and reaches a cubin', async (level, context) => {
    needs(context, ...tools);
    const program = programOf(
      compiled(version, level, '-S', 'kernels.cu'),
      compiled(version, level, '-S', 'shapes.cu'),
    );
    for (const inline of ['auto', 'all']) {
      const ir = await expectCubin(program, version, { inline, libdevice: 'builtin' });
      expect(execute(parse(ir), 'measure', [3])).toBe(78.75);
    }
  });

  test.for(['-O0', '-O2'])("at %s -g as bitcode links with NVIDIA's library", async (level, context) => {
    needs(context, ...tools);
    needsCudaLibdevice(context);
    const program = programOf(
      compiled(version, level, '-c', 'shapes.cu'),
      compiled(version, level, '-c', 'kernels.cu'),
    );
    await expectCubin(program, version, {
      inline: 'all',
      libdevice: 'cuda',
      internalize: true,
      useFastMath: true,
      verifyEach: true,
    });
  });
});

test('units from two releases of clang merge, one of them as a library', async (context) => {
  needs(context, 'clang++-14', 'clang++-22', 'opt-22', 'llc-22', 'ptxas');
  const [older, newer] = [compiled(14, '-O2', '-c', 'shapes.cu'), compiled(22, '-O0', '-S', 'kernels.cu')];
  const merged = await expectCubin(programOf(older, newer), 22, { inline: 'all', libdevice: 'builtin' });
  expect(execute(parse(merged), 'measure', [3])).toBe(78.75);

  const program = programOf(newer);
  program.addLibrary(older);
  const { ir } = program.link({ libdevice: 'builtin', verifyEach: true });
  expect(runTool('opt-22', ['-passes=verify', '-disable-output'], { input: ir })).toMatchObject({
    status: 0,
    stderr: '',
  });
  expect(ir).not.toContain('@squares');
  expect(execute(parse(ir), 'measure', [3])).toBe(78.75);
});

test.for([14, 19])(
  'the intrinsics and constants of clang %i stay valid beside those of clang 22',
  async (version, context) => {
    needs(context, `clang++-${version}`, 'clang++-22', 'opt-22', 'llc-22', 'ptxas');
    const program = programOf(compiled(22, '-O1', '-S', 'shapes.cu'), compiled(version, '-O1', '-S', 'kernels.cu'));
    await expectCubin(program, 22, { libdevice: 'builtin' });
  },
);
