import { showName } from '../ir/diagnostics.ts';
import { OPERAND_MARK, Op, type Opcode } from '../ir/opcodes.ts';
import { I1, LABEL, shapedLike, TOKEN, type Type, VOID } from '../ir/types.ts';
import { addressType, listType, typeFault } from '../ir/typing.ts';
import { Instruction, type Value } from '../ir/values.ts';
import { Token } from './lexer.ts';
import type { LocalName, Locals } from './locals.ts';
import { checkAlignment, takeParenthesized } from './parse-attributes.ts';
import { parseCall } from './parse-calls.ts';
import { parseAttachment, parseMetadataOperand, parseNode } from './parse-metadata.ts';
import { atType, parseAddressSpace, parseType, parseValueType } from './parse-types.ts';
import { parseAccessedType, parseFlags, parseTypedValue, parseValue } from './parse-values.ts';
import type { Parser } from './state.ts';

const ONE_ORDERING = /^( syncscope\(.*\))? \w+$/;

/** Reads the instructions of one function. */
export class InstructionParser {
  private readonly p: Parser;
  private readonly locals: Locals;
  private readonly returnType: Type;
  private name: LocalName = undefined;
  private position = 0;
  /** A comma has been read that belongs to what follows the operands. */
  private afterComma = false;
  /** Operands gather here, so that each instruction gets an array of just the right size. */
  private readonly gathered: Value[] = [];
  /** An instruction that goes before the one just parsed, where old syntax stands for two. */
  prelude: Instruction | undefined = undefined;

  constructor(p: Parser, locals: Locals, returnType: Type) {
    this.p = p;
    this.locals = locals;
    this.returnType = returnType;
  }

  parse(): Instruction {
    const p = this.p;
    this.position = p.start;
    this.name = undefined;
    this.afterComma = false;
    this.prelude = undefined;
    if (p.token === Token.LocalNumber || p.token === Token.LocalName) {
      this.name = p.token === Token.LocalNumber ? p.number : p.word;
      p.next();
      p.expect(Token.Equals);
    }
    const start = p.start;
    const instruction = p.token === Token.DebugRecord ? this.parseRecord() : this.parseOperation();
    instruction.position = start;
    while (this.afterComma || p.accept(Token.Comma)) {
      this.afterComma = false;
      if (!p.at(Token.MetadataName)) p.expected("a metadata attachment such as '!dbg !0'");
      instruction.attachments = parseAttachment(p, instruction.attachments);
    }
    return instruction;
  }

  private define(opcode: Opcode, type: Type | string, operands: Value[], flags: string): Instruction {
    if (typeof type === 'string') this.p.fail(type, this.position);
    const instruction = this.locals.defineInstruction(this.name, this.position, opcode, type, operands);
    instruction.flags = flags;
    return instruction;
  }

  private checked(instruction: Instruction): Instruction {
    const fault = typeFault(instruction, this.returnType);
    if (fault !== undefined) this.p.fail(fault, this.position);
    return instruction;
  }

  private parseOperation(): Instruction {
    const p = this.p;
    let tail = '';
    if (p.token !== Token.Keyword) p.expected('an instruction');
    if (p.word.opcode === undefined) {
      if (p.word.text !== 'tail' && p.word.text !== 'musttail' && p.word.text !== 'notail')
        p.fail(`unknown instruction ${showName(p.word.text)}`);
      tail = p.take();
      if (!p.atKeyword('call')) p.expected("'call'");
    }
    const opcode = p.word.opcode ?? Op.call;
    p.next();
    switch (opcode.shape) {
      case 'binary':
      case 'compare': {
        const flags = parseFlags(p);
        const type = parseValueType(p);
        const left = parseValue(p, type);
        p.expect(Token.Comma);
        const result = opcode.shape === 'binary' ? type : shapedLike(type, I1);
        return this.checked(this.define(opcode, result, [left, parseValue(p, type)], flags));
      }
      case 'list':
        return this.parseList(opcode);
      case 'call': {
        const { type, operands, flags, call } = parseCall(p, opcode, tail);
        const instruction = this.define(opcode, type, operands, flags);
        instruction.call = call;
        return this.checked(instruction);
      }
      case 'cast': {
        const flags = parseFlags(p);
        const operand = parseTypedValue(p);
        p.expectKeyword('to');
        return this.checked(this.define(opcode, parseValueType(p), [operand], flags));
      }
      case 'load': {
        const flags = parseFlags(p);
        const type = parseAccessedType(p);
        const instruction = this.define(opcode, type, [parseValue(p, p.accessPointer)], flags);
        instruction.suffix = this.parseAccessSuffix(isAtomic(flags));
        return this.checked(instruction);
      }
      case 'getelementptr':
        return this.parseAddress();
      case 'phi':
        return this.parsePhi();
      case 'alloca':
        return this.parseAlloca();
      case 'switch':
        return this.parseSwitch();
      default:
        return this.parseTemplate(opcode);
    }
  }

  /** Reads a comma, and says whether an operand follows it. */
  private moreOperands(): boolean {
    if (!this.p.accept(Token.Comma)) return false;
    this.afterComma = !atType(this.p);
    return !this.afterComma;
  }

  private acceptComma(): boolean {
    if (!this.afterComma) this.afterComma = this.p.accept(Token.Comma);
    return this.afterComma;
  }

  private gatherOperands(first: Value): Value[] {
    const gathered = this.gathered;
    let count = 0;
    gathered[count++] = first;
    while (this.moreOperands()) gathered[count++] = parseTypedValue(this.p);
    return gathered.slice(0, count);
  }

  private parseList(opcode: Opcode): Instruction {
    const p = this.p;
    if (opcode === Op.ret) {
      const type = parseType(p);
      return this.checked(this.define(opcode, VOID, type === VOID ? [] : [parseValue(p, type)], ''));
    }
    const hasOperands = opcode !== Op.unreachable && opcode !== Op.fence;
    const flags = opcode === Op.atomicrmw ? this.parseAtomicOperation() : hasOperands ? parseFlags(p) : '';
    const operands = hasOperands ? this.gatherOperands(parseTypedValue(p)) : [];
    let suffix = '';
    if (opcode === Op.store) suffix = this.parseAccessSuffix(isAtomic(flags));
    else if (opcode === Op.atomicrmw || opcode === Op.cmpxchg || opcode === Op.fence) {
      suffix = this.parseAccessSuffix(true);
    } else if (opcode === Op.extractvalue || opcode === Op.insertvalue) {
      while (this.acceptComma() && p.at(Token.Integer)) {
        this.afterComma = false;
        suffix += `, ${p.takeCount()}`;
      }
    }
    const type = listType(opcode, operands, suffix);
    if (opcode === Op.cmpxchg && typeof type !== 'string' && ONE_ORDERING.test(suffix)) {
      return this.upgradeExchange(new Instruction(opcode, type, operands), flags, suffix);
    }
    const instruction = this.define(opcode, type, operands, flags);
    instruction.suffix = suffix;
    return instruction;
  }

  /** Before LLVM 3.5, `cmpxchg` had no ordering for failure, and gave only the value that it found. */
  private upgradeExchange(exchange: Instruction, flags: string, suffix: string): Instruction {
    const success = suffix.slice(suffix.lastIndexOf(' '));
    exchange.flags = flags;
    exchange.suffix = suffix + success.replace('release', 'monotonic').replace('acq_rel', 'acquire');
    exchange.position = this.position;
    this.prelude = exchange;
    this.p.isBodyRewritten = true;
    const found = this.define(Op.extractvalue, exchange.operands[1].type, [exchange], '');
    found.suffix = ', 0';
    return found;
  }

  private parseAtomicOperation(): string {
    const p = this.p;
    const words: string[] = [];
    while (p.at(Token.Keyword) && !atType(p)) words.push(p.take());
    if (words.length === 0) p.expected("an operation such as 'add'");
    return words.join(' ');
  }

  /** `syncscope("s") ordering, align N` */
  private parseAccessSuffix(isAtomic: boolean): string {
    const p = this.p;
    const orderings = isAtomic ? this.parseOrderings() : '';
    if (!this.acceptComma() || !p.acceptKeyword('align')) return orderings;
    this.afterComma = false;
    const word = p.word;
    if (word.alignment.length === 0 || !p.at(Token.Integer)) {
      checkAlignment(p);
      word.alignment = `, align ${word.text}`;
    }
    p.next();
    return isAtomic ? orderings + word.alignment : word.alignment;
  }

  private parseOrderings(): string {
    const p = this.p;
    let text = '';
    if (p.acceptKeyword('singlethread')) text = ' syncscope("singlethread")';
    else if (p.acceptKeyword('syncscope')) text = ` syncscope${takeParenthesized(p)}`;
    const atOrdering = (): boolean => p.at(Token.Keyword) && ORDERINGS.includes(p.word.text);
    if (!atOrdering()) p.expected("an ordering such as 'monotonic' or 'seq_cst'");
    while (atOrdering()) text += ` ${p.take()}`;
    return text;
  }

  private parseAddress(): Instruction {
    const p = this.p;
    const flags = parseFlags(p);
    const elementType = parseAccessedType(p);
    const operands = this.gatherOperands(parseValue(p, p.accessPointer));
    const instruction = this.define(Op.getelementptr, addressType(elementType, operands), operands, flags);
    instruction.elementType = elementType;
    return instruction;
  }

  private parsePhi(): Instruction {
    const p = this.p;
    const flags = parseFlags(p);
    const type = parseValueType(p);
    const gathered = this.gathered;
    let count = 0;
    while (p.accept(Token.OpenBracket)) {
      this.afterComma = false;
      gathered[count++] = parseValue(p, type);
      p.expect(Token.Comma);
      gathered[count++] = parseValue(p, LABEL);
      p.expect(Token.CloseBracket);
      if (!this.acceptComma()) break;
    }
    return this.define(Op.phi, type, gathered.slice(0, count), flags);
  }

  private parseAlloca(): Instruction {
    const p = this.p;
    const flags = parseFlags(p);
    const elementType = parseValueType(p);
    const operands = this.moreOperands() ? [parseTypedValue(p)] : [];
    let suffix = this.parseAccessSuffix(false);
    let addressSpace = 0;
    if (this.acceptComma() && p.atKeyword('addrspace')) {
      this.afterComma = false;
      addressSpace = parseAddressSpace(p, 0);
      suffix += `, addrspace(${addressSpace})`;
    }
    const instruction = this.define(Op.alloca, p.module.pointerTo(elementType, addressSpace), operands, flags);
    instruction.elementType = elementType;
    instruction.suffix = suffix;
    return this.checked(instruction);
  }

  private parseSwitch(): Instruction {
    const p = this.p;
    const operands: Value[] = [];
    const parseCase = (): void => {
      operands.push(parseTypedValue(p));
      p.expect(Token.Comma);
      operands.push(parseTypedValue(p));
    };
    parseCase();
    p.expect(Token.OpenBracket);
    while (!p.accept(Token.CloseBracket)) parseCase();
    return this.checked(this.define(Op.switch, VOID, operands, ''));
  }

  /** `#dbg_value(value, variable, expression, location)` */
  private parseRecord(): Instruction {
    const p = this.p;
    const name = p.word.text;
    const count = RECORD_ARGUMENTS.get(name) ?? p.fail(`unknown debug record ${showName(p.text())}`);
    p.next();
    p.expect(Token.OpenParen);
    const operands: Value[] = [];
    while (operands.length < count) {
      operands.push(parseMetadataOperand(p));
      p.expect(Token.Comma);
    }
    const record = this.define(Op.debugRecord, VOID, operands.slice(), name);
    record.attachments = [{ name: 'dbg', node: parseNode(p) }];
    p.expect(Token.CloseParen);
    return record;
  }

  /** Exception handling, `va_arg` and `indirectbr`, which no pass looks into. */
  private parseTemplate(opcode: Opcode): Instruction {
    const p = this.p;
    const operands: Value[] = [];
    const operand = (type: Type): string => {
      operands.push(parseValue(p, type));
      return OPERAND_MARK;
    };
    const typed = (): string => {
      const type = parseValueType(p);
      return `${type.text} ${operand(type)}`;
    };
    const word = (text: string): string => {
      p.expectKeyword(text);
      return text;
    };
    const list = (): string => {
      const items: string[] = [];
      p.expect(Token.OpenBracket);
      while (!p.at(Token.CloseBracket) && (items.length === 0 || p.accept(Token.Comma))) items.push(typed());
      p.expect(Token.CloseBracket);
      return `[${items.join(', ')}]`;
    };
    const unwind = (): string => `${word('unwind')} ${p.acceptKeyword('to') ? `to ${word('caller')}` : typed()}`;

    let type = VOID;
    let text: string;
    if (opcode === Op.landingpad) {
      type = parseValueType(p);
      text = p.acceptKeyword('cleanup') ? `${type.text} cleanup` : type.text;
      while (p.atKeyword('catch') || p.atKeyword('filter')) text += ` ${p.take()} ${typed()}`;
    } else if (opcode === Op.va_arg || opcode === Op.indirectbr) {
      text = typed();
      p.expect(Token.Comma);
      if (opcode === Op.va_arg) type = parseValueType(p);
      text += `, ${opcode === Op.va_arg ? type.text : list()}`;
    } else if (opcode === Op.catchret || opcode === Op.cleanupret) {
      text = `${word('from')} ${operand(TOKEN)} ${opcode === Op.catchret ? `${word('to')} ${typed()}` : unwind()}`;
    } else {
      type = TOKEN;
      text = `${word('within')} ${operand(TOKEN)} ${list()}${opcode === Op.catchswitch ? ` ${unwind()}` : ''}`;
    }
    const instruction = this.define(opcode, type, operands, '');
    instruction.suffix = text;
    return instruction;
  }
}

function isAtomic(flags: string): boolean {
  return flags.length > 0 && flags.startsWith('atomic');
}

const ORDERINGS = ['unordered', 'monotonic', 'acquire', 'release', 'acq_rel', 'seq_cst'];

/** Without the location. */
const RECORD_ARGUMENTS = new Map<string, number>([
  ['dbg_value', 3],
  ['dbg_declare', 3],
  ['dbg_declare_value', 3],
  ['dbg_assign', 6],
  ['dbg_label', 1],
]);
