/** Exception handling, `va_arg` and `indirectbr`, which the IR holds as text with marks for the operands. */
import { OPERAND_MARK, Op, type Opcode } from '../ir/opcodes.ts';
import { TOKEN, type Type, VOID } from '../ir/types.ts';
import type { Instruction, Value } from '../ir/values.ts';
import { FunctionCode as Code } from './codes.ts';
import type { Operands } from './operands.ts';

export function readTemplateInstruction(o: Operands, code: number): Instruction | undefined {
  const operands: Value[] = [];
  const bare = (value: Value): string => {
    operands.push(value);
    return OPERAND_MARK;
  };
  const typed = (value: Value): string => `${value.type.text} ${bare(value)}`;
  // The verifier does not look into these instructions.
  const checked = (type: Type): Value => {
    const value = o.value(type);
    o.r.checkType(value.type, type);
    return value;
  };
  const label = (): string => typed(o.block());
  const pad = (): string => bare(checked(TOKEN));
  const unwind = (): string => `unwind ${o.hasMore ? label() : 'to caller'}`;
  const repeat = (count: number, item: () => string): string[] => {
    const items: string[] = [];
    while (items.length < count) items.push(item());
    return items;
  };
  const list = (count: number, item: () => string): string => `[${repeat(count, item).join(', ')}]`;
  const define = (opcode: Opcode, type: Type, text: string): Instruction => o.define(opcode, type, operands, '', text);

  switch (code) {
    case Code.VaArg: {
      const argumentList = typed(checked(o.type()));
      const type = o.type();
      return define(Op.va_arg, type, `${argumentList}, ${type.text}`);
    }
    case Code.IndirectBranch:
      return define(Op.indirectbr, VOID, `${typed(checked(o.type()))}, ${list(o.r.length - o.at, label)}`);
    case Code.LandingPad: {
      const type = o.type();
      const head = o.field() === 0 ? type.text : `${type.text} cleanup`;
      const clause = (): string => ` ${o.r.choose(['catch', 'filter'], o.field(), 'clause')} ${typed(o.typed())}`;
      return define(Op.landingpad, type, head + repeat(o.field(), clause).join(''));
    }
    case Code.CleanupReturn:
      return define(Op.cleanupret, VOID, `from ${pad()} ${unwind()}`);
    case Code.CatchReturn:
      return define(Op.catchret, VOID, `from ${pad()} to ${label()}`);
    case Code.CatchSwitch:
      return define(Op.catchswitch, TOKEN, `within ${pad()} ${list(o.field(), label)} ${unwind()}`);
    case Code.CatchPad:
    case Code.CleanupPad: {
      const text = `within ${pad()} ${list(o.field(), () => typed(o.typed()))}`;
      return define(code === Code.CatchPad ? Op.catchpad : Op.cleanuppad, TOKEN, text);
    }
    default:
      return undefined;
  }
}
