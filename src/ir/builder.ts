import { type Attributes, attribute, groupReference, NO_ATTRIBUTES } from './attributes.ts';
import { castPointerConstant, integerConstant, undefinedValue } from './constants.ts';
import type { IrFunction } from './globals.ts';
import { type Attachments, locationOnly, NO_ATTACHMENTS } from './metadata.ts';
import type { Module } from './module.ts';
import { quote } from './names.ts';
import { Op, type Opcode } from './opcodes.ts';
import { applyReplacements, replace } from './rewrite.ts';
import { elementOf, functionType, I1, I32, sameType, shapedLike, type Type, VOID, vectorType } from './types.ts';
import { listType } from './typing.ts';
import { type CallSite, Constant, Instruction, NO_POSITION, type Value } from './values.ts';

/** Every LLVM from 7 on reads these; newer ones upgrade `readnone`. */
const PURE: Attributes = [groupReference({ attributes: [attribute('nounwind'), attribute('readnone')] })];

export function plainCallSite(signature: Type, count: number, attributes: Attributes = NO_ATTRIBUTES): CallSite {
  return {
    signature,
    tail: '',
    convention: '',
    returnAttributes: NO_ATTRIBUTES,
    argumentAttributes: new Array<Attributes>(count).fill(NO_ATTRIBUTES),
    attributes,
    bundles: [],
    inlined: undefined,
  };
}

function signatureFor(result: Type, args: readonly Value[]): Type {
  return functionType(
    result,
    args.map((arg: Value) => arg.type),
  );
}

/** Appends instructions to a list. They take the source position and debug location of the one they stand for. */
export class Builder {
  readonly module: Module;
  output: Instruction[];
  /** What `alloca` makes; these belong at the start of the entry block. */
  readonly allocas: Instruction[] = [];
  private attachments: Attachments = NO_ATTACHMENTS;
  private position: number = NO_POSITION;

  constructor(module: Module, output: Instruction[] = []) {
    this.module = module;
    this.output = output;
  }

  standIn(original: Instruction): void {
    this.attachments = locationOnly(original.attachments);
    this.position = original.position;
  }

  add(opcode: Opcode, type: Type, operands: Value[], flags = ''): Instruction {
    const instruction = new Instruction(opcode, type, operands);
    instruction.flags = flags;
    instruction.attachments = this.attachments;
    instruction.position = this.position;
    this.output.push(instruction);
    return instruction;
  }

  binary(opcode: Opcode, left: Value, right: Value, flags = ''): Instruction {
    return this.add(opcode, left.type, [left, right], flags);
  }

  compare(opcode: Opcode, predicate: string, left: Value, right: Value): Instruction {
    return this.add(opcode, shapedLike(left.type, I1), [left, right], predicate);
  }

  /** The value itself if it already has the type. */
  cast(opcode: Opcode, value: Value, type: Type): Value {
    return sameType(value.type, type) ? value : this.add(opcode, type, [value]);
  }

  /** PTX converts addresses only to and from the generic space. */
  castPointer(pointer: Value, type: Type): Value {
    const [from, to] = [pointer.type.addressSpace, type.addressSpace];
    if (from !== to && from !== 0 && to !== 0) {
      return this.castPointer(this.castPointer(pointer, this.module.pointerTo(type.element ?? VOID)), type);
    }
    if (pointer.kind === 'global' || pointer.kind === 'constant') return castPointerConstant(pointer, type);
    return this.cast(from === to ? Op.bitcast : Op.addrspacecast, pointer, type);
  }

  /** An instruction of the `list` shape, such as `select` or `store`. */
  list(opcode: Opcode, operands: Value[], suffix = ''): Instruction {
    const type = listType(opcode, operands, suffix);
    if (typeof type === 'string') throw new TypeError(type);
    const instruction = this.add(opcode, type, operands);
    instruction.suffix = suffix;
    return instruction;
  }

  alloca(type: Type, alignment?: number): Instruction {
    const slot = new Instruction(Op.alloca, this.module.pointerTo(type), []);
    slot.elementType = type;
    if (alignment !== undefined) slot.suffix = `, align ${alignment}`;
    this.allocas.push(slot);
    return slot;
  }

  load(type: Type, pointer: Value): Instruction {
    return this.add(Op.load, type, [pointer]);
  }

  call(callee: Value, signature: Type, args: readonly Value[], attributes?: Attributes): Instruction {
    const instruction = this.add(Op.call, elementOf(signature), [callee, ...args]);
    instruction.call = plainCallSite(signature, args.length, attributes);
    return instruction;
  }

  /** Calls the function of this name, which is declared if need be. */
  callNamed(name: string, result: Type, args: readonly Value[]): Instruction {
    const signature = signatureFor(result, args);
    const callee = this.module.declare(name, signature);
    return this.call(castPointerConstant(callee, this.module.pointerTo(signature)), signature, args);
  }

  /** PTX that only computes its result. No optimiser can see into it, and every llc passes it on. */
  assembly(text: string, constraints: string, result: Type, args: readonly Value[]): Instruction {
    const signature = signatureFor(result, args);
    const callee = new Constant(this.module.pointerTo(signature), 'asm', `asm ${quote(text)}, ${quote(constraints)}`);
    return this.call(callee, signature, args, PURE);
  }

  /** Applies `compute` to scalars, or to each lane of vectors; a scalar among vectors goes to every lane. */
  lanewise(args: readonly Value[], compute: (lane: Value[]) => Value[]): Value[] {
    const shape = args[0].type;
    if (shape.kind !== 'vector') return compute([...args]);
    let results: Value[] = [];
    for (let lane = 0; lane < shape.length; lane++) {
      const index = integerConstant(I32, lane);
      const parts = args.map((arg: Value) =>
        arg.type.kind === 'vector' ? this.list(Op.extractelement, [arg, index]) : arg,
      );
      const earlier = results;
      results = compute(parts).map((part: Value, i: number) => {
        const vector = earlier[i] ?? undefinedValue(vectorType(part.type, shape.length));
        return this.list(Op.insertelement, [vector, part, index]);
      });
    }
    return results;
  }
}

/** Builds what stands for an instruction and returns its result, or returns nothing to leave it. */
export type Rewriter = (instruction: Instruction, builder: Builder) => Value | undefined;

/** Offers each instruction to `rewrite`, in time linear in the function. Says whether any was replaced. */
export function rewriteInstructions(
  fn: IrFunction,
  module: Module,
  wanted: (instruction: Instruction) => boolean,
  rewrite: Rewriter,
): boolean {
  const builder = new Builder(module);
  let changed = false;
  for (const block of fn.blocks) {
    if (!block.instructions.some(wanted)) continue;
    builder.output = [];
    for (const instruction of block.instructions) {
      let result: Value | undefined;
      if (wanted(instruction)) {
        builder.standIn(instruction);
        result = rewrite(instruction, builder);
      }
      if (result === undefined) builder.output.push(instruction);
      else {
        if (result.kind === 'instruction' && result === builder.output.at(-1)) result.name ||= instruction.name;
        replace(instruction, result);
        changed = true;
      }
    }
    block.instructions = builder.output;
  }
  if (builder.allocas.length > 0) fn.blocks[0].instructions = builder.allocas.concat(fn.blocks[0].instructions);
  if (changed) applyReplacements(fn);
  return changed;
}
