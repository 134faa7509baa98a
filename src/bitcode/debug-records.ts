import { Op } from '../ir/opcodes.ts';
import { VOID } from '../ir/types.ts';
import { type Instruction, MetadataOperand } from '../ir/values.ts';
import { FunctionCode as Code } from './codes.ts';
import { metadataAt, nodeAt } from './nodes.ts';
import type { Operands } from './operands.ts';

const NAMES: Readonly<Record<number, string>> = {
  [Code.DebugValue]: 'dbg_value',
  [Code.DebugSimpleValue]: 'dbg_value',
  [Code.DebugDeclare]: 'dbg_declare',
  [Code.DebugDeclareValue]: 'dbg_declare_value',
  [Code.DebugAssign]: 'dbg_assign',
  [Code.DebugLabel]: 'dbg_label',
};

/** The fields are in another order than the text's. */
export function readDebugRecord(o: Operands, code: number): Instruction {
  const next = (): MetadataOperand => new MetadataOperand(metadataAt(o.r, o.field()));
  const location = nodeAt(o.r, o.field());
  const operands = [next()];
  if (code !== Code.DebugLabel) {
    operands.push(next());
    operands.unshift(code === Code.DebugSimpleValue ? new MetadataOperand(o.typed()) : next());
  }
  if (code === Code.DebugAssign) {
    const [id, addressExpression, address] = [next(), next(), next()];
    operands.push(id, address, addressExpression);
  }
  const record = o.define(Op.debugRecord, VOID, operands.slice(), NAMES[code]);
  record.attachments = [{ name: 'dbg', node: location }];
  return record;
}
