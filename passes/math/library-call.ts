import type { LibraryFunction } from '../../src/catalog/index.ts';
import type { Builder } from '../../src/ir/builder.ts';
import { integerConstant } from '../../src/ir/constants.ts';
import { Op } from '../../src/ir/opcodes.ts';
import { I32, VOID } from '../../src/ir/types.ts';
import type { Value } from '../../src/ir/values.ts';

/**
 * Calls a library function on scalars. `args` leave out the pointers that it writes to, which get stack slots. Gives
 * its result, unless that is void, and then what it wrote.
 */
export function callLibrary(
  builder: Builder,
  callee: LibraryFunction,
  args: readonly Value[],
  fastMathFlags = '',
): Value[] {
  const outputs = callee.parameters.slice(args.length);
  const slots = outputs.map(({ type }) => builder.alloca(type));
  const call = builder.callNamed(callee.name, callee.result, [...args, ...slots]);
  if (callee.result.kind === 'float') call.flags = fastMathFlags;
  const written = outputs.map(({ type }, i) => builder.load(type, slots[i]));
  return callee.result === VOID ? written : [call, ...written];
}

/** An exponent beyond 32 bits overflows or underflows just as the nearest 32-bit one does. */
export function toExponent(builder: Builder, value: Value): Value {
  if (value.type.bits <= 32) return builder.cast(Op.sext, value, I32);
  const clamp = (x: Value, predicate: 'slt' | 'sgt', bound: number): Value => {
    const limit = integerConstant(x.type, bound);
    return builder.list(Op.select, [builder.compare(predicate, x, limit), x, limit]);
  };
  return builder.cast(Op.trunc, clamp(clamp(value, 'slt', 2 ** 31 - 1), 'sgt', -(2 ** 31)), I32);
}
