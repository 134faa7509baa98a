import { type Attributes, findAttribute, hasAttribute, typeAttribute } from '../ir/attributes.ts';
import { undefinedValue } from '../ir/constants.ts';
import { Op, type Opcode } from '../ir/opcodes.ts';
import { elementOf, functionType, LABEL, PTR, sameType, type Type, VOID } from '../ir/types.ts';
import type { CallSite, OperandBundle, Value } from '../ir/values.ts';
import { Token } from './lexer.ts';
import { conventionIn, parseAttributes, parseParameterAttributes, writtenPointee } from './parse-attributes.ts';
import { parseType, parseValueType } from './parse-types.ts';
import { globalAt, parseTypedValue, parseValue } from './parse-values.ts';
import { OpaquePointerFound, type Parser } from './state.ts';
import { Role } from './words.ts';

export interface ParsedCall {
  readonly type: Type;
  readonly operands: Value[];
  readonly flags: string;
  readonly call: CallSite;
}

const FAST_MATH_FLAGS = new Set(['fast', 'nnan', 'ninf', 'nsz', 'arcp', 'contract', 'afn', 'reassoc']);
const PLACE_OF_CALLEE = undefinedValue(PTR);
const NO_BUNDLES: readonly OperandBundle[] = [];

/** `call`, `invoke` or `callbr`, after the opcode. */
export function parseCall(p: Parser, opcode: Opcode, tail: string): ParsedCall {
  let flags = '';
  for (; p.at(Token.Keyword) && p.word.role === Role.None && FAST_MATH_FLAGS.has(p.word.text); p.next()) {
    flags = p.word.following(flags);
  }
  let returnAttributes = parseAttributes(p);
  const convention = conventionIn(returnAttributes);
  if (convention !== '') returnAttributes = returnAttributes.slice(1);
  const written = parseWrittenType(p);

  // The callee's type depends on the arguments, so it is read after them, unless it is a function that is known.
  const calleeStart = p.start;
  const named = p.token === Token.GlobalName ? p.word.global : undefined;
  const isAssembly = p.atKeyword('asm');
  const constraints = skipCallee(p);
  const operands: Value[] = [PLACE_OF_CALLEE];
  const argumentAttributes = parseArguments(p, operands, isAssembly ? constraints : '');
  const known = named && (named.asFunction?.valueType ?? p.calledSignatures.get(named)?.[0]);
  const signature = written.kind === 'function' ? written : impliedSignature(known, written, operands);
  if (isAssembly) checkConstraints(p, constraints, signature, calleeStart);
  const addressSpace = calleeAddressSpace(p, returnAttributes, isAssembly);
  if (named !== undefined && signature === known && named.type.addressSpace === addressSpace) operands[0] = named;
  else {
    const argumentsEnd = p.start;
    p.seek(calleeStart);
    operands[0] = parseCallee(p, signature, addressSpace);
    p.seek(argumentsEnd);
  }

  const attributes = parseAttributes(p);
  const bundles = p.at(Token.OpenBracket) ? parseBundles(p, operands) : NO_BUNDLES;
  if (opcode !== Op.call) parseDestinations(p, opcode, operands);
  let call: CallSite = {
    signature,
    tail,
    convention,
    returnAttributes,
    argumentAttributes,
    attributes,
    bundles,
  };
  const last = named && p.callSites.get(named);
  if (last !== undefined && isSameSite(last, call)) call = last;
  else if (named !== undefined) p.callSites.set(named, call);
  return { type: elementOf(signature), operands: operands.slice(), flags, call };
}

function isSameSite(a: CallSite, b: CallSite): boolean {
  if (a.signature !== b.signature || a.tail !== b.tail || a.convention !== b.convention || a.bundles !== b.bundles)
    return false;
  if (a.returnAttributes !== b.returnAttributes || a.attributes !== b.attributes) return false;
  const lists = a.argumentAttributes;
  for (let i = 0; i < lists.length; i++) if (lists[i] !== b.argumentAttributes[i]) return false;
  return lists.length === b.argumentAttributes.length;
}

/** The result type or the whole signature; before LLVM 3.7, a pointer to the signature. */
function parseWrittenType(p: Parser): Type {
  const start = p.start;
  const type = parseType(p);
  if (type.kind !== 'pointer' || p.lastPointee?.kind !== 'function' || !p.lastPointee.isVariadic) return type;
  const pointee = writtenPointee(p, start);
  if (pointee === undefined) return type;
  // Since then, the same words mean a call that returns such a pointer, which only its callee can tell apart.
  const callee = p.at(Token.GlobalName) ? p.word.global?.asFunction : undefined;
  const returnsIt = callee === undefined ? !p.hasOldAccessSyntax() : !sameType(callee.valueType, pointee);
  return returnsIt ? type : pointee;
}

/** Moves to the argument list, and gives the constraints if the callee is inline assembly. */
function skipCallee(p: Parser): string {
  if (!p.at(Token.Keyword)) {
    if (p.token < Token.LocalName || p.token > Token.GlobalNumber) p.expected('a function to call');
    p.next();
    return '';
  }
  const { opcode, text } = p.word;
  let constraints = '';
  while (!p.at(Token.OpenParen) && !p.at(Token.End)) constraints = p.take();
  if (opcode !== undefined || text === 'blockaddress' || text === 'ptrauth') {
    let depth = 0;
    do {
      if (p.at(Token.OpenParen)) depth++;
      if (p.at(Token.CloseParen)) depth--;
      p.take();
    } while (depth > 0);
  }
  return constraints;
}

function parseArguments(p: Parser, operands: Value[], constraints: string): Attributes[] {
  const lists: Attributes[] = [];
  const indirect = constraints.length > 0 && constraints.includes('*') ? indirectArguments(constraints) : undefined;
  p.expect(Token.OpenParen);
  // A `musttail` call in a variadic function ends in `...`, which the printer puts back.
  while (!p.at(Token.CloseParen) && !p.accept(Token.Ellipsis)) {
    const start = p.start;
    const type = parseValueType(p);
    let attributes = parseParameterAttributes(p, type, start);
    if (indirect?.[lists.length] && !hasAttribute(attributes, 'elementtype')) {
      const pointee = writtenPointee(p, start);
      if (pointee !== undefined) attributes = [...attributes, typeAttribute('elementtype', pointee)];
    }
    lists.push(attributes);
    operands.push(parseValue(p, type));
    if (!p.accept(Token.Comma)) break;
    if (p.at(Token.CloseParen)) p.expected('a type');
  }
  p.expect(Token.CloseParen);
  return lists.slice();
}

/** The constraints of inline assembly, other than its clobbers and labels. */
function operandCodes(constraints: string): string[] {
  const codes = constraints.slice(1, -1).split(',');
  return codes.filter((code) => code !== '' && code[0] !== '~' && code[0] !== '!');
}

function takesArgument(code: string): boolean {
  return code[0] !== '=' || code[1] === '*';
}

/** Which arguments of inline assembly are memory operands; since LLVM 14 those need `elementtype`. */
export function indirectArguments(constraints: string): boolean[] {
  return operandCodes(constraints)
    .filter(takesArgument)
    .map((code) => code.includes('*'));
}

function checkConstraints(p: Parser, constraints: string, signature: Type, position: number): void {
  const codes = operandCodes(constraints);
  const inputs = codes.filter(takesArgument).length;
  const result = elementOf(signature);
  const results = result === VOID ? 0 : result.kind === 'struct' ? result.members.length : 1;
  // An escape could stand for any of the characters that are counted.
  if ((inputs === signature.members.length && codes.length - inputs === results) || constraints.includes('\\')) return;
  const counts = `outputs: ${codes.length - inputs}, inputs: ${inputs}`;
  p.fail(`the constraints of this assembly (${counts}) do not fit its type '${signature.text}'`, position);
}

/** `operands` begin with the callee. */
function impliedSignature(known: Type | undefined, result: Type, operands: readonly Value[]): Type {
  if (known !== undefined && !known.isVariadic && known.members.length === operands.length - 1) {
    let matches = sameType(elementOf(known), result);
    for (let i = 1; matches && i < operands.length; i++) matches = sameType(known.members[i - 1], operands[i].type);
    if (matches) return known;
  }
  return functionType(
    result,
    operands.slice(1).map((operand) => operand.type),
  );
}

function calleeAddressSpace(p: Parser, returnAttributes: Attributes, isAssembly: boolean): number {
  const written = findAttribute(returnAttributes, 'addrspace')?.text;
  if (written === undefined) return isAssembly ? 0 : p.programAddressSpace;
  return written.includes('"') ? p.programAddressSpace : Number(written.slice('addrspace('.length, -1));
}

function parseCallee(p: Parser, signature: Type, addressSpace: number): Value {
  const type = p.module.pointerTo(signature, addressSpace);
  if (!p.at(Token.GlobalName)) return parseValue(p, type);
  const global = globalAt(p, type);
  if (global.entity === undefined) {
    const signatures = p.calledSignatures.get(global) ?? [];
    if (signatures.length < 2 && !signatures.some((known) => sameType(known, signature))) signatures.push(signature);
    p.calledSignatures.set(global, signatures);
    // Only releases with opaque pointers let one name stand for several overloads.
    if (signatures.length > 1 && !p.module.opaquePointers && global.name.startsWith('llvm.'))
      throw new OpaquePointerFound();
  }
  return parseValue(p, type);
}

/** `[ "tag"(operands), ... ]` */
function parseBundles(p: Parser, operands: Value[]): OperandBundle[] {
  const bundles: OperandBundle[] = [];
  p.next();
  do {
    const tag = p.takeString();
    const before = operands.length;
    p.expect(Token.OpenParen);
    if (!p.at(Token.CloseParen)) {
      do operands.push(parseTypedValue(p));
      while (p.accept(Token.Comma));
    }
    p.expect(Token.CloseParen);
    bundles.push({ tag, operandCount: operands.length - before });
  } while (p.accept(Token.Comma));
  p.expect(Token.CloseBracket);
  return bundles;
}

function parseDestinations(p: Parser, opcode: Opcode, operands: Value[]): void {
  const parseLabel = (): void => {
    p.expectKeyword('label');
    operands.push(parseValue(p, LABEL));
  };
  p.expectKeyword('to');
  parseLabel();
  if (opcode === Op.invoke) {
    p.expectKeyword('unwind');
    parseLabel();
    return;
  }
  p.expect(Token.OpenBracket);
  if (!p.at(Token.CloseBracket)) {
    do parseLabel();
    while (p.accept(Token.Comma));
  }
  p.expect(Token.CloseBracket);
}
