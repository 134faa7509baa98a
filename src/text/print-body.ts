import type { IrFunction } from '../ir/globals.ts';
import type { Block } from '../ir/values.ts';
import { printInstruction } from './print-instructions.ts';
import { Char, ValuePrinter } from './print-values.ts';

export class BodyPrinter extends ValuePrinter {
  /** From `{` to `}`. */
  body(fn: IrFunction): void {
    this.numberLocals(fn);
    this.text('{\n');
    for (let block = fn.entry; block !== undefined; block = block.next) {
      const { name, slot } = block;
      const isEntry = block === fn.entry;
      if (name.length > 0) {
        if (!isEntry) this.byte(Char.Newline);
        this.text(name);
      } else if (!isEntry) this.numbered(Char.Newline, slot);
      if (name.length > 0 || !isEntry) this.text(':\n');
      this.instructions(block, fn);
    }
    this.text('}');
  }

  protected instructions(block: Block, { valueType }: IrFunction): void {
    for (let at = block.first; at !== undefined; at = at.next) printInstruction(this, at, valueType.isVariadic);
  }
}
