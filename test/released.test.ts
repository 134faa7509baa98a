/** What has been released must go on working. test/released/ records it; add to those files at each release. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { PIPELINE } from '../passes/pipeline.ts';
import { declarationsOf } from '../scripts/package/declarations.ts';
import { ROOT, runCommand } from './support/command.ts';

const read = (path: string) => readFileSync(join(ROOT, path), 'utf8');

/** A line for each exported type, and for each member of an interface or class, without comments. */
function surfaceOf(declarations: string) {
  const source = ts.createSourceFile('index.d.ts', declarations, ts.ScriptTarget.Latest, true);
  const printer = ts.createPrinter({ removeComments: true });
  const print = (node) => printer.printNode(ts.EmitHint.Unspecified, node, source).replace(/\s+/g, ' ');
  return source.statements.flatMap((statement) => {
    if (!ts.isInterfaceDeclaration(statement) && !ts.isClassDeclaration(statement)) return [print(statement)];
    const head = print(statement).split(' {')[0];
    return [head, ...statement.members.map((member) => `${head}: ${print(member)}`)];
  });
}

test('every released declaration is still there, as it was', () => {
  const now = surfaceOf(declarationsOf('src/index.ts'));
  const released = surfaceOf(read('test/released/declarations.txt'));
  expect(released.length).toBeGreaterThan(150);
  expect(released.filter((line) => !now.includes(line))).toEqual([]);
});

test('every released flag is still in the help, with its values', () => {
  const flagsIn = (help: string) => help.match(/(?<=^ {2})(-\w, )?--[\w-]+( <[^>]+>)?/gm);
  expect(flagsIn(runCommand(['--help']).stdout)).toEqual(
    expect.arrayContaining(flagsIn(read('test/released/help.txt'))),
  );
});

test('the released passes keep their names and their order', () => {
  const released = read('test/released/passes.txt').trim().split('\n');
  expect(PIPELINE.map(({ name }) => name).filter((name) => released.includes(name))).toEqual(released);
});

test('every released Bazel attribute is still there', () => {
  const rules = read('bazel/private/nvvm_link.bzl') + read('bazel/private/toolchain.bzl');
  const released = read('test/released/attributes.txt').trim().split('\n');
  expect(rules.match(/(?<=^ +")\w+(?=": (attr\.|_))/gm)).toEqual(expect.arrayContaining(released));
});
