/**
 * Runs calls and arithmetic on constants. At the `exact` level it runs the linked function, and gives up unless every
 * GPU would get the same bits. At the `bounded` level it runs the built-in library's function on hardware whose
 * approximate instructions round correctly, where that library is tested to keep each documented bound.
 */
import type { Datum } from '../../src/execute/data.ts';
import { ExecutionError, Machine } from '../../src/execute/index.ts';
import type { Global, IrFunction } from '../../src/ir/globals.ts';
import { flushesDenormals } from '../../src/ir/nvvm.ts';
import type { Type } from '../../src/ir/types.ts';
import type { Instruction, Value } from '../../src/ir/values.ts';
import { builtinLibrary } from '../../src/link/builtin-library.ts';
import type { Level } from './body.ts';
import type { Context, MathCall } from './calls.ts';

export { constantOf } from '../../src/execute/constants.ts';
export { toPlain } from '../../src/execute/data.ts';

/** Enough for `jn` of an order in the thousands, and a fraction of a second. */
const BLOCK_LIMIT = 10_000;
/** The same for every target, so that a constant does not depend on `--arch`. */
const MODEL_ARCH = 800;

export interface Outcome {
  readonly result: Datum;
  /** What it writes through its pointers, in the order of the writes: the parameter's index, and the value. */
  readonly writes: readonly (readonly [number, Datum])[];
}

function attempt<T>(run: () => T): T | undefined {
  try {
    return run();
  } catch (error) {
    // A library that recurses without end overflows the stack before it reaches the limit.
    if (error instanceof ExecutionError || error instanceof RangeError) return undefined;
    throw error;
  }
}

export class Evaluator {
  private readonly context: Context;
  private readonly machines = new Map<string, Machine>();
  private readonly outcomes = new Map<string, Outcome | undefined>();

  constructor(context: Context) {
    this.context = context;
  }

  constant(value: Value): Datum | undefined {
    const isUndefined = value.kind === 'constant' && /^(undef|poison)$/.test(value.text);
    // A vector is built up from `undef`.
    if (isUndefined && value.type.kind !== 'vector') return undefined;
    return attempt(() => this.machine('exact', false).constant(value));
  }

  arithmetic(instruction: Instruction, inputs: readonly Datum[], level: Level): Datum | undefined {
    return attempt(() => this.machine(level, flushes(instruction)).step(instruction, inputs));
  }

  /** `inputs` leave out the pointers that it writes to. */
  call(call: MathCall, inputs: readonly Datum[], level: Level): Outcome | undefined {
    const { instruction, callee, entry, isRounded } = call;
    // Library code takes on its caller's flushing only where `__CUDA_FTZ` tells it to expect that.
    const isFlushing =
      flushesDenormals(callee) || (flushes(instruction) && this.context.options.reflect.get('__CUDA_FTZ') !== 0);
    const key = `${callee.name} ${inputs} ${level} ${isFlushing}`;
    if (!this.outcomes.has(key)) {
      // A correctly rounded function has one right result, whichever bits its approximate instructions give.
      const model = isRounded ? 'bounded' : level;
      const fn = model === 'exact' ? callee : this.builtinFor(call);
      const outputs = entry.parameters.slice(inputs.length).map(({ type }) => type);
      this.outcomes.set(key, fn && attempt(() => run(this.machine(model, isFlushing), fn, inputs, outputs)));
    }
    return this.outcomes.get(key);
  }

  /** Under `--use-fast-math`, a fast form stands for the precise function, which costs nothing here. */
  private builtinFor({ callee, isFast }: MathCall): IrFunction | undefined {
    const name = isFast && this.context.options.useFastMath ? callee.name.replace('fast_', '') : callee.name;
    return findBuiltin(name)?.asFunction;
  }

  private machine(level: Level, isFlushing: boolean): Machine {
    const { module, options } = this.context;
    const key = `${level} ${isFlushing}`;
    const machine =
      this.machines.get(key) ??
      new Machine(module, {
        blockLimit: BLOCK_LIMIT,
        flushes: isFlushing,
        ...(level === 'exact'
          ? { hardware: 'unknown' }
          : { define: findBuiltin, reflect: { ...Object.fromEntries(options.reflect), __CUDA_ARCH: MODEL_ARCH } }),
      });
    this.machines.set(key, machine);
    return machine;
  }
}

const flushes = (instruction: Instruction): boolean =>
  instruction.function !== undefined && flushesDenormals(instruction.function);

/** No pass changes this copy of the library, so its reflect calls are answered as it runs. */
const findBuiltin = (name: string): Global | undefined => builtinLibrary(true, 'for evaluation').find(name)?.global;

function run(machine: Machine, fn: IrFunction, inputs: readonly Datum[], outputs: readonly Type[]): Outcome {
  const slots = outputs.map((type) => machine.allocate(type, [0]));
  const result = machine.run(fn, [...inputs, ...slots]);
  const writes = outputs.map((type, i): [number, Datum] => [inputs.length + i, machine.load(type, slots[i])]);
  if (writes.length === 2) {
    // The caller's two pointers may be one, and then the later write counts.
    machine.run(fn, [...inputs, slots[0], slots[0]]);
    if (machine.load(outputs[0], slots[0]) !== writes[1][1]) writes.reverse();
  }
  for (const slot of slots) machine.memory.free(slot);
  return { result, writes };
}
