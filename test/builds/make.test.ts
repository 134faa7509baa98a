import { cpSync, rmSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { COMMAND, ROOT, runTool } from '../support/command.ts';
import { needsCudaLibdevice } from '../support/libdevice.ts';
import { BROKEN, project, WAVE } from '../support/project.ts';
import { needs } from '../support/tools.ts';

/** Dates a file so many hours from now. */
function date(path, hours) {
  const time = Date.now() / 1000 + hours * 3600;
  utimesSync(path, time, time);
}

test('the depfile lists every file read', (context) => {
  const libdevice = needsCudaLibdevice(context);
  const plugin = "export default { name: 'idle', run() {} };";
  const { run, read } = project({ 'a b#$.ll': WAVE, 'lib.ll': '', 'p.mjs': plugin, args: '--library=lib.ll' });
  run(['a b#$.ll', '-', '@args', '--plugin=p.mjs', '--libdevice=cuda', '-o', 'o.ll', '--depfile=d']);
  const others = ['lib.ll', libdevice, 'p.mjs', 'args'];
  expect(read('d')).toBe(`o.ll: a\\ b\\#$$.ll ${others.join(' ')}\n${others.map((file) => `${file}:\n`).join('')}`);
});

test.for(['a b#$(c).ll', 'a:b|c%d=e.ll', 'a*[1]?.ll', 'a\\ b\\c.ll', 'é.ll'])('Make follows %s', (name, context) => {
  needs(context, 'make');
  const { run, folder, path } = project({ 'k.ll': WAVE, [name]: '', Makefile: 'o.ll:\n\t@:\ninclude d\n' });
  expect(run(['k.ll', '--library', name, '--libdevice=builtin', '-o', 'o.ll', '--depfile=d']).status).toBe(0);
  const isStale = () => runTool('make', ['-q', 'o.ll'], { cwd: folder }).status;
  expect(isStale()).toBe(0);
  date(path('k.ll'), -2);
  date(path('o.ll'), -1);
  expect(isStale()).toBe(1);
  rmSync(path(name));
  expect(isStale()).toBe(1);
});

test('a name that Make cannot spell is refused', () => {
  const { run, has } = project({ 'a\nb: c.ll': WAVE });
  const { status, stderr } = run(['a\nb: c.ll', '-o', 'o.ll', '--depfile=d']);
  expect([status, stderr, has('o.ll')]).toEqual([2, expect.stringContaining('cannot list'), false]);
});

test('examples/make builds once, again when its library changes, and leaves nothing stale', (context) => {
  needs(context, 'make', 'llc-22');
  const { folder, path, read, write, has, list } = project({});
  cpSync(join(ROOT, 'examples/make'), folder, { recursive: true, filter: (file) => !file.endsWith('/build') });
  const make = (...args) => runTool('make', [`NVVM_LINK=${COMMAND}`, ...args], { cwd: folder });
  expect(make()).toMatchObject({ status: 0, stderr: '' });
  for (const name of ['wave', 'activate']) expect(read(`build/${name}.ptx`)).toContain(`.entry ${name}(`);
  expect(make('-q').status).toBe(0);

  for (const file of list()) date(path(file), -2);
  for (const file of list('build')) date(path(`build/${file}`), -1);
  write('activations.ll', BROKEN);
  expect(make('build/activate.ptx').stderr).toContain('activations.ll:2:3: error');
  expect(has('build/activate.ptx')).toBe(false);
});
