import { readFileSync } from 'node:fs';
import { execaSync } from 'execa';
import { describe, expect, test } from 'vitest';
import { description } from '../../scripts/library/functions-page.ts';
import { machineCode } from '../../scripts/library/machine-code.ts';
import { escapeCell } from '../../scripts/library/markdown.ts';
import { digestOf } from '../../scripts/sweep/digest.ts';
import { dumpBuiltins, emitBuiltin, listBuiltins } from '../../src/builtin/index.ts';
import { parse } from '../support/parse.ts';
import { needs } from '../support/tools.ts';
import { SWEPT } from './harness/samples.ts';
import { SUBJECTS } from './harness/subjects.ts';

const dump = dumpBuiltins();
const definedNames = parse(dump)
  .globals.filter((global) => !global.isDeclaration && global.linkage !== 'private')
  .map((global) => global.name);

describe('a single symbol', () => {
  test.for([
    ['typed', false],
    ['opaque', true],
  ])('is a module of its own with %s pointers', ([, opaque]) => {
    for (const name of definedNames) {
      const text = emitBuiltin(name, opaque);
      const defined = parse(text).globals.filter((global) => !global.isDeclaration && !global.isLocal);
      expect(defined.map((global) => global.name)).toEqual([name]);
      expect(text, name).not.toMatch(opaque ? /\*/ : /\bptr\b/);
    }
  });

  test('is absent for a name that the library lacks', () => {
    expect(emitBuiltin('__nv_sine', false)).toBeUndefined();
    expect(emitBuiltin('constructor', false)).toBeUndefined();
  });
});

describe('the whole library', () => {
  test('exports the listed functions and nothing else', () => {
    const exported = parse(dump).globals.filter((global) => !global.isDeclaration && !global.isLocal);
    expect(exported.map((global) => global.name).sort()).toEqual(listBuiltins().map(({ name }) => name));
  });

  test('is the same each time', () => {
    expect(dumpBuiltins()).toBe(dump);
  });

  test.for(['llvm-as-14', 'llvm-as-22'])('is valid for %s', (tool, context) => {
    needs(context, tool);
    expect(execaSync(tool, ['--disable-output'], { input: dump }).stderr).toBe('');
  });

  test('needs no stack frame', { timeout: 120_000 }, (context) => {
    needs(context, 'llc-22', 'ptxas');
    const code = machineCode(SUBJECTS, 'builtin', 'llc-22');
    expect(SUBJECTS.filter((_, index) => code[index].stack !== 0).map(({ name }) => name)).toEqual([]);
  });
});

test('docs/functions.md describes every function as the source does', () => {
  const page = readFileSync(new URL('../../docs/functions.md', import.meta.url), 'utf8');
  const stale = SUBJECTS.filter((subject) => !page.includes(`| ${description(subject).map(escapeCell).join(' | ')} |`));
  expect(
    stale.map(({ name }) => name),
    'npm run docs:library',
  ).toEqual([]);
});

test('the exhaustive figures are those of the present code', () => {
  expect(Object.keys(SWEPT)).toContain('sinf');
  const stale = Object.keys(SWEPT).filter((name) => SWEPT[name].digest !== digestOf(name));
  expect(stale, 'npm run sweep').toEqual([]);
});
