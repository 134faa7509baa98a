import { withoutFlags } from '../../passes/float-modes.ts';
import { Op, type Opcode } from '../ir/opcodes.ts';
import { scalarOf } from '../ir/types.ts';
import type { Instruction } from '../ir/values.ts';
import { checkChoice, misuse } from './misuse.ts';

const FAST_MATH = ['reassoc', 'nnan', 'ninf', 'nsz', 'arcp', 'contract', 'afn', 'fast'];

const SETTABLE: readonly [readonly Opcode[], readonly string[]][] = [
  [[Op.fneg, Op.fadd, Op.fsub, Op.fmul, Op.fdiv, Op.frem, Op.fcmp], FAST_MATH],
  [
    [Op.add, Op.sub, Op.mul, Op.shl],
    ['nuw', 'nsw'],
  ],
  [[Op.udiv, Op.sdiv, Op.lshr, Op.ashr], ['exact']],
  [[Op.getelementptr], ['inbounds']],
  [[Op.load, Op.store, Op.atomicrmw, Op.cmpxchg], ['volatile']],
];

function settableOn({ opcode, type }: Instruction): readonly string[] {
  const passesFloat = [Op.call, Op.select, Op.phi].includes(opcode) && scalarOf(type).kind === 'float';
  const flags = passesFloat ? FAST_MATH : SETTABLE.find(([opcodes]) => opcodes.includes(opcode))?.[1];
  return flags ?? misuse(`this ${opcode.name} has no flags to set`);
}

/** The flags, and the predicate or atomic operation that is kept after them. */
export function splitFlags({ opcode, flags }: Instruction): { words: string[]; predicate: string | undefined } {
  const words = flags === '' ? [] : flags.split(' ');
  const predicate = opcode.shape === 'compare' || opcode === Op.atomicrmw ? words.pop() : undefined;
  return { words, predicate };
}

export function flagsWith(instruction: Instruction, flag: string, isSet: boolean): string {
  checkChoice(flag, settableOn(instruction), `setFlag on ${instruction.opcode.name}`);
  const { words, predicate } = splitFlags(instruction);
  const rest = withoutFlags(words.join(' '), flag === 'fast' ? FAST_MATH : [flag]);
  return [rest, isSet ? flag : '', predicate].filter(Boolean).join(' ');
}
