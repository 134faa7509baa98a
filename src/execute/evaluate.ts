/** Instructions and constant expressions whose result depends on their operands alone. */

import { elementOf, type Type } from '../ir/types.ts';
import type { Instruction } from '../ir/values.ts';
import { bitsOf, type Datum, offsetOf, reinterpret, sizeOf } from './data.ts';
import { scalarOperation } from './operations.ts';
import type { Operation } from './ptx-opcode.ts';

export type Evaluator = (operands: Datum[]) => Datum;

export interface Expression {
  readonly opcode: string;
  readonly flags: string;
  /** The indices of `extractvalue` and `insertvalue`, as text. */
  readonly suffix: string;
  readonly type: Type;
  readonly operandTypes: readonly Type[];
  /** What a `getelementptr` steps over. */
  readonly elementType: Type | undefined;
}

type List = readonly Datum[];

/** Applies `operation` to scalars, or to vectors lane by lane. */
export function lanewise(operation: Operation): Evaluator {
  return (operands: Datum[]): Datum => {
    const [first] = operands;
    if (typeof first !== 'object') return operation(...(operands as bigint[]));
    const lane = (index: number): bigint[] =>
      operands.map((operand: Datum): bigint => (typeof operand === 'object' ? operand[index] : operand) as bigint);
    return first.map((_: Datum, index: number): Datum => operation(...lane(index)));
  };
}

function address(elementType: Type, operandTypes: readonly Type[]): Evaluator {
  return (operands: Datum[]): Datum => {
    const index = (position: number): bigint =>
      BigInt.asIntN(bitsOf(operandTypes[position]), operands[position] as bigint);
    let result = operands[0] as bigint;
    let type = elementType;
    if (operands.length > 1) result += index(1) * BigInt(sizeOf(type));
    for (let position = 2; position < operands.length; position++) {
      const member = Number(index(position));
      result += BigInt(offsetOf(type, member));
      type = type.kind === 'struct' ? type.members[member] : elementOf(type);
    }
    return BigInt.asUintN(64, result);
  };
}

function replaceMember(aggregate: Datum, path: readonly number[], member: Datum): Datum {
  if (path.length === 0) return member;
  const list = aggregate as List;
  return list.with(path[0], replaceMember(list[path[0]], path.slice(1), member));
}

export function evaluatorOf(
  { opcode, flags, suffix, type, operands, elementType }: Instruction,
  flushes: boolean,
): Evaluator {
  const operandTypes = operands.map((operand) => operand.type);
  return evaluator({ opcode: opcode.name, flags, suffix, type, operandTypes, elementType }, flushes);
}

export function evaluator(expression: Expression, flushes: boolean): Evaluator {
  const { opcode, flags, type, operandTypes, elementType } = expression;
  const path = (expression.suffix.match(/\d+/g) ?? []).map(Number);
  if (elementType) return address(elementType, operandTypes);
  switch (opcode) {
    case 'freeze':
    case 'addrspacecast':
      return ([value]: Datum[]): Datum => value;
    case 'bitcast':
      return ([value]: Datum[]): Datum => reinterpret(value, operandTypes[0], type);
    case 'select':
      return lanewise((condition: bigint, a: bigint, b: bigint): bigint => (condition ? a : b));
    case 'extractvalue':
      return ([aggregate]: Datum[]): Datum =>
        path.reduce((outer: Datum, index: number): Datum => (outer as List)[index], aggregate);
    case 'insertvalue':
      return ([aggregate, member]: Datum[]): Datum => replaceMember(aggregate, path, member);
    case 'extractelement':
      return ([vector, index]: Datum[]): Datum => (vector as List)[Number(index)] ?? 0n;
    case 'insertelement':
      return ([vector, lane, index]: Datum[]): Datum => replaceMember(vector, [Number(index)], lane);
    case 'shufflevector':
      return ([a, b, mask]: Datum[]): Datum =>
        (mask as List).map((index: Datum): Datum => (a as List).concat(b)[Number(index)]);
    default:
      return lanewise(scalarOperation({ opcode, flags, operandType: operandTypes[0], resultType: type, flushes }));
  }
}
