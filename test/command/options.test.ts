import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { helpText, parseArguments } from '../../src/node/arguments.ts';
import { FLAGS } from '../../src/node/flags.ts';
import { ROOT } from '../support/command.ts';
import { project, WAVE } from '../support/project.ts';

describe('spellings', () => {
  test.each([
    ['--ftz=1', { ftz: true }],
    ['-ftz=1', { ftz: true }],
    ['--ftz=true', { ftz: true }],
    ['--ftz false', { ftz: false }],
    ['--ftz', { ftz: true }],
    ['--ftz=1 --ftz=0', { ftz: false }],
    ['-prec-div=0 --prec_sqrt 0', { precDiv: false, precSqrt: false }],
    ['--fmad=false', { fma: false }],
    ['--use_fast_math', { useFastMath: true }],
    ['-arch=compute_80', { arch: 'compute_80' }],
    ['-arch sm_100f', { arch: 'sm_100f' }],
    ['-opt=3', { opt: 3 }],
    ['--llc-arg -O1 --llc-arg --ftz', { llcArg: ['-O1', '--ftz'] }],
    ['--reflect A=1 --reflect=B=-2', { reflect: { A: 1, B: -2 } }],
    ['--keep @f', { keep: ['@f'] }],
    ['--passes=', { passes: [] }],
  ])('%s', (line, options) => {
    const parsed = parseArguments([...line.split(' '), 'k.ll']);
    expect(parsed.options).toEqual(options);
    expect(parsed.inputs).toEqual(['k.ll']);
  });

  test('after --, every word is an input', () => {
    expect(parseArguments(['-', '--', '-ftz=1', '@a']).inputs).toEqual(['-', '-ftz=1', '@a']);
  });
});

test.each([
  ['', /no input/],
  ['k.ll --ftx=1', /unknown option '--ftx=1'/],
  ['k.ll --ftz=2', /0, 1, false or true/],
  ['k.ll --arch=gfx90a', /such as sm_80/],
  ['k.ll --opt=4', /one of 0, 1, 2, 3/],
  ['k.ll --emit=bc', /one of ll, ptx, cubin/],
  ['k.ll --reflect A', /KEY=N/],
  ['k.ll -o', /argument missing/],
  ['k.ll --passes=nothing', /not a pass/],
  ['- -', /only once/],
  ['k.ll --depfile k.d', /needs a target/],
  ['k.ll -o a --depfile ./a', /both an output and the --depfile/],
  ['k.ll -o a --out-dir b', /either -o or --out-dir/],
  ['- --out-dir b', /cannot take standard input/],
  ['k.ll -o k.ptx --llc-arg=-mcpu=sm_80', /--arch/],
  ['@missing', /@missing: cannot read it/],
])('bad usage exits with 2 and writes nothing: %s', (line, message) => {
  const { run, list } = project();
  const { status, stdout, stderr } = run(line.split(' ').filter(Boolean));
  expect(stderr).toMatch(message);
  expect(stderr).toMatch(/^nvvm-link: error: [^\n]*\n$/);
  expect([status, stdout, list()]).toEqual([2, '', ['k.ll']]);
});

describe('@FILE', () => {
  const LINES = '--ftz=1\n\n--keep\na b\n@more\n';
  test.each([
    ['LF', Buffer.from(LINES)],
    ['CRLF and a byte-order mark', Buffer.from(`\ufeff${LINES.replaceAll('\n', '\r\n')}`)],
    ['CR', Buffer.from(LINES.replaceAll('\n', '\r'))],
    ['blanks at the ends of lines', Buffer.from(LINES.replaceAll('\n', ' \t\u00a0\n  '))],
    ['Latin-1', Buffer.from(LINES.replaceAll('\n', '\u00a0\n'), 'latin1')],
    ['UTF-16', Buffer.from(`\ufeff${LINES}`, 'utf16le')],
  ])('holds one argument a line, and may name another: %s', (_, args) => {
    const kernel = `${WAVE}@"a b" = internal global i32 0\n`;
    const { run } = project({ 'my k.ll': kernel, args, more: 'my k.ll' });
    const { stdout, status } = run(['@args']);
    expect([status, stdout]).toEqual([0, run(['--ftz=1', '--keep', 'a b', 'my k.ll']).stdout]);
    expect(stdout).toContain('@"a b"');
  });

  test('one that names itself is refused', () => {
    const { status, stderr } = project({ args: '@args' }).run(['@args']);
    expect([status, stderr]).toEqual([2, expect.stringContaining('name itself')]);
  });
});

test('the help and the docs name the same flags', () => {
  const flags = Object.values(FLAGS).flatMap((group) => group.map(({ syntax }) => /--[\w-]+/.exec(syntax)?.[0]));
  const docs = readFileSync(join(ROOT, 'docs/options.md'), 'utf8');
  const documented = [...docs.matchAll(/^\| `(?:-\w, )?(--[\w-]+)/gm)].map((match) => match[1]);
  const helped = [...helpText().matchAll(/^ {2}(?:-\w, )?(--[\w-]+)/gm)].map((match) => match[1]);
  expect(documented.sort()).toEqual(flags.sort());
  expect(helped.sort()).toEqual(flags);
  for (const text of [docs, helpText()]) expect(text).toContain('@FILE');
});

test('--help and --version go to standard output', () => {
  const { run } = project();
  const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  expect(run(['--help'])).toEqual({ status: 0, stdout: helpText(), stderr: '' });
  expect(run(['--version'])).toEqual({ status: 0, stdout: `nvvm-link ${version}\n`, stderr: '' });
});
