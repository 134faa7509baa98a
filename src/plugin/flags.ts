import { FAST_MATH_FLAGS, type Flag } from '../ir/flags.ts';
import { Op, type Opcode } from '../ir/opcodes.ts';
import { scalarOf } from '../ir/types.ts';
import type { Instruction } from '../ir/values.ts';
import { misuse } from './misuse.ts';

const FAST_MATH: readonly Flag[] = [...FAST_MATH_FLAGS, 'fast'];

const SETTABLE: readonly [readonly Opcode[], readonly Flag[]][] = [
  [[Op.fneg, Op.fadd, Op.fsub, Op.fmul, Op.fdiv, Op.frem, Op.fcmp], FAST_MATH],
  [
    [Op.add, Op.sub, Op.mul, Op.shl],
    ['nuw', 'nsw'],
  ],
  [[Op.udiv, Op.sdiv, Op.lshr, Op.ashr], ['exact']],
  [[Op.getelementptr], ['inbounds']],
  [[Op.load, Op.store, Op.atomicrmw, Op.cmpxchg], ['volatile']],
];

export function settableOn({ opcode, type }: Instruction): readonly Flag[] {
  const passesFloat = [Op.call, Op.select, Op.phi].includes(opcode) && scalarOf(type).kind === 'float';
  const flags = passesFloat ? FAST_MATH : SETTABLE.find(([opcodes]) => opcodes.includes(opcode))?.[1];
  return flags ?? misuse(`this ${opcode.name} has no flags to set`);
}
