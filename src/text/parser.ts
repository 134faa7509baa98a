import { LinkError, showName } from '../ir/diagnostics.ts';
import { Global, IrFunction } from '../ir/globals.ts';
import type { Module, ReadOptions } from '../ir/module.ts';
import { unquote } from '../ir/names.ts';
import type { Source } from '../ir/source.ts';
import { Type } from '../ir/types.ts';
import { Token } from './lexer.ts';
import { parseGroupDefinition, takeParenthesized } from './parse-attributes.ts';
import { parseComdatDefinition, parseFunction, parseGlobalDefinition, skipUseListOrder } from './parse-globals.ts';
import { checkNodesDefined, parseNamedMetadata, parseNodeDefinition } from './parse-metadata.ts';
import { parseTypeDefinition } from './parse-types.ts';
import { OpaquePointerFound, Parser, SHORTEST_NODE_BYTES } from './state.ts';

/** Parses LLVM IR text of any release from 3.x on. Throws a `LinkError` with the position of the first fault. */
export function parseModule(source: Source, options: ReadOptions = {}): Module {
  const bytes = source.bytes ?? Buffer.alloc(0);
  try {
    return parseAll(new Parser(source, bytes, options));
  } catch (error) {
    // With opaque pointers some things are valid that are not with typed ones, even before the first `ptr`.
    const mayBeOpaque = error instanceof LinkError && options.opaquePointers !== true && hasPtrKeyword(source, bytes);
    if (!(error instanceof OpaquePointerFound || mayBeOpaque)) throw error;
    return parseAll(new Parser(source, bytes, { ...options, opaquePointers: true }));
  }
}

function hasPtrKeyword(source: Source, bytes: Buffer): boolean {
  if (!bytes.includes('ptr')) return false;
  const lexer = new Parser(source, bytes, {});
  try {
    do lexer.next();
    while (!lexer.at(Token.End) && !lexer.atKeyword('ptr'));
  } catch {
    return false;
  }
  return !lexer.at(Token.End);
}

function parseAll(p: Parser): Module {
  p.next();
  while (!p.at(Token.End)) parseEntity(p);
  noteImplicitIntrinsics(p);
  for (const [shell, { spelling, position }] of p.unresolved) {
    const what = shell instanceof Global ? 'global' : shell instanceof Type ? 'type' : 'comdat';
    const advice = shell instanceof Global && p.calledSignatures.has(shell) ? "; it needs a 'declare' line" : '';
    p.fail(`use of undefined ${what} ${showName(spelling)}${advice}`, position);
  }
  checkNodesDefined(p);
  for (const finish of p.finishers) finish();
  const { bytes, numberedNodes: nodes, groups } = p;
  const hasSmallNumbers =
    nodes.length < bytes.length / SHORTEST_NODE_BYTES && ![...groups.keys()].some((n) => n > bytes.length);
  if (p.options.keepsText === true && !p.isSourceRewritten && hasSmallNumbers)
    p.module.keptText = { bytes, nodes, groups };
  return p.module;
}

function parseEntity(p: Parser): void {
  if (p.at(Token.MetadataNumber)) parseNodeDefinition(p);
  else if (p.acceptKeyword('define')) parseFunction(p, true);
  else if (p.acceptKeyword('declare')) parseFunction(p, false);
  else if (p.at(Token.GlobalName) || p.at(Token.GlobalNumber)) parseGlobalDefinition(p);
  else if (p.at(Token.LocalName) || p.at(Token.LocalNumber)) parseTypeDefinition(p);
  else if (p.at(Token.MetadataName)) parseNamedMetadata(p);
  else if (p.at(Token.ComdatName)) parseComdatDefinition(p);
  else if (p.acceptKeyword('attributes')) parseGroupDefinition(p);
  else if (p.acceptKeyword('source_filename')) p.module.sourceFilename = parseSetting(p);
  else if (p.acceptKeyword('target')) parseTarget(p);
  else if (p.acceptKeyword('module')) {
    p.expectKeyword('asm');
    p.module.assembly.push(p.takeString());
  } else if (p.atKeyword('uselistorder') || p.atKeyword('uselistorder_bb')) skipUseListOrder(p);
  else if (p.accept(Token.Caret)) skipSummaryEntry(p);
  else if (p.acceptKeyword('deplibs')) while (!p.accept(Token.CloseBracket)) p.take();
  else p.expected("'define', 'declare', a global, a type or metadata");
}

function parseSetting(p: Parser): string {
  p.expect(Token.Equals);
  return unquote(p.takeString());
}

function parseTarget(p: Parser): void {
  if (p.acceptKeyword('triple')) {
    p.expect(Token.Equals);
    p.module.triplePlace = { source: p.source, position: p.start };
    p.module.triple = unquote(p.takeString());
    return;
  }
  if (!p.acceptKeyword('datalayout')) p.expected("'triple' or 'datalayout'");
  const layout = parseSetting(p);
  const addressSpace = (letter: string): number => Number(new RegExp(`(?:^|-)${letter}(\\d+)`).exec(layout)?.[1] ?? 0);
  p.module.dataLayout = layout;
  if (!/[PGA]/.test(layout)) return;
  p.programAddressSpace = addressSpace('P');
  p.globalAddressSpace = addressSpace('G');
  p.allocaAddressSpace = addressSpace('A');
}

/** A ThinLTO summary describes the module as it was compiled, and would be wrong after linking. */
function skipSummaryEntry(p: Parser): void {
  p.takeCount();
  p.expect(Token.Equals);
  p.take();
  p.accept(Token.Colon);
  if (p.at(Token.OpenParen)) takeParenthesized(p);
  else p.takeCount();
}

/** LLVM 19 and newer accept calls to undeclared intrinsics. */
function noteImplicitIntrinsics(p: Parser): void {
  for (const [global, signatures] of p.calledSignatures) {
    if (global.entity !== undefined || !global.name.startsWith('llvm.')) continue;
    new IrFunction(global, signatures[0]).implicit = signatures.length > 1 ? 'overloaded' : 'single';
    global.source = p.source;
    global.position = p.unresolved.get(global)?.position ?? 0;
    p.unresolved.delete(global);
    p.module.add(global);
  }
}
