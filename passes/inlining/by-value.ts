import { attribute, findAttribute, hasAttribute } from '../../src/ir/attributes.ts';
import { integerConstant } from '../../src/ir/constants.ts';
import type { IrFunction } from '../../src/ir/globals.ts';
import { certainExtentOf } from '../../src/ir/layout.ts';
import type { Module } from '../../src/ir/module.ts';
import { I1, I32, I64, VOID } from '../../src/ir/types.ts';
import type { Argument, Value } from '../../src/ir/values.ts';
import { asBytePointer, type Frame } from './stack-slots.ts';

/** Whether the size of each `byval` parameter is known. If not, the call stays, and llc makes the copy. */
export function canCopyArguments(callee: IrFunction, module: Module): boolean {
  return callee.parameters.every(({ attributes }) => {
    const type = findAttribute(attributes, 'byval')?.type;
    return !hasAttribute(attributes, 'byval') || (type !== undefined && certainExtentOf(type, module) !== undefined);
  });
}

/** What the callee sees for a parameter: the argument, or for `byval` a copy that it is free to change. */
export function passArgument(frame: Frame, parameter: Argument, arg: Value): Value {
  const { builder } = frame;
  const type = findAttribute(parameter.attributes, 'byval')?.type;
  const extent = type && certainExtentOf(type, builder.module);
  if (type === undefined || extent === undefined) return arg;
  const stated = Number(findAttribute(parameter.attributes, 'align')?.text.replace(/\D/g, '') ?? 1);
  const alignment = Math.max(stated, extent.alignment);
  const copy = frame.adopt(builder.alloca(type, alignment));

  // A load and a store of the whole value would lose its padding, where a union may keep data.
  const [[to, toSpelling], [from, fromSpelling]] = [copy, arg].map((pointer) => asBytePointer(builder, pointer));
  const name = `llvm.memcpy.${toSpelling}.${fromSpelling}.i64`;
  const [size, isVolatile] = [integerConstant(I64, extent.size), integerConstant(I1, 0)];
  if (builder.module.global(name)?.asFunction?.parameters.length === 5) {
    // Before LLVM 7 the alignment was a parameter.
    builder.callNamed(name, VOID, [to, from, size, integerConstant(I32, 1), isVolatile]);
  } else {
    // A stated alignment holds for the caller's object too.
    const aligned = [alignment, stated].map((bytes) => [attribute('align', `align ${bytes}`)]);
    builder.callNamed(name, VOID, [to, from, size, isVolatile], { argumentAttributes: [...aligned, [], []] });
  }
  return builder.castPointer(copy, parameter.type);
}
