import type { Attribute, Attributes } from '../ir/attributes.ts';
import { diagnostic, LinkError, showName } from '../ir/diagnostics.ts';
import { insert } from '../ir/editor.ts';
import { Alias, type Comdat, type FunctionOperand, Global, IrFunction, LINKAGES, Variable } from '../ir/globals.ts';
import { type Attachments, NO_ATTACHMENTS } from '../ir/metadata.ts';
import { spell, unspell } from '../ir/names.ts';
import { functionType, LABEL, PTR, sameType, type Type } from '../ir/types.ts';
import { Argument, type Block, type Value } from '../ir/values.ts';
import { Token } from './lexer.ts';
import { type LocalName, Locals } from './locals.ts';
import {
  checkAlignment,
  conventionIn,
  parseAttributes,
  parseParameterAttributes,
  takeParenthesized,
  writtenPointee,
} from './parse-attributes.ts';
import { InstructionParser } from './parse-instructions.ts';
import { parseAttachment } from './parse-metadata.ts';
import { parseAddressSpace, parseType, parseValueType } from './parse-types.ts';
import { globalAt, parseConstant, parseExpression, parseTypedValue } from './parse-values.ts';
import type { Parser } from './state.ts';

type QualifierField = 'preemption' | 'visibility' | 'dllStorage' | 'threadLocal' | 'unnamedAddress';
type Qualifiers = Partial<Pick<Global, QualifierField | 'linkage'>>;

const QUALIFIER_FIELDS = new Map<string, QualifierField>([
  ['dso_local', 'preemption'],
  ['dso_preemptable', 'preemption'],
  ['default', 'visibility'],
  ['hidden', 'visibility'],
  ['protected', 'visibility'],
  ['dllimport', 'dllStorage'],
  ['dllexport', 'dllStorage'],
  ['thread_local', 'threadLocal'],
  ['unnamed_addr', 'unnamedAddress'],
  ['local_unnamed_addr', 'unnamedAddress'],
]);

/** Linkages that LLVM 3.5 folded into others. */
const OLD_LINKAGES = new Map<string, Global['linkage']>([
  ['linker_private', 'private'],
  ['linker_private_weak', 'private'],
  ['linkonce_odr_auto_hide', 'linkonce_odr'],
]);

function parseQualifiers(p: Parser, found: Qualifiers = {}): Qualifiers {
  while (p.at(Token.Keyword)) {
    const text = p.word.text;
    const field = QUALIFIER_FIELDS.get(text);
    if (field === undefined) {
      const linkage = LINKAGES.find((name) => name === text) ?? OLD_LINKAGES.get(text);
      if (linkage === undefined) break;
      found.linkage = linkage;
      p.next();
    } else found[field] = p.take() + (field === 'threadLocal' && p.at(Token.OpenParen) ? takeParenthesized(p) : '');
  }
  return found;
}

/** Takes the global that the current token defines; its type is settled later, by `complete`. */
function claimGlobal(p: Parser): Global {
  let global: Global;
  if (p.at(Token.GlobalNumber) || (p.at(Token.GlobalName) && p.word.text !== '')) {
    if (p.at(Token.GlobalNumber)) p.nextGlobalNumber = Math.max(p.nextGlobalNumber, p.number + 1);
    global = globalAt(p, PTR);
    if (p.unresolved.get(global)?.position === p.start) p.unresolved.delete(global);
    if (global.entity !== undefined) {
      throw new LinkError([
        diagnostic('error', `${showName(p.text())} is already defined`, { source: p.source, position: p.start }),
        diagnostic('note', 'the first definition is here', global),
      ]);
    }
  } else if (p.at(Token.GlobalName)) {
    global = p.numberedGlobals.get(p.nextGlobalNumber) ?? new Global('', PTR);
    p.numberedGlobals.set(p.nextGlobalNumber++, global);
  } else return p.expected("a name that begins with '@'");
  global.source = p.source;
  global.position = p.start;
  p.next();
  return global;
}

function complete(p: Parser, global: Global, type: Type, qualifiers: Qualifiers): void {
  const use = p.unresolved.get(global);
  if (use !== undefined && !sameType(global.type, type)) {
    const message = `${showName(use.spelling)} has type '${type.text}', but '${global.type.text}' is expected here`;
    p.fail(message, use.position);
  }
  p.unresolved.delete(global);
  global.type = type;
  Object.assign(global, qualifiers);
  p.module.add(global);
}

/** `@name = ...`: a variable, alias or ifunc. */
export function parseGlobalDefinition(p: Parser): void {
  const global = claimGlobal(p);
  p.expect(Token.Equals);
  const qualifiers = parseQualifiers(p);
  const addressSpace = parseAddressSpace(p, 0);
  parseQualifiers(p, qualifiers);
  if (p.atKeyword('alias') || p.atKeyword('ifunc')) {
    parseAlias(p, global, qualifiers);
    parseProperties(p, global);
    return;
  }
  const isExternallyInitialized = p.acceptKeyword('externally_initialized');
  const isConstant = p.acceptKeyword('constant');
  if (!isConstant && !p.acceptKeyword('global')) p.expected("'global', 'constant' or 'alias'");
  const variable = new Variable(parseValueType(p), undefined);
  variable.isConstant = isConstant;
  variable.isExternallyInitialized = isExternallyInitialized;
  global.entity = variable;
  complete(p, global, p.module.pointerTo(variable.valueType, addressSpace), qualifiers);
  if (qualifiers.linkage !== 'external' && qualifiers.linkage !== 'extern_weak') {
    variable.operand = parseConstant(p, variable.valueType);
  }
  parseProperties(p, global);
  variable.attributes = parseAttributes(p);
}

function parseAlias(p: Parser, global: Global, qualifiers: Qualifiers): void {
  const keyword = p.take() === 'alias' ? 'alias' : 'ifunc';
  parseQualifiers(p, qualifiers);
  const start = p.start;
  let valueType = parseType(p);
  let target: Value;
  if (p.accept(Token.Comma)) {
    const opcode = p.at(Token.Keyword) ? p.word.opcode : undefined;
    target = opcode === undefined ? parseTypedValue(p) : parseExpression(p, opcode);
  } else {
    // Before LLVM 3.8, only the aliasee's type was written.
    const pointer = valueType;
    valueType = writtenPointee(p, start) ?? p.expected("','");
    target = parseConstant(p, pointer);
  }
  if (target.type.kind !== 'pointer') p.fail(`an ${keyword} needs a pointer, not '${target.type.text}'`, start);
  global.entity = new Alias(keyword, valueType, target);
  complete(p, global, p.module.pointerTo(valueType, target.type.addressSpace), qualifiers);
}

/** `, section "s", comdat, align 4, !dbg !0` */
function parseProperties(p: Parser, global: Global): void {
  while (p.accept(Token.Comma)) {
    if (p.at(Token.MetadataName)) global.attachments = parseAttachment(p, global.attachments);
    else if (p.atKeyword('comdat')) global.comdat = parseComdatUse(p, global);
    else if (p.at(Token.Keyword)) {
      const keyword = p.take();
      if (keyword === 'align') checkAlignment(p);
      const hasValue = p.at(Token.String) || p.at(Token.Integer);
      global.properties = [...global.properties, hasValue ? `${keyword} ${p.take()}` : keyword];
    } else p.expected("a property such as 'align 4'");
  }
}

function comdatNamed(p: Parser, name: string): Comdat {
  let comdat = p.module.comdats.get(name);
  if (comdat === undefined) {
    comdat = { name, selection: '' };
    p.module.comdats.set(name, comdat);
    p.unresolved.set(comdat, { spelling: `$${spell(name)}`, position: p.start });
  }
  return comdat;
}

function parseComdatUse(p: Parser, global: Global): Comdat {
  p.next();
  const hasParentheses = p.accept(Token.OpenParen);
  if (!hasParentheses) return comdatNamed(p, global.name);
  if (!p.at(Token.ComdatName)) p.expected("a comdat such as '$name'");
  const comdat = comdatNamed(p, unspell(p.word.text));
  p.next();
  p.expect(Token.CloseParen);
  return comdat;
}

/** `$name = comdat any` */
export function parseComdatDefinition(p: Parser): void {
  const comdat = comdatNamed(p, unspell(p.word.text));
  if (!p.unresolved.delete(comdat)) p.fail(`comdat ${showName(p.text())} is already defined`);
  p.next();
  p.expect(Token.Equals);
  p.expectKeyword('comdat');
  if (!p.at(Token.Keyword)) p.expected("a selection kind such as 'any'");
  comdat.selection = p.take().replace('noduplicates', 'nodeduplicate');
}

function parseAttachments(p: Parser): Attachments {
  let attachments = NO_ATTACHMENTS;
  while (p.at(Token.MetadataName)) attachments = parseAttachment(p, attachments);
  return attachments;
}

/** After `define` or `declare`. */
export function parseFunction(p: Parser, hasBody: boolean): void {
  const leadingAttachments = parseAttachments(p);
  const qualifiers = parseQualifiers(p);
  const prefix = parseAttributes(p);
  const returnStart = p.start;
  const returnType = parseType(p);
  if (returnType === LABEL) p.fail("a function cannot return 'label'", returnStart);
  const global = claimGlobal(p);
  const locals = new Locals(p, p.functionCount++);
  const parameters: Argument[] = [];
  const isVariadic = parseParameters(p, parameters, locals);
  const types = parameters.map((parameter) => parameter.type);
  const fn = new IrFunction(global, functionType(returnType, types, isVariadic), parameters);
  fn.convention = conventionIn(prefix);
  fn.returnAttributes = fn.convention === '' ? prefix : prefix.slice(1);
  if (p.atKeyword('unnamed_addr') || p.atKeyword('local_unnamed_addr')) qualifiers.unnamedAddress = p.take();
  complete(p, global, p.module.pointerTo(fn.valueType, parseAddressSpace(p, p.programAddressSpace)), qualifiers);
  parseFunctionClauses(p, fn);
  global.attachments = hasBody ? parseAttachments(p) : leadingAttachments;
  if (!hasBody) return;
  const start = p.start;
  // The printer numbers the parameters without gaps.
  p.isBodyRewritten = locals.nextNumber !== parameters.filter(({ name }) => name.length === 0).length;
  fn.setBlocks(parseBody(p, locals, returnType));
  if (p.options.keepsText === true && !p.isBodyRewritten && !p.options.isBodyNeeded?.(fn.summary))
    keepOnlyText(p, fn, start);
}

/** Lets go of a body that has been checked, while it is still cheap to collect. */
function keepOnlyText(p: Parser, fn: IrFunction, start: number): void {
  fn.deferBody(() => {
    const locals = new Locals(p, p.functionCount++);
    for (const parameter of fn.parameters) locals.defineArgument(parameter, p.words.internText(parameter.name), start);
    p.seek(start);
    return parseBody(p, locals, fn.returnType);
  }, fn.summary);
  fn.unopenedText = { start, end: p.previousEnd };
}

function parseParameters(p: Parser, parameters: Argument[], locals: Locals): boolean {
  let isVariadic = false;
  p.expect(Token.OpenParen);
  if (!p.at(Token.CloseParen)) {
    do {
      isVariadic = p.accept(Token.Ellipsis);
      if (isVariadic) break;
      const start = p.start;
      const type = parseValueType(p);
      const parameter = new Argument(type, '', parseParameterAttributes(p, type, start));
      const name: LocalName = p.at(Token.LocalName) ? p.word : p.at(Token.LocalNumber) ? p.number : undefined;
      locals.defineArgument(parameter, name, p.start);
      if (name !== undefined) p.next();
      parameters.push(parameter);
    } while (p.accept(Token.Comma));
  }
  p.expect(Token.CloseParen);
  return isVariadic;
}

function isAlignment(entry: Attribute): boolean {
  return entry.name === 'align';
}

function parseFunctionClauses(p: Parser, fn: IrFunction): void {
  const attributes: Attributes = parseAttributes(p);
  const properties: string[] = [];
  const extraOperands: FunctionOperand[] = [];
  const parseStringClause = (keyword: string): void => {
    if (p.acceptKeyword(keyword)) properties.push(`${keyword} ${p.takeString()}`);
  };
  parseStringClause('section');
  parseStringClause('partition');
  if (p.atKeyword('comdat')) fn.symbol.comdat = parseComdatUse(p, fn.symbol);
  for (const alignment of [...attributes.filter(isAlignment), ...parseAttributes(p)]) properties.push(alignment.text);
  parseStringClause('gc');
  while (p.atKeyword('prefix') || p.atKeyword('prologue') || p.atKeyword('personality')) {
    extraOperands.push({ keyword: p.take(), value: parseTypedValue(p) });
  }
  fn.attributes = attributes.filter((entry) => !isAlignment(entry));
  fn.symbol.properties = properties;
  fn.extraOperands = extraOperands;
}

function parseBody(p: Parser, locals: Locals, returnType: Type): Block[] {
  const blocks: Block[] = [];
  const instructions = new InstructionParser(p, locals, returnType);
  p.locals = locals;
  p.expect(Token.OpenBrace);
  if (p.at(Token.CloseBrace)) p.fail('a function body needs at least one block');
  do {
    const name = p.at(Token.Label) ? p.word : p.at(Token.LabelNumber) ? p.number : undefined;
    const block = locals.defineBlock(name, p.start);
    if (name !== undefined) p.next();
    for (;;) {
      if (p.at(Token.Label) || p.at(Token.LabelNumber) || p.at(Token.CloseBrace)) {
        p.fail("the block before this has no terminator, such as 'ret' or 'br'");
      }
      const instruction = instructions.parse();
      if (instructions.prelude !== undefined) insert(instructions.prelude, block);
      insert(instruction, block);
      if (instruction.opcode.isTerminator) break;
    }
    blocks.push(block);
    if (block.terminator.operands.includes(blocks[0])) {
      p.fail('nothing may branch to the entry block', block.terminator.position);
    }
    while (p.atKeyword('uselistorder')) skipUseListOrder(p);
  } while (!p.at(Token.CloseBrace));
  locals.finish();
  p.locals = undefined;
  p.next();
  return blocks.slice();
}

/** The order of uses means nothing, and would be wrong after any change. */
export function skipUseListOrder(p: Parser): void {
  p.isBodyRewritten = true;
  if (p.take() === 'uselistorder') parseTypedValue(p);
  while (!p.accept(Token.CloseBrace)) p.take();
}
