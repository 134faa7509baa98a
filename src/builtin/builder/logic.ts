/** Comparisons, selection and bitwise logic. Every comparison but `ne` is false for a NaN. */

import { instruction, typed } from './emitter.ts';
import {
  type Bool,
  constant,
  type Integer,
  isReal,
  type Kind,
  type Numeric,
  type Operand,
  type Real,
  unify,
  type Value,
} from './value.ts';

type Comparison<Domain extends Numeric> = <K extends Domain>(a: Operand<K>, b: Operand<K>) => Bool;

function comparison(forIntegers: string, forReals = ''): Comparison<Numeric> {
  return <K extends Numeric>(a: Operand<K>, b: Operand<K>): Bool => {
    const [x, y] = unify(a, b);
    return instruction('bool', `${isReal(x.kind) ? `fcmp ${forReals}` : `icmp ${forIntegers}`} ${typed(x)}, ${y.text}`);
  };
}

export const eq: Comparison<Numeric> = comparison('eq', 'oeq');
export const ne: Comparison<Numeric> = comparison('ne', 'une');
export const lt: Comparison<Numeric> = comparison('slt', 'olt');
export const le: Comparison<Numeric> = comparison('sle', 'ole');
export const gt: Comparison<Numeric> = comparison('sgt', 'ogt');
export const ge: Comparison<Numeric> = comparison('sge', 'oge');
export const ltUnsigned: Comparison<Integer> = comparison('ult');
export const leUnsigned: Comparison<Integer> = comparison('ule');
export const gtUnsigned: Comparison<Integer> = comparison('ugt');
export const geUnsigned: Comparison<Integer> = comparison('uge');
/** Whether either operand is a NaN. */
export const unordered: Comparison<Real> = comparison('', 'uno');
export const isNan = <K extends Real>(x: Value<K>): Bool => unordered(x, x);

/** Both operands are computed; `choose` computes one. */
export function select<K extends Kind>(condition: Bool, ifTrue: Operand<K>, ifFalse: Operand<K>): Value<K> {
  const [x, y] = unify(ifTrue, ifFalse);
  return instruction(x.kind, `select ${typed(condition)}, ${typed(x)}, ${typed(y)}`);
}

type Bits = Integer | 'bool';
type Connective = <K extends Bits>(first: Operand<K>, ...rest: readonly Operand<K>[]) => Value<K>;

function connective(opcode: string): Connective {
  return <K extends Bits>(...operands: readonly Operand<K>[]): Value<K> =>
    unify(...operands).reduce(
      (x: Value<K>, y: Value<K>): Value<K> => instruction(x.kind, `${opcode} ${typed(x)}, ${y.text}`),
    );
}

export const and: Connective = connective('and');
export const or: Connective = connective('or');
export const xor: Connective = connective('xor');

/** Of a comparison this is free: llc inverts the test. */
export const not = <K extends Bits>(x: Value<K>): Value<K> => xor(x, constant(x.kind, -1));
