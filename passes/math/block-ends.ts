/**
 * Ends a block where a call's branch would have ended it, so that llc treats the products before it and the sums after
 * it as it would have. The branch that does so has nothing to run on either side, so opt, llc or ptxas removes it.
 */
import { Builder } from '../../src/ir/builder.ts';
import { undefinedValue } from '../../src/ir/constants.ts';
import { splitBlock } from '../../src/ir/editor.ts';
import type { Module } from '../../src/ir/module.ts';
import { Op } from '../../src/ir/opcodes.ts';
import { I1, VOID } from '../../src/ir/types.ts';
import type { Instruction } from '../../src/ir/values.ts';

export class BlockEnds {
  private readonly module: Module;
  private readonly marks: Instruction[] = [];

  constructor(module: Module) {
    this.module = module;
  }

  /** The blocks stay as they are until `finish`, since the other steps rely on them. */
  mark(call: Instruction): void {
    this.marks.push(new Builder(this.module, call).callNamed('llvm.sideeffect', VOID, []));
  }

  finish(): void {
    for (const mark of this.marks) {
      const head = mark.block;
      const arm = splitBlock(mark);
      const rest = splitBlock(mark.next as Instruction);
      const builder = new Builder(this.module, head, mark);
      builder.list(Op.br, [builder.add(Op.freeze, I1, [undefinedValue(I1)]), arm, rest]);
      new Builder(this.module, arm).list(Op.br, [rest]);
    }
  }
}
