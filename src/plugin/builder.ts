import { Builder } from '../ir/builder.ts';
import type { IntegerPredicate } from '../ir/flags.ts';
import { readable } from '../ir/names.ts';
import { Op, type Opcode } from '../ir/opcodes.ts';
import { type Type, VOID } from '../ir/types.ts';
import { typeFault } from '../ir/typing.ts';
import type { Block, Instruction, Value } from '../ir/values.ts';
import type { IrBlock, IrBuilder, IrFunction, IrInstruction, IrType, IrValue } from './api.ts';
import { checkChoice, checkIndex, misuse } from './misuse.ts';
import type { Workspace } from './workspace.ts';

const OPCODES: readonly Opcode[] = Object.values(Op);
const BINARY = OPCODES.filter(({ shape }) => shape === 'binary');
const CASTS = OPCODES.filter(({ shape }) => shape === 'cast');
const OPERATIONS = [Op.fneg, Op.freeze, Op.select, Op.extractelement, Op.insertelement, Op.shufflevector];
const INTEGER_ATOMICS = ['xchg', 'add', 'sub', 'and', 'nand', 'or', 'xor', 'max', 'min', 'umax', 'umin'];
const FLOAT_ATOMICS = ['xchg', 'fadd', 'fsub'];

function opcodeAmong(name: string, opcodes: readonly Opcode[], what: string): Opcode {
  const names = opcodes.map((opcode) => opcode.name);
  return opcodes[names.indexOf(checkChoice(name, names, what))];
}

/** Checks each instruction before it goes in, so that a mistake is reported at the plugin's own line. */
class CheckingBuilder extends Builder {
  private readonly workspace: Workspace;

  constructor(workspace: Workspace, place: Instruction | Block, model: Instruction | undefined) {
    super(workspace.module, place, model);
    this.workspace = workspace;
  }

  override insert(instruction: Instruction): Instruction {
    const { opcode, operands } = instruction;
    const fn = this.workspace.ownerOf(this.block);
    for (const operand of operands) this.workspace.checkUsable(operand, fn);
    const fault = typeFault(instruction, fn.returnType);
    if (fault !== undefined) misuse(readable(fault));
    if (opcode !== Op.br && operands.some(({ kind }) => kind === 'block'))
      misuse(`a block cannot be an operand of ${opcode.name}`);
    if (opcode.isTerminator) this.workspace.withNewEdges.add(fn);
    this.workspace.noteChange();
    return super.insert(instruction);
  }
}

export class BuilderView implements IrBuilder {
  readonly #workspace: Workspace;
  readonly #builder: Builder;

  constructor(workspace: Workspace, place: Instruction | Block, model?: Instruction) {
    this.#workspace = workspace;
    this.#builder = new CheckingBuilder(workspace, place, model);
  }

  binary(opcode: string, left: IrValue, right: IrValue): IrInstruction {
    return this.#view(
      this.#builder.binary(opcodeAmong(opcode, BINARY, 'binary'), this.#value(left), this.#value(right)),
    );
  }

  compare(predicate: string, left: IrValue, right: IrValue): IrInstruction {
    // The type check refuses what is no predicate, and lists those that there are.
    const word = (/^\w+$/.test(predicate) ? String(predicate) : '') as IntegerPredicate;
    return this.#view(this.#builder.compare(word, this.#value(left), this.#value(right)));
  }

  cast(opcode: string, value: IrValue, type: IrType | string): IrValue {
    return this.#workspace.view(
      this.#builder.cast(opcodeAmong(opcode, CASTS, 'cast'), this.#value(value), this.#type(type)),
    );
  }

  operation(opcode: string, ...operands: IrValue[]): IrInstruction {
    return this.#list(opcodeAmong(opcode, OPERATIONS, 'operation'), operands);
  }

  extractValue(aggregate: IrValue, index: number): IrInstruction {
    return this.#list(Op.extractvalue, [aggregate], `, ${checkIndex(index, 2 ** 32, 'an index')}`);
  }

  insertValue(aggregate: IrValue, value: IrValue, index: number): IrInstruction {
    return this.#list(Op.insertvalue, [aggregate, value], `, ${checkIndex(index, 2 ** 32, 'an index')}`);
  }

  alloca(type: IrType | string): IrInstruction {
    return this.#view(this.#builder.alloca(this.#type(type)));
  }

  load(type: IrType | string, pointer: IrValue): IrInstruction {
    return this.#view(this.#builder.load(this.#type(type), this.#value(pointer)));
  }

  store(value: IrValue, pointer: IrValue): IrInstruction {
    return this.#list(Op.store, [value, pointer]);
  }

  atomic(operation: string, pointer: IrValue, value: IrValue): IrInstruction {
    const { kind, bits, text } = this.#value(value).type;
    if ((kind !== 'integer' && kind !== 'float') || ![8, 16, 32, 64].includes(bits)) {
      misuse(`there is no atomic operation on '${readable(text)}'`);
    }
    const word = checkChoice(operation, kind === 'float' ? FLOAT_ATOMICS : INTEGER_ATOMICS, `atomic on '${text}'`);
    return this.#list(Op.atomicrmw, [pointer, value], ' monotonic', word);
  }

  getElementPtr(elementType: IrType | string, pointer: IrValue, ...indices: IrValue[]): IrInstruction {
    return this.#view(this.#builder.getElementPtr(this.#type(elementType), this.#values([pointer, ...indices])));
  }

  call(callee: IrFunction, ...args: IrValue[]): IrInstruction {
    const target = this.#value(callee);
    const fn = (target.kind === 'global' && target.asFunction) || misuse('a callee must be a function');
    const { convention, returnAttributes } = fn;
    // Attributes such as `byval` and `signext` are part of how an argument is passed.
    const argumentAttributes = args.map((_, i) => fn.parameters[i]?.attributes ?? []);
    return this.#view(
      this.#builder.call(target, fn.valueType, this.#values(args), {
        convention,
        returnAttributes,
        argumentAttributes,
      }),
    );
  }

  phi(type: IrType | string): IrInstruction {
    return this.#view(this.#builder.phi(this.#type(type)));
  }

  branch(target: IrBlock): IrInstruction {
    return this.#list(Op.br, [target]);
  }

  branchIf(condition: IrValue, ifTrue: IrBlock, ifFalse: IrBlock): IrInstruction {
    return this.#list(Op.br, [condition, ifTrue, ifFalse]);
  }

  return(value?: IrValue): IrInstruction {
    return this.#list(Op.ret, value === undefined ? [] : [value]);
  }

  unreachable(): IrInstruction {
    return this.#list(Op.unreachable, []);
  }

  #type(type: IrType | string): Type {
    return this.#workspace.types.sizedTypeOf(type);
  }

  #value(view: IrValue): Value {
    const value = this.#workspace.unwrap(view);
    return value.type === VOID ? misuse('an instruction without a result cannot be an operand') : value;
  }

  #values(views: readonly IrValue[]): Value[] {
    return views.map((view) => this.#value(view));
  }

  #list(opcode: Opcode, operands: readonly IrValue[], suffix = '', flags = ''): IrInstruction {
    return this.#view(this.#builder.list(opcode, this.#values(operands), suffix, flags));
  }

  #view(made: Instruction): IrInstruction {
    return this.#workspace.view(made);
  }
}
