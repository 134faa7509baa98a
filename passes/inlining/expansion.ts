import { Builder } from '../../src/ir/builder.ts';
import { undefinedValue } from '../../src/ir/constants.ts';
import { copyBody } from '../../src/ir/copy.ts';
import type { IrFunction } from '../../src/ir/globals.ts';
import type { DataLayout } from '../../src/ir/layout.ts';
import type { Module } from '../../src/ir/module.ts';
import { Op } from '../../src/ir/opcodes.ts';
import { applyReplacements, current, replace } from '../../src/ir/rewrite.ts';
import { VOID } from '../../src/ir/types.ts';
import { type Argument, Block, type Instruction, type Value } from '../../src/ir/values.ts';
import { passArgument } from './by-value.ts';
import { SiteMetadata } from './site-metadata.ts';

/** Gives the function to inline at a call, if any. `isNested` says that the call itself came from inlining. */
export type Chooser = (call: Instruction, isNested: boolean) => IrFunction | undefined;

/** A body that is being moved into the output: the caller's own, or a copy of a callee's. */
interface Frame {
  readonly blocks: readonly Block[];
  blockIndex: number;
  instructions: readonly Instruction[];
  index: number;
  readonly site: Site | undefined;
}

interface Site {
  readonly call: Instruction;
  readonly callee: IrFunction;
  readonly metadata: SiteMetadata;
  /** Operands for the phi of the results, and the block where the caller goes on. */
  readonly results: Value[];
  continuation: Block | undefined;
  allocaCount: number;
}

/**
 * Inlines calls in one function, and the calls that this brings in, in a single walk. Working from the caller down
 * copies each instruction once, however long the chain of calls.
 */
export class Expansion {
  private readonly fn: IrFunction;
  private readonly layout: DataLayout;
  private readonly choose: Chooser;
  private readonly builder: Builder;
  private readonly frames: Frame[] = [];
  private readonly output: Block[] = [];
  private block: Block;
  /** Where the terminator of a block has ended up, if in another; phis must name that one. */
  private readonly exits = new Map<Value, Block>();
  private readonly phis: Instruction[] = [];
  private readonly sharedAllocas = new Map<IrFunction, Instruction[]>();

  constructor(fn: IrFunction, module: Module, layout: DataLayout, choose: Chooser) {
    this.fn = fn;
    this.layout = layout;
    this.choose = choose;
    this.builder = new Builder(module);
    this.block = fn.blocks[0];
  }

  run(): void {
    const { fn, frames } = this;
    frames.push({ blocks: fn.blocks, blockIndex: 0, instructions: this.block.instructions, index: 0, site: undefined });
    this.startBlock(this.block);
    while (frames.length > 0) this.advance(frames[frames.length - 1]);
    for (const { operands } of this.phis) {
      for (let i = 1; i < operands.length; i += 2) operands[i] = this.exits.get(operands[i]) ?? operands[i];
    }
    this.output[0].instructions = this.builder.allocas.concat(this.output[0].instructions);
    fn.blocks = this.output;
    applyReplacements(fn);
  }

  private startBlock(block: Block): void {
    block.instructions = [];
    this.builder.output = block.instructions;
    this.block = block;
    this.output.push(block);
  }

  /** Moves instructions up to the next inlined call or the end of the block. */
  private advance(frame: Frame): void {
    const { instructions, site } = frame;
    const output = this.block.instructions;
    while (frame.index < instructions.length) {
      const instruction = instructions[frame.index++];
      const { opcode } = instruction;
      if (site !== undefined && !this.adopt(instruction, site)) continue;
      if (opcode === Op.phi) this.phis.push(instruction);
      const callee = opcode === Op.call ? this.choose(instruction, site !== undefined) : undefined;
      if (callee !== undefined) {
        this.enter(instruction, callee);
        return;
      }
      if (opcode === Op.ret && site !== undefined) this.addReturn(instruction, site, frame);
      else output.push(instruction);
    }
    const finished = frame.blocks[frame.blockIndex++];
    if (finished !== this.block) this.exits.set(finished, this.block);
    if (frame.blockIndex < frame.blocks.length) {
      frame.instructions = frame.blocks[frame.blockIndex].instructions;
      frame.index = 0;
      this.startBlock(frame.blocks[frame.blockIndex]);
    } else {
      this.frames.pop();
      if (site !== undefined) this.leave(site);
    }
  }

  /** Fits a copied instruction to the caller; says whether it goes into the current block. */
  private adopt(instruction: Instruction, site: Site): boolean {
    if (!site.metadata.update(instruction)) return false;
    instruction.position = site.call.position;
    // `tail` promises not to touch the caller's stack, which now holds more.
    if (instruction.call?.tail === 'tail') instruction.call = { ...instruction.call, tail: '' };
    if (instruction.opcode !== Op.alloca) return true;
    this.hoist(instruction, site);
    return false;
  }

  /** Calls of one libdevice function never overlap, so they share its stack slots and the frame stays small. */
  private hoist(alloca: Instruction, site: Site): void {
    const shared = this.sharedAllocas.get(site.callee) ?? [];
    if (site.callee.symbol.origin === 'libdevice') this.sharedAllocas.set(site.callee, shared);
    if (site.allocaCount < shared.length) replace(alloca, shared[site.allocaCount]);
    else {
      shared.push(alloca);
      this.builder.allocas.push(alloca);
    }
    site.allocaCount++;
  }

  private enter(call: Instruction, callee: IrFunction): void {
    const { fn, builder } = this;
    builder.standIn(call);
    const args = callee.parameters.map((parameter: Argument, i: number) =>
      passArgument(builder, this.layout, parameter, current(call.operands[i + 1])),
    );
    fn.needsFolding ||= mayFoldIn(callee, args);
    fn.askedReflect ||= callee.askedReflect;
    const blocks = copyBody(callee, args);
    const metadata = new SiteMetadata(fn, call, callee);
    const site: Site = { call, callee, metadata, results: [], continuation: undefined, allocaCount: 0 };
    this.frames.push({ blocks, blockIndex: 0, instructions: blocks[0].instructions, index: 0, site });
  }

  private addReturn(ret: Instruction, site: Site, frame: Frame): void {
    site.results.push(ret.operands[0] ?? ret, this.block);
    // After a sole return at the very end, the caller goes on in the same block.
    if (site.continuation === undefined && frame.blockIndex === frame.blocks.length - 1) return;
    site.continuation ??= new Block();
    this.builder.standIn(ret);
    this.builder.add(Op.br, VOID, [site.continuation]);
  }

  private leave({ call, results, continuation }: Site): void {
    if (continuation !== undefined || results.length === 0) this.startBlock(continuation ?? new Block());
    if (results.length === 0) this.fn.needsFolding = true;
    if (call.type === VOID) return;
    this.builder.standIn(call);
    const result = results.length > 2 ? this.builder.add(Op.phi, call.type, results) : results[0];
    replace(call, result ?? undefinedValue(call.type));
    if (isIntegerConstant(current(call))) this.fn.needsFolding = true;
  }
}

function isIntegerConstant({ kind, type }: Value): boolean {
  return kind === 'constant' && type.kind === 'integer';
}

/** Whether these arguments may decide something in the callee. llc folds within a block by itself. */
export function mayFoldIn(callee: IrFunction, args: readonly Value[]): boolean {
  return args.some(isIntegerConstant) && (callee.symbol.origin !== 'libdevice' || callee.blocks.length > 1);
}
