/** Finds the constants that values are, by running the computations that lead to them. */
import type { Datum } from '../../src/execute/data.ts';
import { floatValue, integerValue } from '../../src/ir/constants.ts';
import type { Value } from '../../src/ir/values.ts';
import { DEEPEST, inputsOf, isArithmetic } from './arithmetic.ts';
import type { Level } from './body.ts';
import type { Evaluator } from './evaluator.ts';
import { productsOf } from './fusion.ts';
import { loadEvaluator } from './lazy.ts';

export class Constants {
  private readonly evaluator: () => Evaluator;
  private readonly computed = new Map<Value, boolean>();
  private readonly known: Record<Level, Map<Value, Datum | undefined>> = { exact: new Map(), bounded: new Map() };

  /** The evaluator is asked for only when there is something to run. */
  constructor(evaluator: () => Evaluator) {
    this.evaluator = evaluator;
  }

  /** Whether it is computed from constants alone, which is quick to tell. */
  isConstant(value: Value, depth = 0): boolean {
    if (value.kind !== 'instruction') return value.kind === 'constant' && value.form !== 'reference';
    let isConstant = this.computed.get(value);
    if (isConstant === undefined) {
      isConstant =
        depth < DEEPEST && isArithmetic(value) && inputsOf(value).every((input) => this.isConstant(input, depth + 1));
      this.computed.set(value, isConstant);
    }
    return isConstant;
  }

  /** Its bits. At the `exact` level, only if every GPU and llc would agree on them. */
  bitsOf(value: Value, level: Level, depth = 0): Datum | undefined {
    if (!this.isConstant(value) || depth > DEEPEST) return undefined;
    if (value.kind !== 'instruction') return this.evaluator().constant(value);
    const known = this.known[level];
    if (!known.has(value)) {
      const inputs = inputsOf(value).map((input) => this.bitsOf(input, level, depth + 1));
      const isCertain = level === 'bounded' || productsOf(value).length === 0;
      const isKnown = isCertain && inputs.every((input) => input !== undefined);
      known.set(value, isKnown ? this.evaluator().arithmetic(value, inputs, level) : undefined);
    }
    return known.get(value);
  }

  /** Of a `float`, a `double` or an `i32`. */
  numberOf(value: Value, level: Level): number | undefined {
    const whole = integerValue(value);
    const literal = whole === undefined ? floatValue(value) : Number(BigInt.asIntN(value.type.bits, whole));
    if (literal !== undefined || value.kind === 'constant') return literal;
    const bits = this.bitsOf(value, level);
    return bits === undefined ? undefined : Number(loadEvaluator().toPlain(value.type, bits));
  }
}
