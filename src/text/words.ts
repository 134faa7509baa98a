import type { Attributes } from '../ir/attributes.ts';
import type { Global } from '../ir/globals.ts';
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
  readonly hash: number;
  next: Word | undefined = undefined;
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
  /** It is known to be an instruction's flag. */
  isFlag = false;
  private earlierFlags = '';
  private joinedFlags = '';
  /** `, align text`, made once. */
  alignment = '';

  constructor(text: string, bytes: Uint8Array, start: number, hash: number) {
    this.text = text;
    this.bytes = bytes;
    this.start = start;
    this.hash = hash;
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

const TYPES = new Map<string, Type>([...KEYWORD_TYPES, PTR].map((type: Type) => [type.text, type]));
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
  private buckets: (Word | undefined)[] = new Array(256).fill(undefined);
  private count = 0;

  intern(bytes: Buffer, start: number, end: number, hash: number): Word {
    const length = end - start;
    const index = (hash ^ (hash >>> 15)) & (this.buckets.length - 1);
    for (let word = this.buckets[index]; word !== undefined; word = word.next) {
      if (word.hash !== hash || word.text.length !== length) continue;
      const known = word.bytes;
      const offset = word.start - start;
      let i = start;
      while (i < end && bytes[i] === known[i + offset]) i++;
      if (i === end) return word;
    }
    const word = new Word(bytes.toString('latin1', start, end), bytes, start, hash);
    word.next = this.buckets[index];
    this.buckets[index] = word;
    if (++this.count > this.buckets.length) this.grow();
    return word;
  }

  internText(text: string): Word {
    const bytes = Buffer.from(text, 'latin1');
    return this.intern(bytes, 0, bytes.length, bytes.reduce(mixHash, 0));
  }

  private grow(): void {
    const buckets: (Word | undefined)[] = new Array(this.buckets.length * 4).fill(undefined);
    for (let word of this.buckets) {
      while (word !== undefined) {
        const next: Word | undefined = word.next;
        const index = (word.hash ^ (word.hash >>> 15)) & (buckets.length - 1);
        word.next = buckets[index];
        buckets[index] = word;
        word = next;
      }
    }
    this.buckets = buckets;
  }
}
