import { cpSync, rmSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { COMMAND, ROOT, runTool } from '../support/command.ts';
import { project, WAVE } from '../support/project.ts';
import { needs } from '../support/tools.ts';

const NINJA = ['--libdevice=builtin', '--depfile=d', '--depfile-format=ninja'];

function touchLater(path) {
  const time = Date.now() / 1000 + 3600;
  utimesSync(path, time, time);
}

test.for(['a=b[1].ll', 'a b#$(c)%{d}.ll', 'a:b: c.ll', 'a\\ b\\c.ll', 'é+,@!~.ll'])(
  'Ninja follows %s',
  (name, context) => {
    needs(context, 'ninja');
    const { folder, path } = project({
      'k.ll': WAVE,
      [name]: '',
      args: ['k.ll', `--library=${name}`, '-o', 'o=[.ll', ...NINJA].join('\n'),
      'build.ninja': `rule link\n  command = '${process.execPath}' '${COMMAND}' @args\n  depfile = d\nbuild o=[.ll: link k.ll\n`,
    });
    const ninja = (...args) => runTool('ninja', args, { cwd: folder });
    const isStale = () => ninja('-n').stdout.includes('@args');
    expect(ninja().status).toBe(0);
    expect(ninja().stdout).toContain('no work to do');
    touchLater(path(name));
    expect(isStale()).toBe(true);
    rmSync(path(name));
    expect(isStale()).toBe(true);
  },
);

test.each(['a*.ll', "it's.ll", 'a|b.ll', 'a:', 'a\nb.ll'])('%j is refused, as Ninja cannot spell it', (name) => {
  const { run, list } = project({ [name]: WAVE });
  const { status, stderr } = run([name, '-o', 'o.ll', ...NINJA]);
  expect([status, stderr, list()]).toEqual([2, expect.stringMatching(/cannot list .* Ninja has no way/), [name]]);
});

test('--out-dir writes the format too', () => {
  const { run, read } = project({ 'a=.ll': WAVE, 'b[.ll': WAVE });
  run(['a=.ll', 'b[.ll', '--out-dir=out', ...NINJA]);
  expect(read('d')).toBe('out/a=.ll: a=.ll\nout/b[.ll: b[.ll\n');
});

test.for([
  ['Ninja', 'ninja'],
  ['Unix Makefiles', 'make'],
])('examples/cmake builds once with %s, and again when its library changes', ([generator, tool], context) => {
  needs(context, 'cmake', tool, 'llc');
  const { folder, path, read } = project({});
  const source = path('my kernels=[1]');
  cpSync(join(ROOT, 'examples/cmake'), source, { recursive: true, filter: (file) => !file.endsWith('/build') });
  const cmake = (...args) => {
    const { status, stdout, stderr } = runTool('cmake', args, { cwd: folder });
    expect(status, stdout + stderr).toBe(0);
    return stdout.match(/(?<=Linking )\w+/g)?.sort() ?? [];
  };
  cmake('-S', source, '-B', 'build', '-G', generator, `-DNVVM_LINK=${COMMAND}`);
  expect(cmake('--build', 'build')).toEqual(['activate', 'wave']);
  for (const name of ['wave', 'activate']) expect(read(`build/${name}.ptx`)).toContain(`.entry ${name}(`);
  expect(cmake('--build', 'build')).toEqual([]);
  touchLater(join(source, 'activations.ll'));
  expect(cmake('--build', 'build')).toEqual(['activate']);
});
