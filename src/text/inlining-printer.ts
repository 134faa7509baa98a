/**
 * A last step of printing that writes the body of a library function in place of a call to it. Such a function is often
 * inlined thousands of times, and filling in a template of its text is many times faster than copying its instructions
 * and printing each copy. The IR has no trace of this: the call is an ordinary call, and the callee is in the module.
 * The output is that of the ordinary inliner, and a test holds it to that.
 */
import { hasAttribute } from '../ir/attributes.ts';
import { someInstruction } from '../ir/cfg.ts';
import type { Global, IrFunction } from '../ir/globals.ts';
import { stackSlotKey } from '../ir/layout.ts';
import { locationOnly } from '../ir/metadata.ts';
import type { Module } from '../ir/module.ts';
import { Op } from '../ir/opcodes.ts';
import { addReferences } from '../ir/reachability.ts';
import { calleeOf } from '../ir/rewriting.ts';
import { VOID } from '../ir/types.ts';
import type { Block, Instruction, Local, Value } from '../ir/values.ts';
import { BodyPrinter } from './print-body.ts';
import { printInstruction } from './print-instructions.ts';
import { Char, numberParameters } from './print-values.ts';
import { printChunks } from './printer.ts';

/** Collects the calls to inline while the passes run, and then prints the module. */
export class PrintTimeInliner {
  private readonly calls = new Map<Instruction, IrFunction>();
  private readonly fitness = new Map<IrFunction, boolean>();

  /** Says whether it will inline the call. */
  accept(call: Instruction): boolean {
    const callee = calleeOf(call);
    if (callee === undefined) return false;
    if (!this.fitness.has(callee)) this.fitness.set(callee, fitsTemplate(callee));
    if (this.fitness.get(callee)) this.calls.set(call, callee);
    return this.fitness.get(callee) === true;
  }

  /** `kept` names the functions that stay even if every call of them is inlined. */
  print(module: Module, kept: readonly string[]): Buffer[] {
    const { calls } = this;
    // Later passes may have changed a call, its caller or its callee.
    const callees = new Set([...this.fitness.keys()].filter(fitsTemplate));
    const unused = new Map<Global, number>([...callees].map(({ symbol }) => [symbol, 0]));
    for (const [call, callee] of calls) {
      const isCurrent =
        !call.isRemoved && call.function?.symbol.isRemoved === false && call.operands[0] === callee.symbol;
      if (isCurrent && callees.has(callee)) unused.set(callee.symbol, (unused.get(callee.symbol) ?? 0) + 1);
      else calls.delete(call);
    }
    const used = new Set<Global>();
    for (const global of module.globals) {
      addReferences(global, used, false);
      for (const [callee, count] of global.asFunction?.summary.calls ?? []) {
        if (unused.has(callee)) unused.set(callee, (unused.get(callee) ?? 0) - count);
      }
    }
    const isPrinted = (global: Global): boolean =>
      unused.get(global) !== 0 || used.has(global) || !global.isLocal || kept.includes(global.name);
    return printChunks(module, module.globals.filter(isPrinted), (...args) => new InliningPrinter(calls, ...args));
  }
}

/** The attachments that are the same in every copy of an instruction. */
const SHARED_ATTACHMENTS = ['llvm.loop', 'prof'];

/** A template can hold a body that ends in its only `ret`, and whose instructions need no fitting to their caller. */
function fitsTemplate(fn: IrFunction): boolean {
  const end = fn.blocks.at(-1)?.terminator;
  const result = end?.operands.at(0);
  const needsFitting = (instruction: Instruction): boolean =>
    (instruction.opcode === Op.ret && instruction !== end) ||
    instruction.operands.at(-1)?.kind === 'metadata' ||
    instruction.attachments.some(({ name }) => !SHARED_ATTACHMENTS.includes(name));
  return (
    end?.opcode === Op.ret &&
    (result === undefined || (result.kind === 'instruction' && result.opcode !== Op.alloca)) &&
    !fn.parameters.some(({ attributes }) => hasAttribute(attributes, 'byval')) &&
    !someInstruction(fn, needsFitting)
  );
}

/** What differs between the copies of a body. */
const enum Blank {
  /** The number of one of the body's own values, counted from the first. */
  Value,
  /** The same, as a block's label. */
  Label,
  Argument,
  Alloca,
  /** The caller's block in which the body begins. */
  Entry,
  /** The end of an instruction, where the call's debug location goes. */
  Location,
}

interface Template {
  readonly fn: IrFunction;
  /** They are printed in the caller's entry block. */
  readonly allocas: readonly Instruction[];
  /** How many numbers a copy takes, and which of them are its result and its last block. One block has no number. */
  readonly numberCount: number;
  readonly result: number;
  readonly exit: number | undefined;
  /** Most functions are called once, so the first copy is printed from the body, and the text is made for the second. */
  isCopied: boolean;
  text: Buffer | undefined;
  readonly blanks: { readonly offset: number; readonly kind: Blank; readonly index: number }[];
}

/** A call whose copy of the body is being printed. */
interface Site {
  readonly template: Template;
  readonly call: Instruction;
  /** The number of the block that the last inlined call ended in, if one has split the call's block. */
  readonly block: number | undefined;
}

/** Numbers a body's values from 0, and apart from them its parameters and its stack slots. */
function templateOf(fn: IrFunction): Template {
  const allocas: Instruction[] = [];
  let numberCount = 0;
  for (const [index, parameter] of fn.parameters.entries()) parameter.slot = index;
  for (let block = fn.entry; block !== undefined; block = block.next) {
    if (block !== fn.entry) block.slot = numberCount++;
    for (let at = block.first; at !== undefined; at = at.next) {
      if (at.type !== VOID) at.slot = at.opcode === Op.alloca ? allocas.push(at) - 1 : numberCount++;
    }
  }
  const last = fn.blocks[fn.blocks.length - 1];
  const returned = last.terminator.operands.at(0);
  const result = returned?.kind === 'instruction' ? returned.slot : 0;
  const exit = last === fn.entry ? undefined : last.slot;
  return { fn, allocas, numberCount, result, exit, isCopied: false, text: undefined, blanks: [] };
}

class InliningPrinter extends BodyPrinter {
  private readonly calls: ReadonlyMap<Instruction, IrFunction>;
  /** The calls of each function, in the order in which they were accepted. */
  private readonly callers = new Map<IrFunction | undefined, Instruction[]>();
  private readonly templates = new Map<IrFunction, Template>();
  /** While a callee's body is printed: the template that is being made of it, or the call that it is printed for. */
  private recording: Template | undefined = undefined;
  private site: Site | undefined = undefined;
  /** The stack slots that the inlined calls of the function being printed share, and which of them each template uses. */
  private slots: Instruction[] = [];
  private readonly slotsOf = new Map<Template, number[]>();
  /** The number of the block that a block ends in, where an inlined call has split it. */
  private readonly exits = new Map<Value, number>();
  private firstSlotNumber = 0;

  constructor(calls: ReadonlyMap<Instruction, IrFunction>, ...args: ConstructorParameters<typeof BodyPrinter>) {
    super(...args);
    this.calls = calls;
    for (const call of calls.keys()) {
      if (this.callers.get(call.function)?.push(call) === undefined) this.callers.set(call.function, [call]);
    }
  }

  override local(local: Local): void {
    if (this.recording === undefined && this.site === undefined) {
      super.local(local);
      return;
    }
    let kind = local.kind === 'argument' ? Blank.Argument : Blank.Value;
    if (local.kind === 'instruction' && local.opcode === Op.alloca) kind = Blank.Alloca;
    else if (local.kind === 'block' && local === local.function?.entry) kind = Blank.Entry;
    this.blank(kind, local.slot);
  }

  override incomingBlock(block: Value): void {
    const exit = this.exits.get(block);
    if (exit === undefined) this.value(block);
    else this.numbered(Char.Percent, exit);
  }

  override numberLocals(fn: IrFunction): void {
    if (!this.callers.has(fn)) {
      super.numberLocals(fn);
      return;
    }
    this.shareSlots(fn);
    let next = numberParameters(fn);
    for (let block = fn.entry; block !== undefined; block = block.next) {
      if (block.name.length === 0) block.slot = next++;
      if (block === fn.entry) {
        this.firstSlotNumber = next;
        next += this.slots.length;
      }
      for (let at = block.first; at !== undefined; at = at.next) {
        const template = this.templateAt(at);
        if (template !== undefined) {
          at.name = '';
          at.slot = next + template.result;
          if (template.exit !== undefined) this.exits.set(block, next + template.exit);
          next += template.numberCount;
        } else if (at.type !== VOID && at.name.length === 0) at.slot = next++;
      }
    }
  }

  protected override instructions(block: Block, fn: IrFunction): void {
    if (block === fn.entry && this.callers.has(fn)) {
      for (const [index, alloca] of this.slots.toReversed().entries()) {
        const { name } = alloca;
        [alloca.name, alloca.slot] = ['', this.firstSlotNumber + index];
        printInstruction(this, alloca, false);
        alloca.name = name;
      }
    }
    // The number of the block that the last inlined call ended in.
    let current: number | undefined;
    for (let at = block.first; at !== undefined; at = at.next) {
      const template = this.templateAt(at);
      if (template === undefined) printInstruction(this, at, fn.valueType.isVariadic);
      else {
        this.printCopy({ template, call: at, block: current });
        if (template.exit !== undefined) current = at.slot - template.result + template.exit;
      }
    }
  }

  private templateAt(instruction: Instruction): Template | undefined {
    const callee = instruction.opcode === Op.call ? this.calls.get(instruction) : undefined;
    if (callee !== undefined && !this.templates.has(callee)) this.templates.set(callee, templateOf(callee));
    return callee && this.templates.get(callee);
  }

  private shareSlots(caller: IrFunction): void {
    const keys: string[] = [];
    this.slots = [];
    this.slotsOf.clear();
    for (const call of this.callers.get(caller) ?? []) {
      const template = this.templateAt(call);
      if (template === undefined || this.slotsOf.has(template)) continue;
      const taken: number[] = [];
      for (const alloca of template.allocas) {
        const key = stackSlotKey(alloca, template.fn);
        const free = keys.findIndex((other, index) => other === key && !taken.includes(index));
        taken.push(free >= 0 ? free : keys.push(key) - 1);
        if (free < 0) this.slots.push(alloca);
      }
      this.slotsOf.set(template, taken);
    }
  }

  private printCopy(site: Site): void {
    const { template } = site;
    const attachments = locationOnly(site.call.attachments);
    if (!template.isCopied && attachments.length === 0) {
      template.isCopied = true;
      this.site = site;
      this.printCallee(template.fn);
      this.site = undefined;
      return;
    }
    const text = template.text ?? this.record(template);
    const location = attachments.length === 0 ? undefined : this.capture(() => this.attachments(attachments, ', !'));
    const { blanks } = template;
    let copied = 0;
    for (let i = 0; i < blanks.length; i++) {
      const { offset, kind, index } = blanks[i];
      if (kind === Blank.Location && location === undefined) continue;
      this.bytes(text, copied, offset);
      copied = offset;
      if (kind === Blank.Location && location !== undefined) this.bytes(location, 0, location.length);
      else this.fill(site, kind, index);
    }
    this.bytes(text, copied, text.length);
  }

  private record(template: Template): Buffer {
    this.recording = template;
    template.text = this.capture(() => this.printCallee(template.fn));
    this.recording = undefined;
    return template.text;
  }

  private printCallee(fn: IrFunction): void {
    // Printing the function itself, or its stack slots, has given its values other numbers.
    templateOf(fn);
    for (let block = fn.entry; block !== undefined; block = block.next) {
      if (block !== fn.entry) {
        this.blank(Blank.Label, block.slot);
        this.text(':\n');
      }
      for (let at = block.first; at !== undefined; at = at.next) {
        if (at.opcode === Op.alloca || at.opcode === Op.ret) continue;
        printInstruction(this, at, false);
        this.recording?.blanks.push({ offset: this.offset - 1, kind: Blank.Location, index: 0 });
      }
    }
  }

  private blank(kind: Blank, index: number): void {
    const { site } = this;
    this.recording?.blanks.push({ offset: this.offset, kind, index });
    if (site === undefined) return;
    // What fills it is one of the caller's values.
    this.site = undefined;
    this.fill(site, kind, index);
    this.site = site;
  }

  private fill({ template, call, block }: Site, kind: Blank, index: number): void {
    const first = call.slot - template.result;
    if (kind === Blank.Value) this.numbered(Char.Percent, first + index);
    else if (kind === Blank.Label) this.numbered(Char.Newline, first + index);
    else if (kind === Blank.Argument) this.value(call.operands[index + 1]);
    else if (kind === Blank.Alloca) {
      const lastSlotNumber = this.firstSlotNumber + this.slots.length - 1;
      this.numbered(Char.Percent, lastSlotNumber - (this.slotsOf.get(template)?.[index] ?? 0));
    } else if (block === undefined) this.value(call.block);
    else this.numbered(Char.Percent, block);
  }
}
