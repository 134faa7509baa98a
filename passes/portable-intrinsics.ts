/** Rewrites the intrinsics that some llc or opt from 14 to 22 lacks or gets wrong, into forms that all treat alike. */
import { attributeValue } from '../src/ir/attributes.ts';
import type { Builder } from '../src/ir/builder.ts';
import { integerConstant } from '../src/ir/constants.ts';
import type { Global, IrFunction } from '../src/ir/globals.ts';
import { Op } from '../src/ir/opcodes.ts';
import { calleeOf, findCalls, rewriteEach } from '../src/ir/rewriting.ts';
import { FLOAT, I32 } from '../src/ir/types.ts';
import type { Value } from '../src/ir/values.ts';
import type { PassContext } from './pass.ts';

/** A PTX instruction, and the registers of its result and operands. */
type AssemblyForm = readonly [opcode: string, constraints: string];

const AS_ASSEMBLY = new Map<string, AssemblyForm>([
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
  // opt 14 to 19 turn these, which saturate, into `fptosi` and `fptoui`, which give poison out of range.
  ['llvm.nvvm.f2i.rz', ['cvt.rzi.s32.f32', '=r,f']],
  ['llvm.nvvm.f2ui.rz', ['cvt.rzi.u32.f32', '=r,f']],
  ['llvm.nvvm.f2ll.rz', ['cvt.rzi.s64.f32', '=l,f']],
  ['llvm.nvvm.f2ull.rz', ['cvt.rzi.u64.f32', '=l,f']],
  ['llvm.nvvm.d2i.rz', ['cvt.rzi.s32.f64', '=r,d']],
  ['llvm.nvvm.d2ui.rz', ['cvt.rzi.u32.f64', '=r,d']],
  ['llvm.nvvm.d2ll.rz', ['cvt.rzi.s64.f64', '=l,d']],
  ['llvm.nvvm.d2ull.rz', ['cvt.rzi.u64.f64', '=l,d']],
  // opt 14 to 19 fold these without flushing a denormal operand, and so give 1 or -1 for zero.
  ['llvm.nvvm.floor.ftz.f', ['cvt.rmi.ftz.f32.f32', '=f,f']],
  ['llvm.nvvm.ceil.ftz.f', ['cvt.rpi.ftz.f32.f32', '=f,f']],
]);

/**
 * opt 14 and 16 turn these into plain arithmetic, and opt 19 `div.rn.d` and `fma`. That is harmless except in a function
 * with `"unsafe-fp-math"`, where llc goes on to fuse and approximate it.
 */
const ROUNDED_TO_NEAREST = /^llvm\.nvvm\.((?:add|mul|fma|div|rcp|sqrt)\.rn(?:\.ftz)?)\.([fd])$/;

function roundedForm(name: string, operandCount: number): AssemblyForm | undefined {
  const [, opcode, register] = ROUNDED_TO_NEAREST.exec(name) ?? [];
  if (opcode === undefined) return undefined;
  return [`${opcode}.${register === 'f' ? 'f32' : 'f64'}`, `=${register}${`,${register}`.repeat(operandCount)}`];
}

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

export function portableIntrinsics(fn: IrFunction, { module, options }: PassContext<'ftz' | 'reflect'>): void {
  // llc 14 to 19 build it from `abs.ftz`, and so flush a denormal that libnvvm keeps.
  const mayFlush = options.ftz === true || options.reflect.get('__CUDA_FTZ') !== 0;
  const rewritesCopysign = mayFlush && fn.symbol.origin === 'libdevice';
  const isUnsafe = attributeValue(fn.attributes, 'unsafe-fp-math') === 'true';
  const isRewritten = ({ name }: Global): boolean =>
    AS_ASSEMBLY.has(name) ||
    (isUnsafe && ROUNDED_TO_NEAREST.test(name)) ||
    (rewritesCopysign && name === COPYSIGN) ||
    newNameOf(name) !== undefined;
  rewriteEach(module, findCalls(fn, isRewritten), (call, builder) => {
    const name = calleeOf(call)?.name ?? '';
    const args = call.operands.slice(1);
    const newName = newNameOf(name);
    if (newName !== undefined) return builder.callNamed(newName, call.type, args);
    const form = AS_ASSEMBLY.get(name) ?? roundedForm(name, args.length);
    if (form === undefined) return copySignBit(builder, args);
    const [opcode, constraints] = form;
    return builder.assembly(`${opcode} $0${args.map((_, i) => `, $${i + 1}`).join('')};`, constraints, call.type, args);
  });
}

function copySignBit(builder: Builder, [magnitude, sign]: readonly Value[]): Value {
  const masked = (value: Value, mask: number): Value =>
    builder.binary(Op.and, builder.cast(Op.bitcast, value, I32), integerConstant(I32, mask));
  const bits = builder.binary(Op.or, masked(magnitude, SIGN_BIT - 1), masked(sign, SIGN_BIT));
  return builder.cast(Op.bitcast, bits, FLOAT);
}
