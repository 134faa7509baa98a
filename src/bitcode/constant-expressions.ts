/** Constants that are made of others. */
import { addressExpression, aggregateConstant, castExpression } from '../ir/constants.ts';
import { Op, type Opcode } from '../ir/opcodes.ts';
import { elementOf, I1, sameType, shapedLike, type Type } from '../ir/types.ts';
import { addressType, castFault, listType } from '../ir/typing.ts';
import { Block, Constant, type Value } from '../ir/values.ts';
import { readRange } from './numbers.ts';
import type { Reader } from './state.ts';
import { binaryOpcode, CAST_OPCODES, comparisonOpcode, flagWords, joinWords, predicateWord } from './words.ts';

export const enum ConstantCode {
  SetType = 1,
  Zero = 2,
  Undefined = 3,
  Integer = 4,
  WideInteger = 5,
  Float = 6,
  Aggregate = 7,
  String = 8,
  CString = 9,
  Binary = 10,
  Cast = 11,
  PlainAddress = 12,
  Select = 13,
  ExtractElement = 14,
  InsertElement = 15,
  ShuffleVector = 16,
  Compare = 17,
  ResizingShuffle = 19,
  InboundsAddress = 20,
  BlockAddress = 21,
  Data = 22,
  AssemblyOfLlvm3 = 23,
  AddressWithRangeIndex = 24,
  Unary = 25,
  Poison = 26,
  LocalEquivalent = 27,
  AssemblyOfLlvm13 = 28,
  NoCfi = 29,
  Assembly = 30,
  AddressWithRange = 31,
  Address = 32,
  SignedPointer = 33,
  SignedPointerOfLlvm22 = 34,
}

/** A constant that waits for its operands, which it knows by number. */
export interface Compound {
  readonly type: Type;
  readonly operands: readonly number[];
  readonly build: (operands: Value[]) => Value;
}

export function readCompound(r: Reader, code: number, type: Type): Compound {
  const fields = r.copyFields();
  /** The record has `length` fields, of which those at `places` are operands. */
  const compound = (length: number, places: number[], build: Compound['build']): Compound => {
    r.checkLength(length, length, 'a constant');
    return { type, operands: places.map((place) => fields[place]), build };
  };
  const list = (opcode: Opcode, length: number, places: number[]): Compound =>
    compound(length, places, (operands) => operation(r.ruled(listType(opcode, operands, '')), opcode, '', operands));

  switch (code) {
    case ConstantCode.Aggregate:
      return { type, operands: fields, build: (elements: Value[]) => aggregate(r, type, elements) };
    case ConstantCode.PlainAddress:
    case ConstantCode.InboundsAddress:
    case ConstantCode.AddressWithRangeIndex:
    case ConstantCode.AddressWithRange:
    case ConstantCode.Address:
      return readAddress(r, code, type);
    case ConstantCode.Cast:
      return compound(3, [2], ([operand]) => cast(r, r.choose(CAST_OPCODES, fields[0], 'cast'), operand, type));
    case ConstantCode.Binary:
      return compound(r.length > 3 ? 4 : 3, [1, 2], (operands) => {
        const opcode = binaryOpcode(r, fields[0], type);
        r.checkType(operands[1].type, type);
        return operation(operands[0].type, opcode, flagWords(r, opcode, fields[3] ?? 0), operands);
      });
    case ConstantCode.Compare:
      return compound(4, [1, 2], (operands) => {
        r.checkType(operands[1].type, operands[0].type);
        const result = shapedLike(operands[0].type, I1);
        return operation(result, comparisonOpcode(fields[3]), predicateWord(r, fields[3]), operands);
      });
    case ConstantCode.Unary:
      return list(r.choose([Op.fneg], fields[0], 'unary operation'), 2, [1]);
    case ConstantCode.Select:
      return list(Op.select, 3, [0, 1, 2]);
    case ConstantCode.ExtractElement:
      return list(Op.extractelement, 4, [1, 3]);
    case ConstantCode.InsertElement:
      return list(Op.insertelement, 4, [0, 1, 3]);
    case ConstantCode.ShuffleVector:
      return list(Op.shufflevector, 3, [0, 1, 2]);
    case ConstantCode.ResizingShuffle:
      return list(Op.shufflevector, 4, [1, 2, 3]);
    case ConstantCode.BlockAddress:
      return compound(3, [1], ([owner]) => {
        return new Constant(type, 'reference', 'blockaddress(', [owner, addressedBlock(r, owner, fields[2])], ')');
      });
    case ConstantCode.LocalEquivalent:
    case ConstantCode.NoCfi: {
      const keyword = code === ConstantCode.NoCfi ? 'no_cfi ' : 'dso_local_equivalent ';
      return compound(2, [1], (operands) => new Constant(operands[0].type, 'reference', keyword, operands));
    }
    case ConstantCode.SignedPointer:
    case ConstantCode.SignedPointerOfLlvm22: {
      const places = code === ConstantCode.SignedPointer ? [0, 1, 2, 3] : [0, 1, 2, 3, 4];
      return compound(places.length, places, (operands) => {
        return new Constant(operands[0].type, 'expression', 'ptrauth (', operands, ')');
      });
    }
    default:
      return r.unsupported(`constant record ${code}`);
  }
}

function operation(type: Type, opcode: Opcode, flags: string, operands: Value[]): Constant {
  return new Constant(type, 'expression', `${joinWords(opcode.name, flags)} (`, operands, ')');
}

function aggregate(r: Reader, type: Type, elements: Value[]): Constant {
  const isStruct = type.kind === 'struct';
  const isSequence = type.kind === 'array' || type.kind === 'vector';
  if ((!isStruct && !isSequence) || elements.length !== (isStruct ? type.members.length : type.length)) {
    r.damaged('an aggregate has the wrong type');
  }
  for (let i = 0; i < elements.length; i++) r.checkType(elements[i].type, isStruct ? type.members[i] : elementOf(type));
  return aggregateConstant(type, elements);
}

function cast(r: Reader, opcode: Opcode, operand: Value, type: Type): Value {
  // Casts between typed pointers do nothing once those are read as `ptr`.
  if (opcode === Op.bitcast && sameType(operand.type, type)) return operand;
  const fault = castFault(opcode, operand.type, type);
  return fault === undefined ? castExpression(opcode.name, operand, type) : r.damaged(fault);
}

/** The element type, flags that depend on the record, then a type and a value for each operand. */
function readAddress(r: Reader, code: number, type: Type): Compound {
  const fields = r.fields;
  const hasFlags = code !== ConstantCode.PlainAddress && code !== ConstantCode.InboundsAddress;
  // Before LLVM 3.7 the element type was left to the pointer.
  let at = hasFlags ? 2 : r.length % 2;
  const elementType = r.type(at === 0 ? r.pointeeId(fields[0]) : fields[0]);
  let flags = code === ConstantCode.InboundsAddress ? 'inbounds' : '';
  let inRange = -1;
  if (code === ConstantCode.AddressWithRangeIndex) {
    flags = flagWords(r, Op.getelementptr, fields[1] & 1);
    inRange = (fields[1] >>> 1) + 1;
  } else if (hasFlags) flags = flagWords(r, Op.getelementptr, fields[1]);
  if (code === ConstantCode.AddressWithRange) {
    const { text, end } = readRange(r, at + 1, fields[at]);
    flags = joinWords(flags, `inrange(${text})`);
    at = end;
  }
  const ids: number[] = [];
  do {
    ids.push(fields[at + 1]);
    at += 2;
  } while (at < r.length);
  r.checkLength(at, at, 'a constant address');
  const build = (operands: Value[]): Value =>
    addressExpression(r.ruled(addressType(elementType, operands)), flags, elementType, operands, inRange);
  return { type, operands: ids, build };
}

/** The function's body may not have been read; it then takes over the block that is made here. */
function addressedBlock(r: Reader, owner: Value, index: number): Block {
  if (owner.kind !== 'global' || owner.asFunction === undefined || owner.isDeclaration) {
    r.damaged('a block address names no function body');
  }
  const body = r.bodies.get(owner);
  const shells = r.blockShells.get(owner) ?? new Map<number, Block>();
  const block = body === undefined ? (shells.get(index) ?? new Block()) : body[index];
  if (block === undefined) r.damaged('a block address names no block');
  r.blockShells.set(owner, shells.set(index, block));
  block.isAddressTaken = true;
  return block;
}
