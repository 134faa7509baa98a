// Floating-point instructions are checked against MPFR by the accuracy tests of the exact functions.

import { describe, expect, test } from 'vitest';
import { execute, Machine } from '../src/execute/index.ts';
import { parse } from './support/parse.ts';

const run = (source, args, options) => execute(parse(source), 'f', args, options);

describe('an instruction', () => {
  test.for([
    ['i8', 'add i8 200, 100', 44n],
    ['i32', 'sdiv i32 -7, 2', -3n],
    ['i32', 'urem i32 -1, 10', 5n],
    ['i16', 'ashr i16 -8, 1', -4n],
    ['i16', 'lshr i16 -8, 1', 32764n],
    ['i1', 'icmp slt i32 -1, 0', 1n],
    ['i1', 'icmp ult i32 -1, 0', 0n],
    ['i1', 'fcmp one double 0x7FF8000000000000, 0.0', 0n],
    ['i1', 'fcmp uge double 0x7FF8000000000000, 0.0', 1n],
    ['i64', 'sext i1 true to i64', -1n],
    ['i32', 'fptosi double -2.75 to i32', -2n],
    ['float', 'uitofp i32 -1 to float', 2 ** 32],
    ['float', 'fadd float 16777216.0, 1.0', 2 ** 24],
    ['double', 'frem double -7.0, 4.0', -3],
    ['double', 'fneg double 0.0', -0],
    ['<2 x i16>', 'bitcast i32 131073 to <2 x i16>', [1n, 2n]],
    ['<2 x i32>', 'mul <2 x i32> <i32 2, i32 3>, <i32 4, i32 5>', [8n, 15n]],
  ])('%s: %s', ([type, instruction, result]) => {
    expect(run(`define ${type} @f() {\n%r = ${instruction}\nret ${type} %r\n}`, [])).toEqual(result);
  });
});

test('phis take their values together', () => {
  const fibonacci = `define i32 @f(i32 %n) {
    entry: br label %loop
    loop:
      %b = phi i32 [1, %entry], [%sum, %loop]
      %a = phi i32 [0, %entry], [%b, %loop]
      %i = phi i32 [0, %entry], [%next, %loop]
      %sum = add i32 %a, %b
      %next = add i32 %i, 1
      switch i32 %i, label %loop [i32 10, label %done]
    done: ret i32 %a
  }`;
  expect(run(fibonacci, [0])).toBe(55n);
});

test('memory follows the layout of structs, and globals last between calls', () => {
  const machine = new Machine(
    parse(`%pair = type { i8, i64 }
    @pairs = global [2 x %pair] [%pair zeroinitializer, %pair { i8 1, i64 40 }]
    define i64 @f() {
      %byBytes = getelementptr i8, ptr @pairs, i32 24
      %old = load i64, ptr %byBytes
      %new = add i64 %old, 1
      store i64 %new, ptr getelementptr ([2 x %pair], ptr @pairs, i32 0, i32 1, i32 1)
      ret i64 %new
    }`),
  );
  expect([machine.call('f', []), machine.call('f', [])]).toEqual([41n, 42n]);
});

test('reflect keys and external functions come from the options', () => {
  const source = `@key = constant [2 x i8] c"K\\00"
    declare i32 @__nvvm_reflect(ptr)
    declare i32 @twice(i32)
    define i32 @f() {
      %k = call i32 @__nvvm_reflect(ptr @key)
      %r = call i32 @twice(i32 %k)
      ret i32 %r
    }`;
  expect(run(source, [], { reflect: { K: 21 }, externals: { twice: (n) => 2n * n } })).toBe(42n);
});

test('f32 arithmetic flushes where the function says so', () => {
  const halve = (attribute) => `define float @f(float %x) ${attribute} {\n%r = fmul float %x, 0.5\nret float %r\n}`;
  expect(run(halve(''), [2 ** -126])).toBe(2 ** -127);
  expect(run(halve('"denormal-fp-math-f32"="preserve-sign"'), [-(2 ** -126)])).toBe(-0);
});

test('inline assembly carries between its instructions', () => {
  const add64 = `define i64 @f(i64 %x) {
    %r = call i64 asm "{ .reg .u32 l, h; mov.b64 {l, h}, $1; add.cc.u32 l, l, 1; addc.u32 h, h, 0; mov.b64 $0, {l, h}; }", "=l,l"(i64 %x)
    ret i64 %r
  }`;
  expect(run(add64, [2 ** 33 - 1])).toBe(2n ** 33n);
});

test.for([
  ['a read past an allocation', '%p = alloca i16\n%r = load i32, ptr %p\nret void', /outside every allocation/],
  ['division by zero', '%r = udiv i32 1, 0\nret void', /division by zero/],
  ['an endless loop', 'br label %again\nagain: br label %again', /does not end/],
  ['an unknown modifier', '%r = call float asm "neg.odd.f32 $0, $1;", "=f,f"(float 1.0)\nret void', /not modelled/],
])('%s is an error', ([, body, message]) => {
  expect(() => run(`define void @f() {\n${body}\n}`, [], { blockLimit: 100 })).toThrow(message);
});

describe('on unknown hardware', () => {
  const certain = (body, attributes = '') =>
    run(
      `declare float @llvm.minnum.f32(float, float)
      define float @f(float %third) ${attributes} {\n${body}\nret float %r\n}`,
      [1 / 3],
      { hardware: 'unknown' },
    );
  const TINY = '0x3810000000000000';

  test.for([
    ['an approximate instruction', '%r = call float asm "ex2.approx.f32 $0, $1;", "=f,f"(float 1.0)', /approximate/],
    ['a sum that fusing changes', '%p = fmul float %third, 3.0\n%r = fsub float 1.0, %p', /fused with a sum/],
    ['a rounded product as the result', '%r = fmul float %third, 5.0', /caller's sum/],
    ['fusible assembly', '%r = call float asm "mul.f32 $0, $1, $1;", "=f,f"(float 1.0)', /ptxas may fuse/],
    ['a NaN', '%r = fdiv float 0.0, 0.0', /NaN/],
    ['fast-math flags', '%r = fdiv afn float 1.0, 3.0', /fast-math/],
    ['a shift too far', '%s = shl i32 1, 32\n%r = bitcast i32 %s to float', /poison/],
    ['a conversion out of range', '%s = fptoui float -2.0 to i32\n%r = bitcast i32 %s to float', /poison/],
    ['the lesser of two zeros', '%r = call float @llvm.minnum.f32(float 0.0, float -0.0)', /either zero/],
  ])('%s is refused', ([, body, message]) => {
    expect(() => certain(body)).toThrow(message);
  });

  test('a sum that fusing leaves alone is taken', () => {
    expect(certain('%p = fmul float %third, 3.0\n%r = fadd float %p, 1024.0')).toBe(1025);
  });

  test('a subnormal is refused only where it may be flushed', () => {
    const body = `%r = fdiv float ${TINY}, 2.0`;
    expect(certain(body)).toBe(2 ** -127);
    expect(() => certain(body, '"denormal-fp-math-f32"="preserve-sign"')).toThrow(/subnormal/);
  });
});
