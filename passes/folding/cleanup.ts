import { indexBlocks, instructionsOf } from '../../src/ir/cfg.ts';
import { mergeInto, removeAll, removeBlocks } from '../../src/ir/editor.ts';
import type { IrFunction } from '../../src/ir/globals.ts';
import { Op } from '../../src/ir/opcodes.ts';
import type { Block, Instruction } from '../../src/ir/values.ts';
import { isAddressConversion } from '../reflect.ts';

/** Joins each block to the one before it, where that is its only predecessor and leads nowhere else. */
export function mergeBlocks(fn: IrFunction): void {
  const blocks = fn.blocks;
  indexBlocks(blocks);
  const edgeCounts = new Int32Array(blocks.length);
  for (const block of blocks) {
    for (const target of block.terminator.operands) if (target.kind === 'block') edgeCounts[target.slot]++;
  }
  const followerOf = (block: Block): Block | undefined => {
    const { opcode, operands } = block.terminator;
    const next = operands[0];
    if (opcode !== Op.br || next.kind !== 'block' || next.slot === 0 || next.isAddressTaken) return undefined;
    return edgeCounts[next.slot] === 1 ? next : undefined;
  };
  const isFollower = new Uint8Array(blocks.length);
  for (const block of blocks) isFollower[followerOf(block)?.slot ?? 0] = 1;
  isFollower[0] = 0;

  // Starting from the head of each chain moves every instruction once.
  for (const head of blocks) {
    if (isFollower[head.slot]) continue;
    for (let next = followerOf(head); next !== undefined; next = followerOf(head)) mergeInto(head, next);
  }
  removeBlocks(fn, (block) => block.first === undefined);
}

const UNUSED = 0;
const USED = 1;

export function mustStay(instruction: Instruction): boolean {
  const { opcode, type } = instruction;
  // A variable's slot stays for its debug information; llc drops it if nothing else needs it.
  if (opcode.isPure) return opcode === Op.alloca;
  return !(opcode === Op.call && type.kind === 'pointer' && isAddressConversion(instruction));
}

/** Removes pure instructions that nothing with an effect needs. */
export function removeUnused(fn: IrFunction): void {
  removeAll(findUnused(fn, mustStay));
}

/** The instructions that are not needed for themselves, nor by one that is. Debug information needs none. */
export function findUnused(fn: IrFunction, isNeeded: (instruction: Instruction) => boolean): Instruction[] {
  const used = instructionsOf(fn, (instruction) => {
    instruction.slot = isNeeded(instruction) ? USED : UNUSED;
    return instruction.slot === USED;
  });
  for (let next = 0; next < used.length; next++) {
    const operands = used[next].operands;
    for (let i = 0; i < operands.length; i++) {
      const operand = operands[i];
      if (operand.kind !== 'instruction' || operand.slot === USED) continue;
      operand.slot = USED;
      used.push(operand);
    }
  }
  return instructionsOf(fn, (instruction) => instruction.slot === UNUSED);
}
