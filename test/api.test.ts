import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { LinkError, Program } from '../src/index.ts';
import { ROOT, runCommand, runTool, scratchFolder } from './support/command.ts';
import { link, refusal } from './support/ir.ts';
import { needsCudaLibdevice } from './support/libdevice.ts';
import { needs } from './support/tools.ts';

const TYPED = `target triple = "nvptx64-nvidia-cuda"
declare float @__nv_powf(float, float)
declare float @__nv_sqrtf(float)
declare float @__nv_hypotf(float, float)
declare double @__nv_sin(double)
define ptx_kernel void @k(float* %p, float %x, double %d) {
  %a = call float @__nv_powf(float %x, float %x)
  %b = call float @__nv_sqrtf(float %a)
  %c = call float @__nv_hypotf(float %b, float %x)
  %s = call double @__nv_sin(double %d)
  %t = fptrunc double %s to float
  %r = fdiv float %c, %t
  store float %r, float* %p
  ret void
}`;
const OPAQUE = TYPED.replaceAll('float*', 'ptr');

describe('the examples of docs/api.md', () => {
  const examples = [...readFileSync(join(ROOT, 'docs/api.md'), 'utf8').matchAll(/^```js\n(.*?)^```/gms)];
  // Run from the root, the package finds itself by name.
  const run = (input: string) => runTool(process.execPath, ['--input-type=module'], { input, cwd: ROOT });

  test('link and compile', (context) => {
    needs(context, 'llc-22');
    const given = `import { readFileSync } from 'node:fs';
      const [source, bytes] = [${JSON.stringify(TYPED)}, readFileSync(${JSON.stringify(needsCudaLibdevice(context))})];`;
    const { stdout, stderr } = run(
      `${given}\n${examples[0][1]}\nconsole.log(JSON.stringify({ ir, diagnostics, ptx }));`,
    );
    expect(stderr).toBe('');
    expect(JSON.parse(stdout)).toEqual({
      ir: expect.stringContaining('preserve-sign'),
      diagnostics: [],
      ptx: expect.stringMatching(/\.target sm_80.*div\.rn\.ftz\.f32/s),
    });
  });

  test('catch an error', () => {
    expect(run(examples[1][1])).toMatchObject({
      status: 0,
      stderr: "k.ll:2: the function returns 'void', not 'i32'\n",
    });
  });
});

test("NVIDIA's flow: add libdevice, add the module, compile", async (context) => {
  needs(context, 'llc-22');
  const program = new Program();
  program.addModule(readFileSync(needsCudaLibdevice(context)), 'libdevice');
  program.addModule(TYPED, 'k.ll');
  const { ir, ptx } = await program.compile(['-ftz=1']);
  const body = (text: string) => text.slice(text.indexOf('\n'));
  expect(body(ir)).toBe(body(link(TYPED, { ftz: true, libdevice: 'cuda' }).ir));
  expect(ptx).toMatch(/sqrt\.rn\.ftz\.f32/);
  expect(ptx).not.toMatch(/__nv_cosf|\.extern/);
});

test('option strings and objects mean the same', () => {
  const program = new Program();
  program.addModule(OPAQUE);
  const fromStrings = program.link(['-ftz=1', '-prec-div=0', '-arch=compute_80', '--libdevice', 'builtin']);
  expect(fromStrings).toEqual(program.link({ ftz: true, precDiv: false, arch: 'sm_80', libdevice: 'builtin' }));
  expect(refusal(() => program.link({ precdiv: false }))).toContain("did you mean 'precDiv'?");
  expect(refusal(() => program.link({ ftz: 'false' }))).toContain("'ftz' takes true or false");
  expect(refusal(() => program.link(['-o', 'out.ll']))).toContain('only of the command');
});

test('an error carries its position as data', () => {
  expect(() => link('define void @"é"() { ret void } oops', {}, 'k.ll')).toThrow(
    expect.objectContaining({
      constructor: LinkError,
      diagnostics: [{ severity: 'error', message: expect.stringContaining('oops'), file: 'k.ll', line: 1, column: 33 }],
    }),
  );
});

describe('a library that changes', () => {
  const CALLER = 'declare i32 @get()\ndefine i32 @f() {\n  %r = call i32 @get()\n  ret i32 %r\n}';
  const giving = (value: number) => `define i32 @get() {\n  ret i32 ${value}\n}`;

  test('is read again from its file', () => {
    const path = join(scratchFolder(), 'library.ll');
    for (const value of [1, 2, 3, 40]) {
      writeFileSync(path, giving(value));
      expect(link(CALLER, { library: [path] }).ir).toContain(`ret i32 ${value}\n`);
    }
  });

  test('is told apart by its bytes, as they were when it was added', () => {
    const bytes = Buffer.alloc(giving(0).length);
    const programs = [1, 2].map((value) => {
      const program = new Program();
      bytes.write(giving(value));
      program.addModule(CALLER);
      program.addLibrary(bytes);
      return program;
    });
    expect([0, 1, 0].map((i) => /ret i32 (\d)/.exec(programs[i].link().ir)[1])).toEqual(['1', '2', '1']);
  });
});

test.for(['builtin', 'cuda'])('with %s, links in any order give the bytes of a fresh process', (libdevice, context) => {
  if (libdevice === 'cuda') needsCudaLibdevice(context);
  const jobs = [
    [TYPED, []],
    [OPAQUE, []],
    [TYPED, ['--ftz=1']],
    [TYPED, ['--reflect', '__CUDA_FTZ=1']],
    [TYPED, ['--use-fast-math']],
    [OPAQUE, ['--prec-sqrt=0', '--fma=0']],
    [TYPED, ['--arch=sm_90', '--inline=none']],
    [TYPED, ['--passes=link']],
    [TYPED, ['--passes=link,reflect,fold,inline', '--ftz=1']],
  ].map(([input, flags]) => {
    const program = new Program();
    program.addModule(input);
    const words = [`--libdevice=${libdevice}`, ...flags];
    return { program, words, fresh: runCommand(['-', ...words], { input }).stdout };
  });
  for (const { program, words, fresh } of [...jobs, ...jobs.toReversed()]) {
    expect(program.link(words).ir, words.join(' ')).toBe(fresh);
    refusal(() => link(TYPED.replaceAll('__nv_sqrtf', '__nv_sqrt'), { libdevice }));
  }
});
