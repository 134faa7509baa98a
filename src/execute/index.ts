/** Runs NVVM IR on the CPU, as one thread: to evaluate calls on constants, and in the tests. */

import { findAttribute } from '../ir/attributes.ts';
import type { Global, IrFunction } from '../ir/globals.ts';
import type { Module } from '../ir/module.ts';
import { unquote } from '../ir/names.ts';
import { flushesDenormals } from '../ir/nvvm.ts';
import { collectGlobals } from '../ir/summary.ts';
import type { Type } from '../ir/types.ts';
import type { Argument, Instruction, Value } from '../ir/values.ts';
import { Certainty } from './certainty.ts';
import { CompiledFunction, type Host, type Observer } from './compile.ts';
import { Constants } from './constants.ts';
import { type Datum, type Plain, sizeOf, toDatum, toPlain } from './data.ts';
import { type Evaluator, evaluatorOf, lanewise } from './evaluate.ts';
import { checkedProduct, intrinsicOperation } from './intrinsics.ts';
import { Memory } from './memory.ts';
import { compileAssembly } from './ptx.ts';
import { ExecutionError, type Hardware } from './ptx-opcode.ts';

export type { Plain } from './data.ts';
export { ExecutionError, type Hardware } from './ptx-opcode.ts';

export interface MachineOptions {
  /** By key. Any other key gives 0. */
  readonly reflect?: Readonly<Record<string, number>>;
  /** Stand-ins for functions that the module only declares. */
  readonly externals?: Readonly<Record<string, (...args: Plain[]) => Plain | undefined>>;
  /** Finds the definition of a symbol that the module only declares. */
  readonly define?: (name: string) => Global | undefined;
  /** By default `ideal`. With `unknown`, a call fails unless every GPU and every llc would give its result. */
  readonly hardware?: Hardware;
  /** Whether plain f32 arithmetic flushes subnormals, in place of what each function's attributes say. */
  readonly flushes?: boolean;
  /** How many blocks one `call` may run before it counts as endless. */
  readonly blockLimit?: number;
}

const REFLECT = /^(__nvvm_reflect(_ocl)?|llvm\.nvvm\.reflect)$/;
const WITHOUT_EFFECT = /^llvm\.(lifetime|dbg|assume|donothing|sideeffect|experimental\.noalias)/;
const IDENTITY = /^llvm\.(expect|nvvm\.ptr\.\w+\.to\.\w+)\./;

/** Globals keep their contents from one call to the next. The module must not change while the machine is in use. */
export class Machine {
  readonly memory = new Memory();
  /** How many instructions have run, without those that cost nothing on a GPU, such as phis and bit casts. */
  operations = 0;
  private readonly module: Module;
  private readonly options: MachineOptions;
  private readonly constants: Constants;
  private readonly compiled = new Map<IrFunction, CompiledFunction>();
  private readonly certainty: Certainty | undefined;
  private blocksLeft = 0;

  private readonly host: Host = {
    memory: this.memory,
    constant: (value: Value): Datum =>
      value.kind === 'constant' && value.form === 'asm' ? 0n : this.constants.datum(value),
    // Where the result must be certain, subnormals are left in place for the check to find.
    flushes: (fn: IrFunction): boolean => !this.certainty && (this.options.flushes ?? flushesDenormals(fn)),
    watch: (instruction: Instruction, fn: IrFunction): Observer | undefined =>
      this.certainty?.watch(instruction, this.options.flushes || flushesDenormals(fn)),
    callee: (call: Instruction, caller: IrFunction): Evaluator => this.callee(call, caller),
    count: (operations: number): void => {
      this.operations += operations;
      if (--this.blocksLeft < 0) throw new ExecutionError('the program does not end');
    },
  };

  constructor(module: Module, options: MachineOptions = {}) {
    this.module = module;
    this.options = options;
    this.constants = new Constants(this.memory, module, (name) => options.define?.(name));
    this.certainty = options.hardware === 'unknown' ? new Certainty() : undefined;
  }

  /** A `void` function gives 0. */
  call(name: string, args: readonly Plain[]): Plain {
    const fn = this.module.global(name)?.asFunction;
    if (!fn) throw new ExecutionError(`there is no function @${name}`);
    if (args.length !== fn.parameters.length)
      throw new ExecutionError(`@${name} takes ${fn.parameters.length} arguments`);
    const data = fn.parameters.map(({ type }: Argument, index: number): Datum => toDatum(type, args[index]));
    return toPlain(fn.returnType, this.run(fn, data));
  }

  /** As `call`, on bits. */
  run(fn: IrFunction, args: Datum[]): Datum {
    this.blocksLeft = this.options.blockLimit ?? 1e6;
    this.certainty?.reset();
    const result = this.implementation(fn, fn)(args);
    this.certainty?.checkResult(fn.returnType, result);
    return result;
  }

  /** The bits of a constant that names no global. */
  constant(value: Value): Datum {
    const globals = new Set<Global>();
    collectGlobals(value, globals);
    if (globals.size > 0) throw new ExecutionError('the address of a global is not known');
    return this.constants.datum(value);
  }

  /** Runs one instruction that touches no memory. `inputs` leave out a callee. */
  step(instruction: Instruction, inputs: readonly Datum[]): Datum {
    const { function: fn, call, operands } = instruction;
    if (!fn) throw new ExecutionError('the instruction is in no function');
    this.certainty?.reset();
    const values = call ? [this.host.constant(operands[0]), ...inputs] : [...inputs];
    const result = (call ? this.callee(instruction, fn) : evaluatorOf(instruction, this.host.flushes(fn)))(values);
    this.host.watch(instruction, fn)?.(values, result);
    return result;
  }

  /** The address of a new array of `values`. */
  allocate(type: Type, values: readonly Plain[]): bigint {
    const address = this.memory.allocate(values.length * sizeOf(type));
    for (const [index, value] of values.entries())
      this.memory.store(type, address + BigInt(index * sizeOf(type)), toDatum(type, value));
    return address;
  }

  read(type: Type, address: bigint): Plain {
    return toPlain(type, this.load(type, address));
  }

  /** As `read`, on bits. */
  load(type: Type, address: bigint): Datum {
    const datum = this.memory.load(type, address);
    this.certainty?.checkResult(type, datum);
    return datum;
  }

  private callee({ operands: [target] }: Instruction, caller: IrFunction): Evaluator {
    if (target.kind === 'constant' && target.form === 'asm') {
      const [template, constraints] = (target.text.match(/"[^"]*"/g) ?? []).map(unquote);
      const run = compileAssembly(template, constraints, this.options.hardware ?? 'ideal');
      return (operands: Datum[]): Datum => {
        const outputs = run(operands.slice(1) as bigint[]);
        return outputs.length === 1 ? outputs[0] : outputs;
      };
    }
    const known = new Map<Datum, Evaluator>();
    return ([address, ...args]: Datum[]): Datum => {
      let run = known.get(address);
      if (!run) {
        run = this.implementation(this.constants.functionAt(address as bigint), caller);
        known.set(address, run);
      }
      return run(args);
    };
  }

  private implementation(fn: IrFunction, caller: IrFunction): Evaluator {
    if (fn.isDeclaration) return this.external(fn, caller);
    const compiled = this.compiled.get(fn) ?? new CompiledFunction(fn, this.host);
    this.compiled.set(fn, compiled);
    const byValue = fn.parameters.map(
      ({ attributes }: Argument): Type | undefined => findAttribute(attributes, 'byval')?.type,
    );
    const pass = (arg: Datum, index: number): Datum => {
      const type = byValue[index];
      return type ? this.copy(this.memory.allocate(sizeOf(type)), arg as bigint, sizeOf(type)) : arg;
    };
    return (args: Datum[]): Datum => compiled.run(args.slice(0, byValue.length).map(pass));
  }

  private copy(to: bigint, from: bigint, size: number): bigint {
    this.memory.bytes(to, size).set(this.memory.bytes(from, size));
    return to;
  }

  private external({ name, parameters, returnType }: IrFunction, caller: IrFunction): Evaluator {
    const { reflect = {}, externals = {}, hardware = 'ideal' } = this.options;
    if (Object.hasOwn(externals, name)) {
      return (args: Datum[]): Datum => {
        const result = externals[name](
          ...parameters.map(({ type }: Argument, index: number): Plain => toPlain(type, args[index])),
        );
        return result === undefined ? 0n : toDatum(returnType, result);
      };
    }
    if (REFLECT.test(name))
      return ([key]: Datum[]): Datum => toDatum(returnType, reflect[this.memory.string(key as bigint)] ?? 0);
    if (WITHOUT_EFFECT.test(name) || IDENTITY.test(name)) return ([first = 0n]: Datum[]): Datum => first;
    if (/^llvm\.mem(cpy|move)\./.test(name))
      return ([to, from, size]: Datum[]): Datum => this.copy(to as bigint, from as bigint, Number(size));
    if (name.startsWith('llvm.memset.')) {
      return ([to, byte, size]: Datum[]): Datum => {
        this.memory.bytes(to as bigint, Number(size)).fill(Number(byte));
        return 0n;
      };
    }
    const checked = checkedProduct(name);
    if (checked) return checked;
    const operation = intrinsicOperation(name.replace(/\.v\d+([if]\d+)$/, '.$1'), this.host.flushes(caller), hardware);
    if (!operation) throw new ExecutionError(`@${name} is neither defined nor modelled`);
    return lanewise(operation);
  }
}

/** Calls one function of a module on a fresh machine. */
export function execute(module: Module, name: string, args: readonly Plain[], options: MachineOptions = {}): Plain {
  return new Machine(module, options).call(name, args);
}
