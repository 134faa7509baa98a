import type { Alias, Comdat, Global, IrFunction, Variable } from '../ir/globals.ts';
import type { MetadataNode } from '../ir/metadata.ts';
import type { KeptText, Module } from '../ir/module.ts';
import { quote, spell } from '../ir/names.ts';
import type { Span } from '../ir/source.ts';
import { mentions } from '../ir/summary.ts';
import { structBodyText } from '../ir/types.ts';
import type { Constant, Value } from '../ir/values.ts';
import { BodyPrinter } from './print-body.ts';
import { Char, numberParameters, type ValuePrinter } from './print-values.ts';

export function printModule(module: Module): Buffer {
  return Buffer.concat(printChunks(module));
}

type PrinterMaker = (...args: ConstructorParameters<typeof BodyPrinter>) => BodyPrinter;

/** The module's text in pieces, which spares a large output from being copied. */
export function printChunks(
  module: Module,
  globals: readonly Global[] = module.globals,
  makePrinter?: PrinterMaker,
): Buffer[] {
  const data = globals.filter((global) => global.entity?.kind !== 'function');
  const functions = globals.map((global) => global.asFunction).filter((fn) => fn !== undefined);
  const kept = functions.some(isCopied) ? module.keptText : undefined;
  const ordered = [...data, ...functions.map((fn) => fn.symbol)];
  const out = makePrinter?.(ordered, module.dataLayout, kept) ?? new BodyPrinter(ordered, module.dataLayout, kept);
  out.omitsInRange = module.omitsInRange;
  printHeader(out, module);
  if (data.length > 0) out.byte(Char.Newline);
  for (const global of data)
    if (global.entity && global.entity.kind !== 'function') printData(out, global, global.entity);
  let followsBody = true;
  for (const fn of functions) {
    if (fn.implicit !== undefined) continue;
    if (followsBody || !fn.isDeclaration) out.byte(Char.Newline);
    followsBody = !fn.isDeclaration;
    printFunction(out, fn, kept);
  }
  if (out.groupTexts.size > 0) out.byte(Char.Newline);
  for (const [number, text] of out.groupTexts) out.text(`attributes #${number} = { ${text}}\n`);
  printMetadata(out, module, kept);
  return out.finish();
}

/** Whether the text that a body was read from still says the same. */
function isCopied(fn: IrFunction): boolean {
  return fn.unopenedText !== undefined && !mentions(fn.summary, ({ wasRenamed }) => wasRenamed);
}

function printHeader(out: ValuePrinter, module: Module): void {
  if (module.sourceFilename !== undefined) out.text(`source_filename = ${quote(module.sourceFilename)}\n`);
  if (module.dataLayout !== undefined) out.text(`target datalayout = ${quote(module.dataLayout)}\n`);
  if (module.triple !== undefined) out.text(`target triple = ${quote(module.triple)}\n`);
  for (const line of module.assembly) out.text(`module asm ${line}\n`);
  if (module.types.size > 0) out.byte(Char.Newline);
  for (const type of module.types.values()) {
    out.text(`${type.text} = type ${type.isOpaque ? 'opaque' : structBodyText(type.members, type.isPacked)}\n`);
  }
  const comdats = new Set<Comdat>();
  for (const { comdat } of module.globals) if (comdat !== undefined) comdats.add(comdat);
  if (comdats.size > 0) out.byte(Char.Newline);
  for (const { name, selection } of comdats) out.text(`$${spell(name) || '""'} = comdat ${selection}\n`);
}

function printWords(out: ValuePrinter, words: readonly string[]): void {
  for (const word of words) {
    if (word === '') continue;
    out.byte(Char.Space);
    out.text(word);
  }
}

function leadingWords(global: Global): string[] {
  const linkage = global.linkage === 'external' ? '' : global.linkage;
  return [linkage, global.preemption, global.visibility, global.dllStorage];
}

function comdatClause({ comdat, name }: Global): string {
  if (comdat === undefined) return '';
  return comdat.name === name && name !== '' ? 'comdat' : `comdat($${spell(comdat.name) || '""'})`;
}

function printData(out: ValuePrinter, global: Global, entity: Variable | Alias): void {
  const { addressSpace } = global.type;
  out.value(global);
  out.text(global.isDeclaration && global.linkage === 'external' ? ' = external' : ' =');
  printWords(out, [...leadingWords(global), global.threadLocal, global.unnamedAddress]);
  if (entity.kind === 'alias') {
    out.text(` ${entity.keyword} ${entity.valueType.text}, `);
    // LLVM wants no type before these expressions here.
    const isBare = entity.operand.kind === 'constant' && BARE_ALIASEE.test(entity.operand.text);
    if (isBare) out.value(entity.operand);
    else out.typedValue(entity.operand);
  } else {
    printWords(out, [
      addressSpace === 0 ? '' : `addrspace(${addressSpace})`,
      entity.isExternallyInitialized ? 'externally_initialized' : '',
      entity.isConstant ? 'constant' : 'global',
      entity.valueType.text,
    ]);
    if (entity.operand !== undefined) {
      out.byte(Char.Space);
      printInitializer(out, global, entity.operand);
    }
  }
  for (const clause of [comdatClause(global), ...global.properties]) if (clause !== '') out.text(`, ${clause}`);
  out.attachments(global.attachments, ', !');
  if (entity.kind === 'variable') out.attributes(entity.attributes);
  out.byte(Char.Newline);
}

/** The text of libdevice's tables, which every link that imports one shares. */
const tableTexts = new WeakMap<Constant, Buffer>();

function printInitializer(out: ValuePrinter, { origin }: Global, initializer: Value): void {
  if (origin !== 'libdevice' || initializer.kind !== 'constant' || !initializer.isData) {
    out.value(initializer);
    return;
  }
  const text = tableTexts.get(initializer) ?? Buffer.from(out.capture(() => out.value(initializer)));
  tableTexts.set(initializer, text);
  out.bytes(text, 0, text.length);
}

const BARE_ALIASEE = /^(bitcast|getelementptr|addrspacecast|inttoptr) /;

function printFunction(out: BodyPrinter, fn: IrFunction, kept: KeptText | undefined): void {
  const { symbol, isDeclaration } = fn;
  out.text(isDeclaration ? 'declare' : 'define');
  if (isDeclaration) out.attachments(symbol.attachments, ' !');
  printWords(out, [...leadingWords(symbol), fn.convention]);
  out.attributes(fn.returnAttributes);
  out.text(` ${fn.returnType.text} `);
  out.value(symbol);
  printParameters(out, fn);
  printFunctionClauses(out, fn);
  if (!isDeclaration) {
    out.attachments(symbol.attachments, ' !');
    out.byte(Char.Space);
    if (kept === undefined || fn.unopenedText === undefined || !isCopied(fn)) out.body(fn);
    else out.bytes(kept.bytes, fn.unopenedText.start, fn.unopenedText.end);
  }
  out.byte(Char.Newline);
}

function printParameters(out: ValuePrinter, fn: IrFunction): void {
  numberParameters(fn);
  out.byte(Char.OpenParen);
  fn.parameters.forEach((parameter, i) => {
    if (i > 0) out.text(', ');
    out.text(parameter.type.text);
    out.attributes(parameter.attributes);
    if (fn.isDeclaration) return;
    out.byte(Char.Space);
    out.value(parameter);
  });
  if (fn.valueType.isVariadic) out.text(fn.parameters.length > 0 ? ', ...' : '...');
  out.byte(Char.CloseParen);
}

function printFunctionClauses(out: ValuePrinter, { symbol, attributes, extraOperands }: IrFunction): void {
  const { addressSpace } = symbol.type;
  printWords(out, [
    symbol.unnamedAddress,
    addressSpace === 0 && !out.hasProgramSpace ? '' : `addrspace(${addressSpace})`,
  ]);
  out.attributes(attributes);
  // The comdat goes after the section and the partition, and before the rest.
  const isEarly = (clause: string): boolean => clause.startsWith('section') || clause.startsWith('partition');
  const late = symbol.properties.filter((clause) => !isEarly(clause));
  printWords(out, [...symbol.properties.filter(isEarly), comdatClause(symbol), ...late]);
  for (const { keyword, value } of extraOperands) {
    out.text(` ${keyword} `);
    out.typedValue(value);
  }
}

function printMetadata(out: ValuePrinter, module: Module, kept: KeptText | undefined): void {
  if (module.namedMetadata.size > 0) out.byte(Char.Newline);
  for (const [name, nodes] of module.namedMetadata) {
    out.text(`!${name} = !{`);
    nodes.forEach((node, i) => {
      if (i > 0) out.text(', ');
      out.node(node);
    });
    out.text('}\n');
  }
  if (out.nodes.length > 0) out.byte(Char.Newline);
  // Printing a node numbers those that it names, so the list grows as it is walked.
  for (let number = 0; number < out.nodes.length; ) {
    const node = out.nodes[number];
    if (kept !== undefined && node?.unopened !== undefined) number = copyNodes(out, kept, number, node.unopened);
    else {
      if (node !== undefined) printNode(out, number, node);
      number++;
    }
  }
}

function printNode(out: ValuePrinter, number: number, node: MetadataNode): void {
  out.numbered(Char.Bang, number);
  out.text(node.isDistinct ? ' = distinct ' : ' = ');
  out.nodeBody(node);
  out.byte(Char.Newline);
}

/** Copies a node's text, and in the same piece that of the nodes on the lines after it. Gives the next number. */
function copyNodes(out: ValuePrinter, kept: KeptText, first: number, { start, end }: Span): number {
  let [next, last] = [first + 1, end];
  for (let text = out.nodes[next]?.unopened; text?.start === last + 1; text = out.nodes[next]?.unopened) {
    last = text.end;
    next++;
  }
  out.bytes(kept.bytes, start, last);
  out.byte(Char.Newline);
  return next;
}
