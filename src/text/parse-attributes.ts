import {
  type Attribute,
  type AttributeGroup,
  type Attributes,
  attribute,
  groupReference,
  NO_ATTRIBUTES,
  typeAttribute,
} from '../ir/attributes.ts';
import { unquote } from '../ir/names.ts';
import type { Type } from '../ir/types.ts';
import { Token } from './lexer.ts';
import { parseType } from './parse-types.ts';
import type { Parser } from './state.ts';
import { Role } from './words.ts';

const SPACE = 32;
const TAKES_TYPE = new Set(['byval', 'byref', 'sret', 'inalloca', 'preallocated', 'elementtype']);
const CONVENTION = /cc$|^cc ?\d|^(ptx|spir|amdgpu|x86|arm|aarch64|avr|msp430|intel|m68k|riscv)_|^hhvm/;

function atAttribute(p: Parser): boolean {
  const token = p.token;
  return token === Token.Keyword ? p.word.role === Role.None : token === Token.String || token === Token.GroupNumber;
}

/** Every word that can begin nothing else is an attribute, so those of future releases pass through. */
export function parseAttributes(p: Parser): Attributes {
  if (!atAttribute(p)) return NO_ATTRIBUTES;
  const first = parseListOfOne(p);
  if (!atAttribute(p)) return first;
  const attributes = [first[0]];
  do attributes.push(parseListOfOne(p)[0]);
  while (atAttribute(p));
  return attributes;
}

/** Most lists are one word or one group, so those are made once. */
function parseListOfOne(p: Parser): Attributes {
  const { token, word, number } = p;
  const isPlainWord = token === Token.Keyword && p.bytes[p.end] === SPACE && p.bytes[p.end + 1] !== Token.OpenParen;
  const known = token === Token.GroupNumber ? p.groupLists.get(number) : isPlainWord ? word.attributes : undefined;
  if (known !== undefined) {
    p.next();
    return known;
  }
  const list = [parseAttribute(p)];
  if (token === Token.GroupNumber) p.groupLists.set(number, list);
  else if (isPlainWord && list[0].text === word.text && !TAKES_TYPE.has(word.text)) word.attributes = list;
  return list;
}

function parseAttribute(p: Parser): Attribute {
  if (p.at(Token.GroupNumber)) return groupReference(takeGroup(p));
  if (p.at(Token.String)) {
    const key = p.take();
    return attribute(unquote(key), p.accept(Token.Equals) ? `${key}=${p.takeString()}` : key);
  }
  const name = p.take();
  if (p.at(Token.OpenParen)) {
    if (!TAKES_TYPE.has(name)) return attribute(name, name + takeParenthesized(p));
    p.next();
    const type = parseType(p);
    p.expect(Token.CloseParen);
    return typeAttribute(name, type);
  }
  if (p.accept(Token.Equals)) return attribute(name, `${name}=${p.takeCount()}`);
  return name === 'align' || name === 'cc' ? attribute(name, `${name} ${p.takeCount()}`) : attribute(name);
}

/** `( ... )`, whatever it holds, with standard spacing. */
export function takeParenthesized(p: Parser): string {
  let text = '';
  let depth = 0;
  let gap = '';
  do {
    if (p.at(Token.End) || p.at(Token.OpenBrace) || p.at(Token.CloseBrace)) p.expected("')'");
    const opens = p.at(Token.OpenParen);
    const closes = p.at(Token.CloseParen);
    if (opens) depth++;
    if (closes) depth--;
    text += (closes || p.at(Token.Comma) ? '' : gap) + p.take();
    gap = opens ? '' : ' ';
  } while (depth > 0);
  return text;
}

/** LLVM takes a group that is never defined as empty. */
function takeGroup(p: Parser): AttributeGroup {
  let group = p.groups.get(p.number);
  if (group === undefined) {
    group = { attributes: NO_ATTRIBUTES };
    p.groups.set(p.number, group);
  }
  p.next();
  return group;
}

/** `attributes #N = { ... }`, after the keyword. */
export function parseGroupDefinition(p: Parser): void {
  if (!p.at(Token.GroupNumber)) p.expected("an attribute group such as '#0'");
  const group = takeGroup(p);
  p.expect(Token.Equals);
  p.expect(Token.OpenBrace);
  const attributes = [...group.attributes];
  while (p.at(Token.Keyword) || p.at(Token.String)) attributes.push(parseAttribute(p));
  p.expect(Token.CloseBrace);
  group.attributes = attributes;
}

/** The calling convention that leads the attributes before a return type, or empty. */
export function conventionIn(attributes: Attributes): string {
  return attributes.length > 0 && attributes[0].name !== 'noundef' && CONVENTION.test(attributes[0].text)
    ? attributes[0].text
    : '';
}

/** Gives `byval` and its kin the type that LLVM 11 and older left to the pointer. */
function withImpliedTypes(attributes: Attributes, pointee: Type | undefined): Attributes {
  if (pointee === undefined || !attributes.some(lacksType)) return attributes;
  return attributes.map((entry) => (lacksType(entry) ? typeAttribute(entry.name, pointee) : entry));
}

function lacksType(entry: Attribute): boolean {
  return entry.type === undefined && TAKES_TYPE.has(entry.name);
}

/** The attributes of a parameter or argument whose type was just read, starting at `typeStart`. */
export function parseParameterAttributes(p: Parser, type: Type, typeStart: number): Attributes {
  const attributes = parseAttributes(p);
  if (attributes === NO_ATTRIBUTES || type.kind !== 'pointer' || !attributes.some(lacksType)) return attributes;
  return withImpliedTypes(attributes, type.element ?? writtenPointee(p, typeStart));
}

/** What the pointer type written at `typeStart` points to, even where it is being read as `ptr`. */
export function writtenPointee(p: Parser, typeStart: number): Type | undefined {
  const resume = p.start;
  p.seek(typeStart);
  parseType(p);
  const isTyped = p.bytes[p.previousEnd - 1] === Token.Star;
  p.seek(resume);
  p.isBodyRewritten ||= isTyped;
  return isTyped ? p.lastPointee : undefined;
}

/** At the number after `align`. */
export function checkAlignment(p: Parser): void {
  if (!p.at(Token.Integer)) p.expected('a number');
  if (!Number.isInteger(Math.log2(Number(p.word.text)))) p.fail('an alignment must be a power of two');
}
