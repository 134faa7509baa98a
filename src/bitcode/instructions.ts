import { Op } from '../ir/opcodes.ts';
import { I1, scalarOf, shapedLike, VOID } from '../ir/types.ts';
import type { Instruction, Value } from '../ir/values.ts';
import { readCall, readCallBranch, readInvoke } from './calls.ts';
import { FunctionCode as Code } from './codes.ts';
import { readMemoryInstruction } from './memory-instructions.ts';
import type { Operands } from './operands.ts';
import { readTemplateInstruction } from './template-instructions.ts';
import { binaryOpcode, CAST_OPCODES, comparisonOpcode, joinWords, predicateWord } from './words.ts';

export function readInstruction(o: Operands, code: number): Instruction {
  const r = o.r;
  switch (code) {
    case Code.Call:
      return readCall(o);
    case Code.Branch: {
      const target = o.block();
      if (r.length === 1) return o.define(Op.br, VOID, [target]);
      const otherwise = o.block();
      return o.define(Op.br, VOID, [o.value(I1), target, otherwise]);
    }
    case Code.Binary: {
      const left = o.typed();
      const right = o.value(left.type);
      const opcode = binaryOpcode(r, o.field(), left.type);
      return o.define(opcode, left.type, [left, right], o.flags(opcode));
    }
    case Code.Compare: {
      const left = o.typed();
      const right = o.value(left.type);
      const predicate = o.field();
      const opcode = comparisonOpcode(predicate);
      const flags = joinWords(o.flags(opcode), predicateWord(r, predicate));
      return o.define(opcode, shapedLike(left.type, I1), [left, right], flags);
    }
    case Code.Phi:
      return readPhi(o);
    case Code.Cast: {
      const operand = o.typed();
      const type = o.type();
      const opcode = r.choose(CAST_OPCODES, o.field(), 'cast');
      return o.define(opcode, type, [operand], o.flags(opcode));
    }
    case Code.Return:
      return o.define(Op.ret, VOID, o.hasMore ? [o.typed()] : []);
    case Code.Select: {
      const chosen = o.typed();
      const otherwise = o.value(chosen.type);
      return o.defineList(Op.select, [o.typed(), chosen, otherwise], o.flags(Op.select));
    }
    case Code.ExtractValue:
      return o.defineList(Op.extractvalue, [o.typed()], '', readIndices(o));
    case Code.InsertValue:
      return o.defineList(Op.insertvalue, [o.typed(), o.typed()], '', readIndices(o));
    case Code.ExtractElement:
      return o.defineList(Op.extractelement, [o.typed(), o.typed()]);
    case Code.InsertElement: {
      const vector = o.typed();
      return o.defineList(Op.insertelement, [vector, o.value(scalarOf(vector.type)), o.typed()]);
    }
    case Code.ShuffleVector: {
      const vector = o.typed();
      return o.defineList(Op.shufflevector, [vector, o.value(vector.type), o.typed()]);
    }
    case Code.Unary: {
      const operand = o.typed();
      const opcode = r.choose([Op.fneg], o.field(), 'unary operation');
      return o.defineList(opcode, [operand], o.flags(opcode));
    }
    case Code.Freeze:
      return o.defineList(Op.freeze, [o.typed()]);
    case Code.Resume:
      return o.defineList(Op.resume, [o.typed()]);
    case Code.Unreachable:
      return o.define(Op.unreachable, VOID, []);
    case Code.Switch: {
      const operands = [o.value(o.type()), o.block()];
      while (o.hasMore) operands.push(r.constant(o.field()), o.block());
      return o.define(Op.switch, VOID, operands);
    }
    case Code.Invoke:
      return readInvoke(o);
    case Code.CallBranch:
      return readCallBranch(o);
    default:
      return (
        readMemoryInstruction(o, code) ??
        readTemplateInstruction(o, code) ??
        r.unsupported(`instruction record ${code}`)
      );
  }
}

function readIndices(o: Operands): string {
  let indices = '';
  while (o.hasMore) indices += `, ${o.field()}`;
  return indices;
}

/** A phi often uses later values, so its distances have a sign, in the lowest bit. */
function readPhi(o: Operands): Instruction {
  const r = o.r;
  const values = r.values;
  const type = o.type();
  const operands: Value[] = [];
  while (o.at + 1 < r.length) {
    const distance = o.field();
    const id = (distance & 1) === 0 ? values.length - (distance >>> 1) : values.length + (distance >>> 1);
    operands.push(id < values.length ? r.value(id) : r.laterValue(id, type), o.block());
  }
  return o.define(Op.phi, type, operands.slice(), o.flags(Op.phi));
}
