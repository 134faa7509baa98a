import { quote } from '../ir/names.ts';
import { Op } from '../ir/opcodes.ts';
import { I32 } from '../ir/types.ts';
import { addressType } from '../ir/typing.ts';
import type { Instruction, Value } from '../ir/values.ts';
import { FunctionCode as Code } from './codes.ts';
import type { Operands } from './operands.ts';
import { checkAddressSpace } from './types.ts';
import { alignmentClause, flagWords, joinWords } from './words.ts';

const ORDERINGS = [undefined, ' unordered', ' monotonic', ' acquire', ' release', ' acq_rel', ' seq_cst'];
const ATOMIC_OPERATIONS = `xchg add sub and nand or xor max min umax umin fadd fsub fmax fmin \
uinc_wrap udec_wrap usub_cond usub_sat fmaximum fminimum`.split(' ');
/** Before LLVM 5 there were just these, and no table. */
const FIXED_SCOPES = ['singlethread', ''];

export function readMemoryInstruction(o: Operands, code: number): Instruction | undefined {
  switch (code) {
    case Code.Address:
    case Code.OldAddress:
    case Code.OldInboundsAddress:
      return readAddress(o, code);
    case Code.Load:
    case Code.AtomicLoad: {
      const pointer = o.typed();
      const isAtomic = code === Code.AtomicLoad;
      const type = o.r.length - o.at > (isAtomic ? 4 : 2) ? o.type() : o.pointee(pointer);
      const { flags, suffix } = readAccess(o, isAtomic);
      return o.define(Op.load, type, [pointer], flags, suffix);
    }
    case Code.Store:
    case Code.AtomicStore:
    case Code.OldStore:
    case Code.OldAtomicStore: {
      const pointer = o.typed();
      const value = code === Code.Store || code === Code.AtomicStore ? o.typed() : pointedValue(o, pointer);
      const { flags, suffix } = readAccess(o, code === Code.AtomicStore || code === Code.OldAtomicStore);
      return o.defineList(Op.store, [value, pointer], flags, suffix);
    }
    case Code.Alloca:
      return readAlloca(o);
    case Code.Fence:
      return o.defineList(Op.fence, [], '', readAtomicity(o));
    case Code.CompareExchange:
    case Code.OldCompareExchange: {
      const pointer = o.typed();
      const expected = code === Code.CompareExchange ? o.typed() : pointedValue(o, pointer);
      const operands = [pointer, expected, o.value(expected.type)];
      if (o.r.length - o.at < 5) o.r.unsupported('the cmpxchg of LLVM 3.4 and older');
      const volatile = readWord(o, 'volatile');
      const orderings = readAtomicity(o) + readOrdering(o);
      const flags = joinWords(readWord(o, 'weak'), volatile);
      return o.defineList(Op.cmpxchg, operands, flags, orderings + alignmentSuffix(o, o.optional()));
    }
    case Code.AtomicUpdate:
    case Code.OldAtomicUpdate: {
      const pointer = o.typed();
      const value = code === Code.AtomicUpdate ? o.typed() : pointedValue(o, pointer);
      const operation = o.r.choose(ATOMIC_OPERATIONS, o.field(), 'atomic operation');
      const flags = joinWords(readWord(o, 'volatile'), operation);
      return o.defineList(Op.atomicrmw, [pointer, value], flags, readAtomicity(o) + alignmentSuffix(o, o.optional()));
    }
    default:
      return undefined;
  }
}

/** A value that old records give the type that their pointer points to; only a later value needs it. */
function pointedValue(o: Operands, pointer: Value): Value {
  const distance = o.r.fields[o.at];
  return distance > 0 && distance <= o.r.values.length ? o.typed() : o.value(o.pointee(pointer));
}

function readWord(o: Operands, word: string): string {
  const isSet = o.field();
  return isSet === 0 ? '' : isSet === 1 ? word : o.r.unsupported(`${word} kind ${isSet}`);
}

function readOrdering(o: Operands): string {
  return o.r.choose(ORDERINGS, o.field(), 'atomic ordering');
}

function readAtomicity(o: Operands): string {
  const ordering = readOrdering(o);
  const scopes = o.r.syncScopes.length > 0 ? o.r.syncScopes : FIXED_SCOPES;
  const scope = scopes[o.field()] ?? o.r.damaged('a synchronization scope is not defined');
  return scope === '' ? ordering : ` syncscope(${quote(scope)})${ordering}`;
}

function alignmentSuffix(o: Operands, code: number): string {
  return code === 0 ? '' : `, ${alignmentClause(o.r, code)}`;
}

function readAccess(o: Operands, isAtomic: boolean): { flags: string; suffix: string } {
  const alignment = alignmentSuffix(o, o.field());
  const volatile = readWord(o, 'volatile');
  if (!isAtomic) return { flags: volatile, suffix: alignment };
  return { flags: joinWords('atomic', volatile), suffix: readAtomicity(o) + alignment };
}

function readAddress(o: Operands, code: number): Instruction {
  const isOld = code !== Code.Address;
  const flags = flagWords(o.r, Op.getelementptr, isOld ? Number(code === Code.OldInboundsAddress) : o.field());
  const written = isOld ? undefined : o.r.type(o.field());
  const operands = [o.typed()];
  while (o.hasMore) operands.push(o.typed());
  const elementType = written ?? o.pointee(operands[0]);
  const instruction = o.define(
    Op.getelementptr,
    o.r.ruled(addressType(elementType, operands)),
    operands.slice(),
    flags,
  );
  instruction.elementType = elementType;
  return instruction;
}

/** The bits of an `alloca`'s fourth field, between the low five and the high three of its alignment. */
const enum AllocaBit {
  InAlloca = 1 << 5,
  HasElementType = 1 << 6,
  SwiftError = 1 << 7,
  FirstUnknown = 1 << 11,
}

function readAlloca(o: Operands): Instruction {
  const r = o.r;
  const typeId = o.field();
  const countType = o.type();
  const countId = o.field();
  const count = countId < r.values.length ? r.value(countId) : r.laterValue(countId, countType);
  const bits = o.field();
  if (bits >= AllocaBit.FirstUnknown) r.unsupported(`the alloca flags ${bits}`);
  const elementType = r.valueType(bits & AllocaBit.HasElementType ? typeId : r.pointeeId(typeId));
  const space = checkAddressSpace(r, o.hasMore ? o.field() : r.allocaAddressSpace);
  const flags = joinWords(bits & AllocaBit.InAlloca ? 'inalloca' : '', bits & AllocaBit.SwiftError ? 'swifterror' : '');
  const suffix = alignmentSuffix(o, (bits & 31) | ((bits >>> 8) << 5)) + (space === 0 ? '' : `, addrspace(${space})`);
  const isSingle = count.kind === 'constant' && count.type === I32 && count.text === '1';
  const type = r.module.pointerTo(elementType, space);
  const instruction = o.define(Op.alloca, type, isSingle ? [] : [count], flags, suffix);
  instruction.elementType = elementType;
  return instruction;
}
