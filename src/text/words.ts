import type { Attributes } from '../ir/attributes.ts';
import type { Global } from '../ir/globals.ts';
import type { Attachments } from '../ir/metadata.ts';
import { type Opcode, opcodeNamed } from '../ir/opcodes.ts';
import { integerType, KEYWORD_TYPES, PTR, type Type } from '../ir/types.ts';
import type { Constant, Value } from '../ir/values.ts';

/** What a bare word can begin. Words of no role are attributes, flags or field values, whatever they say. */
export const enum Role {
  Unclassified,
  None,
  Type,
  Instruction,
  /** A constant of one word. */
  Literal,
  Constant,
  /** Ends a list of attributes. */
  Clause,
}

/** A distinct name, keyword or number in a source. It carries what it denotes, so a use needs no second look-up. */
export class Word {
  text: string;
  readonly bytes: Uint8Array;
  readonly start: number;
  readonly length: number;
  role: Role = Role.Unclassified;
  keywordType: Type | undefined = undefined;
  opcode: Opcode | undefined = undefined;
  /** What `%text` names as a type, and `@text` as a global. */
  namedType: Type | undefined = undefined;
  global: Global | undefined = undefined;
  /** What `%text` names in the function numbered `scope`. */
  local: Value | undefined = undefined;
  scope = -1;
  /** The two constants last made from this word. */
  constant: Constant | undefined = undefined;
  olderConstant: Constant | undefined = undefined;
  /** The list that holds just this attribute. */
  attributes: Attributes | undefined = undefined;
  /** The list that was last made of one attachment with this name. */
  attachments: Attachments | undefined = undefined;
  /** It is known to be an instruction's flag. */
  isFlag = false;
  private earlierFlags = '';
  private joinedFlags = '';
  /** `, align text`, made once. */
  alignment = '';

  constructor(text: string, bytes: Uint8Array, start: number) {
    this.text = text;
    this.bytes = bytes;
    this.start = start;
    this.length = text.length;
  }

  /** The word after other flags; mostly the same string as last time. */
  following(flags: string): string {
    if (flags.length === 0) return this.text;
    if (flags !== this.earlierFlags) {
      this.earlierFlags = flags;
      this.joinedFlags = internalized(`${flags} ${this.text}`);
    }
    return this.joinedFlags;
  }
}

const LITERAL_WORDS = 'true false null none undef poison zeroinitializer';
const CONSTANT_WORDS = 'blockaddress dso_local_equivalent no_cfi ptrauth splat asm';
const CLAUSE_WORDS = `define declare attributes source_filename module deplibs uselistorder uselistorder_bb section
  partition comdat gc prefix prologue personality to tail musttail notail`;

const ROLES = new Map<string, Role>([['target', Role.Type]]);
for (const text of LITERAL_WORDS.split(' ')) ROLES.set(text, Role.Literal);
for (const text of CONSTANT_WORDS.split(' ')) ROLES.set(text, Role.Constant);
for (const text of CLAUSE_WORDS.split(/\s+/)) ROLES.set(text, Role.Clause);

const TYPES = new Map<string, Type>([...KEYWORD_TYPES, PTR].map((type) => [type.text, type]));
const INTEGER_TYPE = /^i[1-9]\d{0,6}$/;

/** V8 keeps one copy of a string that is a property key, and compares those by address. */
function internalized(text: string): string {
  const holder: Record<string, true> = Object.create(null);
  holder[text] = true;
  return Object.keys(holder)[0];
}

export function classify(word: Word): void {
  const text = internalized(word.text);
  word.text = text;
  word.keywordType = TYPES.get(text) ?? (INTEGER_TYPE.test(text) ? integerType(Number(text.slice(1))) : undefined);
  word.opcode = opcodeNamed(text);
  if (word.keywordType !== undefined) word.role = Role.Type;
  else word.role = word.opcode === undefined ? (ROLES.get(text) ?? Role.None) : Role.Instruction;
}

export function mixHash(hash: number, byte: number): number {
  return (Math.imul(hash, 31) + byte) & 0x3fffffff;
}

/** Interns by bytes and a hash that the lexer computed while scanning, so a known word allocates nothing. */
export class WordTable {
  private readonly words: Word[] = [];
  /** Open addressing. A slot is a hash and the word's index plus one, so a miss touches no word. */
  private slots: Int32Array = new Int32Array(2 * FIRST_SLOT_COUNT);

  intern(bytes: Buffer, start: number, end: number, hash: number): Word {
    const slots = this.slots;
    let at = firstSlot(hash, slots);
    for (; slots[at + 1] !== 0; at = (at + 2) & (slots.length - 1)) {
      if (slots[at] !== hash) continue;
      const word = this.words[slots[at + 1] - 1];
      if (word.length !== end - start) continue;
      const known = word.bytes;
      const offset = word.start - start;
      let i = start;
      while (i < end && bytes[i] === known[i + offset]) i++;
      if (i === end) return word;
    }
    return this.add(new Word(bytes.toString('latin1', start, end), bytes, start), hash, at);
  }

  internText(text: string): Word {
    const bytes = Buffer.from(text, 'latin1');
    return this.intern(bytes, 0, bytes.length, bytes.reduce(mixHash, 0));
  }

  private add(word: Word, hash: number, at: number): Word {
    const old = this.slots;
    old[at] = hash;
    old[at + 1] = this.words.push(word);
    if (this.words.length * 4 < old.length) return word;
    const slots = new Int32Array(old.length * 4);
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let to = firstSlot(old[from], slots);
      while (slots[to + 1] !== 0) to = (to + 2) & (slots.length - 1);
      slots[to] = old[from];
      slots[to + 1] = old[from + 1];
    }
    this.slots = slots;
    return word;
  }
}

const FIRST_SLOT_COUNT = 256;

/** Names that differ in a last digit have neighbouring hashes, which the product scatters. */
function firstSlot(hash: number, slots: Int32Array): number {
  return (Math.imul(hash, 0x2c1b3c6d) >>> Math.clz32(slots.length - 1)) & ~1;
}
