import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { ROOT } from './support/command.ts';

/** Each imports only from itself and from those before it, so no folder can be in a cycle. */
const LAYERS = 'support ir text bitcode catalog execute builtin link passes plugin core node cli launcher'.split(' ');
const FIRST_WITH_A_MACHINE = LAYERS.indexOf('node');

const layerOf = (path: string) => LAYERS.indexOf(path.replace(/^src\//, '').split('/')[0]);

const files = ['src', 'passes']
  .flatMap((top) => readdirSync(join(ROOT, top), { recursive: true }).map((name) => `${top}/${name}`))
  .filter((path) => path.endsWith('.ts') && path !== 'src/index.ts')
  .map((path) => {
    const text = readFileSync(join(ROOT, path), 'utf8');
    const names = ts.preProcessFile(text, true, true).importedFiles.map(({ fileName }) => fileName);
    const own = names.filter((name) => name.startsWith('.') && name.endsWith('.ts'));
    return {
      path,
      text,
      imports: own.map((name) => relative(ROOT, join(ROOT, dirname(path), name))),
      packages: names.filter((name) => !name.startsWith('.')),
    };
  });

test('every file but the entry point is in a layer', () => {
  expect(files.filter(({ path }) => layerOf(path) < 0).map(({ path }) => path)).toEqual([]);
});

test('imports point one way, those of types too', () => {
  const edges = files.flatMap(({ path, imports }) => imports.map((target) => [path, target]));
  expect(edges.length).toBeGreaterThan(1000);
  expect(edges.filter(([from, to]) => layerOf(to) < 0 || layerOf(to) > layerOf(from))).toEqual([]);
});

test('no two folders inside a layer import each other', () => {
  const reached = new Map<string, Set<string>>();
  // A folder's own files and the folders below it count as one.
  const areNested = (a: string, b: string) => `${a}/`.startsWith(`${b}/`) || `${b}/`.startsWith(`${a}/`);
  for (const { path, imports } of files) {
    const folder = dirname(path);
    const others = imports.map(dirname).filter((other) => !areNested(folder, other));
    reached.set(folder, new Set([...(reached.get(folder) ?? []), ...others]));
  }
  for (const targets of reached.values())
    for (const target of targets) for (const next of reached.get(target)) targets.add(next);
  expect([...reached].filter(([folder, targets]) => targets.has(folder)).map(([folder]) => folder)).toEqual([]);
});

test('the layers up to the core touch no file, process or environment variable', () => {
  const touchesMachine = ({ packages, text }) => packages.length > 0 || /\b(process|globalThis)\.\w/.test(text);
  const offenders = files.filter((file) => layerOf(file.path) < FIRST_WITH_A_MACHINE && touchesMachine(file));
  expect(offenders.map(({ path }) => path)).toEqual([]);
});
