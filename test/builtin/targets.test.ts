import { devNull } from 'node:os';
import { execaSync } from 'execa';
import { describe, expect, test } from 'vitest';
import { kernel } from '../../scripts/library/machine-code.ts';
import { assembly, define, funnelRight, ifArchAtLeast, ifTargetHas } from '../../src/builtin/builder/index.ts';
import { dumpBuiltins } from '../../src/builtin/index.ts';
import { Machine } from '../../src/execute/index.ts';
import { Program } from '../../src/index.ts';
import { parse } from '../support/parse.ts';
import { needs } from '../support/tools.ts';
import { SUBJECTS, subjectNamed } from './harness/subjects.ts';

const LATER_INSTRUCTIONS = ['shf.l.wrap.b32', 'rsqrt.approx.ftz.f64', 'tanh.approx.f32'];
const FAST = { ftz: true, precDiv: false, precSqrt: false };

function link(source, options) {
  const program = new Program();
  program.addModule(source, 'kernels.ll');
  return program.link({ libdevice: 'builtin', ...options });
}

const emitted = (body, params = ['i32']) =>
  define({ name: 'probe', params, result: 'i32', meaning: '', bound: 0, body }).emit({
    opaquePointers: false,
    linkage: '',
  });

describe('ptxas accepts every function', () => {
  const kernels = SUBJECTS.map(kernel).join('');

  // llc 14 has the oldest target and PTX version, by default and for each -mcpu.
  test.for([
    ['plain llc-14', 'llc-14', {}],
    ['plain llc-14, with fast options', 'llc-14', FAST],
    ['plain llc-22', 'llc-22', {}],
    ['sm_35', 'llc-14', { arch: 'sm_35' }],
    ['sm_52', 'llc-14', { arch: 'sm_52' }],
  ])('through %s', { timeout: 120_000 }, ([, llc, options], context) => {
    needs(context, llc, 'ptxas');
    const { ir, diagnostics } = link(kernels, options);
    expect(diagnostics).toEqual([]);
    const ptx = execaSync(llc, options.arch ? [`-mcpu=${options.arch}`] : [], { input: ir }).stdout;
    // Naming one kernel spares the compiling of the rest, all of which are still checked against `.version` and `.target`.
    const flags = ['-arch=sm_80', '--entry=kernel_abs', '-o', devNull, '-'];
    expect(execaSync('ptxas', flags, { input: ptx }).stderr).toBe('');
  });
});

describe('later instructions', () => {
  const kernels = ['sinf', 'hypot', 'fast_tanhf'].map(subjectNamed).map(kernel).join('');
  const usedIn = (ir) => LATER_INSTRUCTIONS.filter((opcode) => ir.includes(opcode));

  test.for([
    [{}, 0],
    [{ arch: 'sm_52' }, 2],
    [{ arch: 'sm_30' }, 0],
    [{ arch: 'sm_35' }, 1],
    [{ arch: 'sm_80' }, 3],
    [{ reflect: { __CUDA_ARCH: 520 } }, 2],
  ])('are used as far as %j allows', ([options, count]) => {
    expect(usedIn(link(kernels, options).ir)).toEqual(LATER_INSTRUCTIONS.slice(0, count));
  });

  test.for([
    ['sm_30', 0],
    ['sm_52', 2],
  ])("follow %s under LLVM's own reflect pass", { timeout: 60_000 }, ([arch, count], context) => {
    needs(context, 'opt-22');
    const kept = '-internalize-public-api-list=__nv_sinf,__nv_hypot,__nv_fast_tanhf';
    const passes = '-passes=internalize,globaldce,default<O1>';
    const { stdout } = execaSync('opt-22', ['-S', `-mcpu=${arch}`, kept, passes], { input: dumpBuiltins() });
    expect(usedIn(stdout)).toEqual(LATER_INSTRUCTIONS.slice(0, count));
  });
});

describe('the builder', () => {
  const shift = (x) => assembly('shf.r.wrap.b32 $0, $1, $1, $1;', 'i32', x);

  test.for([
    ['with no guard', shift],
    [
      'under too low a guard',
      (x) =>
        ifArchAtLeast(
          300,
          () => shift(x),
          () => x,
        ),
    ],
    [
      'on the other side of its guard',
      (x) =>
        ifTargetHas(
          'shf.r.wrap.b32',
          () => x,
          () => shift(x),
        ),
    ],
    [
      'after other instructions',
      (x) => assembly('{ .reg .pred p; setp.eq.s32 p, $1, 0; @p shf.r.wrap.b32 $0, $1, $1, $1; }', 'i32', x),
    ],
  ])('refuses a later instruction %s', ([, body]) => {
    expect(() => emitted(body)).toThrow('not every target has shf.r.wrap.b32');
  });

  test.for(['lop3.b32', 'max.NaN.f32', 'fma.rn.f16'])('refuses %s, which it has no facts on', (opcode) => {
    expect(() => emitted((x) => assembly(`${opcode} $0, $1;`, 'i32', x))).toThrow(`PTX versions have ${opcode},`);
  });

  test.for([undefined, 'sm_80'])('shifts two words right for architecture %s', (arch) => {
    const { definition, requirements } = emitted(funnelRight, ['i32', 'i32', 'i32']);
    const machine = new Machine(parse(link([definition, ...requirements.values()].join('\n'), { arch }).ir));
    const shifted = (amount) => machine.call('__nv_probe', [0x12345677n, 0x12bcdef0n, amount]);
    expect([0n, 4n, 36n].map(shifted)).toEqual([0x12bcdef0n, 0x712bcdefn, 0x712bcdefn]);
  });
});
