/** Turns the records of debug information into nodes with the fields that LLVM's text has. */
import { type Metadata, MetadataNode } from '../ir/metadata.ts';
import { LAYOUTS, type LayoutSpec, LOCATION_FIELDS } from './debug-layouts.ts';
import { ENUMERATIONS, expressionElements, flagsText } from './dwarf.ts';
import { defineNode, metadataAt, nodeAt, nodeOperands, operandAt } from './nodes.ts';
import type { Reader } from './state.ts';

const EXPRESSION_RECORD = 29;
const EXPRESSION_VERSION = 6;
const ARGUMENT_LIST_RECORD = 46;
const DISTINCT = 1;
const ALL_ONES = 0xffffffff;
const CHECKSUM_KINDS = [undefined, 'CSK_MD5', 'CSK_SHA1', 'CSK_SHA256'];
/** In the high half of a unit's language. */
const IS_DWARF_6_NAME = 0x80000000;

interface Field {
  readonly key: string;
  readonly kind: string;
  readonly isAlwaysWritten: boolean;
}

interface Layout {
  readonly fields: readonly Field[];
  readonly requiredCount: number;
}

const layouts = new Map<string, Layout>();

function layoutOf(spec: string): Layout {
  let layout = layouts.get(spec);
  if (layout === undefined) {
    const words = spec === '' ? [] : spec.split(/\s+/);
    const fields = words
      .filter((word) => word !== '|')
      .map((word): Field => {
        const [key, kind = 'metadata'] = word.replace('!', '').split(':');
        return { key, kind, isAlwaysWritten: word.endsWith('!') };
      });
    layout = { fields, requiredCount: words.includes('|') ? words.indexOf('|') : fields.length };
    layouts.set(spec, layout);
  }
  return layout;
}

/** Reads any metadata record that is not generic. */
export function readDebugNode(r: Reader, code: number): void {
  if (code === ARGUMENT_LIST_RECORD) {
    defineNode(
      r,
      'DIArgList',
      r.copyFields().map((id) => listed(r, id)),
    ).isInline = true;
    return;
  }
  r.checkLength(1, Infinity, 'a debug node');
  const header = r.fields[0];
  if (code === EXPRESSION_RECORD) {
    if ((header & ~DISTINCT) !== EXPRESSION_VERSION) r.unsupported('this version of DIExpression');
    defineNode(r, 'DIExpression', expressionElements(r, 1)).isInline = true;
    return;
  }
  const spec: LayoutSpec = LAYOUTS[code] ?? r.unsupported(`metadata record ${code}`);
  const { tag, version = 0, sizeBit = 0, flag } = spec;
  if ((header & ~(DISTINCT | sizeBit | (flag?.[0] ?? 0))) !== version) r.unsupported(`this version of ${tag}`);
  const reader = new FieldReader(r, tag, spec.fields, 1, (header & sizeBit) !== 0);
  if (flag !== undefined && (header & flag[0]) !== 0) reader.add(flag[1], 'true');
  const node = defineNode(r, tag, reader.values.slice());
  node.keys = reader.sharedKeys();
  node.isDistinct = (header & DISTINCT) !== 0;
}

function listed(r: Reader, id: number): Metadata {
  const value = metadataAt(r, id);
  return typeof value === 'string' || value.kind === 'node' ? r.damaged('a DIArgList holds more than values') : value;
}

const INSTRUCTION_LOCATION = `line:number! column:number scope! ${LOCATION_FIELDS}`;

/** The location that a function's record gives the instruction before it. */
export function readLocation(r: Reader): MetadataNode {
  const reader = new FieldReader(r, 'DILocation', INSTRUCTION_LOCATION, 0, false);
  return new MetadataNode('DILocation', reader.values.slice(), reader.sharedKeys());
}

/** Lists of keys, by tag and length. Nodes are many, and neighbours often have the same keys. */
const keyLists = new Map<string, (readonly string[])[]>();

class FieldReader {
  readonly values: Metadata[] = [];
  private readonly keys: string[] = [];
  private readonly r: Reader;
  private readonly tag: string;
  private readonly sizeIsMetadata: boolean;
  private at: number;

  constructor(r: Reader, tag: string, spec: string, start: number, sizeIsMetadata: boolean) {
    this.r = r;
    this.tag = tag;
    this.at = start;
    this.sizeIsMetadata = sizeIsMetadata;
    const { fields, requiredCount } = layoutOf(spec);
    let count = 0;
    while (count < fields.length && this.at < r.length) this.read(fields[count++]);
    // Fields have been inserted as well as appended, so a shorter record is not simply an older one.
    if (count < requiredCount || this.at !== r.length) r.unsupported(`the record of ${tag} with ${r.length} fields`);
  }

  add(key: string, value: Metadata): void {
    this.keys.push(key);
    this.values.push(value);
  }

  sharedKeys(): readonly string[] {
    const keys = this.keys;
    const lists = keyLists.get(this.tag) ?? [];
    if (lists[keys.length]?.every((key, i) => key === keys[i])) return lists[keys.length];
    lists[keys.length] = keys;
    keyLists.set(this.tag, lists);
    return keys;
  }

  private read({ key, kind, isAlwaysWritten }: Field): void {
    const index = this.at++;
    const { fields, highFields } = this.r;
    if (fields[index] === 0 && highFields[index] === 0 && !isAlwaysWritten && kind !== 'rest') return;
    const value = this.decode(kind, index);
    if (value !== undefined) this.add(key, value);
  }

  /** Gives nothing for a field that is left out, or that has added its own keys. */
  private decode(kind: string, index: number): Metadata | undefined {
    const r: Reader = this.r;
    const field = r.fields[index];
    switch (kind) {
      case 'metadata':
        return operandAt(r, field);
      case 'number':
        return r.unsignedText(index);
      case 'string': {
        const text = field === 0 ? '!""' : operandAt(r, field);
        return typeof text === 'string' ? text.slice(1) : r.damaged(`a string is expected in ${this.tag}`);
      }
      case 'node':
        return nodeAt(r, field);
      case 'size': {
        const size = this.decode(this.sizeIsMetadata ? 'bound' : 'number', index);
        return typeof size === 'string' && size[0] === '-' ? `${BigInt.asUintN(64, BigInt(size))}` : size;
      }
      case 'bound': {
        const bound = operandAt(r, field);
        const isNumber = typeof bound !== 'string' && bound.kind === 'constant' && /^-?\d+$/.test(bound.text);
        return isNumber ? bound.text : bound;
      }
      case 'bool':
        return r.choose(['false', 'true'], field, `in ${this.tag}, the truth value`);
      case 'unlessTrue':
        return field === 1 ? undefined : this.decode('bool', index);
      case 'unlessAllOnes':
        return field === ALL_ONES ? undefined : r.unsignedText(index);
      case 'plusOne':
        return `${field - 1}`;
      case 'signed':
        return `${field | 0}`;
      case 'flags':
        return flagsText('DIFlag', field);
      case 'subprogramFlags':
        return flagsText('DISPFlag', field);
      case 'checksum':
        return r.choose(CHECKSUM_KINDS, field, 'checksum kind');
      case 'skip':
        return undefined;
      case 'zero':
        return r.unsupported(`this version of ${this.tag}`);
      default:
        return kind in ENUMERATIONS ? (ENUMERATIONS[kind](field) ?? `${field}`) : this.decodeRare(kind, index);
    }
  }

  private decodeRare(kind: string, index: number): Metadata | undefined {
    const r: Reader = this.r;
    const field = r.fields[index];
    switch (kind) {
      case 'unitLanguage':
        if (r.highFields[index] !== IS_DWARF_6_NAME) return this.decode('language', index);
        this.add('sourceLanguageName', `${field}`);
        return undefined;
      // The remaining fields are the words of a number; the header and the first field say how to read it.
      case 'enumerator': {
        const bits = r.fields[1];
        const value = r.signedWords(index, r.length - index, bits);
        this.at = r.length;
        return `${r.fields[0] & 2 ? BigInt.asUintN(bits, value) : value}`;
      }
      // A width and a count of words, then the words.
      case 'sized': {
        const value = r.signedWords(index + 1, r.highFields[index], field);
        this.at += r.highFields[index];
        return value === 0n ? undefined : `${value}`;
      }
      case 'signing':
        this.add('ptrAuthKey', `${field & 15}`);
        this.add('ptrAuthIsAddressDiscriminated', `${(field & (1 << 4)) !== 0}`);
        this.add('ptrAuthExtraDiscriminator', `${(field >>> 5) & 0xffff}`);
        this.add('ptrAuthIsaPointer', `${(field & (1 << 21)) !== 0}`);
        this.add('ptrAuthAuthenticatesNullValues', `${(field & (1 << 22)) !== 0}`);
        return undefined;
      case 'rest': {
        const list = new MetadataNode('{', nodeOperands(r, index));
        list.isInline = true;
        this.at = r.length;
        return list;
      }
      default:
        throw new Error(`the layout of ${this.tag} has the unknown kind '${kind}'`);
    }
  }
}
