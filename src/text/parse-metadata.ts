import { type Attachments, type Metadata, MetadataNode, type UnopenedNode } from '../ir/metadata.ts';
import { MetadataOperand } from '../ir/values.ts';
import { Token } from './lexer.ts';
import { atType, parseValueType } from './parse-types.ts';
import { parseConstant, parseValue } from './parse-values.ts';
import { skimFields } from './skim-metadata.ts';
import { type Parser, UNDEFINED_TAG } from './state.ts';

function takeNumberedNode(p: Parser): MetadataNode {
  const node = p.nodeNumbered(p.number, p.start);
  p.next();
  return node;
}

/** Fails at the first use of a node that was never defined. */
export function checkNodesDefined(p: Parser): void {
  if (p.undefinedNodeCount === 0) return;
  let first = p.bytes.length;
  for (const node of Object.values(p.numberedNodes))
    if (node?.tag === UNDEFINED_TAG) first = Math.min(first, node.slot);
  p.seek(first);
  p.fail(`use of undefined metadata '${p.text()}'`);
}

/** `!N = distinct !{...}` */
export function parseNodeDefinition(p: Parser): void {
  const start = p.start;
  const number = p.number;
  const node = takeNumberedNode(p);
  if (node.tag !== UNDEFINED_TAG) p.fail(`metadata '!${number}' is already defined`, start);
  p.undefinedNodeCount--;
  node.slot = -1;
  p.expect(Token.Equals);
  const isOldSyntax = p.acceptKeyword('metadata');
  node.isDistinct = p.acceptKeyword('distinct');
  if (isOldSyntax || p.options.keepsText !== true || !skimNodeBody(p, node, start)) parseNodeBody(p, node, false);
}

class SkimmedNode implements UnopenedNode {
  readonly start: number;
  readonly end: number;
  private readonly p: Parser;
  private readonly bodyStart: number;

  constructor(p: Parser, start: number, end: number) {
    this.start = start;
    this.end = end;
    this.p = p;
    this.bodyStart = p.start;
  }

  open(node: MetadataNode): void {
    node.unopened = undefined;
    this.p.seek(this.bodyStart);
    parseNodeBody(this.p, node, false);
  }
}

/** Leaves the node unopened if its text is of the usual form, and says whether it was. */
function skimNodeBody(p: Parser, node: MetadataNode, definitionStart: number): boolean {
  const isTuple = p.token === Token.Bang;
  if ((!isTuple && p.token !== Token.MetadataName) || p.bytes[p.end] !== (isTuple ? Token.OpenBrace : Token.OpenParen))
    return false;
  const end = skimFields(p, p.end + 1, isTuple ? Token.CloseBrace : Token.CloseParen, !isTuple);
  if (end < 0) return false;
  node.tag = isTuple ? '' : p.word.text;
  node.unopened = new SkimmedNode(p, definitionStart, end);
  p.seek(end);
  return true;
}

/** Before LLVM 3.6, metadata was written with its type everywhere. */
function skipOldTypeName(p: Parser): void {
  if (p.acceptKeyword('metadata')) p.isBodyRewritten = true;
}

/** `!name = !{!0, !1}` */
export function parseNamedMetadata(p: Parser): void {
  const name = p.word.text;
  const nodes = p.module.namedMetadata.get(name) ?? [];
  p.next();
  p.expect(Token.Equals);
  p.expect(Token.Bang);
  p.expect(Token.OpenBrace);
  if (!p.at(Token.CloseBrace)) {
    do nodes.push(parseNode(p));
    while (p.accept(Token.Comma));
  }
  p.expect(Token.CloseBrace);
  p.module.namedMetadata.set(name, nodes);
}

/** `!name !N` */
export function parseAttachment(p: Parser, earlier: Attachments): Attachments {
  const word = p.word;
  p.next();
  const node = parseNode(p);
  if (word.attachments?.[0].node !== node) word.attachments = [{ name: word.text, node }];
  return earlier.length === 0 ? word.attachments : earlier.concat(word.attachments);
}

/** A reference to a node, or one written in place. */
export function parseNode(p: Parser, mayHoldLocals = false): MetadataNode {
  if (p.token === Token.MetadataNumber) return takeNumberedNode(p);
  const node = new MetadataNode();
  p.enter();
  parseNodeBody(p, node, mayHoldLocals);
  p.leave();
  // The others are numbered in the output, where passes can share them and every LLVM can read them.
  node.isInline = node.tag === 'DIExpression' || node.tag === 'DIArgList';
  return node;
}

function parseNodeBody(p: Parser, node: MetadataNode, mayHoldLocals: boolean): void {
  if (p.accept(Token.Bang)) {
    node.tag = '';
    node.values = parseList(p, mayHoldLocals);
    return;
  }
  if (!p.at(Token.MetadataName)) p.expected("a metadata node such as '!0' or '!{...}'");
  node.tag = p.word.text;
  p.next();
  p.expect(Token.OpenParen);
  const keys: string[] = [];
  const values: Metadata[] = [];
  if (!p.at(Token.CloseParen)) {
    do {
      if (p.at(Token.Label)) {
        if (keys.length !== values.length) p.expected('a value');
        keys.push(p.word.text);
        p.next();
      } else if (keys.length > 0) p.expected('the name of a field');
      values.push(parseField(p, mayHoldLocals && node.tag === 'DIArgList'));
    } while (p.accept(Token.Comma));
  }
  p.expect(Token.CloseParen);
  node.values = values.slice();
  if (keys.length > 0) node.keys = sharedKeys(p, keys);
}

/** Debug nodes come in few layouts, and neighbours often share one. */
function sharedKeys(p: Parser, keys: readonly string[]): readonly string[] {
  const known = p.keyLists[keys.length];
  if (known?.every((key, i) => key === keys[i])) return known;
  p.keyLists[keys.length] = keys;
  return keys;
}

function parseList(p: Parser, mayHoldLocals: boolean): Metadata[] {
  const values: Metadata[] = [];
  p.expect(Token.OpenBrace);
  if (!p.at(Token.CloseBrace)) {
    do {
      skipOldTypeName(p);
      values.push(p.atKeyword('null') ? p.take() : parseMetadata(p, mayHoldLocals));
    } while (p.accept(Token.Comma));
  }
  p.expect(Token.CloseBrace);
  return values;
}

function parseField(p: Parser, mayHoldLocals: boolean): Metadata {
  if (p.at(Token.String)) return p.take();
  if (p.at(Token.OpenBrace)) {
    p.enter();
    const list = new MetadataNode('{', parseList(p, false));
    p.leave();
    list.isInline = true;
    return list;
  }
  if (!p.at(Token.Integer) && (!p.at(Token.Keyword) || atType(p))) return parseMetadata(p, mayHoldLocals);
  let text = p.take();
  while (p.accept(Token.Bar)) {
    if (!p.at(Token.Keyword) && !p.at(Token.Integer)) p.expected('a flag');
    text += ` | ${p.take()}`;
  }
  return text;
}

function parseMetadata(p: Parser, mayHoldLocals: boolean): Metadata {
  if (p.token === Token.MetadataNumber || p.token === Token.MetadataName) return parseNode(p, mayHoldLocals);
  if (p.token === Token.MetadataString) return p.take();
  if (p.token === Token.Bang) return parseBang(p, mayHoldLocals);
  if (!atType(p)) p.expected('metadata');
  const start = p.start;
  const type = parseValueType(p);
  if (type.kind === 'metadata') p.fail('metadata cannot wrap metadata', start);
  const value = mayHoldLocals ? parseValue(p, type) : parseConstant(p, type);
  // Metadata keeps no global alive, so the text may name one that has gone.
  if (value.kind === 'global' || (value.kind === 'constant' && value.operands.length > 0)) p.isBodyRewritten = true;
  return value;
}

function parseBang(p: Parser, mayHoldLocals: boolean): Metadata {
  const start = p.start;
  p.next();
  if (p.at(Token.String)) return `!${p.take()}`;
  p.seek(start);
  const node = parseNode(p, mayHoldLocals);
  // Before LLVM 3.6, a local went to a debug intrinsic wrapped in a node.
  const local = node.values.find(isLocal);
  if (local !== undefined && node.values.length > 1) p.fail('a metadata node cannot hold local values', start);
  p.isBodyRewritten ||= local !== undefined;
  return local ?? node;
}

function isLocal(metadata: Metadata): boolean {
  return typeof metadata !== 'string' && ['instruction', 'argument', 'block'].includes(metadata.kind);
}

/** What follows the type in `metadata ...`, or an argument of a debug record. */
export function parseMetadataOperand(p: Parser): MetadataOperand {
  return new MetadataOperand(parseMetadata(p, true));
}
