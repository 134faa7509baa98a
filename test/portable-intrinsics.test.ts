import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { Machine } from '../src/execute/index.ts';
import { link, parse } from './support/ir.ts';
import { needs } from './support/tools.ts';

const DENORMAL = '0x37D0000000000000';
const INFINITY = '0x7FF0000000000000';

/** An intrinsic, its result type, a constant argument, and the result by PTX's rules. Integers are unsigned. */
const CALLS: [string, string, string, number | bigint][] = [
  ['f2i.rz', 'i32', 'float 1.0e10', 2n ** 31n - 1n],
  ['f2i.rz', 'i32', 'float -1.0e10', 2n ** 31n],
  ['f2i.rz', 'i32', 'float 0x7FF8000000000000', 0n],
  ['f2i.rz', 'i32', 'float 2.75', 2n],
  ['f2ui.rz', 'i32', 'float -3.0', 0n],
  ['f2ui.rz', 'i32', 'float 1.0e10', 2n ** 32n - 1n],
  ['f2ll.rz', 'i64', `float ${INFINITY}`, 2n ** 63n - 1n],
  ['f2ull.rz', 'i64', `float ${INFINITY}`, 2n ** 64n - 1n],
  ['d2i.rz', 'i32', 'double 1.0e30', 2n ** 31n - 1n],
  ['d2ui.rz', 'i32', 'double 1.0e30', 2n ** 32n - 1n],
  ['d2ll.rz', 'i64', 'double -1.0e30', 2n ** 63n],
  ['d2ull.rz', 'i64', 'double 1.0e30', 2n ** 64n - 1n],
  ['i2f.rz', 'float', 'i32 16777219', 16777218],
  ['round.d', 'double', 'double 2.5', 2],
  ['ceil.ftz.f', 'float', `float ${DENORMAL}`, 0],
  ['floor.ftz.f', 'float', `float ${DENORMAL.replace('0x3', '0xB')}`, -0],
];

const declarations = CALLS.map(([name, type, arg]) => `declare ${type} @llvm.nvvm.${name}(${arg.split(' ')[0]})`);
const definitions = CALLS.map(
  ([name, type, arg], i) =>
    `define ${type} @f${i}() {\n%r = call ${type} @llvm.nvvm.${name}(${arg})\nret ${type} %r\n}`,
);

const ROUNDED = `
  declare float @llvm.nvvm.mul.rn.f(float, float)
  declare float @llvm.nvvm.add.rn.f(float, float)
  declare float @llvm.nvvm.div.rn.f(float, float)
  declare double @llvm.nvvm.div.rn.d(double, double)
  define float @single(float %a, float %b) "unsafe-fp-math"="true" {
    %product = call float @llvm.nvvm.mul.rn.f(float %a, float %b)
    %sum = call float @llvm.nvvm.add.rn.f(float %product, float %a)
    %quotient = call float @llvm.nvvm.div.rn.f(float %sum, float %b)
    ret float %quotient
  }
  define double @third(double %a) "unsafe-fp-math"="true" {
    %quotient = call double @llvm.nvvm.div.rn.d(double %a, double 3.0)
    ret double %quotient
  }`;

describe.each([14, 16, 19, 22])('after opt %i', (release) => {
  const optimize = (ir: string) => execFileSync(`opt-${release}`, ['-O3', '-S'], { input: ir });

  test('conversions and roundings of constants have the values that PTX gives', (context) => {
    needs(context, `opt-${release}`);
    const { ir } = link([...new Set(declarations), ...definitions].join('\n'), { ftz: true });
    const machine = new Machine(parse(optimize(ir)));
    const results = CALLS.map(([name, type], i) => {
      const result = machine.call(`f${i}`, []);
      return [name, type.startsWith('i') ? BigInt.asUintN(Number(type.slice(1)), BigInt(result as bigint)) : result];
    });
    expect(results).toEqual(CALLS.map(([name, , , expected]) => [name, expected]));
  });

  test('rounded operations are neither fused nor approximated under "unsafe-fp-math"', (context) => {
    needs(context, `opt-${release}`, `llc-${release}`);
    const ptx = execFileSync(`llc-${release}`, ['-mcpu=sm_80'], { input: optimize(link(ROUNDED).ir) }).toString();
    expect(ptx.match(/\b(mul|add|fma|div)\.\S+/g)).toEqual(['mul.rn.f32', 'add.rn.f32', 'div.rn.f32', 'div.rn.f64']);
  });
});

test('rounded operations stay intrinsics in other functions, so that opt can fold them', () => {
  expect(link(ROUNDED.replaceAll('"true"', '"false"')).ir).not.toContain(' asm ');
});
