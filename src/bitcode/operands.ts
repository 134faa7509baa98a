import type { Opcode } from '../ir/opcodes.ts';
import { LABEL, METADATA, type Type, VOID } from '../ir/types.ts';
import { listType } from '../ir/typing.ts';
import {
  type Block,
  Instruction,
  MetadataOperand,
  type OperandBundle,
  type Value,
  type Writable,
} from '../ir/values.ts';
import { metadataAt } from './nodes.ts';
import type { Reader } from './state.ts';
import { flagWords } from './words.ts';

/** A cursor over the fields of an instruction's record. Values are numbered backwards from the next one. */
export class Operands {
  readonly r: Reader;
  at = 0;
  blocks: Block[] = [];
  /** Bundles have records of their own, before their call. */
  bundles: OperandBundle[] = [];
  bundleOperands: Value[] = [];

  constructor(r: Reader) {
    this.r = r;
  }

  get hasMore(): boolean {
    return this.at < this.r.length;
  }

  field(): number {
    const r = this.r;
    return this.at < r.length ? r.fields[this.at++] : r.damaged('the record of an instruction is too short');
  }

  /** A last field that is left out where it is 0. */
  optional(): number {
    return this.r.length > this.at ? this.r.fields[this.at++] : 0;
  }

  flags(opcode: Opcode): string {
    return this.r.length > this.at ? flagWords(this.r, opcode, this.field()) : '';
  }

  type(): Type {
    return this.r.valueType(this.field());
  }

  block(): Block {
    return this.blocks[this.field()] ?? this.r.damaged('a block is not defined');
  }

  /** A value whose type follows it if it is defined later. */
  typed(): Value {
    const values = this.r.values;
    const id = (values.length - this.field()) >>> 0;
    return id < values.length ? (values[id] ?? this.r.value(id)) : this.r.laterValue(id, this.type());
  }

  /** A value whose type is known. */
  value(type: Type): Value {
    const values = this.r.values;
    const id = (values.length - this.field()) >>> 0;
    return id < values.length ? (values[id] ?? this.r.value(id)) : this.r.laterValue(id, type);
  }

  /** Only calls take labels and metadata. */
  argument(type: Type): Value {
    if (type === LABEL) return this.block();
    if (type !== METADATA) return this.value(type);
    return new MetadataOperand(metadataAt(this.r, (this.r.values.length - this.field()) >>> 0));
  }

  /** What a pointer points to, for the records of old releases that do not say. */
  pointee(pointer: Value): Type {
    return pointer.type.element ?? this.r.damaged('a typed pointer is expected');
  }

  /** Makes the instruction, out of the shell that earlier uses hold if there is one. */
  define(opcode: Opcode, type: Type, operands: Value[], flags = '', suffix = ''): Instruction {
    const r = this.r;
    if (this.at < r.length) r.unsupported(`the record of ${opcode.name} with ${r.length} fields`);
    let instruction = type === VOID ? undefined : r.valueShells.get(r.values.length);
    if (instruction === undefined) instruction = new Instruction(opcode, type, operands);
    else {
      r.checkType(instruction.type, type);
      r.valueShells.delete(r.values.length);
      const shell: Writable<Instruction> = instruction;
      shell.opcode = opcode;
      shell.operands = operands;
    }
    instruction.flags = flags;
    instruction.suffix = suffix;
    if (type !== VOID) r.values.push(instruction);
    return instruction;
  }

  /** An instruction of the `list` shape, whose type follows from its operands. */
  defineList(opcode: Opcode, operands: Value[], flags = '', suffix = ''): Instruction {
    return this.define(opcode, this.r.ruled(listType(opcode, operands, suffix)), operands, flags, suffix);
  }
}
