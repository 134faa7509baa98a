import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readBitcode } from '../../src/bitcode/reader.ts';
import { needsCudaLibdevice } from '../support/libdevice.ts';
import { needs } from '../support/tools.ts';
import { canonical, FIXTURES, FOLDER, output, textOf } from './support.ts';

function expectSameAsLlvm(version, bitcode) {
  expect(canonical(version, Buffer.from(textOf(bitcode), 'latin1'))).toBe(canonical(version, bitcode));
}

describe('LLVM reads our text as it reads the bitcode', { timeout: 60_000 }, () => {
  test.for(FIXTURES)('$name', ({ version, text }, context) => {
    needs(context, `llvm-as-${version}`, `opt-${version}`);
    expectSameAsLlvm(version, output(`llvm-as-${version}`, [], text));
  });

  const compile = (version, level) => {
    const cuda = ['-x', 'cuda', '--cuda-device-only', '--cuda-gpu-arch=sm_80', '-nocudainc', '-nocudalib', '-w'];
    const args = [...cuda, level, '-g', '--cuda-noopt-device-debug', '-fno-discard-value-names', '-c', '-emit-llvm'];
    return output(`clang-${version}`, [...args, join(FOLDER, 'classes.cu'), '-o', '-'], '');
  };

  test.for([14, 19, 22].flatMap((version) => ['-O0', '-O2'].map((level) => [version, level])))(
    'clang %i %s -g',
    ([version, level], context) => {
      needs(context, `clang-${version}`, `opt-${version}`);
      expectSameAsLlvm(version, compile(version, level));
    },
  );

  test('clang 14, written again by LLVM 16', (context) => {
    needs(context, 'clang-14', 'opt-16');
    expectSameAsLlvm(16, output('opt-16', ['-opaque-pointers'], compile(14, '-O2')));
  });

  test.for([14, 16, 19, 22])('what LLVM %i modernises only in bitcode', (version, context) => {
    needs(context, `opt-${version}`);
    const old = `target datalayout = "e-m:e-i64:64-f80:128-n8:16:32:64-S128"
      target triple = "x86_64-unknown-linux-gnu"
      define void @f() "no-frame-pointer-elim"="false" "no-frame-pointer-elim-non-leaf" { ret void }
      define void @g() "no-frame-pointer-elim"="true" "null-pointer-is-valid"="true" { ret void }`;
    expectSameAsLlvm(version, output(`opt-${version}`, [], old));
  });
});

describe("NVIDIA's libdevice", { timeout: 60_000 }, () => {
  // LLVM moves the declarations of the intrinsics that it renames, and so renumbers attribute groups.
  const definitions = (text) => text.replace(/^(declare|source_filename|attributes) .*\n| #\d+|^\n/gm, '');

  test.for([
    [14, false],
    [22, true],
  ])('is what LLVM %i reads', ([version, opaquePointers], context) => {
    needs(context, `opt-${version}`);
    const bitcode = readFileSync(needsCudaLibdevice(context));
    const ours = definitions(canonical(version, textOf(bitcode, { opaquePointers })));
    expect(ours === definitions(canonical(version, bitcode))).toBe(true);
  });

  test('has the same functions when they are made on demand', (context) => {
    const bitcode = readFileSync(needsCudaLibdevice(context));
    const outline = ({ name, linkage, type, isDeclaration, asFunction: fn }) =>
      JSON.stringify([name, linkage, type.text, isDeclaration, fn?.attributes, fn?.blocks.length]);
    const all = readBitcode('libdevice', bitcode).globals;
    const lazy = readBitcode('libdevice', bitcode, { onDemand: true });
    expect(lazy.global('__nv_nothing')).toBeUndefined();
    expect(all.map(({ name }) => outline(lazy.global(name)))).toEqual(all.map(outline));
    expect(readBitcode('libdevice', bitcode, { onDemand: true }).globals).toHaveLength(all.length);
  });
});
