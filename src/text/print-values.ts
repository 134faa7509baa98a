import type { AttributeGroup, Attributes } from '../ir/attributes.ts';
import type { Global, IrFunction } from '../ir/globals.ts';
import { type Attachments, asValue, type Metadata, type MetadataNode } from '../ir/metadata.ts';
import type { KeptText } from '../ir/module.ts';
import { spell } from '../ir/names.ts';
import { VOID } from '../ir/types.ts';
import type { Constant, Local, Value } from '../ir/values.ts';
import { Writer } from './writer.ts';

export const enum Char {
  Newline = 10,
  Space = 32,
  Bang = 33,
  Hash = 35,
  Percent = 37,
  OpenParen = 40,
  CloseParen = 41,
  At = 64,
}

/** Prints what instructions and globals refer to. Attribute groups and metadata are numbered as they are met. */
export class ValuePrinter extends Writer {
  private readonly globalSpellings = new Map<Global, string>();
  private readonly groupNumbers = new Map<AttributeGroup, number>();
  private readonly groupsByText = new Map<string, number>();
  /** The text of each group that has a number. */
  readonly groupTexts = new Map<number, string>();
  private nextGroup = 0;
  /** A node is numbered if it is the one at its `slot`. */
  readonly nodes: (MetadataNode | undefined)[];
  /** Functions are not in address space 0 unless they say so. */
  readonly hasProgramSpace: boolean;
  omitsInRange = false;

  /** `globals` are in the order in which they will be printed. What `kept` numbers keeps its number. */
  constructor(globals: readonly Global[], dataLayout: string | undefined, kept: KeptText | undefined) {
    super();
    this.hasProgramSpace = dataLayout?.includes('P') === true && /P[1-9]/.test(dataLayout);
    let next = 0;
    for (const global of globals)
      this.globalSpellings.set(global, global.name === '' ? String(next++) : spell(global.name));
    this.nodes = kept?.nodes.slice() ?? [];
    for (let i = 0; i < this.nodes.length; i++) {
      const node = this.nodes[i];
      if (node !== undefined) node.slot = i;
    }
    for (const [number, group] of kept?.groups ?? []) if (group.attributes.length > 0) this.numberGroup(group, number);
    for (const number of kept?.groups.keys() ?? []) this.nextGroup = Math.max(this.nextGroup, number + 1);
  }

  value(value: Value): void {
    switch (value.kind) {
      case 'instruction':
      case 'block':
      case 'argument':
        this.local(value);
        return;
      case 'constant':
        this.text(value.text);
        if (value.form !== 'literal') this.constantOperands(value);
        return;
      case 'global':
        this.byte(Char.At);
        this.text(this.globalSpellings.get(value) ?? missing(value));
        return;
      case 'metadata':
        if (this.isRemoved(value.content)) this.text(`${asValue(value.content)?.type.text} undef`);
        else this.metadata(value.content);
    }
  }

  local({ name, slot }: Local): void {
    if (name.length === 0) this.numbered(Char.Percent, slot);
    else {
      this.byte(Char.Percent);
      this.text(name);
    }
  }

  /** The block that a phi's value comes from. */
  incomingBlock(block: Value): void {
    this.value(block);
  }

  /** Gives the unnamed arguments, blocks and results the numbers that LLVM expects. */
  numberLocals(fn: IrFunction): void {
    let next = numberParameters(fn);
    for (let block = fn.entry; block !== undefined; block = block.next) {
      if (block.name.length === 0) block.slot = next++;
      for (let at = block.first; at !== undefined; at = at.next)
        if (at.type !== VOID && at.name.length === 0) at.slot = next++;
    }
  }

  typedValue(value: Value): void {
    this.text(value.type.text);
    this.byte(Char.Space);
    this.value(value);
  }

  private constantOperands({ operands, form, inRange, closer }: Constant): void {
    for (let i = 0; i < operands.length; i++) {
      const operand = operands[i];
      if (i > 0) this.text(', ');
      if (i === inRange && !this.omitsInRange) this.text('inrange ');
      const owner = operand.kind === 'block' && operands[0].kind === 'global' ? operands[0].asFunction : undefined;
      if (owner !== undefined) this.numberLocals(owner);
      if (form === 'reference') this.value(operand);
      else this.typedValue(operand);
    }
    this.text(closer);
  }

  /** Each with a space before it. */
  attributes(attributes: Attributes): void {
    for (let i = 0; i < attributes.length; i++) {
      const { group, text } = attributes[i];
      if (group?.attributes.length === 0) continue;
      this.byte(Char.Space);
      if (group === undefined) this.text(text);
      else this.numbered(Char.Hash, this.groupNumbers.get(group) ?? this.numberGroup(group));
    }
  }

  private numberGroup(group: AttributeGroup, given?: number): number {
    let text = '';
    for (const entry of group.attributes) text += `${entry.text} `;
    const number = given ?? this.groupsByText.get(text) ?? this.nextGroup++;
    this.groupsByText.set(text, number);
    this.groupTexts.set(number, text);
    this.groupNumbers.set(group, number);
    return number;
  }

  /** `lead` comes before each and ends in `!`. */
  attachments(attachments: Attachments, lead: string): void {
    for (let i = 0; i < attachments.length; i++) {
      this.text(lead);
      this.text(attachments[i].name);
      this.byte(Char.Space);
      this.node(attachments[i].node);
    }
  }

  metadata(metadata: Metadata): void {
    if (typeof metadata === 'string') this.text(metadata);
    else if (metadata.kind === 'node') this.node(metadata);
    else if (this.isRemoved(metadata)) this.text('null');
    else this.typedValue(metadata);
  }

  /** Metadata keeps no global alive, so it may name one that has gone. */
  private isRemoved(metadata: Metadata): boolean {
    if (typeof metadata === 'string') return false;
    if (metadata.kind === 'global') return !this.globalSpellings.has(metadata);
    return metadata.kind === 'constant' && metadata.operands.some((operand) => this.isRemoved(operand));
  }

  node(node: MetadataNode): void {
    if (node.isInline) {
      this.nodeBody(node);
      return;
    }
    const nodes = this.nodes;
    if (node.slot < 0 || node.slot >= nodes.length || nodes[node.slot] !== node) node.slot = nodes.push(node) - 1;
    this.numbered(Char.Bang, node.slot);
  }

  nodeBody({ tag, keys, values }: MetadataNode): void {
    const isList = tag === '' || tag === '{';
    if (tag !== '{') this.byte(Char.Bang);
    if (!isList) this.text(tag);
    this.text(isList ? '{' : '(');
    for (let i = 0; i < values.length; i++) {
      if (i > 0) this.text(', ');
      if (i < keys.length) {
        this.text(keys[i]);
        this.text(': ');
      }
      this.metadata(values[i]);
    }
    this.text(isList ? '}' : ')');
  }
}

/** Gives the next free number. */
export function numberParameters({ parameters }: IrFunction): number {
  let next = 0;
  for (const parameter of parameters) if (parameter.name.length === 0) parameter.slot = next++;
  return next;
}

function missing(global: Global): never {
  throw new Error(`@${global.name} is used but is not in the module`);
}
