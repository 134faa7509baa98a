/** What is lowered reaches a cubin with every llc; what cannot be gets our own message. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { LOWERINGS } from '../../passes/lowering/table.ts';
import { runtimeHelpers } from '../../src/catalog/runtime.ts';
import { Program } from '../../src/index.ts';
import { ROOT, runTool, scratchFolder } from '../support/command.ts';
import { link } from '../support/ir.ts';
import { needs } from '../support/tools.ts';
import { binary, call, cast, constrained, intrinsic, type Operation } from './support.ts';

/** A kernel for each operation, with its operands and result in memory. */
function kernelsFor(operations: Operation[]) {
  const kernels = operations.map(({ result, parameters, body }, index) => {
    const places = parameters.map((type, i) => `, ${type}* %p${i}`).join('');
    const loads = parameters.map((type, i) => `%a${i} = load ${type}, ${type}* %p${i}\n`).join('');
    return `define ptx_kernel void @k${index}(${result}* %out${places}) {\n${loads}${body}\nstore ${result} %r, ${result}* %out\nret void\n}`;
  });
  return [...new Set(operations.map(({ declaration }) => declaration ?? '')), ...kernels].join('\n');
}

const TYPES = {
  f: 'float',
  d: 'double',
  i: 'i32',
  z: 'i64',
  t: 'i128',
  p: 'i8*',
  F: '{ float, float }',
  D: '{ double, double }',
};
const HELPERS = [...runtimeHelpers()].map(([name, [result, ...parameters]]) =>
  call(
    name,
    TYPES[result],
    parameters.map((letter) => TYPES[letter]),
  ),
);

const OPERATIONS = [
  ...HELPERS,
  binary('srem', '<2 x i100>'),
  { ...binary('udiv', 'i128'), body: '%r = udiv i128 %a0, 1000000007' },
  call('llvm.fptosi.sat.i128.f16', 'i128', ['half']),
  call('llvm.fptoui.sat.i32.bf16', 'i32', ['bfloat']),
  call('llvm.sdiv.fix.i64', 'i64', ['i64', 'i64'], 'i32 31'),
  call('llvm.scmp.i8.i32', 'i8', ['i32', 'i32']),
  call('llvm.vector.reduce.fmaximum.v4f64', 'double', ['<4 x double>']),
  cast('sitofp', 'i64', 'bfloat'),
  cast('fptosi', 'bfloat', 'i8'),
  cast('fptrunc', '<3 x double>', '<3 x bfloat>'),
  binary('fcmp ule', '<2 x bfloat>', '<2 x i1>'),
  ...['fadd', 'fsub', 'fmul', 'fdiv'].map((opcode) => binary(opcode, '<3 x bfloat>')),
  ...Object.entries({ fma: 3, copysign: 2, minnum: 2, fabs: 1, floor: 1, round: 1 }).map(([name, count]) =>
    intrinsic(name, 'bfloat', count),
  ),
  ...['half', 'bfloat', 'float', 'double'].flatMap((real) => [
    intrinsic('minimum', real, 2),
    intrinsic('maximumnum', `<3 x ${real}>`, 2),
    intrinsic('canonicalize', real, 1),
    constrained('fdiv', real, [real, real], 'upward'),
  ]),
];

function ptxOf(
  operations: Operation[],
  release: number,
  arch: string | undefined,
  { optimizes = false, ...options } = {},
) {
  let text = link(kernelsFor(operations), { arch, ...options }).ir;
  const llc = [`llc-${release}`, arch ? [`-mcpu=${arch}`] : []] as const;
  for (const [tool, args] of optimizes ? ([[`opt-${release}`, ['-O3', '-S']], llc] as const) : [llc]) {
    const { status, stdout, stderr } = runTool(tool, [...args], { input: text });
    expect(status, stderr).toBe(0);
    text = stdout;
  }
  return text;
}

test.for([
  [14, undefined, { inline: 'none' }],
  [14, 'sm_80', { optimizes: true }],
  [16, 'sm_90', { optimizes: true }],
  [19, 'sm_75', { useFastMath: true }],
  [22, undefined, { optimizes: true }],
] as const)('llc %s compiles every lowering for %s with %j', ([release, arch, options], context) => {
  needs(context, `llc-${release}`, `opt-${release}`, 'ptxas');
  const ptx = ptxOf(OPERATIONS, release, arch, options);
  expect(ptx).not.toContain('.extern');
  const args = [`-arch=${arch ?? 'sm_75'}`, '-O0', '-o', join(scratchFolder(), 'out.cubin'), '-'];
  const { status, stderr } = runTool('ptxas', args, { input: ptx });
  expect(status, stderr).toBe(0);
});

test.for(['sm_80', 'sm_90'])(
  'on %s, a lowering has the arithmetic instructions that llc 22 would choose',
  (arch, context) => {
    needs(context, 'llc-22');
    const operations = [
      ...['bfloat', '<2 x bfloat>'].flatMap((type) => [
        ...['fadd', 'fsub', 'fmul'].map((opcode) => binary(opcode, type)),
        ...Object.entries({ fma: 3, minnum: 2, maximum: 2, minimumnum: 2, fabs: 1 }).map(([name, count]) =>
          intrinsic(name, type, count),
        ),
      ]),
      ...['half', '<2 x half>', 'float'].flatMap((type) => [
        intrinsic('minimum', type, 2),
        intrinsic('maximumnum', type, 2),
      ]),
      binary('fcmp olt', 'bfloat', 'i1'),
      intrinsic('floor', 'bfloat', 1),
      intrinsic('canonicalize', 'double', 1),
      cast('fptrunc', '<2 x float>', '<2 x bfloat>'),
      cast('fptosi', 'bfloat', 'i32'),
    ];
    const arithmeticIn = (ptx: string) => ptx.match(/^\s(?!ld|st|mov)[a-z]+\.[\w.]*f\d\d\S*/gm);
    const own = arithmeticIn(ptxOf(operations, 22, arch, { passes: ['link'] }));
    expect(own.length).toBeGreaterThanOrEqual(operations.length);
    expect(arithmeticIn(ptxOf(operations, 22, arch))).toEqual(own);
  },
);

test.each([
  call('llvm.maximum.f64', 'double', ['double']),
  call('llvm.maximum.f64', 'i32', ['i32', 'i32']),
  call('llvm.copysign.bf16', 'bfloat', ['bfloat']),
  call('llvm.smul.with.overflow.i128', 'i128', ['i128', 'i128']),
  call('llvm.fptosi.sat.i128.f32', '<2 x i128>', ['float']),
  call('llvm.canonicalize.f32', 'float', []),
  call('llvm.experimental.constrained.fadd.f64', 'double', ['double']),
])('an intrinsic with the wrong signature is left for llc to refuse: $declaration', (operation) => {
  const { ir, diagnostics } = link(kernelsFor([operation]));
  expect([ir.includes(operation.declaration), diagnostics]).toEqual([true, []]);
});

function compile(text: string, options = {}) {
  const program = new Program();
  program.addModule(text, 'in.ll');
  return program.compile({ arch: 'sm_80', libdevice: 'builtin', ...options });
}

test('assembly for bfloat does not raise the PTX version', async (context) => {
  needs(context, 'llc-22');
  const { ptx } = await compile(kernelsFor(OPERATIONS), { llc: 'llc-22' });
  expect(ptx).toMatch(/^\.version 7\.0$/m);
});

const RING = '@a = global i8* bitcast (i8** @b to i8*)\n@b = global i8* bitcast (i8** @a to i8*)';

test.for([
  [kernelsFor([binary('fmul', 'fp128')]), /in\.ll:\d+:\d+: error: 'k0' computes 'fmul' on fp128, .*; use double$/],
  [kernelsFor([cast('fptrunc', '<2 x x86_fp80>', '<2 x float>')]), /error: 'k0' computes 'fptrunc' on x86_fp80/],
  [
    kernelsFor([constrained('sqrt', 'fp128', ['fp128'], 'dynamic')]).replaceAll('sqrt.fp128', 'sqrt.f128'),
    /computes 'llvm.sqrt.f128'/,
  ],
  [
    RING,
    /in\.ll:1:1: error: the initial value of 'a' holds its own address, through 'b', .*; store the address from a kernel/,
  ],
] as const)(
  'what cannot be done is a warning with IR, and takes the place of the abort of llc: %#',
  async ([text, message], context) => {
    const { diagnostics } = link(text);
    expect(diagnostics.map(({ severity }) => severity)).toEqual(['warning']);
    needs(context, 'llc-22');
    const error = await compile(text, { llc: 'llc-22' }).catch((thrown) => thrown);
    expect(error.message).toMatch(message);
    expect(error.diagnostics).toEqual([{ ...diagnostics[0], severity: 'error' }]);
  },
);

test('fp128 that is only moved, or that llc folds away, is no obstacle', async (context) => {
  const moved = kernelsFor([intrinsic('fabs', 'fp128', 1)]).replaceAll('fabs.fp128', 'fabs.f128');
  expect(link(`${moved}\n@a = global i8 0\n@b = global [2 x i8*] [i8* @a, i8* @a]`).diagnostics).toEqual([]);
  needs(context, 'llc-22');
  const folded = {
    result: 'double',
    parameters: [],
    body: '%r = fptrunc fp128 0xL00000000000000003FFF000000000000 to double',
  };
  expect((await compile(kernelsFor([folded]), { llc: 'llc-22' })).diagnostics).toEqual([]);
});

test('the manual has the rows of the table, and names every helper', () => {
  const page = readFileSync(join(ROOT, 'docs/lowering.md'), 'utf8');
  const rows = LOWERINGS.map(({ subject, lastRelease, fault }) => `| ${subject} | 14 to ${lastRelease} | ${fault} |`);
  const names = [...runtimeHelpers().keys()].map((name) => `\`${name}\``);
  expect([...rows, ...names].filter((text) => !page.includes(text))).toEqual([]);
});
