import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import { expect, test } from 'vitest';
import { kernel, machineCode } from '../../scripts/library/machine-code.ts';
import { signatureOf } from '../../src/builtin/builder/symbols.ts';
import { CORRECTLY_ROUNDED } from '../../src/builtin/correctly-rounded/index.ts';
import { dumpBuiltins } from '../../src/builtin/index.ts';
import { Program } from '../../src/index.ts';
import { SUBJECTS } from '../builtin/harness/subjects.ts';
import { ROOT } from '../support/command.ts';
import { project } from '../support/project.ts';
import { needs } from '../support/tools.ts';
import { ROUNDED } from './subjects.ts';

function link(source, options = {}, library = undefined) {
  const program = new Program();
  program.addModule(source, 'in.ll');
  if (library) program.addLibrary(Buffer.from(library), 'library.ll');
  return program.link({ libdevice: 'builtin', correctlyRounded: true, verifyEach: true, ...options }).ir;
}

const calling = (callee, name = 'f') =>
  `declare float @${callee}(float)\ndefine float @${name}(float %x) {\n%y = call float @${callee}(float %x)\nret float %y\n}\n`;
const bodyOf = (ir, name) => new RegExp(`define [^\\n]*@${name}\\(.*?\\n}`, 's').exec(ir)[0];
const ALL = ROUNDED.map(kernel).join('');

test('the catalog, the library and the docs have the same 39 functions', () => {
  const forms = CORRECTLY_ROUNDED.map((form) => `${form.name} ${signatureOf(form)}`);
  expect(forms.sort()).toEqual(ROUNDED.map(({ name, info }) => `__nvl_cr_${name} ${info.signature}`).sort());
  expect(forms).toHaveLength(39);
  const [, listed] = /```text\n(.*?)```/s.exec(readFileSync(join(ROOT, 'docs/correctly-rounded.md'), 'utf8'));
  expect(listed.trim().split(/\s+/).sort()).toEqual(ROUNDED.map(({ name }) => name).sort());
});

test('the option changes no other function', () => {
  const others = SUBJECTS.filter((subject) => !ROUNDED.includes(subject));
  const source = others.map(kernel).join('');
  expect(link(source, { verifyEach: false })).toBe(link(source, { verifyEach: false, correctlyRounded: false }));
});

test('they have no approximate instruction, and no product that could be fused', () => {
  expect(link(ALL)).not.toMatch(/\.(approx|full)\b|\bf(mul|div)\b|fmuladd/);
});

test('they need no stack frame', { timeout: 120_000 }, (context) => {
  needs(context, 'llc-22', 'ptxas');
  expect(machineCode(ROUNDED, 'builtin', 'llc-22', true).map(({ stack }) => stack)).toEqual(ROUNDED.map(() => 0));
});

test('ptxas takes what llc makes of them with no flags', { timeout: 120_000 }, (context) => {
  needs(context, 'llc-14', 'ptxas');
  const { path, write, has } = project({});
  write('all.ptx', execaSync('llc-14', { input: link(ALL, { ftz: true }) }).stdout);
  execaSync('ptxas', ['-arch=sm_80', '-O0', path('all.ptx'), '-o', path('all.cubin')]);
  expect(has('all.cubin')).toBe(true);
});

test("a library's calls are redirected, and its definitions win", () => {
  const library = `${calling('__nv_expf', 'wrapped')}define float @__nv_logf(float %x) {\nret float 5.0\n}\n`;
  const ir = link(calling('wrapped') + calling('logf', 'g'), { inline: 'none' }, library);
  expect(bodyOf(ir, 'wrapped')).toContain('@__nvl_cr_expf(');
  expect(bodyOf(ir, 'g')).toContain('@__nv_logf(');
  expect(bodyOf(ir, '__nv_logf')).toContain('ret float 5.0');
});

/** A libdevice whose `j0f` calls its `sinf`. */
const LIBDEVICE = dumpBuiltins().replace(
  /(define float @__nv_j0f\(float %a0\)).*?\n}/s,
  '$1 {\n%y = call float @__nv_sinf(float %a0)\nret float %y\n}',
);

test("libdevice's own calls stay as they are", () => {
  const ir = link(calling('__nv_j0f') + calling('__nv_sinf', 'g'), { inline: 'none' }, LIBDEVICE);
  expect(bodyOf(ir, '__nv_j0f')).toContain('@__nv_sinf(');
  expect(bodyOf(ir, 'g')).toContain('@__nvl_cr_sinf(');
});

test.for(['__nv_sinf', '__nv_cosf'])("a plugin's call to %s is redirected, after libdevice is linked", (callee) => {
  const run = (module) => {
    const fn = module.functions.find(({ name }) => name === 'f');
    fn.instructions[0].before().call(module.declareFunction(callee, 'float (float)'), fn.parameters[0]);
  };
  const ir = link(calling('__nv_j0f'), { inline: 'none', plugin: [{ name: 'add-call', run }] }, LIBDEVICE);
  expect(bodyOf(ir, 'f')).toContain(`@${callee.replace('__nv_', '__nvl_cr_')}(`);
  expect(bodyOf(ir, '__nv_j0f')).toContain('@__nv_sinf(');
});

test('libdevice is not read for them, and the first line says so', () => {
  const { path } = project({ 'broken.bc': 'no library' });
  const firstLine = (source) => link(source, { libdevice: path('broken.bc') }).split('\n')[0];
  expect(firstLine(calling('sinf') + calling('llvm.exp.f32', 'g'))).toMatch(/libdevice: builtin$/);
  expect(firstLine('declare float @__nv_sinf(float)')).toMatch(/libdevice: none$/);
});

test.for([
  ['--use-fast-math', { useFastMath: true }],
  ['--prec-div=0', { precDiv: false }],
  ['--prec-sqrt=0', { precSqrt: false }],
  ['--libdevice=none', { libdevice: 'none' }],
])('it is a usage error with %s', ([flag, options]) => {
  const message = `--correctly-rounded cannot go with ${flag}`;
  expect(() => link('', options)).toThrow(message);
  const { status, stdout, stderr } = project().run(['k.ll', flag, '--correctly-rounded']);
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toContain(message);
});

test('it is a usage error if the environment asks for no library', () => {
  const { status, stderr } = project().run(['k.ll', '--correctly-rounded'], { env: { NVVM_LINK_LIBDEVICE: 'none' } });
  expect(status).toBe(2);
  expect(stderr).toContain('NVVM_LINK_LIBDEVICE=none');
});

test('the example equals its reference only with both options', { timeout: 60_000 }, () => {
  const { stdout } = execaSync('tsx', ['examples/correctly-rounded/compare.ts'], { cwd: ROOT, preferLocal: true });
  expect(stdout).toMatch(/^--fma=0: [1-9].*\n--correctly-rounded: [1-9].*\n--correctly-rounded --fma=0: 0 of 256 /);
});
