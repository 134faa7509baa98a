/** Turns a call of a mangled math function into calls of the library's, where a change of name is not enough. */
import type { LibraryFunction } from '../../src/catalog/index.ts';
import type { Overload } from '../../src/catalog/overloads.ts';
import type { Builder } from '../../src/ir/builder.ts';
import { integerConstant } from '../../src/ir/constants.ts';
import { Op } from '../../src/ir/opcodes.ts';
import { HALF, sameType, scalarOf, shapedLike, type Type, VOID } from '../../src/ir/types.ts';
import type { Instruction, Value } from '../../src/ir/values.ts';
import { callLibrary, toExponent } from '../math/library-call.ts';
import { callOverloaded } from './building.ts';

/** Vectors go lane by lane and half through f32. Gives nothing if the call's types are not those of the function. */
export function callOverload(
  call: Instruction,
  builder: Builder,
  callee: LibraryFunction,
  { isTest }: Overload,
): Value | undefined {
  const inputs = call.operands.slice(1).filter(({ type }) => type.kind !== 'pointer');
  const pointers = call.operands.slice(1 + inputs.length);
  const types = resultTypes(callee, inputs, call.type);
  // OpenCL's `sincos` returns the sine, where C's writes it.
  const returnedCount = call.type === VOID ? 0 : 1;
  if (types === undefined || types.length !== returnedCount + pointers.length) return undefined;
  if (pointers.some(({ type }) => type.kind !== 'pointer') || (returnedCount > 0 && !sameType(types[0], call.type)))
    return undefined;
  // Through f32 it would be rounded twice.
  const isHalfFma = callee.operation === 'fma' && scalarOf(call.type) === HALF;
  if (isHalfFma && inputs.every(({ type }) => sameType(type, call.type))) return callOverloaded(builder, 'fma', inputs);

  const fitTo = (value: Value, lane: Type): Value => {
    if (lane.kind === 'float') return builder.cast(Op.fptrunc, value, lane);
    if (!isTest) return builder.cast(lane.bits < value.type.bits ? Op.trunc : Op.sext, value, lane);
    // In a vector, OpenCL's truth is all ones.
    const truth = builder.compare('ne', value, integerConstant(value.type, 0));
    return builder.cast(call.type.kind === 'vector' ? Op.sext : Op.zext, truth, lane);
  };
  const results = builder.lanewise(inputs, (lane) => {
    const args = lane.map((arg, i) => {
      const { type } = callee.parameters[i];
      if (sameType(arg.type, type)) return arg;
      return type.kind === 'float' ? builder.cast(Op.fpext, arg, type) : toExponent(builder, arg);
    });
    return callLibrary(builder, callee, args).map((result, i) => fitTo(result, scalarOf(types[i])));
  });
  const stores = pointers.map((pointer, i) => {
    const value = results[returnedCount + i];
    const place = builder.castPointer(pointer, builder.module.pointerTo(value.type, pointer.type.addressSpace));
    return builder.list(Op.store, [value, place]);
  });
  return returnedCount > 0 ? results[0] : stores[0];
}

/** The types of what the function returns and then writes, for these inputs; nothing if it does not take them. */
function resultTypes(
  { parameters, result }: LibraryFunction,
  inputs: readonly Value[],
  returned: Type,
): Type[] | undefined {
  const shape = inputs[0]?.type;
  const wanted = parameters.filter(({ access }) => access !== 'write');
  if (shape === undefined || shape.isScalable || wanted.length !== inputs.length) return undefined;
  const float = inputs.map(({ type }) => scalarOf(type)).find(({ kind }) => kind === 'float');
  const fits = ({ type }: Value, i: number): boolean => {
    const lane = scalarOf(type);
    const isExponent = float !== undefined && lane.kind === 'integer' && wanted[i].type.kind === 'integer';
    const isLaneRight = isExponent || lane === (wanted[i].type.kind === 'float' ? float : wanted[i].type);
    return wanted[i].access === undefined && isLaneRight && (type === lane || sameType(type, shapedLike(shape, lane)));
  };
  if (!inputs.every(fits)) return undefined;
  // An integer result may have any width, such as the `i1` of C++'s `isnan`.
  const isInteger = result.kind === 'integer' && scalarOf(returned).kind === 'integer';
  const first = result === VOID ? [] : [isInteger ? scalarOf(returned) : result];
  const lanes = [...first, ...parameters.slice(wanted.length).map(({ type }) => type)];
  return lanes.map((lane) => shapedLike(shape, lane.kind === 'float' ? (float ?? lane) : lane));
}
