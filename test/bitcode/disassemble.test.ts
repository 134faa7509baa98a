import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { UnsupportedBitcode } from '../../src/bitcode/reader.ts';
import { disassemble } from '../../src/node/toolchain/disassemble.ts';
import { runCommand, scratchFolder } from '../support/command.ts';
import { needs } from '../support/tools.ts';
import { assemble, FIXTURES, identification, moduleOf } from './support.ts';

const { bitcode } = FIXTURES.find(({ name }) => name === 'typed-14');

function through(producer, bytes = bitcode) {
  return disassemble('in.bc', bytes, new UnsupportedBitcode('in.bc', 'attribute 999', producer)).toString();
}

/** Makes the PATH hold only stand-ins, each of which prints its version. */
function install(versions) {
  const folder = scratchFolder();
  for (const [name, version] of Object.entries(versions)) {
    const script = `#!/bin/sh\nwhile read -r line; do :; done\necho "LLVM version ${version}.0.0"\n`;
    writeFileSync(join(folder, name), script, { mode: 0o755 });
  }
  vi.stubEnv('PATH', folder);
}

afterEach(() => vi.unstubAllEnvs());

test.for([
  ['LLVM16.0.6', 16],
  ['LLVM17.0.1-rust-1.75.0', 18],
  ['LLVM7.0.1', 14],
  ['', 14],
  ['APPLE_1_1500', 22],
])('bitcode from %j goes through llvm-dis %i', ([producer, version]) => {
  install({ 'llvm-dis-22': 22, 'llvm-dis-14': 14, 'llvm-dis-16': 16, 'llvm-dis': 18 });
  expect(through(producer)).toBe(`LLVM version ${version}.0.0\n`);
});

test('without a tool that is new enough, the message says what to install', () => {
  install({ 'llvm-dis-22': 22 });
  expect(() => through('LLVM23.1.0')).toThrow(/^in\.bc: error: .*LLVM23\.1\.0.*attribute 999.*LLVM 23 or newer/);
});

test('the environment may name the tool', () => {
  install({ 'llvm-dis-16': 16, other: 22 });
  vi.stubEnv('NVVM_LINK_LLVM_DIS', 'other');
  expect(through('LLVM16.0.6')).toBe('LLVM version 22.0.0\n');
});

test('the real tool keeps typed pointers and adds no path', (context) => {
  needs(context, 'llvm-dis-14');
  const text = through('LLVM14.0.6');
  expect(text).toContain('%list = type { %list*,');
  expect(text).toContain("ModuleID = '<stdin>'");
});

test("a failure is reported in the tool's words", (context) => {
  needs(context, 'llvm-dis-14');
  expect(() => through('LLVM14.0.6', bitcode.subarray(0, 401))).toThrow(
    /^in\.bc: error: .*llvm-dis.* failed on it: .*error/,
  );
});

test('a link falls back to the tool, and links what it prints', () => {
  const folder = scratchFolder();
  const script = `#!/bin/sh\nwhile read -r line; do :; done\necho "define void @from_tool() { ret void }"\n`;
  writeFileSync(join(folder, 'llvm-dis-30'), script, { mode: 0o755 });
  const input = assemble(identification('LLVM30.1.0'), moduleOf([99]));
  const { stdout, status } = runCommand(['-'], { input, env: { PATH: folder } });
  expect([status, stdout]).toEqual([0, expect.stringContaining('define void @from_tool()')]);
});
