/** Rewrites the intrinsics that some llc or opt from 14 to 22 lacks or gets wrong, into forms that all treat alike. */
import { type Builder, rewriteInstructions } from '../src/ir/builder.ts';
import { integerConstant } from '../src/ir/constants.ts';
import type { Global, IrFunction } from '../src/ir/globals.ts';
import type { Module } from '../src/ir/module.ts';
import { Op } from '../src/ir/opcodes.ts';
import { mentions } from '../src/ir/summary.ts';
import { FLOAT, I32 } from '../src/ir/types.ts';
import type { Instruction, Value } from '../src/ir/values.ts';
import { calleeOf } from '../src/link/calls.ts';
import { functionPass, type Pass, type PassContext } from './pass.ts';

/** The PTX instruction that each stands for, and the registers of its result and operand. */
const AS_ASSEMBLY = new Map<string, readonly [string, string]>([
  // Before LLVM 22, llc takes it for an external function.
  ['llvm.nvvm.tanh.approx.f32', ['tanh.approx.f32', '=f,f']],
  // opt 14 and 16 turn these, which round ties to even, into `llvm.round`, which rounds them away.
  ['llvm.nvvm.round.f', ['cvt.rni.f32.f32', '=f,f']],
  ['llvm.nvvm.round.ftz.f', ['cvt.rni.ftz.f32.f32', '=f,f']],
  ['llvm.nvvm.round.d', ['cvt.rni.f64.f64', '=d,d']],
  // opt 14 to 19 turn these into `sitofp` and `uitofp`, which round to nearest.
  ['llvm.nvvm.i2f.rz', ['cvt.rz.f32.s32', '=f,r']],
  ['llvm.nvvm.ui2f.rz', ['cvt.rz.f32.u32', '=f,r']],
  ['llvm.nvvm.ll2f.rz', ['cvt.rz.f32.s64', '=f,l']],
  ['llvm.nvvm.ull2f.rz', ['cvt.rz.f32.u64', '=f,l']],
  ['llvm.nvvm.ll2d.rz', ['cvt.rz.f64.s64', '=d,l']],
  ['llvm.nvvm.ull2d.rz', ['cvt.rz.f64.u64', '=d,l']],
]);

/** Names that llc would take for external functions, and what does the same in every release. */
const RENAMED: readonly (readonly [RegExp, string])[] = [
  // From LLVM 3.8 and older.
  [/^llvm\.ptx\.read\./, 'llvm.nvvm.read.ptx.sreg.'],
  [/^llvm\.ptx\.bar\.sync$/, 'llvm.nvvm.bar.sync'],
  [/^llvm\.cuda\.syncthreads$/, 'llvm.nvvm.barrier0'],
  // llc 14 lacks it, and PTX has no other rounding mode for `rint` to follow.
  [/^llvm\.roundeven\./, 'llvm.rint.'],
];

function newNameOf(name: string): string | undefined {
  const rule = RENAMED.find(([pattern]) => pattern.test(name));
  return rule && name.replace(rule[0], rule[1]);
}

const COPYSIGN = 'llvm.copysign.f32';
const SIGN_BIT = 0x80000000;

export const portableIntrinsics: Pass = functionPass(
  'portable-intrinsics',
  (fn: IrFunction, module: Module, { options }: PassContext) => {
    // llc 14 to 19 build it from `abs.ftz`, and so flush a denormal that libnvvm keeps.
    const mayFlush = options.ftz === true || options.reflect.get('__CUDA_FTZ') !== 0;
    const rewritesCopysign = mayFlush && fn.symbol.origin === 'libdevice';
    const isRewritten = ({ name }: Global): boolean =>
      AS_ASSEMBLY.has(name) || (rewritesCopysign && name === COPYSIGN) || newNameOf(name) !== undefined;
    if (!mentions(fn, isRewritten)) return;
    const isWanted = (instruction: Instruction): boolean => {
      const callee = calleeOf(instruction);
      return callee !== undefined && isRewritten(callee.symbol);
    };
    rewriteInstructions(fn, module, isWanted, (call: Instruction, builder: Builder) => {
      const name = calleeOf(call)?.name ?? '';
      const [form, newName] = [AS_ASSEMBLY.get(name), newNameOf(name)];
      const args = call.operands.slice(1);
      if (newName !== undefined) return builder.callNamed(newName, call.type, args);
      return form === undefined
        ? copySignBit(builder, args)
        : builder.assembly(`${form[0]} $0, $1;`, form[1], call.type, args);
    });
  },
);

function copySignBit(builder: Builder, [magnitude, sign]: readonly Value[]): Value {
  const masked = (value: Value, mask: number): Value =>
    builder.binary(Op.and, builder.cast(Op.bitcast, value, I32), integerConstant(I32, mask));
  const bits = builder.binary(Op.or, masked(magnitude, SIGN_BIT - 1), masked(sign, SIGN_BIT));
  return builder.cast(Op.bitcast, bits, FLOAT);
}
