import { MAX_NESTING } from '../ir/module.ts';
import { unquote } from '../ir/names.ts';
import {
  arrayType,
  functionType,
  namedStructType,
  PTR,
  pointerType,
  setStructBody,
  structType,
  Type,
  VOID,
  vectorType,
} from '../ir/types.ts';
import { Token } from './lexer.ts';
import { OpaquePointerFound, type Parser } from './state.ts';
import { Role, type Word } from './words.ts';

export function atType(p: Parser): boolean {
  const token = p.token;
  if (token === Token.Keyword) return p.word.role === Role.Type;
  return (
    token === Token.LocalName ||
    token === Token.LocalNumber ||
    token === Token.OpenBracket ||
    token === Token.OpenBrace ||
    token === Token.Less
  );
}

/** Any type, `void` included. */
export function parseType(p: Parser): Type {
  let type = p.token === Token.Keyword ? p.word.keywordType : undefined;
  if (type === undefined) type = parseCompoundType(p);
  else {
    if (type === PTR && !p.module.opaquePointers) throw new OpaquePointerFound();
    p.next();
    if (type === PTR && p.atKeyword('addrspace')) type = pointerType(undefined, parseAddressSpace(p, 0));
  }
  const token = p.token;
  return token === Token.Star || token === Token.OpenParen || p.atKeyword('addrspace') ? parseSuffixes(p, type) : type;
}

/** A type that a value can have. */
export function parseValueType(p: Parser): Type {
  const start = p.start;
  const type = parseType(p);
  if (type === VOID || type.kind === 'function') p.fail(`a value cannot have type '${type.text}'`, start);
  return type;
}

function parseElementType(p: Parser): Type {
  const start = p.start;
  const type = parseValueType(p);
  if (type.kind === 'label' || type.kind === 'metadata') p.fail(`an array or struct cannot hold '${type.text}'`, start);
  return type;
}

/** `addrspace(N)`, if it is there. */
export function parseAddressSpace(p: Parser, absent: number): number {
  if (!p.acceptKeyword('addrspace')) return absent;
  p.expect(Token.OpenParen);
  const start = p.start;
  const space = p.at(Token.String) ? symbolicAddressSpace(p, unquote(p.take())) : p.takeCount();
  if (!(space < 2 ** 24)) p.fail('this is not an address space', start);
  p.expect(Token.CloseParen);
  return space;
}

function symbolicAddressSpace(p: Parser, letter: string): number {
  return [p.allocaAddressSpace, p.globalAddressSpace, p.programAddressSpace][['A', 'G', 'P'].indexOf(letter)];
}

function parseSuffixes(p: Parser, base: Type): Type {
  let type = base;
  for (let depth = 0; ; depth++) {
    if (depth >= MAX_NESTING && (p.at(Token.OpenParen) || p.at(Token.Star))) p.tooDeep();
    if (p.at(Token.OpenParen)) type = parseFunctionType(p, type);
    else if (p.at(Token.Star) || p.atKeyword('addrspace')) {
      if (type === VOID) p.fail("there is no 'void*'; write 'i8*' or 'ptr'");
      const addressSpace = parseAddressSpace(p, 0);
      p.expect(Token.Star);
      p.lastPointee = type;
      p.isBodyRewritten ||= p.module.opaquePointers;
      type = p.module.pointerTo(type, addressSpace);
    } else return type;
  }
}

function parseFunctionType(p: Parser, result: Type): Type {
  const parameters: Type[] = [];
  let isVariadic = false;
  p.enter();
  p.next();
  if (!p.at(Token.CloseParen)) {
    do {
      isVariadic = p.accept(Token.Ellipsis);
      if (!isVariadic) parameters.push(parseValueType(p));
    } while (!isVariadic && p.accept(Token.Comma));
  }
  p.expect(Token.CloseParen);
  p.leave();
  return shared(p, functionType(result, parameters, isVariadic));
}

function shared(p: Parser, type: Type): Type {
  const known = p.derivedTypes.get(type.text);
  if (known === undefined) p.derivedTypes.set(type.text, type);
  return known ?? type;
}

function parseCompoundType(p: Parser): Type {
  if (p.at(Token.LocalName) || p.at(Token.LocalNumber)) {
    const type = namedType(p);
    p.next();
    return type;
  }
  const phrase = p.token === Token.Less ? p.phrase(Token.Greater) : undefined;
  if (phrase?.keywordType !== undefined) {
    p.skipPhrase(phrase);
    return phrase.keywordType;
  }
  let type: Type;
  p.enter();
  if (p.accept(Token.OpenBracket)) {
    const length = parseLength(p);
    const element = parseElementType(p);
    type = typeof length === 'number' ? sequenceType(p, element, length) : arrayType(element, length);
    p.expect(Token.CloseBracket);
  } else if (p.at(Token.OpenBrace)) type = shared(p, structType(parseMembers(p)));
  else if (p.accept(Token.Less)) {
    type = p.at(Token.OpenBrace) ? shared(p, structType(parseMembers(p), true)) : parseVectorBody(p);
    p.expect(Token.Greater);
  } else if (p.acceptKeyword('target')) type = shared(p, parseTargetType(p));
  else p.expected('a type');
  p.leave();
  if (phrase !== undefined) phrase.keywordType = type;
  return type;
}

/** An array, or for a negative length a vector. */
function sequenceType(p: Parser, element: Type, length: number): Type {
  let byLength = p.sequenceTypes.get(element);
  if (byLength === undefined) {
    byLength = new Map();
    p.sequenceTypes.set(element, byLength);
  }
  let type = byLength.get(length);
  if (type === undefined) {
    type = length < 0 ? vectorType(element, -length) : arrayType(element, length);
    byLength.set(length, type);
  }
  return type;
}

/** `N x` */
function parseLength(p: Parser): number | bigint {
  const digits = p.word.text;
  const length = p.takeCount();
  p.expectKeyword('x');
  return Number.isSafeInteger(length) ? length : BigInt(digits);
}

function parseVectorBody(p: Parser): Type {
  const start = p.start;
  const isScalable = p.acceptKeyword('vscale');
  if (isScalable) p.expectKeyword('x');
  const length = Number(parseLength(p));
  const lane = parseValueType(p);
  if (length === 0 || length >= 2 ** 32 || (lane.bits === 0 && lane.kind !== 'pointer' && lane.kind !== 'target')) {
    p.fail(`there is no vector of ${length} '${lane.text}'`, start);
  }
  return isScalable ? vectorType(lane, length, true) : sequenceType(p, lane, -length);
}

function parseMembers(p: Parser): Type[] {
  const members: Type[] = [];
  p.expect(Token.OpenBrace);
  if (!p.at(Token.CloseBrace)) {
    do members.push(parseElementType(p));
    while (p.accept(Token.Comma));
  }
  p.expect(Token.CloseBrace);
  return members;
}

/** `target("name", types..., numbers...)` */
function parseTargetType(p: Parser): Type {
  p.expect(Token.OpenParen);
  let text = `target(${p.takeString()}`;
  while (p.accept(Token.Comma)) text += `, ${p.at(Token.Integer) ? p.take() : parseType(p).text}`;
  p.expect(Token.CloseParen);
  return new Type('target', `${text})`);
}

function bindType(p: Parser, name: Word | number, type: Type): void {
  if (typeof name === 'number') p.numberedTypes.set(name, type);
  else name.namedType = type;
}

/** The type that the current `%name` stands for, a shell if it is yet to be defined. */
function namedType(p: Parser): Type {
  const name = p.token === Token.LocalNumber ? p.number : p.word;
  let type = typeof name === 'number' ? p.numberedTypes.get(name) : name.namedType;
  if (type === undefined) {
    const spelling = typeof name === 'number' ? String(name) : name.text;
    type = namedStructType(p.options.typeNames?.get(spelling) ?? spelling);
    bindType(p, name, type);
    p.noteUnresolved(type);
  }
  return type;
}

/** `%name = type ...` */
export function parseTypeDefinition(p: Parser): void {
  const start = p.start;
  const name = p.token === Token.LocalNumber ? p.number : p.word;
  const type = namedType(p);
  const firstUse = p.unresolved.get(type)?.position;
  if (!p.unresolved.delete(type)) p.fail(`type '${type.text}' is already defined`);
  p.next();
  p.expect(Token.Equals);
  if (!p.acceptKeyword('type')) p.expected("'type' (instructions belong inside a function)");
  if (!p.acceptKeyword('opaque')) {
    const body = parseType(p);
    if (body.kind !== 'struct' || body.name !== '') {
      // Old IR gives other types names too, which are mere abbreviations.
      if (firstUse !== start) p.fail(`'${type.text}' is used before its definition, which only a struct may be`, start);
      bindType(p, name, body);
      p.isSourceRewritten = true;
      return;
    }
    setStructBody(type, body.members, body.isPacked);
  }
  p.module.types.set(type.name, type);
}
