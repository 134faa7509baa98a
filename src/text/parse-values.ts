import { addressExpression, aggregateConstant, castExpression, floatLiteralValue, literal } from '../ir/constants.ts';
import { showName } from '../ir/diagnostics.ts';
import { Global } from '../ir/globals.ts';
import { unquote, unspell } from '../ir/names.ts';
import { Op, type Opcode } from '../ir/opcodes.ts';
import {
  BFLOAT,
  DOUBLE,
  elementOf,
  FLOAT,
  HALF,
  I1,
  I8,
  METADATA,
  sameType,
  shapedLike,
  type Type,
} from '../ir/types.ts';
import { addressType, castFault, listType } from '../ir/typing.ts';
import { Constant, type Value } from '../ir/values.ts';
import { Token } from './lexer.ts';
import { takeParenthesized, writtenPointee } from './parse-attributes.ts';
import { parseMetadataOperand } from './parse-metadata.ts';
import { atType, parseType, parseValueType } from './parse-types.ts';
import type { Parser } from './state.ts';
import { Role } from './words.ts';

export function parseTypedValue(p: Parser): Value {
  return parseValue(p, parseValueType(p));
}

/** A value that must have `type`. */
export function parseValue(p: Parser, type: Type): Value {
  if (type === METADATA) return parseMetadataOperand(p);
  if (p.token === Token.LocalNumber || p.token === Token.LocalName) {
    if (p.locals !== undefined) return p.locals.use(type);
  }
  return parseConstant(p, type);
}

function parseTypedConstant(p: Parser): Value {
  return parseConstant(p, parseValueType(p));
}

function mismatch(p: Parser, what: string, found: Type, wanted: Type, position: number): never {
  return p.fail(`${what} has type '${found.text}', but '${wanted.text}' is expected here`, position);
}

export function parseConstant(p: Parser, type: Type): Value {
  const token = p.token;
  if (token === Token.Integer || token === Token.Float) return parseLiteral(p, type);
  if (token === Token.GlobalName || token === Token.GlobalNumber) return parseGlobalUse(p, type);
  if (token === Token.Keyword && p.word.role === Role.Literal) return parseLiteral(p, type);
  const start = p.start;
  p.enter();
  const constant = parseCompoundConstant(p, type);
  p.leave();
  if (!sameType(constant.type, type)) mismatch(p, 'this constant', constant.type, type, start);
  return constant;
}

function hasValues(type: Type): boolean {
  return type.kind !== 'label' && type.kind !== 'metadata';
}

const LITERAL_RULES = new Map<string, (type: Type) => boolean>([
  ['true', (type: Type): boolean => type === I1],
  ['false', (type: Type): boolean => type === I1],
  ['null', (type: Type): boolean => type.kind === 'pointer'],
  ['none', (type: Type): boolean => type.kind === 'token'],
  ['undef', hasValues],
  ['poison', hasValues],
  ['zeroinitializer', hasValues],
]);

const HEX_FLOAT_TYPES: Readonly<Record<string, string>> = {
  H: 'half',
  R: 'bfloat',
  K: 'x86_fp80',
  L: 'fp128',
  M: 'ppc_fp128',
};

/** LLVM never rounds a literal: it must be a value of its type. */
function fitsFloatType(text: string, type: Type): boolean {
  const named = text.startsWith('0x') ? HEX_FLOAT_TYPES[text[2]] : undefined;
  if (named !== undefined) return named === type.text;
  if (text.startsWith('0x') && text.length > 18) return false;
  if (type !== FLOAT && type !== HALF && type !== BFLOAT) return type === DOUBLE;
  const value = Math.abs(floatLiteralValue(text));
  if (!Number.isFinite(value)) return true;
  if (Math.fround(value) !== value) return false;
  if (type === FLOAT) return true;
  const [fractionBits, leastExponent] = type === HALF ? [10, -14] : [7, -126];
  const step = 2 ** (Math.max(Math.floor(Math.log2(value)), leastExponent) - fractionBits);
  return value % step === 0 && (type === BFLOAT || value < 2 ** 16);
}

function parseLiteral(p: Parser, type: Type): Constant {
  const word = p.word;
  let constant = word.constant?.type === type ? word.constant : word.olderConstant;
  if (constant === undefined || constant.type !== type) {
    const text = word.text;
    let fits = type.kind === 'integer';
    if (p.token === Token.Float) fits = fitsFloatType(text, type);
    else if (p.token === Token.Keyword) fits = LITERAL_RULES.get(text)?.(type) === true;
    if (!fits) p.fail(`${showName(text)} is not a value of type '${type.text}'${literalAdvice(p, type)}`);
    constant = literal(type, text);
    word.olderConstant = word.constant;
    word.constant = constant;
  }
  p.next();
  return constant;
}

function literalAdvice(p: Parser, type: Type): string {
  if (type.kind !== 'float') return '';
  if (p.token === Token.Integer) return `; write ${p.word.text}.0`;
  return type === FLOAT
    ? '; LLVM does not round literals, so write the bits of the float, widened to double, in hex'
    : '';
}

/** The global that the current token names, a shell of `type` if this is its first mention. */
export function globalAt(p: Parser, type: Type): Global {
  const isNumbered = p.token === Token.GlobalNumber;
  p.isBodyRewritten ||= isNumbered;
  let global = isNumbered ? p.numberedGlobals.get(p.number) : p.word.global;
  if (global === undefined) {
    global = new Global(isNumbered ? '' : unspell(p.word.text), type);
    if (isNumbered) p.numberedGlobals.set(p.number, global);
    else p.word.global = global;
    p.noteUnresolved(global);
  }
  return global;
}

function parseGlobalUse(p: Parser, type: Type): Global {
  if (type.kind !== 'pointer') p.fail(`${showName(p.text())} is a pointer, but '${type.text}' is expected here`);
  const global = globalAt(p, type);
  if (!sameType(global.type, type)) mismatch(p, showName(p.text()), global.type, type, p.start);
  p.next();
  return global;
}

function parseCompoundConstant(p: Parser, type: Type): Value {
  switch (p.token) {
    case Token.ByteString:
      return parseByteString(p, type);
    case Token.OpenBracket:
      return parseAggregate(p, type, type.kind === 'array', Token.CloseBracket);
    case Token.OpenBrace:
      return parseAggregate(p, type, type.kind === 'struct' && !type.isPacked, Token.CloseBrace);
    case Token.Less: {
      if (type.kind !== 'struct') return parseVector(p, type);
      p.next();
      const packed = parseAggregate(p, type, type.isPacked && p.at(Token.OpenBrace), Token.CloseBrace);
      p.expect(Token.Greater);
      return packed;
    }
    case Token.Keyword:
      return p.word.opcode === undefined ? parseNamedForm(p, type) : parseExpression(p, p.word.opcode);
    default:
      return p.expected(`a ${p.locals === undefined ? 'constant' : 'value'} of type '${type.text}'`);
  }
}

function parseVector(p: Parser, type: Type): Constant {
  const phrase = p.phrase(Token.Greater);
  if (phrase?.constant?.type === type) {
    p.skipPhrase(phrase);
    return phrase.constant;
  }
  const vector = parseAggregate(p, type, type.kind === 'vector', Token.Greater);
  if (phrase !== undefined) phrase.constant = vector;
  return vector;
}

function parseByteString(p: Parser, type: Type): Constant {
  const length = unquote(p.text()).length;
  if (type.kind !== 'array' || type.element !== I8 || type.length !== length) {
    p.fail(`this string has type '[${length} x i8]', but '${type.text}' is expected here`);
  }
  return literal(type, p.take());
}

function parseAggregate(p: Parser, type: Type, fitsKind: boolean, closer: Token): Constant {
  const start = p.start;
  if (!fitsKind) p.expected(`a value of type '${type.text}'`);
  p.next();
  const elements: Value[] = [];
  if (!p.at(closer)) {
    do {
      const position = p.start;
      const element = parseTypedConstant(p);
      const wanted = type.kind === 'struct' ? (type.members[elements.length] ?? element.type) : elementOf(type);
      if (!sameType(element.type, wanted)) mismatch(p, 'this element', element.type, wanted, position);
      elements.push(element);
    } while (p.accept(Token.Comma));
  }
  p.expect(closer);
  const count = type.kind === 'struct' ? type.members.length : type.length;
  if (elements.length !== count) p.fail(`'${type.text}' needs ${count} elements, not ${elements.length}`, start);
  return aggregateConstant(type, elements.slice());
}

function parseOperandList(p: Parser): Value[] {
  const operands: Value[] = [];
  do operands.push(parseTypedConstant(p));
  while (p.accept(Token.Comma));
  return operands;
}

function parseNamedForm(p: Parser, type: Type): Value {
  if (p.word.role !== Role.Constant) p.expected(`a value of type '${type.text}'`);
  const start = p.start;
  const keyword = p.take();
  if (keyword === 'asm') return parseAssembly(p, type);
  if (keyword === 'blockaddress') return parseBlockAddress(p, type);
  if (keyword === 'no_cfi' || keyword === 'dso_local_equivalent') {
    return new Constant(type, 'reference', `${keyword} `, [parseConstant(p, type)]);
  }
  p.expect(Token.OpenParen);
  const operands = parseOperandList(p);
  p.expect(Token.CloseParen);
  if (keyword === 'splat' && (type.kind !== 'vector' || !sameType(operands[0].type, elementOf(type)))) {
    p.fail(`a splat of '${operands[0].type.text}' is not a value of type '${type.text}'`, start);
  }
  if (keyword !== 'splat') return new Constant(type, 'expression', `${keyword} (`, operands, ')');
  let splat = p.splats.get(operands[0]);
  if (splat?.type !== type) {
    splat = new Constant(type, 'expression', 'splat (', operands.slice(), ')');
    p.splats.set(operands[0], splat);
  }
  return splat;
}

/** `asm sideeffect "text", "constraints"`, after the keyword. */
function parseAssembly(p: Parser, type: Type): Constant {
  let text = 'asm ';
  while (p.at(Token.Keyword)) text += `${p.take()} `;
  text += p.takeString();
  p.expect(Token.Comma);
  return new Constant(type, 'asm', `${text}, ${p.takeString()}`);
}

/** The function may come later in the file, so the operands are filled in at the end. */
function parseBlockAddress(p: Parser, type: Type): Constant {
  if (type.kind !== 'pointer') p.fail(`a blockaddress is a pointer, but '${type.text}' is expected here`);
  p.expect(Token.OpenParen);
  const start = p.start;
  if (!p.at(Token.GlobalName) && !p.at(Token.GlobalNumber)) p.expected('a function');
  const functionName = p.at(Token.GlobalNumber) ? p.number : p.word;
  p.next();
  p.expect(Token.Comma);
  if (!p.at(Token.LocalName) && !p.at(Token.LocalNumber)) p.expected('a label');
  const label = p.at(Token.LocalNumber) ? p.number : p.word.text;
  p.next();
  p.expect(Token.CloseParen);
  const operands: Value[] = [];
  p.isBodyRewritten = true;
  p.finishers.push(() => {
    const global = typeof functionName === 'number' ? p.numberedGlobals.get(functionName) : functionName.global;
    const block = global?.asFunction?.blocks.find(({ name, sourceNumber }) => name === label || sourceNumber === label);
    if (global === undefined || block === undefined) p.fail('blockaddress names no block of a function', start);
    block.isAddressTaken = true;
    operands.push(global, block);
  });
  return new Constant(type, 'reference', 'blockaddress(', operands, ')');
}

/** Words such as `nsw`, `inbounds` or a predicate, up to a type or a parenthesis. */
export function parseFlags(p: Parser): string {
  let flags = '';
  while (p.token === Token.Keyword && p.word.role !== Role.Type && atFlag(p)) {
    const word = p.word;
    p.next();
    flags = word.following(flags);
    if (word.text === 'inrange') flags += takeParenthesized(p);
  }
  return flags;
}

const FLAGS = new Set(
  `nuw nsw exact disjoint nneg samesign nusw inbounds inrange volatile atomic weak inalloca swifterror
  fast nnan ninf nsz arcp contract afn reassoc eq ne ugt uge ult ule sgt sge slt sle
  false oeq ogt oge olt ole one ord ueq une uno true`.split(/\s+/),
);

/** An unknown word is a flag of some newer LLVM if a type follows it; otherwise it is a misspelt type. */
function atFlag(p: Parser): boolean {
  p.word.isFlag ||= FLAGS.has(p.word.text);
  if (p.word.isFlag) return true;
  const start = p.start;
  p.next();
  const isFlag = p.token === Token.Keyword ? p.word.role === Role.Type || FLAGS.has(p.word.text) : p.at(Token.Less);
  p.seek(start);
  return isFlag;
}

/** A constant expression such as `bitcast (...)`, with the type that it gives itself. */
export function parseExpression(p: Parser, opcode: Opcode): Constant {
  const start = p.start;
  p.next();
  const flags = parseFlags(p);
  p.expect(Token.OpenParen);
  let constant: Constant | string;
  if (opcode === Op.getelementptr) constant = parseAddressExpression(p, flags);
  else if (opcode.shape === 'cast') {
    const operand = parseTypedConstant(p);
    p.expectKeyword('to');
    const type = parseValueType(p);
    constant = castFault(opcode, operand.type, type) ?? castExpression(opcode.name, operand, type);
  } else constant = parseOperation(p, opcode, flags);
  if (typeof constant === 'string') p.fail(constant, start);
  p.expect(Token.CloseParen);
  return constant;
}

/**
 * The `T, T* p` of `load` and `getelementptr`; before LLVM 3.7 it was just `T* p`. Leaves the parser at `p`, and
 * the pointer's type in `p.accessPointer`.
 */
export function parseAccessedType(p: Parser): Type {
  const start = p.start;
  const type = parseType(p);
  if (p.accept(Token.Comma)) {
    p.accessPointer = parseValueType(p);
    return type;
  }
  p.accessPointer = type;
  return writtenPointee(p, start) ?? p.expected("','");
}

function parseAddressExpression(p: Parser, flags: string): Constant | string {
  const elementType = parseAccessedType(p);
  const operands = [parseConstant(p, p.accessPointer)];
  let inRange = -1;
  while (p.accept(Token.Comma)) {
    if (p.acceptKeyword('inrange')) {
      inRange = operands.length;
      p.isBodyRewritten = true;
    }
    operands.push(parseTypedConstant(p));
  }
  const type = addressType(elementType, operands);
  return typeof type === 'string' ? type : addressExpression(type, flags, elementType, operands, inRange);
}

function parseOperation(p: Parser, opcode: Opcode, flags: string): Constant | string {
  if (!opcode.isPure || !['binary', 'compare', 'list'].includes(opcode.shape)) {
    return `${opcode.name} cannot be part of a constant`;
  }
  const operands: Value[] = [];
  let indices = '';
  do {
    if (atType(p)) operands.push(parseTypedConstant(p));
    else indices += `, ${p.takeCount()}`;
  } while (p.accept(Token.Comma));
  let type: Type | string;
  if (opcode.shape === 'list') type = listType(opcode, operands, indices);
  else if (operands.length !== 2 || !sameType(operands[0].type, operands[1].type)) {
    type = `${opcode.name} needs two operands of one type`;
  } else type = opcode.shape === 'compare' ? shapedLike(operands[0].type, I1) : operands[0].type;
  if (typeof type === 'string') return type;
  return new Constant(
    type,
    'expression',
    `${opcode.name} ${flags === '' ? '' : `${flags} `}(`,
    operands,
    `${indices})`,
  );
}
