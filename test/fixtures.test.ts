import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { runTool, scratchFolder } from './support/command.ts';
import { allFixtures, directivesOf, type Fixture, linkFixture, patternOf } from './support/fixtures.ts';
import { needsCudaLibdevice } from './support/libdevice.ts';
import { needs } from './support/tools.ts';

function expectMatches(fixture: Fixture, kind: string, text: string) {
  for (const pattern of fixture.said(kind)) expect(text).toMatch(patternOf(pattern));
  for (const pattern of fixture.said(`${kind}-not`)) expect(text).not.toMatch(patternOf(pattern));
}

function expectLinked(fixture: Fixture, libdevice: string) {
  const { status, ir, stderr } = linkFixture(fixture, libdevice);
  expect(status, stderr).toBe(Number(fixture.said('exit')[0] ?? 0));
  if (fixture.said('stderr').length === 0) expect(stderr).toBe('');
  expectMatches(fixture, 'stderr', stderr);
  expectMatches(fixture, 'ir', ir.replace(/^;.*$/gm, ''));
  return ir;
}

function expectCompiled(fixture: Fixture, ir: string, version: string) {
  // ptxas cannot read the directory form of `.file` that llc 14 prints by default.
  const flags = ['-mcpu=sm_80', ...(version === '14' ? ['-dwarf-directory=0'] : [])];
  const llc = runTool(`llc-${version}`, flags, { input: ir });
  expect(llc.status, llc.stderr).toBe(0);
  expect(llc.stderr).not.toContain('invalid debug info');
  expectMatches(fixture, 'ptx', llc.stdout);
  return llc.stdout;
}

function expectAssembled(ptx: string) {
  const args = ['-arch=sm_80', '-O0', '-c', '-o', join(scratchFolder(), 'out.o'), '-'];
  const ptxas = runTool('ptxas', args, { input: ptx });
  expect(ptxas.status, ptxas.stderr).toBe(0);
}

test.for([
  '; what: x\n; ptx-nto: y',
  '; what: x\n;ir: y',
  '; what: x\n; IR: y',
  '; what: x\n; ir not: y',
  '; what: x\n  ; ir: y',
  '; what: x\n; ir:',
  '; waht: x',
  '; ir: y',
  '; what: x\n; libdevice: cdua',
  '; what: x\n; llc: none\n; ptx: y',
])('a directive that would check nothing is refused: %j', (text) => {
  expect(() => directivesOf('k.ll', text)).toThrow(/^k\.ll: /);
});

describe.each(allFixtures())('$name', (fixture) => {
  const written = fixture.said('exit').length > 0 ? 'none' : (fixture.said('llc')[0] ?? '14 22');
  const versions = written === 'none' ? [] : written.split(' ');
  // A fixture that never reaches libdevice is the same with either.
  const reachesLibdevice = () => !linkFixture(fixture, 'builtin').ir.includes('libdevice: none');
  const libraries =
    fixture.said('libdevice')[0]?.split(' ') ?? (reachesLibdevice() ? ['builtin', 'cuda'] : ['builtin']);

  for (const libdevice of libraries) {
    test(`links with ${libdevice}`, (context) => {
      if (libdevice === 'cuda') needsCudaLibdevice(context);
      expectLinked(fixture, libdevice);
    });

    for (const version of versions) {
      let ptx: string | undefined;
      const compiled = (context) => {
        needs(context, `llc-${version}`);
        if (libdevice === 'cuda') needsCudaLibdevice(context);
        ptx ??= expectCompiled(fixture, expectLinked(fixture, libdevice), version);
        return ptx;
      };
      test(`compiles with ${libdevice} and llc ${version}`, (context) => void compiled(context));
      test(`assembles with ${libdevice} and llc ${version}`, (context) => {
        needs(context, 'ptxas');
        expectAssembled(compiled(context));
      });
    }
  }
});
