import { plainCallSite } from '../ir/builder.ts';
import { type Attachments, findAttachment, locationOnly, MetadataNode, NO_ATTACHMENTS } from '../ir/metadata.ts';
import { readable } from '../ir/names.ts';
import { Op, type Opcode } from '../ir/opcodes.ts';
import { I1, sameType, scalarOf, shapedLike, type Type, VOID } from '../ir/types.ts';
import { addressType, listType, typeFault } from '../ir/typing.ts';
import { Instruction, NO_POSITION, type Value } from '../ir/values.ts';
import type { IrBlock, IrBuilder, IrFunction, IrInstruction, IrType, IrValue } from './api.ts';
import type { Body, Link } from './body.ts';
import { checkChoice, checkIndex, misuse } from './misuse.ts';
import type { Workspace } from './workspace.ts';

const OPCODES: readonly Opcode[] = Object.values(Op);
const BINARY = OPCODES.filter(({ shape }: Opcode) => shape === 'binary');
const CASTS = OPCODES.filter(({ shape }: Opcode) => shape === 'cast');
const OPERATIONS = [Op.fneg, Op.freeze, Op.select, Op.extractelement, Op.insertelement, Op.shufflevector];
const INTEGER_ATOMICS = ['xchg', 'add', 'sub', 'and', 'nand', 'or', 'xor', 'max', 'min', 'umax', 'umin'];
const FLOAT_ATOMICS = ['xchg', 'fadd', 'fsub'];

function opcodeAmong(name: string, opcodes: readonly Opcode[], what: string): Opcode {
  const names = opcodes.map((opcode: Opcode) => opcode.name);
  return opcodes[names.indexOf(checkChoice(name, names, what))];
}

function checked(derived: Type | string): Type {
  return typeof derived === 'string' ? misuse(readable(derived)) : derived;
}

export class BuilderView implements IrBuilder {
  readonly #workspace: Workspace;
  readonly #body: Body;
  /** What is built takes this one's position and debug location. */
  readonly #model: Instruction | undefined;
  #before: Link;

  constructor(workspace: Workspace, body: Body, before: Link, model?: Instruction) {
    this.#workspace = workspace;
    this.#body = body;
    this.#before = before;
    this.#model = model;
  }

  binary(opcode: string, left: IrValue, right: IrValue): IrInstruction {
    const operands = this.#operands([left, right]);
    return this.#add(new Instruction(opcodeAmong(opcode, BINARY, 'binary'), operands[0].type, operands));
  }

  compare(predicate: string, left: IrValue, right: IrValue): IrInstruction {
    const operands = this.#operands([left, right]);
    const { type } = operands[0];
    const made = new Instruction(scalarOf(type).kind === 'float' ? Op.fcmp : Op.icmp, shapedLike(type, I1), operands);
    made.flags = /^\w+$/.test(predicate) ? String(predicate) : '';
    return this.#add(made);
  }

  cast(opcode: string, value: IrValue, type: IrType | string): IrValue {
    const made = new Instruction(opcodeAmong(opcode, CASTS, 'cast'), this.#type(type), this.#operands([value]));
    return sameType(made.operands[0].type, made.type) ? value : this.#add(made);
  }

  operation(opcode: string, ...operands: IrValue[]): IrInstruction {
    return this.#add(this.#list(opcodeAmong(opcode, OPERATIONS, 'operation'), operands));
  }

  extractValue(aggregate: IrValue, index: number): IrInstruction {
    return this.#add(this.#list(Op.extractvalue, [aggregate], `, ${checkIndex(index, 2 ** 32, 'an index')}`));
  }

  insertValue(aggregate: IrValue, value: IrValue, index: number): IrInstruction {
    return this.#add(this.#list(Op.insertvalue, [aggregate, value], `, ${checkIndex(index, 2 ** 32, 'an index')}`));
  }

  alloca(type: IrType | string): IrInstruction {
    const held = this.#type(type);
    const made = new Instruction(Op.alloca, this.#workspace.editor.module.pointerTo(held), []);
    made.elementType = held;
    return this.#add(made, this.#body.endsOf(this.#body.entry ?? this.#place().run.block).start.next);
  }

  load(type: IrType | string, pointer: IrValue): IrInstruction {
    return this.#add(new Instruction(Op.load, this.#type(type), this.#operands([pointer])));
  }

  store(value: IrValue, pointer: IrValue): IrInstruction {
    return this.#add(this.#list(Op.store, [value, pointer]));
  }

  atomic(operation: string, pointer: IrValue, value: IrValue): IrInstruction {
    const made = this.#list(Op.atomicrmw, [pointer, value], ' monotonic');
    const { kind, bits, text } = made.type;
    if ((kind !== 'integer' && kind !== 'float') || ![8, 16, 32, 64].includes(bits)) {
      misuse(`there is no atomic operation on '${readable(text)}'`);
    }
    made.flags = checkChoice(operation, kind === 'float' ? FLOAT_ATOMICS : INTEGER_ATOMICS, `atomic on '${text}'`);
    return this.#add(made);
  }

  getElementPtr(elementType: IrType | string, pointer: IrValue, ...indices: IrValue[]): IrInstruction {
    const [steppedOver, operands] = [this.#type(elementType), this.#operands([pointer, ...indices])];
    const made = new Instruction(Op.getelementptr, checked(addressType(steppedOver, operands)), operands);
    made.elementType = steppedOver;
    return this.#add(made);
  }

  call(callee: IrFunction, ...args: IrValue[]): IrInstruction {
    const operands = this.#operands([callee, ...args]);
    const fn = (operands[0].kind === 'global' && operands[0].asFunction) || misuse('a callee must be a function');
    const made = new Instruction(Op.call, fn.returnType, operands);
    const site = plainCallSite(fn.valueType, args.length);
    // Attributes such as `byval` and `signext` are part of how an argument is passed.
    const argumentAttributes = site.argumentAttributes.map((none, i) => fn.parameters[i]?.attributes ?? none);
    made.call = { ...site, convention: fn.convention, returnAttributes: fn.returnAttributes, argumentAttributes };
    return this.#add(made);
  }

  phi(type: IrType | string): IrInstruction {
    const made = new Instruction(Op.phi, this.#type(type), []);
    return this.#add(made, this.#body.endsOf(this.#place().run.block).start.next);
  }

  branch(target: IrBlock): IrInstruction {
    return this.#add(this.#list(Op.br, [target]));
  }

  branchIf(condition: IrValue, ifTrue: IrBlock, ifFalse: IrBlock): IrInstruction {
    return this.#add(this.#list(Op.br, [condition, ifTrue, ifFalse]));
  }

  return(value?: IrValue): IrInstruction {
    return this.#add(new Instruction(Op.ret, VOID, this.#operands(value === undefined ? [] : [value])));
  }

  unreachable(): IrInstruction {
    return this.#add(this.#list(Op.unreachable, []));
  }

  #type(type: IrType | string): Type {
    return this.#workspace.types.sizedTypeOf(type);
  }

  #operands(given: readonly IrValue[]): Value[] {
    return given.map((view: IrValue) => {
      const value = this.#workspace.unwrap(view);
      this.#workspace.editor.checkUsable(value, this.#body);
      return value.type === VOID ? misuse('an instruction without a result cannot be an operand') : value;
    });
  }

  #list(opcode: Opcode, given: readonly IrValue[], suffix = ''): Instruction {
    const operands = this.#operands(given);
    const made = new Instruction(opcode, checked(listType(opcode, operands, suffix)), operands);
    made.suffix = suffix;
    return made;
  }

  /** Moves on past what has been removed since. */
  #place(): Link {
    while (this.#before.previous === undefined && this.#before.next !== undefined) this.#before = this.#before.next;
    return this.#before;
  }

  #location(made: Instruction): Attachments {
    const location = locationOnly(this.#model?.attachments ?? NO_ATTACHMENTS);
    const scope = findAttachment(this.#body.fn.symbol.attachments, 'dbg');
    if (location.length > 0 || scope === undefined || made.opcode !== Op.call) return location;
    // LLVM wants a location on every call between functions that have debug information.
    return [{ name: 'dbg', node: new MetadataNode('DILocation', ['0', scope], ['line', 'scope']) }];
  }

  #add(made: Instruction, before: Link = this.#place()): IrInstruction {
    const { editor } = this.#workspace;
    const { fn } = this.#body;
    editor.checkPresent(fn.symbol);
    checked(typeFault(made, fn.returnType) ?? made.type);
    const takesLabels = made.opcode === Op.br;
    if (!takesLabels && made.operands.some(({ kind }: Value) => kind === 'block')) {
      misuse(`a block cannot be an operand of ${made.opcode.name}`);
    }
    made.position = this.#model?.position ?? NO_POSITION;
    if (made.opcode !== Op.alloca && made.opcode !== Op.phi) made.attachments = this.#location(made);
    editor.insert(made, this.#body, before);
    return this.#workspace.view(made);
  }
}
