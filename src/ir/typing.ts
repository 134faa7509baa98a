/** LLVM's type rules for instructions, shared by the readers, the builder and the verifier. */
import { integerValue } from './constants.ts';
import { FLOAT_PREDICATES, INTEGER_PREDICATES, splitFlags } from './flags.ts';
import { Op, type Opcode } from './opcodes.ts';
import {
  elementOf,
  I1,
  memberOf,
  pointerType,
  sameType,
  scalarOf,
  shapedLike,
  structType,
  type Type,
  type TypeKind,
  VOID,
  vectorType,
} from './types.ts';
import type { Instruction, Value } from './values.ts';

const INTEGER_COMPARISONS = new Set<string>(INTEGER_PREDICATES);
const FLOAT_COMPARISONS = new Set<string>(FLOAT_PREDICATES);

/** The indices of `extractvalue` or `insertvalue`. */
export function indicesOf(suffix: string): number[] {
  return suffix.split(',').slice(1).map(Number);
}

function structIndex(index: Value): number {
  if (index.kind !== 'constant' || scalarOf(index.type).bits !== 32) return -1;
  if (index.text.length === 1 && index.form === 'literal') return Number(index.text);
  if (index.text === 'zeroinitializer') return 0;
  return Number(integerValue(index.type.kind === 'vector' ? index.operands[0] : index) ?? -1);
}

/** The type of a `getelementptr`, or what is wrong with it. */
export function addressType(elementType: Type, operands: readonly Value[]): Type | string {
  let shape = operands[0].type;
  const pointer = scalarOf(shape);
  if (pointer.kind !== 'pointer') return `getelementptr needs a pointer, not '${shape.text}'`;
  if (pointer.element !== undefined && !sameType(pointer.element, elementType)) {
    return `getelementptr steps over '${elementType.text}' but its pointer is '${pointer.text}'`;
  }
  let reached = elementType;
  for (let i = 1; i < operands.length; i++) {
    const index = operands[i];
    if (scalarOf(index.type).kind !== 'integer') return `an index must be an integer, not '${index.type.text}'`;
    if (index.type.kind === 'vector') shape = index.type;
    if (i === 1) continue;
    const isSequence = reached.kind === 'array' || reached.kind === 'vector';
    const inner = isSequence ? reached.element : memberOf(reached, structIndex(index));
    if (inner === undefined) return `index ${i} of getelementptr does not select a part of '${reached.text}'`;
    reached = inner;
  }
  return shapedLike(shape, pointer.element === undefined ? pointer : pointerType(reached, pointer.addressSpace));
}

function partType(aggregate: Type, suffix: string): Type | string {
  let reached: Type | undefined = aggregate;
  const indices = indicesOf(suffix);
  for (const index of indices) reached = reached && memberOf(reached, index);
  return (indices.length > 0 ? reached : undefined) ?? `the indices do not select a part of '${aggregate.text}'`;
}

/** How many operands each `list` instruction has, where that is fixed. */
const OPERAND_COUNTS = new Map<Opcode, number>([
  [Op.unreachable, 0],
  [Op.fence, 0],
  [Op.resume, 1],
  [Op.fneg, 1],
  [Op.freeze, 1],
  [Op.extractvalue, 1],
  [Op.store, 2],
  [Op.atomicrmw, 2],
  [Op.extractelement, 2],
  [Op.insertvalue, 2],
  [Op.cmpxchg, 3],
  [Op.insertelement, 3],
  [Op.shufflevector, 3],
  [Op.select, 3],
]);

function differs(what: string, a: Type, b: Type): string | undefined {
  return sameType(a, b) ? undefined : `${what} must have the same type, but are '${a.text}' and '${b.text}'`;
}

function accessFault(name: string, pointer: Type, value: Type): string | undefined {
  if (pointer.kind !== 'pointer') return `${name} needs a pointer, not '${pointer.text}'`;
  if (value.kind === 'void' || value.kind === 'function' || value.kind === 'label' || value.isOpaque) {
    return `cannot ${name} a value of type '${value.text}'`;
  }
  if (pointer.element === undefined || sameType(pointer.element, value)) return undefined;
  return `${name} of '${value.text}' through a pointer of type '${pointer.text}'`;
}

function laneFault(name: string, vector: Type, index: Type): string | undefined {
  if (vector.kind !== 'vector') return `${name} needs a vector, not '${vector.text}'`;
  return index.kind === 'integer' ? undefined : `an index must be an integer, not '${index.text}'`;
}

function branchFault(operands: readonly Value[]): string | undefined {
  if (operands.length === 1) return operands[0].kind === 'block' ? undefined : 'br needs a label or two';
  if (operands.length !== 3 || operands[1].kind !== 'block' || operands[2].kind !== 'block') {
    return 'a conditional br needs a condition and two labels';
  }
  return operands[0].type === I1 ? undefined : `a condition must be 'i1', not '${operands[0].type.text}'`;
}

/** The type of a `list` instruction, or what is wrong with it. */
export function listType(opcode: Opcode, operands: readonly Value[], suffix: string): Type | string {
  if (opcode === Op.br) return branchFault(operands) ?? VOID;
  const count = OPERAND_COUNTS.get(opcode) ?? operands.length;
  if (operands.length !== count) return `${opcode.name} needs ${count} operands, not ${operands.length}`;
  if (count === 0) return VOID;
  const first = operands[0].type;
  const second = count > 1 ? operands[1].type : VOID;
  const third = count > 2 ? operands[2].type : VOID;
  switch (opcode) {
    case Op.store:
      return accessFault('store', second, first) ?? VOID;
    case Op.select:
      if (first !== I1 && (scalarOf(first) !== I1 || !sameShape(first, second))) {
        return `a condition must be 'i1' or a matching vector of them, not '${first.text}'`;
      }
      return differs('the choices of select', second, third) ?? second;
    case Op.extractelement:
      return laneFault(opcode.name, first, second) ?? elementOf(first);
    case Op.insertelement:
      return laneFault(opcode.name, first, third) ?? differs('lane and value', elementOf(first), second) ?? first;
    case Op.shufflevector:
      if (first.kind !== 'vector' || third.kind !== 'vector' || operands[2].kind !== 'constant') {
        return 'shufflevector needs two vectors and a constant mask';
      }
      return differs('the vectors', first, second) ?? vectorType(elementOf(first), third.length, third.isScalable);
    case Op.extractvalue:
      return partType(first, suffix);
    case Op.insertvalue: {
      const part = partType(first, suffix);
      return typeof part === 'string' ? part : (differs('part and value', part, second) ?? first);
    }
    case Op.fneg:
      return scalarOf(first).kind === 'float' ? first : `fneg needs a float, not '${first.text}'`;
    case Op.freeze:
      return first;
    case Op.atomicrmw:
      return accessFault(opcode.name, first, second) ?? second;
    case Op.cmpxchg:
      return (
        accessFault(opcode.name, first, second) ?? differs('the values', second, third) ?? structType([second, I1])
      );
    default:
      return VOID;
  }
}

function sameShape(a: Type, b: Type): boolean {
  if (a.kind !== 'vector' || b.kind !== 'vector') return a.kind !== 'vector' && b.kind !== 'vector';
  return a.length === b.length && a.isScalable === b.isScalable;
}

/** Source kind, result kind, and the sign of the change in width, where that matters. */
const CAST_RULES: Readonly<Record<string, readonly [TypeKind, TypeKind, number?]>> = {
  trunc: ['integer', 'integer', -1],
  zext: ['integer', 'integer', 1],
  sext: ['integer', 'integer', 1],
  fptrunc: ['float', 'float', -1],
  fpext: ['float', 'float', 1],
  fptoui: ['float', 'integer'],
  fptosi: ['float', 'integer'],
  uitofp: ['integer', 'float'],
  sitofp: ['integer', 'float'],
  ptrtoint: ['pointer', 'integer'],
  ptrtoaddr: ['pointer', 'integer'],
  inttoptr: ['integer', 'pointer'],
  addrspacecast: ['pointer', 'pointer'],
};

function lanesOf(type: Type): number {
  return type.kind === 'vector' ? type.length : 1;
}

function isValidCast(opcode: Opcode, from: Type, to: Type): boolean {
  const source = scalarOf(from);
  const target = scalarOf(to);
  if (opcode === Op.bitcast) {
    if (source.kind === 'pointer' || target.kind === 'pointer') {
      return (
        source.kind === target.kind && source.addressSpace === target.addressSpace && lanesOf(from) === lanesOf(to)
      );
    }
    return sameType(from, to) || (source.bits > 0 && source.bits * lanesOf(from) === target.bits * lanesOf(to));
  }
  const rule = CAST_RULES[opcode.name];
  const growth = rule[2];
  if (source.kind !== rule[0] || target.kind !== rule[1] || !sameShape(from, to)) return false;
  if (opcode === Op.addrspacecast) return source.addressSpace !== target.addressSpace;
  return growth === undefined || Math.sign(target.bits - source.bits) === growth;
}

export function castFault(opcode: Opcode, from: Type, to: Type): string | undefined {
  return isValidCast(opcode, from, to) ? undefined : `cannot ${opcode.name} '${from.text}' to '${to.text}'`;
}

function arithmeticFault(opcode: Opcode, left: Type, right: Type): string | undefined {
  const kind = scalarOf(left).kind;
  const wanted = opcode.name[0] === 'f' ? 'float' : 'integer';
  if (kind !== wanted && !(opcode === Op.icmp && kind === 'pointer')) {
    return `${opcode.name} needs ${wanted} operands, not '${left.text}'`;
  }
  return differs('the operands', left, right);
}

function comparisonFault(comparison: Instruction): string | undefined {
  const { opcode, operands } = comparison;
  const predicates = opcode === Op.icmp ? INTEGER_COMPARISONS : FLOAT_COMPARISONS;
  if (!predicates.has(comparison.flags) && !predicates.has(splitFlags(comparison).predicate ?? ''))
    return `${opcode.name} needs one of: ${[...predicates].join(', ')}`;
  return arithmeticFault(opcode, operands[0].type, operands[1].type);
}

function callFault(instruction: Instruction): string | undefined {
  const { call, operands } = instruction;
  if (call === undefined) return 'a call lacks its signature';
  const { signature } = call;
  const count = call.argumentAttributes.length;
  const wanted = signature.members.length;
  if (count < wanted || (count > wanted && !signature.isVariadic)) {
    return `a call of type '${signature.text}' has ${count} arguments`;
  }
  for (let i = 0; i < wanted; i++) {
    const found = operands[i + 1].type;
    if (!sameType(found, signature.members[i])) {
      return `argument ${i + 1} has type '${found.text}', but '${signature.members[i].text}' is needed`;
    }
  }
  const callee = operands[0].type;
  if (callee.kind !== 'pointer' || (callee.element !== undefined && !sameType(callee.element, signature))) {
    return `a call of type '${signature.text}' has a callee of type '${callee.text}'`;
  }
  return resultFault(instruction, elementOf(signature));
}

function switchFault(operands: readonly Value[]): string | undefined {
  const type = operands[0].type;
  if (type.kind !== 'integer') return `switch needs an integer, not '${type.text}'`;
  const seen = new Set<bigint | undefined>();
  for (let i = 0; i < operands.length; i += 2) {
    if (operands[i + 1]?.kind !== 'block') return 'switch needs a label for each case';
    if (i === 0) continue;
    const value = integerValue(operands[i]);
    if (operands[i].kind !== 'constant' || operands[i].type !== type) return `a case must be a constant '${type.text}'`;
    if (value !== undefined && seen.has(value)) return `switch has two cases for ${BigInt.asIntN(type.bits, value)}`;
    seen.add(value);
  }
  return undefined;
}

function phiFault({ operands, type }: Instruction): string | undefined {
  for (let i = 0; i < operands.length; i += 2) {
    if (operands[i + 1]?.kind !== 'block') return 'phi needs a label for each value';
    const fault = differs('a phi and its values', type, operands[i].type);
    if (fault !== undefined) return fault;
  }
  return undefined;
}

function resultFault(instruction: Instruction, derived: Type | string): string | undefined {
  if (typeof derived === 'string') return derived;
  if (sameType(instruction.type, derived)) return undefined;
  return `${instruction.opcode.name} gives '${derived.text}', not '${instruction.type.text}'`;
}

export function returnFault(operands: readonly Value[], returnType: Type): string | undefined {
  const found = operands.length === 0 ? VOID : operands[0].type;
  if (operands.length <= 1 && sameType(found, returnType)) return undefined;
  return `the function returns '${returnType.text}', not '${found.text}'`;
}

/** What is wrong with the types of an instruction in a function that returns `returnType`, if anything. */
export function typeFault(instruction: Instruction, returnType: Type): string | undefined {
  const { opcode, operands, type, elementType } = instruction;
  switch (opcode.shape) {
    case 'binary':
      return arithmeticFault(opcode, operands[0].type, operands[1].type) ?? resultFault(instruction, operands[0].type);
    case 'call':
      return callFault(instruction);
    case 'load':
      return accessFault('load', operands[0].type, type);
    case 'compare':
      return comparisonFault(instruction);
    case 'cast':
      return castFault(opcode, operands[0].type, type);
    case 'list':
      if (opcode === Op.ret) return returnFault(operands, returnType);
      return resultFault(instruction, listType(opcode, operands, instruction.suffix));
    case 'getelementptr':
      return resultFault(instruction, addressType(elementType ?? VOID, operands));
    case 'phi':
      return phiFault(instruction);
    case 'switch':
      return switchFault(operands);
    case 'alloca':
      if (operands.length > 0 && operands[0].type.kind !== 'integer') return "an alloca's count must be an integer";
      return accessFault('allocate', type, elementType ?? VOID);
    case 'record':
    case 'template':
      return undefined;
  }
}
