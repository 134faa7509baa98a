import { indexBlocks } from '../../src/ir/cfg.ts';
import type { IrFunction } from '../../src/ir/globals.ts';
import { Op } from '../../src/ir/opcodes.ts';
import { replace } from '../../src/ir/rewrite.ts';
import type { Block, Instruction } from '../../src/ir/values.ts';
import { isAddressConversion } from '../reflect.ts';
import { discard } from './branches.ts';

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
  const heads = blocks.slice();
  for (const head of blocks) {
    if (isFollower[head.slot]) continue;
    for (let next = followerOf(head); next !== undefined; next = followerOf(head)) {
      head.instructions.pop();
      for (const instruction of next.instructions) {
        if (instruction.opcode === Op.phi) replace(instruction, instruction.operands[0] ?? instruction);
        else head.instructions.push(instruction);
      }
      heads[next.slot] = head;
    }
  }
  fn.blocks = blocks.filter((block: Block) => heads[block.slot] === block);
  for (const { instructions } of fn.blocks) {
    for (let p = 0; instructions[p].opcode === Op.phi; p++) {
      const operands = instructions[p].operands;
      for (let i = 1; i < operands.length; i += 2) {
        const from = operands[i];
        if (from.kind === 'block') operands[i] = heads[from.slot];
      }
    }
  }
}

const UNUSED = 0;
const USED = 1;

function mustStay(instruction: Instruction): boolean {
  const { opcode, type } = instruction;
  // A variable's slot stays for its debug information; llc drops it if nothing else needs it.
  if (opcode.isPure) return opcode === Op.alloca;
  return !(opcode === Op.call && type.kind === 'pointer' && isAddressConversion(instruction));
}

/** Removes pure instructions that nothing with an effect needs. Says whether there were any. */
export function removeUnused(fn: IrFunction): boolean {
  const used: Instruction[] = [];
  let total = 0;
  for (const { instructions } of fn.blocks) {
    total += instructions.length;
    for (let i = 0; i < instructions.length; i++) {
      const instruction = instructions[i];
      instruction.slot = mustStay(instruction) ? USED : UNUSED;
      if (instruction.slot === USED) used.push(instruction);
    }
  }
  for (let next = 0; next < used.length; next++) {
    const operands = used[next].operands;
    for (let i = 0; i < operands.length; i++) {
      const operand = operands[i];
      if (operand.kind !== 'instruction' || operand.slot === USED) continue;
      operand.slot = USED;
      used.push(operand);
    }
  }
  if (used.length === total) return false;
  for (const block of fn.blocks) {
    block.instructions = block.instructions.filter((instruction: Instruction) => {
      if (instruction.slot === UNUSED) discard(instruction);
      return instruction.slot === USED;
    });
  }
  return true;
}
