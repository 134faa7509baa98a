import { attribute, findAttribute } from '../../src/ir/attributes.ts';
import type { Builder } from '../../src/ir/builder.ts';
import { integerConstant } from '../../src/ir/constants.ts';
import type { IrFunction } from '../../src/ir/globals.ts';
import type { DataLayout } from '../../src/ir/layout.ts';
import { I1, I8, I32, I64, type Type, VOID } from '../../src/ir/types.ts';
import type { Argument, Instruction, Value } from '../../src/ir/values.ts';

function byValueType({ attributes }: Argument): Type | undefined {
  return attributes.length === 0 ? undefined : findAttribute(attributes, 'byval')?.type;
}

/** Whether the size of each `byval` parameter is known. */
export function canCopyArguments(callee: IrFunction, layout: DataLayout): boolean {
  return callee.parameters.every((parameter: Argument) => {
    if (parameter.attributes.length === 0 || findAttribute(parameter.attributes, 'byval') === undefined) return true;
    const type = byValueType(parameter);
    return type !== undefined && Number.isSafeInteger(layout.extentOf(type)?.size);
  });
}

/** What the callee sees for a parameter: the argument, or for `byval` a copy that it is free to change. */
export function passArgument(builder: Builder, layout: DataLayout, parameter: Argument, arg: Value): Value {
  const type = byValueType(parameter);
  const extent = type && layout.extentOf(type);
  if (type === undefined || extent === undefined) return arg;
  const stated = Number(findAttribute(parameter.attributes, 'align')?.text.replace(/\D/g, '') ?? 1);
  const alignment = Math.max(stated, extent.alignment);
  const copy = builder.alloca(type, alignment);
  const call = copyBytes(builder, copy, arg, extent.size);
  if (call.call !== undefined && call.operands.length === 5) {
    // A stated alignment holds for the caller's object too.
    const aligned = [alignment, stated].map((bytes: number) => [attribute('align', `align ${bytes}`)]);
    call.call = { ...call.call, argumentAttributes: [...aligned, [], []] };
  }
  return builder.castPointer(copy, parameter.type);
}

/** A load and a store of the whole value would lose its padding, where a union may keep data. */
function copyBytes(builder: Builder, to: Value, from: Value, size: number): Instruction {
  const { module } = builder;
  const pointers = [to, from].map((pointer: Value) =>
    builder.castPointer(pointer, module.pointerTo(I8, pointer.type.addressSpace)),
  );
  const mangled = pointers.map(({ type }: Value) => `p${type.addressSpace}${module.opaquePointers ? '' : 'i8'}`);
  const name = `llvm.memcpy.${mangled.join('.')}.i64`;
  // Before LLVM 7 the alignment was a parameter.
  const oldAlignment = module.global(name)?.asFunction?.parameters.length === 5 ? [integerConstant(I32, 1)] : [];
  return builder.callNamed(name, VOID, [
    ...pointers,
    integerConstant(I64, size),
    ...oldAlignment,
    integerConstant(I1, 0),
  ]);
}
