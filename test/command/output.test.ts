import { chmodSync, linkSync, lstatSync, statSync, symlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { COMMAND, runTool } from '../support/command.ts';
import { BROKEN, project, WAVE } from '../support/project.ts';
import { needs } from '../support/tools.ts';

const ESCAPE = '\x1b[';

describe('-o', () => {
  test('a file, standard output and standard input give the same bytes', () => {
    const { run, read } = project();
    expect(run(['k.ll', '-o', 'out.ll'])).toEqual({ status: 0, stdout: '', stderr: '' });
    expect(read('out.ll')).toContain('@wave');
    for (const output of ['-', '/dev/stdout']) {
      expect(run(['-', '-o', output], { input: WAVE }).stdout).toBe(read('out.ll'));
    }
  });

  test('a plugin may still open files once standard output has ended', () => {
    const late = `process.on('exit', () => console.error(process.memoryUsage().rss > 0));
      export default { name: 'late', run() {} };`;
    const { run } = project({ 'k.ll': WAVE, 'late.mjs': late });
    expect(run(['k.ll', '--libdevice=builtin', '--plugin=late.mjs'])).toMatchObject({ status: 0, stderr: 'true\n' });
  });

  test.each([
    ['bad input', ['bad.ll', '-o', 'out', '--depfile', 'out.d'], 'bad.ll:2:3: error'],
    ['a missing input', ['k.ll', 'none.ll', '-o', 'out'], 'none.ll: error: cannot read it'],
    ['a failed tool', ['k.ll', '-o', 'out', '--emit=ptx', '--llc=false'], 'failed with exit status 1'],
    ['a depfile that cannot be written', ['k.ll', '-o', 'out', '--depfile', 'no/d'], 'no/d: error: cannot write'],
    ['an output that cannot be written', ['k.ll', '-o', 'no/out', '--depfile', 'out.d'], 'no/out: error: cannot write'],
  ])('%s exits with 1 and changes no file', (_, args, message) => {
    const { run, read, list } = project({ 'k.ll': WAVE, 'bad.ll': BROKEN, out: 'older', 'out.d': 'older' });
    const { status, stdout, stderr } = run(args);
    expect(stderr).toContain(message);
    expect([status, stdout, read('out'), read('out.d')]).toEqual([1, '', 'older', 'older']);
    expect(list()).toEqual(['bad.ll', 'k.ll', 'out', 'out.d']);
  });

  test('a symbolic link stays a link, and its file keeps its mode', () => {
    const { run, read, path } = project({ 'k.ll': WAVE, real: 'older' });
    chmodSync(path('real'), 0o600);
    symlinkSync('real', path('link'));
    run(['k.ll', '-o', 'link']);
    expect(read('real')).toContain('@wave');
    expect([lstatSync(path('link')).isSymbolicLink(), statSync(path('real')).mode & 0o777]).toEqual([true, 0o600]);
  });

  test.each([
    'k.ll -o ./k.ll',
    'k.ll -o same.ll',
    'k.ll --library lib.ll -o lib.ll',
    'k.ll -o out.ll --depfile k.ll',
    '@args -o args',
    'k.ll --out-dir .',
  ])('a file that is read is not overwritten: %s', (line) => {
    const files = { 'k.ll': WAVE, 'lib.ll': '', args: 'k.ll' };
    const { run, read, path } = project(files);
    linkSync(path('k.ll'), path('same.ll'));
    const { status, stderr } = run(line.split(' '));
    expect([status, stderr]).toEqual([2, expect.stringContaining('would overwrite the input')]);
    expect(Object.keys(files).map(read)).toEqual(Object.values(files));
  });
});

test('a closed pipe ends the run quietly', (context) => {
  needs(context, 'bash', 'head');
  const { folder } = project({ 'k.ll': `@text = global [3000000 x i8] c"${'a'.repeat(3_000_000)}"` });
  const args = ['-c', 'set -o pipefail; "$@" | head -c 11', 'bash', process.execPath, COMMAND, 'k.ll'];
  expect(runTool('bash', args, { cwd: folder })).toEqual({ status: 0, stdout: '; nvvm-link', stderr: '' });
});

test('there is colour only on a terminal', (context) => {
  needs(context, 'script');
  const { run, runOnTerminal } = project({ 'bad.ll': BROKEN });
  expect(runOnTerminal(['bad.ll']).stdout).toContain(`${ESCAPE}1;31merror:`);
  const plain = run(['bad.ll']).stderr;
  expect(plain).toMatch(/^bad\.ll:2:3: error: .*\n {2}nonsense\n {2}\^\n$/);
  for (const env of [{ NO_COLOR: '1' }, { TERM: 'dumb' }]) {
    expect(runOnTerminal(['bad.ll'], env).stdout).toBe(plain.replaceAll('\n', '\r\n'));
  }
});

test('a cubin is not written to a terminal', (context) => {
  needs(context, 'script');
  const { status, stdout } = project().runOnTerminal(['k.ll', '--emit=cubin', '--arch=sm_80']);
  expect([status, stdout]).toEqual([2, expect.stringContaining('give -o')]);
});

test('a plain link does not load what runs tools', () => {
  const spy = `process.on('exit', () => require('fs').writeFileSync('loaded', process.moduleLoadList.join(' ')));`;
  const { run, read } = project({ 'k.ll': WAVE, 'spy.cjs': spy });
  const slowModulesFor = (...args) => {
    run(['k.ll', '--libdevice=builtin', ...args], { env: { NODE_OPTIONS: '--require ./spy.cjs' } });
    return read('loaded').match(/(?<=NativeModule )(child_process|net|tty|os)\b/g) ?? [];
  };
  expect(slowModulesFor('--emit=ptx')).toContain('child_process');
  expect(slowModulesFor()).toEqual([]);
});

describe('--out-dir', () => {
  test('each input is linked as it would be alone', () => {
    const { run, read, list } = project({ 'a.ll': WAVE, 'sub/b.x.ll': WAVE.replaceAll('sinf', 'cosf') });
    const result = run(['a.ll', 'sub/b.x.ll', '--ftz', '--out-dir', 'o/p', '--depfile', 'd', '--libdevice=builtin']);
    expect(result).toEqual({ status: 0, stdout: '', stderr: '' });
    expect(list('o/p')).toEqual(['a.ll', 'b.x.ll']);
    expect(read('o/p/b.x.ll')).toBe(run(['sub/b.x.ll', '--ftz', '--libdevice=builtin']).stdout);
    expect(read('d')).toBe('o/p/a.ll: a.ll\no/p/b.x.ll: sub/b.x.ll\n');
  });

  test('a bad input does not stop the others, and keeps its older output', () => {
    const { run, read, list } = project({ 'a.ll': BROKEN, 'c.ll': WAVE, 'o/a.ll': 'older' });
    const { status, stderr } = run(['a.ll', 'b.ll', 'c.ll', '--out-dir', 'o']);
    expect(stderr).toMatch(/^a\.ll:2:3: error[\s\S]*^b\.ll: error.*\nnvvm-link: error: 2 of 3 inputs failed\n$/m);
    expect([status, list('o'), read('o/a.ll')]).toEqual([1, ['a.ll', 'c.ll'], 'older']);
  });

  test('two inputs with one name are refused before any work', () => {
    const { run, has } = project({ 'a.ll': WAVE, 'k.ll': WAVE, 'sub/k.bc': WAVE });
    const { status, stderr } = run(['a.ll', 'k.ll', 'sub/k.bc', '--out-dir', 'o']);
    expect(stderr).toContain("'k.ll' and 'sub/k.bc' would both be written to 'o/k.ll'");
    expect([status, has('o')]).toEqual([2, false]);
  });

  test('a terminal shows progress, which is erased at the end', (context) => {
    needs(context, 'script');
    const { stdout } = project({ 'a.ll': WAVE, 'b.ll': WAVE }).runOnTerminal(['a.ll', 'b.ll', '--out-dir', 'o']);
    expect(stdout).toContain('0/2 done');
    expect(stdout.endsWith(`\r${ESCAPE}K`)).toBe(true);
  });
});
