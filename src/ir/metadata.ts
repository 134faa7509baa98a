import { quote, unquote } from './names.ts';
import type { Span } from './source.ts';
import type { Value } from './values.ts';

/** A string stands for a literal as it is written: `null`, `!"kernel"`, `42`, `DW_TAG_member`, `"file.c"`. */
export type Metadata = MetadataNode | Value | string;

const NO_KEYS: readonly string[] = [];

/** The text of a node's whole definition, `!0 = ...`. */
export interface UnopenedNode extends Span {
  /** Clears the node's `unopened` and fills in its fields. */
  open(node: MetadataNode): void;
}

/** A tuple `!{...}` or a specialised node such as `!DILocation(...)`, whose fields are kept whatever they are. */
export class MetadataNode {
  readonly kind = 'node';
  /** Empty for a tuple, `{` for a bare list inside a specialised node, else the name, such as `DILocation`. */
  tag: string;
  isDistinct = false;
  /** Printed where it is used, not as a numbered definition. */
  isInline = false;
  /** The printer's scratch space. */
  slot = -1;
  /** Set until the fields are first asked for, which it then supplies. */
  unopened: UnopenedNode | undefined = undefined;
  private knownKeys: readonly string[];
  private knownValues: Metadata[];

  constructor(tag = '', values: Metadata[] = [], keys: readonly string[] = NO_KEYS) {
    this.tag = tag;
    this.knownKeys = keys;
    this.knownValues = values;
  }

  /** Field names, parallel to `values`; empty where fields go by position. */
  get keys(): readonly string[] {
    this.unopened?.open(this);
    return this.knownKeys;
  }

  set keys(keys: readonly string[]) {
    this.knownKeys = keys;
  }

  get values(): Metadata[] {
    this.unopened?.open(this);
    return this.knownValues;
  }

  set values(values: Metadata[]) {
    this.unopened?.open(this);
    this.knownValues = values;
  }

  field(key: string): Metadata | undefined {
    const index = this.keys.indexOf(key);
    return index < 0 ? undefined : this.values[index];
  }

  setField(key: string, value: Metadata): void {
    const index = this.keys.indexOf(key);
    if (index < 0) this.keys = [...this.keys, key];
    this.values[index < 0 ? this.values.length : index] = value;
  }

  /** A node with the same fields, which may be changed without affecting this one. */
  copy(): MetadataNode {
    const copy = new MetadataNode(this.tag, this.values.slice(), this.keys);
    copy.isDistinct = this.isDistinct;
    copy.isInline = this.isInline;
    return copy;
  }
}

export interface Attachment {
  /** As spelled after `!`. */
  readonly name: string;
  readonly node: MetadataNode;
}

/** Never mutated, so instructions may share a list. */
export type Attachments = readonly Attachment[];

export const NO_ATTACHMENTS: Attachments = [];

export function findAttachment(attachments: Attachments, name: string): MetadataNode | undefined {
  for (let i = 0; i < attachments.length; i++) if (attachments[i].name === name) return attachments[i].node;
  return undefined;
}

/** Just the `!dbg` attachment, for an instruction that takes another's place. */
export function locationOnly(attachments: Attachments): Attachments {
  if (attachments.length === 0 || (attachments.length === 1 && attachments[0].name === 'dbg')) return attachments;
  return attachments.filter((entry) => entry.name === 'dbg');
}

export function asNode(metadata: Metadata | undefined): MetadataNode | undefined {
  return metadata instanceof MetadataNode ? metadata : undefined;
}

export function asValue(metadata: Metadata | undefined): Value | undefined {
  return typeof metadata === 'string' || metadata instanceof MetadataNode ? undefined : metadata;
}

export function metadataString(bytes: string): string {
  return `!${quote(bytes)}`;
}

/** The bytes of a `!"..."` operand. */
export function stringOf(metadata: Metadata | undefined): string | undefined {
  return typeof metadata === 'string' && metadata.startsWith('!"') ? unquote(metadata) : undefined;
}
