import type { IrFunction } from './globals.ts';
import { Op } from './opcodes.ts';
import type { Block, Instruction } from './values.ts';

/** One entry for each edge, so a block may appear twice. */
export function successorsOf(block: Block): Block[] {
  return block.terminator.operands.filter((operand) => operand.kind === 'block');
}

export function phisOf(block: Block): Instruction[] {
  const phis: Instruction[] = [];
  for (let phi = block.first; phi?.opcode === Op.phi; phi = phi.next) phis.push(phi);
  return phis;
}

/** A snapshot of a body's instructions in order, or of those that `test` accepts. */
export function instructionsOf(fn: IrFunction, test?: (instruction: Instruction) => boolean): Instruction[] {
  const found: Instruction[] = [];
  for (let block = fn.entry; block !== undefined; block = block.next) {
    for (let at = block.first; at !== undefined; at = at.next) if (test === undefined || test(at)) found.push(at);
  }
  return found;
}

export function someInstruction(fn: IrFunction, test: (instruction: Instruction) => boolean): boolean {
  for (let block = fn.entry; block !== undefined; block = block.next) {
    for (let at = block.first; at !== undefined; at = at.next) if (test(at)) return true;
  }
  return false;
}

/** Makes each block's `slot` its index. */
export function indexBlocks(blocks: readonly Block[]): void {
  for (let i = 0; i < blocks.length; i++) blocks[i].slot = i;
}

/** By block index, with one entry for each edge. Indexes the blocks. */
export function predecessorsOf(blocks: readonly Block[]): Block[][] {
  indexBlocks(blocks);
  const predecessors = blocks.map((): Block[] => []);
  for (let b = 0; b < blocks.length; b++) {
    const { operands } = blocks[b].terminator;
    for (let i = 0; i < operands.length; i++) {
      const successor = operands[i];
      if (successor.kind === 'block') predecessors[successor.slot].push(blocks[b]);
    }
  }
  return predecessors;
}

/** The reachable blocks, each before its successors except along back edges. Indexes the blocks. */
export function reversePostorder(fn: IrFunction): Block[] {
  const blocks = fn.blocks;
  indexBlocks(blocks);
  // One more than the terminator's operands still to visit; 0 until the block is reached.
  const remaining = new Int32Array(blocks.length);
  const order: Block[] = [];
  const path = [blocks[0]];
  remaining[0] = blocks[0].terminator.operands.length + 1;
  while (path.length > 0) {
    const block = path[path.length - 1];
    if (remaining[block.slot] === 1) {
      order.push(block);
      path.pop();
      continue;
    }
    const next = block.terminator.operands[--remaining[block.slot] - 1];
    if (next.kind === 'block' && remaining[next.slot] === 0) {
      remaining[next.slot] = next.terminator.operands.length + 1;
      path.push(next);
    }
  }
  return order.reverse();
}
