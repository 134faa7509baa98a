import { predecessorsOf, reversePostorder } from './cfg.ts';
import type { IrFunction } from './globals.ts';
import type { Block } from './values.ts';

/** Answers in constant time. Valid while the blocks keep their indices in `slot`. */
export class Dominators {
  /** When a walk of the dominator tree enters each block, or -1, and how many blocks its subtree has. */
  private readonly entered: Int32Array;
  private readonly subtreeSize: Int32Array;
  /** The reachable blocks in the order of that walk: each is followed by those that it dominates. */
  readonly preorder: readonly Block[];

  constructor(fn: IrFunction) {
    const order = reversePostorder(fn);
    const parent = immediateDominators(order, predecessorsOf(fn.blocks));
    const size = new Int32Array(order.length).fill(1);
    for (let i = order.length - 1; i > 0; i--) size[parent[i]] += size[i];
    const nextChild = new Int32Array(order.length);
    this.entered = new Int32Array(fn.blocks.length).fill(-1);
    this.subtreeSize = new Int32Array(fn.blocks.length);
    const preorder = order.slice();
    order.forEach((block, i) => {
      const entered = i === 0 ? 0 : nextChild[parent[i]];
      if (i > 0) nextChild[parent[i]] += size[i];
      nextChild[i] = entered + 1;
      this.entered[block.slot] = entered;
      this.subtreeSize[block.slot] = size[i];
      preorder[entered] = block;
    });
    this.preorder = preorder;
  }

  /** Its index in `preorder`. */
  placeOf(block: Block): number {
    return this.entered[block.slot];
  }

  /** False for a block that is unreachable, or that was added later. */
  knows(block: Block): boolean {
    return this.preorder[this.entered[block.slot]] === block;
  }

  isReachable(block: Block): boolean {
    return this.entered[block.slot] >= 0;
  }

  dominates(a: Block, b: Block): boolean {
    const offset = this.entered[b.slot] - this.entered[a.slot];
    return offset >= 0 && offset < this.subtreeSize[a.slot];
  }
}

/** The iteration of Cooper, Harvey and Kennedy; blocks are named by their place in `order`. */
function immediateDominators(order: readonly Block[], predecessors: readonly Block[][]): Int32Array {
  const place = new Int32Array(predecessors.length).fill(-1);
  for (let i = 0; i < order.length; i++) place[order[i].slot] = i;
  const parent = new Int32Array(order.length).fill(-1);
  parent[0] = 0;
  for (let changed = true; changed; ) {
    changed = false;
    for (let i = 1; i < order.length; i++) {
      let common = -1;
      for (const predecessor of predecessors[order[i].slot].toReversed()) {
        let other = place[predecessor.slot];
        if (other < 0 || parent[other] < 0) continue;
        while (common >= 0 && other !== common) {
          if (other > common) other = parent[other];
          else common = parent[common];
        }
        common = other;
      }
      changed ||= parent[i] !== common;
      parent[i] = common;
    }
  }
  return parent;
}
