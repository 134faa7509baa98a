/**
 * Installs the package outside the checkout, from a tarball and from a git URL, and uses each as a new user would.
 * The git URL gives the last commit. Needs llc; with ptxas, it makes cubins too.
 */
import assert from 'node:assert/strict';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { tryCommand, tryOtherNodes } from './checks/command.ts';
import { tryLibrary } from './checks/library.ts';
import { tryExamples, tryLinks } from './checks/manual.ts';
import { NPM_INSTALL, run } from './checks/run.ts';

const PACKED = /^(dist|docs|examples|bazel|(BUILD|MODULE)\.bazel|WORKSPACE|[A-Z]+\.md|package\.json)$/;

function tryInstall(project: string, source: string): void {
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), JSON.stringify({ private: true, type: 'module' }));
  run(project, 'npm', ...NPM_INSTALL, source);
  const visible = readdirSync(join(project, 'node_modules')).filter((name) => !name.startsWith('.'));
  assert.deepEqual(visible, ['nvvm-link'], 'the package has no dependencies');
  const installed = join(project, 'node_modules', 'nvvm-link');
  for (const name of readdirSync(installed)) assert.match(name, PACKED);
  assert.match(readFileSync(join(installed, 'dist', 'THIRD-PARTY-NOTICES.txt'), 'utf8'), /^commander \d/m);
  assert.match(readFileSync(join(installed, 'bazel', 'defs.bzl'), 'utf8'), /^nvvm_link =/m);
  tryCommand(project);
  tryLibrary(project);
  tryLinks(installed);
  tryExamples(project, installed);
  console.log(`installs and works: ${source}`);
}

const folder = mkdtempSync(join(tmpdir(), 'nvvm-link-package-'));
try {
  run('.', 'npm', 'pack', '--pack-destination', folder);
  tryInstall(join(folder, 'tarball'), join(folder, readdirSync(folder)[0]));
  tryOtherNodes(join(folder, 'tarball'), join(folder, 'nodes'));
  tryInstall(join(folder, 'git'), `git+${pathToFileURL(resolve('.'))}#${run('.', 'git', 'rev-parse', 'HEAD')}`);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
