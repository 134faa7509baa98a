import { aggregateConstant, literal } from '../ir/constants.ts';
import { MAX_NESTING } from '../ir/module.ts';
import { quote } from '../ir/names.ts';
import { elementOf, I8, I32, scalarOf, type Type } from '../ir/types.ts';
import { Constant, type Value } from '../ir/values.ts';
import { Entry } from './bitstream.ts';
import { type Compound, ConstantCode, readCompound } from './constant-expressions.ts';
import { elementText, floatFieldCount, floatText, integerText } from './numbers.ts';
import type { Reader } from './state.ts';
import { bitWords } from './words.ts';

/** Constants share their parts in bitcode but not in text, so a few records could spell out gigabytes. */
const LONGEST_SPELLING = 2 ** 28;

interface Extent {
  readonly depth: number;
  /** Roughly the length of the text. */
  readonly size: number;
}

const extents = new WeakMap<Value, Extent>();

/** Appends a block's constants to the values. */
export function readConstants(r: Reader): void {
  const values = r.values;
  const waiting = new Map<number, Compound>();
  const placeholder = literal(I32, 'undef');
  let type = I32;
  r.enterBlock();
  for (let code = r.nextRecord(); code !== Entry.End; code = r.nextRecord()) {
    if (code === ConstantCode.SetType) {
      r.checkLength(1, 1, "a constant's type");
      type = r.valueType(r.fields[0]);
      continue;
    }
    const simple = readSimple(r, code, type);
    if (simple === undefined) waiting.set(values.length, readCompound(r, code, type));
    values.push(simple ?? placeholder);
  }
  for (const id of waiting.keys()) resolve(r, waiting, id, 0);
}

/** A constant may be made of later ones. One that is made of itself runs into the limit on nesting. */
function resolve(r: Reader, waiting: Map<number, Compound>, id: number, level: number): Value {
  const compound = waiting.get(id);
  if (compound === undefined) return r.constant(id);
  const operands: Value[] = [];
  let depth = level > MAX_NESTING ? level : 0;
  let size = 0;
  for (let i = 0; i < compound.operands.length && depth <= MAX_NESTING; i++) {
    const operand = resolve(r, waiting, compound.operands[i], level + 1);
    const extent = extents.get(operand);
    depth = Math.max(depth, (extent?.depth ?? 0) + 1);
    size += operand.type.text.length + (extent?.size ?? simpleSize(operand));
    operands.push(operand);
  }
  if (depth > MAX_NESTING) r.damaged(`a constant is nested more than ${MAX_NESTING} levels deep`);
  if (size > LONGEST_SPELLING) r.damaged('a constant is too large to write out');
  const value = compound.build(operands);
  r.checkType(value.type, compound.type);
  if (value !== operands[0]) extents.set(value, { depth, size });
  r.values[id] = value;
  waiting.delete(id);
  return value;
}

function simpleSize(value: Value): number {
  if (value.kind === 'constant') return value.text.length + value.operands.length * 'i32 0, '.length;
  return value.kind === 'global' ? value.name.length : 0;
}

function zeroText(type: Type): string {
  switch (type.kind) {
    case 'integer':
      return type.bits === 1 ? 'false' : '0';
    case 'float':
      return type.bits === 32 || type.bits === 64 ? '0.000000e+00' : 'zeroinitializer';
    case 'pointer':
      return 'null';
    case 'token':
      return 'none';
    default:
      return 'zeroinitializer';
  }
}

/** A constant that refers to no other. */
function readSimple(r: Reader, code: number, type: Type): Constant | undefined {
  switch (code) {
    case ConstantCode.Integer:
    case ConstantCode.WideInteger:
    case ConstantCode.Float: {
      const lane = scalarOf(type);
      const number = literal(lane, numberText(r, code, lane));
      return lane === type ? number : new Constant(type, 'expression', 'splat (', [number], ')');
    }
    case ConstantCode.Zero:
      return literal(type, zeroText(type));
    case ConstantCode.Undefined:
      return literal(type, 'undef');
    case ConstantCode.Poison:
      return literal(type, 'poison');
    case ConstantCode.String:
    case ConstantCode.CString: {
      const bytes = code === ConstantCode.String ? r.text(0) : `${r.text(0)}\0`;
      if (type.kind !== 'array' || type.element !== I8 || type.length !== bytes.length) {
        r.damaged('a string has the wrong type');
      }
      return literal(type, `c${quote(bytes)}`);
    }
    case ConstantCode.Data:
      return readData(r, type);
    case ConstantCode.AssemblyOfLlvm3:
    case ConstantCode.AssemblyOfLlvm13:
      return readAssembly(r, type, 0);
    case ConstantCode.Assembly:
      // The signature comes first, which every call repeats.
      return readAssembly(r, type, 1);
    default:
      return undefined;
  }
}

function numberText(r: Reader, code: number, type: Type): string {
  if (type.kind !== (code === ConstantCode.Float ? 'float' : 'integer')) r.damaged('a number has the wrong type');
  if (code === ConstantCode.WideInteger) return `${r.signedWords(0, r.length, type.bits)}`;
  const count = code === ConstantCode.Float ? floatFieldCount(type) : 1;
  r.checkLength(count, count, 'a number');
  return code === ConstantCode.Float ? floatText(r, type, 0) : integerText(r, type.bits);
}

function readData(r: Reader, type: Type): Constant {
  const isSequence = (type.kind === 'array' || type.kind === 'vector') && type.length === r.length;
  const element = isSequence ? elementOf(type) : type;
  if (!isSequence || element.bits < 8 || element.bits > 64 || element.kind === 'target') {
    r.damaged('an array of numbers has the wrong type');
  }
  const elements: Value[] = [];
  for (let i = 0; i < r.length; i++) {
    elements.push(
      literal(element, element.kind === 'float' ? floatText(r, element, i) : elementText(r, element.bits, i)),
    );
  }
  return aggregateConstant(type, elements);
}

const ASSEMBLY_FLAGS = ['sideeffect ', 'alignstack ', 'inteldialect ', 'unwind '];

function readAssembly(r: Reader, type: Type, start: number): Constant {
  const codeEnd = start + 2 + r.fields[start + 1];
  const code = r.text(start + 2, codeEnd);
  const end = codeEnd + 1 + r.fields[codeEnd];
  r.checkLength(end, end, 'inline assembly');
  const flags = bitWords(r, r.fields[start], ASSEMBLY_FLAGS, 'the assembly flags').join('');
  return new Constant(type, 'asm', `asm ${flags}${quote(code)}, ${quote(r.text(codeEnd + 1))}`);
}
