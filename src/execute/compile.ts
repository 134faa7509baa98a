/** Turns a function into closures over a frame of numbered slots, and runs them. */

import type { IrFunction } from '../ir/globals.ts';
import { elementOf } from '../ir/types.ts';
import type { Block, Instruction, Value } from '../ir/values.ts';
import { type Datum, sizeOf } from './data.ts';
import { type Evaluator, evaluatorOf } from './evaluate.ts';
import { MOVES } from './intrinsics.ts';
import type { Memory } from './memory.ts';
import { ExecutionError } from './ptx-opcode.ts';

export type Observer = (operands: readonly Datum[], result: Datum) => void;

/** What compiled code needs of the machine. */
export interface Host {
  readonly memory: Memory;
  constant(value: Value): Datum;
  flushes(fn: IrFunction): boolean;
  /** Takes the callee's address and then the arguments. */
  callee(call: Instruction, caller: IrFunction): Evaluator;
  /** What is to be told of each run of an instruction, if anything. */
  watch(instruction: Instruction, fn: IrFunction): Observer | undefined;
  /** Told of each block that runs. */
  count(operations: number): void;
}

interface Frame {
  readonly slots: Datum[];
  readonly allocations: bigint[];
}

type Step = (frame: Frame) => void;

interface CompiledBlock {
  readonly operations: number;
  readonly steps: readonly Step[];
  /** The next block, or nothing once the result is in the frame. */
  readonly leave: (frame: Frame) => Block | undefined;
}

const RESULT = 0;

const FREE_OPCODES: readonly string[] = [
  'phi',
  'bitcast',
  'addrspacecast',
  'freeze',
  'extractvalue',
  'insertvalue',
  'extractelement',
  'insertelement',
  'alloca',
  'ret',
  '#dbg',
];

/** Leaves out what only renames a register or falls through. */
function isOperation({ opcode, operands: [first, second] }: Instruction): boolean {
  if (opcode.name === 'call')
    return !(first.kind === 'global' && (first.name in MOVES || /^llvm\.(lifetime|dbg)/.test(first.name)));
  return opcode.name === 'br' ? second !== undefined : !FREE_OPCODES.includes(opcode.name);
}

/** Blocks are compiled when first reached, so what is never run need not be modelled. */
export class CompiledFunction {
  private readonly fn: IrFunction;
  private readonly host: Host;
  private readonly slots = new Map<Value, number>();
  private readonly blocks = new Map<Block, Map<Block | undefined, CompiledBlock>>();

  constructor(fn: IrFunction, host: Host) {
    this.fn = fn;
    this.host = host;
    for (const parameter of fn.parameters) this.slotOf(parameter);
  }

  run(args: readonly Datum[]): Datum {
    const frame: Frame = { slots: [0n, ...args], allocations: [] };
    let previous: Block | undefined;
    let block: Block | undefined = this.fn.blocks[0];
    while (block) {
      const { operations, steps, leave }: CompiledBlock = this.compiled(block, previous);
      this.host.count(operations);
      for (const step of steps) step(frame);
      previous = block;
      block = leave(frame);
    }
    for (const address of frame.allocations) this.host.memory.free(address);
    return frame.slots[RESULT];
  }

  /** A block is compiled once for each way in, which settles its phis. */
  private compiled(block: Block, previous: Block | undefined): CompiledBlock {
    const versions = this.blocks.get(block) ?? new Map<Block | undefined, CompiledBlock>();
    let compiled = versions.get(previous);
    if (!compiled) {
      const body = block.instructions
        .slice(0, -1)
        .filter(({ opcode }: Instruction): boolean => !['phi', '#dbg'].includes(opcode.name));
      compiled = {
        operations: block.instructions.filter(isOperation).length,
        steps: [this.phis(block, previous), ...body.map((instruction: Instruction): Step => this.step(instruction))],
        leave: this.terminator(block.terminator),
      };
      this.blocks.set(block, versions.set(previous, compiled));
    }
    return compiled;
  }

  private slotOf(value: Value): number {
    const slot = this.slots.get(value) ?? this.slots.size + 1;
    this.slots.set(value, slot);
    return slot;
  }

  private reader(value: Value): (frame: Frame) => Datum {
    if (value.kind !== 'instruction' && value.kind !== 'argument') {
      const datum = this.host.constant(value);
      return (): Datum => datum;
    }
    const slot = this.slotOf(value);
    return ({ slots }: Frame): Datum => {
      if (slots[slot] === undefined)
        throw new ExecutionError(`@${this.fn.name} uses %${value.name} before it is defined`);
      return slots[slot];
    };
  }

  private readers(values: readonly Value[]): (frame: Frame) => Datum[] {
    const readers = values.map((value: Value): ((frame: Frame) => Datum) => this.reader(value));
    return (frame: Frame): Datum[] => readers.map((read: (frame: Frame) => Datum): Datum => read(frame));
  }

  private phis(block: Block, previous: Block | undefined): Step {
    const phis = block.instructions.filter(({ opcode }: Instruction): boolean => opcode.name === 'phi');
    const incoming = ({ name, operands }: Instruction): Value => {
      const index = operands.indexOf(previous as Block);
      if (index < 0) throw new ExecutionError(`the phi %${name} of @${this.fn.name} lacks a predecessor`);
      return operands[index - 1];
    };
    const read = this.readers(phis.map(incoming));
    const targets = phis.map((phi: Instruction): number => this.slotOf(phi));
    return (frame: Frame): void => {
      const values = read(frame);
      for (let index = 0; index < targets.length; index++) frame.slots[targets[index]] = values[index];
    };
  }

  private step(instruction: Instruction): Step {
    const read = this.readers(instruction.operands);
    const act = this.action(instruction);
    const slot = this.slotOf(instruction);
    const observe = this.host.watch(instruction, this.fn);
    return (frame: Frame): void => {
      const operands = read(frame);
      frame.slots[slot] = act(operands, frame);
      observe?.(operands, frame.slots[slot]);
    };
  }

  private action(instruction: Instruction): (operands: Datum[], frame: Frame) => Datum {
    const { memory } = this.host;
    const { opcode, type, operands, elementType } = instruction;
    switch (opcode.name) {
      case 'call':
        return this.host.callee(instruction, this.fn);
      case 'alloca':
        return ([count = 1n]: Datum[], { allocations }: Frame): Datum => {
          allocations.push(memory.allocate(Number(count) * sizeOf(elementType ?? elementOf(type))));
          return allocations[allocations.length - 1];
        };
      case 'load':
        return ([address]: Datum[]): Datum => memory.load(type, address as bigint);
      case 'store':
        return ([datum, address]: Datum[]): Datum => {
          memory.store(operands[0].type, address as bigint, datum);
          return 0n;
        };
      default:
        return evaluatorOf(instruction, this.host.flushes(this.fn));
    }
  }

  private terminator({ opcode, operands }: Instruction): CompiledBlock['leave'] {
    const read = this.readers(operands);
    return (frame: Frame): Block | undefined => {
      const values = read(frame);
      switch (opcode.name) {
        case 'ret':
          frame.slots[RESULT] = values[0] ?? 0n;
          return undefined;
        case 'br':
          return operands[operands.length === 1 ? 0 : values[0] ? 1 : 2] as Block;
        case 'switch': {
          const match = values.findIndex(
            (value: Datum, index: number): boolean => index > 0 && index % 2 === 0 && value === values[0],
          );
          return operands[match < 0 ? 1 : match + 1] as Block;
        }
        default:
          throw new ExecutionError(`@${this.fn.name} reaches ${opcode.name}`);
      }
    };
  }
}
