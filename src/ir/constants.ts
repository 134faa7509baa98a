import { unquote } from './names.ts';
import { DOUBLE, FLOAT, sameType, type Type } from './types.ts';
import { Constant, type Value } from './values.ts';

export function literal(type: Type, text: string): Constant {
  return new Constant(type, 'literal', text);
}

/** `undef` and not `poison`, which LLVM 11 and older lack. */
export function undefinedValue(type: Type): Constant {
  return literal(type, 'undef');
}

export function integerConstant(type: Type, value: bigint | number): Constant {
  const wrapped = BigInt.asIntN(type.bits, BigInt(value));
  if (type.bits === 1) return literal(type, wrapped === 0n ? 'false' : 'true');
  return literal(type, wrapped.toString());
}

const DECIMAL = /^-?\d+$/;

/** The value of a scalar integer constant, read as unsigned. */
export function integerValue(value: Value | undefined): bigint | undefined {
  if (value?.kind !== 'constant' || value.type.kind !== 'integer' || value.form !== 'literal') return undefined;
  const text = value.text;
  if (DECIMAL.test(text)) return BigInt.asUintN(value.type.bits, BigInt(text));
  if (text === 'true') return 1n;
  if (text === 'false' || text === 'zeroinitializer') return 0n;
  return text.startsWith('u0x') ? BigInt.asUintN(value.type.bits, BigInt(text.slice(1))) : undefined;
}

const scratch = new DataView(new ArrayBuffer(8));

/** A `float` or `double` constant; for `float`, `value` is rounded first. */
export function floatConstant(type: Type, value: number): Constant {
  scratch.setFloat64(0, type === FLOAT ? Math.fround(value) : value);
  return literal(type, `0x${scratch.getBigUint64(0).toString(16).toUpperCase().padStart(16, '0')}`);
}

/** The number that a decimal or plain hexadecimal float literal stands for. */
export function floatLiteralValue(text: string): number {
  if (!text.startsWith('0x')) return Number(text);
  const digits = text.slice(2).padStart(16, '0');
  scratch.setUint32(0, Number(`0x${digits.slice(0, 8)}`));
  scratch.setUint32(4, Number(`0x${digits.slice(8)}`));
  return scratch.getFloat64(0);
}

/** The value of a `float` or `double` constant. */
export function floatValue(value: Value): number | undefined {
  if (value.kind !== 'constant' || value.form !== 'literal') return undefined;
  if (value.type !== FLOAT && value.type !== DOUBLE) return undefined;
  if (value.text === 'zeroinitializer') return 0;
  return value.text === 'undef' || value.text === 'poison' ? undefined : floatLiteralValue(value.text);
}

/** The bytes of a `c"..."` constant. */
export function stringValue(value: Value | undefined): string | undefined {
  return value?.kind === 'constant' && value.text.startsWith('c"') ? unquote(value.text) : undefined;
}

export function aggregateConstant(type: Type, elements: readonly Value[]): Constant {
  if (type.kind === 'array') return new Constant(type, 'aggregate', '[', elements, ']');
  if (type.kind === 'vector') return new Constant(type, 'aggregate', '<', elements, '>');
  const gap = elements.length === 0 ? '' : ' ';
  const [opener, closer] = type.isPacked ? ['<{', '}>'] : ['{', '}'];
  return new Constant(type, 'aggregate', opener + gap, elements, gap + closer);
}

export function castExpression(opcode: string, value: Value, type: Type): Constant {
  return new Constant(type, 'expression', `${opcode} (`, [value], ` to ${type.text})`);
}

/** `flags` are words such as `inbounds`, or empty. */
export function addressExpression(
  type: Type,
  flags: string,
  elementType: Type,
  operands: readonly Value[],
  inRange = -1,
): Constant {
  const opener = `getelementptr ${flags === '' ? '' : `${flags} `}(${elementType.text}, `;
  return new Constant(type, 'expression', opener, operands, ')', inRange, elementType);
}

/** The opcode of a constant expression, or empty. */
export function expressionOpcode(value: Value): string {
  return value.kind === 'constant' && value.form === 'expression' ? value.text.slice(0, value.text.indexOf(' ')) : '';
}

/** A constant pointer as another pointer type. */
export function castPointerConstant(pointer: Value, type: Type): Value {
  if (sameType(pointer.type, type)) return pointer;
  return castExpression(pointer.type.addressSpace === type.addressSpace ? 'bitcast' : 'addrspacecast', pointer, type);
}

export function stripConstantCasts(value: Value): Value {
  let inner = value;
  while (inner.kind === 'constant') {
    const opcode = expressionOpcode(inner);
    if (opcode !== 'bitcast' && opcode !== 'addrspacecast') break;
    inner = inner.operands[0];
  }
  return inner;
}

/** Whether two operands are sure to be the same value. */
export function sameValue(a: Value, b: Value): boolean {
  if (a === b) return true;
  if (a.kind !== 'constant' || b.kind !== 'constant' || a.text !== b.text || !sameType(a.type, b.type)) return false;
  if (a.closer !== b.closer || a.operands.length !== b.operands.length) return false;
  return a.operands.every((operand, i) => sameValue(operand, b.operands[i]));
}
