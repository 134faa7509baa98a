/** The manual and the examples, where the package is installed. */
import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { execaSync } from 'execa';
import { isAvailable, run } from './run.ts';

export function tryLinks(installed: string): void {
  const pages = readdirSync(installed, { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.md'));
  assert.ok(pages.includes(join('docs', 'options.md')), 'the manual is packed');
  const broken = pages.flatMap((page) => {
    const prose = readFileSync(join(installed, page), 'utf8').replace(/^```[\s\S]*?^```|`[^`\n]*`/gm, '');
    const targets = [...prose.matchAll(/\]\((?!\w+:)([^)#]+)/g)].map(([, target]) => target);
    return targets
      .filter((target) => !existsSync(join(installed, dirname(page), target)))
      .map((target) => `${page}: ${target}`);
  });
  assert.deepEqual(broken, [], 'these links lead out of the package');
}

function tryPython(project: string, installed: string): void {
  // Debian's package serves only Debian's Python, which may not be the first on PATH.
  const hasLlvmlite = (python: string): boolean =>
    !execaSync(python, ['-c', 'import llvmlite.ir'], { reject: false }).failed;
  const python = ['python3', '/usr/bin/python3'].find(hasLlvmlite) ?? '';
  if (!isAvailable('llvmlite', python)) return;
  assert.match(run(project, python, '-B', join(installed, 'examples/python/jit.py'), 'logf'), /\.entry apply_logf/);
}

function tryCmake(project: string, installed: string): void {
  if (!isAvailable('cmake') || !isAvailable('ninja') || !isAvailable('make')) return;
  for (const generator of ['Ninja', 'Unix Makefiles']) {
    run(project, 'cmake', '-S', join(installed, 'examples/cmake'), '-B', generator, '-G', generator);
    assert.match(run(project, 'cmake', '--build', generator), /Linking wave\.ptx/);
    assert.doesNotMatch(run(project, 'cmake', '--build', generator), /Linking/);
  }
}

/** The lines of the manual, as they stand. */
function tryNinja(project: string, installed: string): void {
  if (!isAvailable('ninja')) return;
  const [, lines] = /^```ninja\n([^`]*)/m.exec(readFileSync(join(installed, 'docs/make.md'), 'utf8')) ?? [];
  writeFileSync(join(project, 'build.ninja'), lines);
  writeFileSync(join(project, 'kernel.ll'), readFileSync(join(installed, 'examples/kernel.ll')));
  assert.match(run(project, 'ninja'), /kernel\.ptx/);
  assert.match(run(project, 'ninja'), /no work to do/);
}

export function tryExamples(project: string, installed: string): void {
  for (const attempt of [tryPython, tryCmake, tryNinja]) attempt(project, installed);
}
