import { type Attributes, attribute, groupReference, NO_ATTRIBUTES } from './attributes.ts';
import { castPointerConstant, integerConstant, undefinedValue } from './constants.ts';
import { insert, splitBlock } from './editor.ts';
import type { FloatPredicate, IntegerPredicate } from './flags.ts';
import type { IrFunction } from './globals.ts';
import { type Attachments, findAttachment, locationOnly, MetadataNode, NO_ATTACHMENTS } from './metadata.ts';
import type { Module } from './module.ts';
import { quote, readable } from './names.ts';
import { Op, type Opcode } from './opcodes.ts';
import {
  elementOf,
  functionType,
  I1,
  I32,
  sameType,
  scalarOf,
  shapedLike,
  type Type,
  VOID,
  vectorType,
} from './types.ts';
import { addressType, listType } from './typing.ts';
import { type Block, type CallSite, Constant, Instruction, NO_POSITION, type Value } from './values.ts';

/** Every LLVM from 7 on reads these; newer ones upgrade `readnone`. */
const PURE: Attributes = [groupReference({ attributes: [attribute('nounwind'), attribute('readnone')] })];

function signatureFor(result: Type, args: readonly Value[]): Type {
  const parameters = args.map((arg) => arg.type);
  return functionType(result, parameters);
}

function checked(derived: Type | string): Type {
  if (typeof derived === 'string') throw new TypeError(readable(derived));
  return derived;
}

/** LLVM wants a location on every call between functions that have debug information; line 0 stands for none. */
export function locationOfCall(attachments: Attachments, fn: IrFunction | undefined): Attachments {
  const location = locationOnly(attachments);
  const scope = location.length === 0 && fn !== undefined ? findAttachment(fn.symbol.attachments, 'dbg') : undefined;
  return scope === undefined
    ? location
    : [{ name: 'dbg', node: new MetadataNode('DILocation', ['0', scope], ['line', 'scope']) }];
}

/** Inserts instructions at one place, in the order of the calls. */
export class Builder {
  readonly module: Module;
  /** What is built takes this one's source position and debug location. */
  private readonly model: Instruction | undefined;
  /** It builds before this instruction or, without one, at the end of `endOf`. */
  private before: Instruction | undefined;
  private endOf: Block;
  /** The last instruction of `endOf`, which the builder follows if the block is split. */
  private latest: Instruction | undefined;

  /** `place` is the instruction to build before, or the block to build at the end of. By default it is the model. */
  constructor(module: Module, place: Instruction | Block, model?: Instruction) {
    this.module = module;
    this.before = place.kind === 'block' ? undefined : place;
    this.endOf = place.kind === 'block' ? place : place.block;
    this.latest = place.kind === 'block' ? place.last : undefined;
    this.model = model ?? this.before ?? this.latest;
  }

  /** The block that it builds in now. */
  get block(): Block {
    for (; this.before?.isRemoved; this.before = this.before.next) this.endOf = this.before.block;
    return this.before?.block ?? (this.latest?.isRemoved === false ? this.latest.block : this.endOf);
  }

  /** Every instruction is put in its place here: an `alloca` at the start of the function, a phi at that of the block. */
  insert(instruction: Instruction): Instruction {
    const { block, model } = this;
    const { opcode } = instruction;
    instruction.position = model?.position ?? NO_POSITION;
    const home = opcode === Op.alloca ? block.function?.entry : opcode === Op.phi ? block : undefined;
    if (home !== undefined) {
      insert(instruction, home, home.first);
      return instruction;
    }
    const attachments = model?.attachments ?? NO_ATTACHMENTS;
    instruction.attachments =
      opcode === Op.call ? locationOfCall(attachments, block.function) : locationOnly(attachments);
    insert(instruction, block, this.before);
    this.latest = instruction;
    return instruction;
  }

  add(opcode: Opcode, type: Type, operands: Value[], flags = ''): Instruction {
    const instruction = new Instruction(opcode, type, operands);
    instruction.flags = flags;
    return this.insert(instruction);
  }

  binary(opcode: Opcode, left: Value, right: Value, flags = ''): Instruction {
    return this.add(opcode, left.type, [left, right], flags);
  }

  /** `icmp` or `fcmp`, by the operands' type. */
  compare(predicate: IntegerPredicate | FloatPredicate, left: Value, right: Value): Instruction {
    const opcode = scalarOf(left.type).kind === 'float' ? Op.fcmp : Op.icmp;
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

  /** An instruction of the `list` shape, such as `select`, `store` or `br`. */
  list(opcode: Opcode, operands: Value[], suffix = '', flags = ''): Instruction {
    const instruction = new Instruction(opcode, checked(listType(opcode, operands, suffix)), operands);
    instruction.suffix = suffix;
    instruction.flags = flags;
    return this.insert(instruction);
  }

  alloca(type: Type, alignment?: number): Instruction {
    const slot = new Instruction(Op.alloca, this.module.pointerTo(type), []);
    slot.elementType = type;
    if (alignment !== undefined) slot.suffix = `, align ${alignment}`;
    return this.insert(slot);
  }

  load(type: Type, pointer: Value): Instruction {
    return this.add(Op.load, type, [pointer]);
  }

  getElementPtr(elementType: Type, operands: Value[]): Instruction {
    const address = new Instruction(Op.getelementptr, checked(addressType(elementType, operands)), operands);
    address.elementType = elementType;
    return this.insert(address);
  }

  /** `incoming` is value, block, value, block, and so on. */
  phi(type: Type, incoming: Value[] = []): Instruction {
    return this.add(Op.phi, type, incoming);
  }

  /**
   * Splits the block here, and runs what `build` builds only if `condition` holds. Gives its result, or else
   * `otherwise`. The builder must stand before an instruction, and goes on there.
   */
  ifThen(condition: Value, otherwise: Value, build: (builder: Builder) => Value): Instruction {
    const head = this.block;
    if (this.before === undefined || head.function === undefined) throw new Error('there is nothing to split off');
    const tail = splitBlock(this.before);
    const [guard, inner] = [head, head.function.addBlock(head)].map(
      (block) => new Builder(this.module, block, this.model),
    );
    guard.list(Op.br, [condition, inner.block, tail]);
    const exit = inner.list(Op.br, [tail]);
    inner.before = exit;
    const result = build(inner);
    return this.phi(otherwise.type, [result, exit.block, otherwise, head]);
  }

  call(callee: Value, signature: Type, args: readonly Value[], site?: Partial<CallSite>): Instruction {
    const instruction = new Instruction(Op.call, elementOf(signature), [callee, ...args]);
    instruction.call = {
      signature,
      tail: site?.tail ?? '',
      convention: site?.convention ?? '',
      returnAttributes: site?.returnAttributes ?? NO_ATTRIBUTES,
      argumentAttributes: site?.argumentAttributes ?? args.map(() => NO_ATTRIBUTES),
      attributes: site?.attributes ?? NO_ATTRIBUTES,
      bundles: site?.bundles ?? [],
    };
    return this.insert(instruction);
  }

  /**
   * Calls an intrinsic or a library function, which is declared if need be. The driver links a library function when
   * the pass returns, wherever in the pipeline that is.
   */
  callNamed(name: string, result: Type, args: readonly Value[], site?: Partial<CallSite>): Instruction {
    const signature = signatureFor(result, args);
    const callee = this.module.declare(name, signature);
    const convention = callee.asFunction?.convention;
    return this.call(castPointerConstant(callee, this.module.pointerTo(signature)), signature, args, {
      convention,
      ...site,
    });
  }

  /** PTX that only computes its result. No optimiser can see into it, and every llc passes it on. */
  assembly(text: string, constraints: string, result: Type, args: readonly Value[]): Instruction {
    const signature = signatureFor(result, args);
    const callee = new Constant(this.module.pointerTo(signature), 'asm', `asm ${quote(text)}, ${quote(constraints)}`);
    return this.call(callee, signature, args, { attributes: PURE });
  }

  /** Applies `compute` to scalars, or to each lane of vectors; a scalar among vectors goes to every lane. */
  lanewise(args: readonly Value[], compute: (lane: Value[]) => Value[]): Value[] {
    const shape = args[0].type;
    if (shape.kind !== 'vector') return compute([...args]);
    let results: Value[] = [];
    for (let lane = 0; lane < shape.length; lane++) {
      const index = integerConstant(I32, lane);
      const parts = args.map((arg) => (arg.type.kind === 'vector' ? this.list(Op.extractelement, [arg, index]) : arg));
      const earlier = results;
      results = compute(parts).map((part, i) => {
        const vector = earlier[i] ?? undefinedValue(vectorType(part.type, shape.length));
        return this.list(Op.insertelement, [vector, part, index]);
      });
    }
    return results;
  }
}
