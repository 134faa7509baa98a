/**
 * Runs one thread of a PTX kernel and counts its instructions. This adds branches, calls and memory to the executor's
 * arithmetic. It knows what llc and libnvvm write for the formulas, and throws at anything else.
 */
import { Memory } from '../../src/execute/memory.ts';
import { ptxOperation } from '../../src/execute/ptx.ts';
import { type Operation, PtxOpcode } from '../../src/execute/ptx-opcode.ts';
import { integerType } from '../../src/ir/types.ts';

interface Statement {
  /** A predicate register, with `!` in front to negate it. */
  readonly guard: string | undefined;
  readonly opcode: string;
  /** Each is a list, as in braces or parentheses, or a list of one. */
  readonly operands: readonly (readonly string[])[];
}

interface PtxFunction {
  /** The names of its result, if any, and then of its parameters. */
  readonly parameters: readonly string[];
  readonly statements: readonly Statement[];
  readonly labels: ReadonlyMap<string, number>;
}

/** Registers, and the addresses of variables and parameters. */
type Frame = Map<string, bigint>;

const FUNCTION = /\.(?:entry|func)\s*(\([^)]*\))?\s*([\w$]+)\s*(\([^)]*\))[^;{]*\{(.*?)^\}(?=\s*^\.)/gms;
const TABLE = /\.[bu](\d+) ([\w$]+)\[(\d+)\] = \{([^}]*)\}/g;
const VARIABLE = /([\w$]+)(?:\[(\d+)\])?$/;
const LARGEST_SCALAR = 8;

export class PtxThread {
  readonly memory = new Memory();
  /** Without moves, of which compilers leave very different numbers for ptxas to remove. */
  executed = 0;
  private readonly functions = new Map<string, PtxFunction>();
  private readonly tables: Frame = new Map();
  private readonly operations = new Map<string, Operation>();

  constructor(ptx: string) {
    // A function ends before the next directive, so the last one needs a directive too.
    const text = `${ptx.replace(/\/\/.*/g, '')}\n.end`;
    for (const [, bits, name, length, list] of text.matchAll(TABLE)) {
      const size = Number(bits) / 8;
      const address = this.memory.allocate(size * Number(length));
      for (const [index, element] of list.split(',').entries())
        this.memory.store(integerType(Number(bits)), address + BigInt(index * size), BigInt(element));
      this.tables.set(name, address);
    }
    for (const [, result, name, parameters, body] of text.matchAll(FUNCTION))
      this.functions.set(name, parseFunction(`${result ?? ''}${parameters}`, body));
  }

  launch(kernel: string, pointers: readonly bigint[]): void {
    const slots = pointers.map((pointer) => {
      const slot = this.memory.allocate(LARGEST_SCALAR);
      this.memory.store(integerType(64), slot, pointer);
      return slot;
    });
    this.call(kernel, slots);
  }

  private call(name: string, slots: readonly bigint[]): void {
    const fn = this.functions.get(name);
    if (fn === undefined) throw new Error(`the PTX has no function ${name}`);
    const frame: Frame = new Map(fn.parameters.map((parameter, index) => [parameter, slots[index]]));
    for (let next = 0; next < fn.statements.length; ) {
      const statement = fn.statements[next++];
      const { guard, opcode, operands } = statement;
      if (!/^(\.|mov\.)/.test(opcode)) this.executed++;
      if (guard !== undefined && this.read(frame, guard) === 0n) continue;
      if (opcode === 'ret') return;
      if (opcode.startsWith('bra')) next = fn.labels.get(operands[0][0]) ?? Number.NaN;
      else this.step(frame, statement);
    }
    throw new Error(`${name} does not return`);
  }

  private step(frame: Frame, { opcode, operands }: Statement): void {
    const [targets, sources] = operands;
    const values = (names: readonly string[]): bigint[] => names.map((name) => this.read(frame, name));
    const kind = opcode.split('.')[0];
    const bits = new PtxOpcode(opcode).types[0]?.bits ?? 1;
    const element = (base: string, index: number): bigint => this.read(frame, base) + BigInt((index * bits) / 8);
    if (kind === '') {
      const [, name, size] = VARIABLE.exec(operands.flat().join(' ')) ?? [];
      frame.set(name, this.memory.allocate(Number(size ?? LARGEST_SCALAR)));
    } else if (kind === 'call') this.call(sources[0], values([...targets, ...operands[2]]));
    else if (kind === 'ld') {
      for (const [index, target] of targets.entries())
        frame.set(target, this.memory.load(integerType(bits), element(sources[0], index)) as bigint);
    } else if (kind === 'st') {
      for (const [index, value] of values(sources).entries())
        this.memory.store(integerType(bits), element(targets[0], index), value);
    } else if (kind === 'mov' || kind === 'cvta') {
      const [from, to] = [bits / sources.length, bits / targets.length];
      const whole = values(sources).reduceRight((high, low) => (high << BigInt(from)) | BigInt.asUintN(from, low), 0n);
      for (const [index, target] of targets.entries())
        frame.set(target, BigInt.asUintN(to, whole >> BigInt(index * to)));
    } else frame.set(targets[0], this.operation(opcode)(...values(operands.slice(1).flat())));
  }

  private operation(opcode: string): Operation {
    const operation = this.operations.get(opcode) ?? ptxOperation(opcode.replace('.pred', '.b1'));
    this.operations.set(opcode, operation);
    return operation;
  }

  private read(frame: Frame, operand: string): bigint {
    if (operand.startsWith('!')) return this.read(frame, operand.slice(1)) ^ 1n;
    if (operand.startsWith('[')) {
      const [base, offset = '0'] = operand.slice(1, -1).split('+');
      return this.read(frame, base) + BigInt(offset);
    }
    if (/^0[fd]/i.test(operand)) return BigInt(`0x${operand.slice(2)}`);
    if (/^-?\d/.test(operand)) return BigInt(operand.replace(/U$/, ''));
    const value = frame.get(operand) ?? this.tables.get(operand);
    // llc may keep a branch on an undefined predicate, or on its negation, both of whose ways lead to the same place.
    if (value === undefined && /^%p\d+$/.test(operand)) return 0n;
    if (value === undefined) throw new Error(`${operand} is read before it is written`);
    return value;
  }
}

function parseFunction(header: string, body: string): PtxFunction {
  const statements: Statement[] = [];
  const labels = new Map<string, number>();
  for (const piece of body.split(';')) {
    const [, start, guard, opcode, rest] = /^((?:[\s{}]|[\w$]+:)*)(?:@(\S+)\s+)?([\w.]*)(.*)$/s.exec(piece) ?? [];
    for (const [label] of start.matchAll(/[\w$]+/g)) labels.set(label, statements.length);
    if (['', '.reg', '.pragma'].includes(opcode)) continue;
    const operands = (rest.match(/\{[^}]*\}|\([^)]*\)|[^\s,]+/g) ?? []).map((each) => each.match(/[^\s,{}()]+/g) ?? []);
    statements.push({ guard, opcode, operands });
  }
  return { parameters: header.match(/[\w$]+(?=(\[\d+\])?\s*[,)])/g) ?? [], statements, labels };
}
