/**
 * IEEE 754's minima and maxima, `canonicalize`, and reductions. PTX's `min` and `max` put -0 below +0 and pass over
 * any NaN, which `llvm.minnum` does not promise once opt has folded it, so they are written as assembly.
 */
import type { Builder } from '../../src/ir/builder.ts';
import { floatConstant } from '../../src/ir/constants.ts';
import { hasFlag } from '../../src/ir/flags.ts';
import { Op } from '../../src/ir/opcodes.ts';
import { calleeOf } from '../../src/ir/rewriting.ts';
import { BFLOAT, DOUBLE, FLOAT, HALF, scalarOf } from '../../src/ir/types.ts';
import type { Value } from '../../src/ir/values.ts';
import {
  callOverloaded,
  eachLane,
  inputsOf,
  type Lower,
  laneOf,
  operationName,
  ptx,
  select,
  type Target,
} from './building.ts';
import { FIRST_WITH_BFLOAT, packedPtx } from './halves.ts';

const FIRST_WITH_HALF = 53;
/** `min.NaN` and `max.NaN`, which f64 never has. */
const FIRST_WITH_NAN_FORM = 80;
const ONE_AS_HALF = 0x3c00;
const ONE_AS_BFLOAT = 0x3f80;
const NEGATIVE_ZERO = 0x8000;

/** Lane by lane, in f32 or f64. `compute` is given the end of the opcode, such as `ftz.f32`. */
function inRegisters(
  builder: Builder,
  args: readonly Value[],
  { flushes }: Target,
  compute: (lane: Value[], suffix: string) => Value,
): Value {
  const type = scalarOf(args[0].type);
  const wide = type === DOUBLE ? DOUBLE : FLOAT;
  const suffix = `${flushes && type === FLOAT ? 'ftz.' : ''}f${wide.bits}`;
  return eachLane(builder, args, (lane) => {
    const widened = lane.map((x) => builder.cast(Op.fpext, x, wide));
    return builder.cast(Op.fptrunc, compute(widened, suffix), type);
  });
}

/** `llvm.minimum` and `llvm.maximum`, which give a NaN if either operand is one. */
export const lowerExtremum: Lower = (call, builder, target) => {
  const [type, opcode, args] = [scalarOf(call.type), operationName(call).slice(0, 3), inputsOf(call)];
  if (target.arch >= FIRST_WITH_NAN_FORM && type !== DOUBLE)
    return type === BFLOAT ? packedPtx(builder, `${opcode}.NaN`, call.type, args) : undefined;
  return inRegisters(builder, args, target, ([a, b], suffix) => {
    const number = ptx(builder, `${opcode}.${suffix}`, a.type, [a, b]);
    if (hasFlag(call, 'nnan')) return number;
    return select(builder, builder.compare('uno', a, b), floatConstant(a.type, Number.NaN), number);
  });
};

/** `llvm.minimumnum` and `llvm.maximumnum`, which give a NaN only if both operands are. */
export const lowerNumberExtremum: Lower = (call, builder, target) => {
  const [opcode, args] = [operationName(call).slice(0, 3), inputsOf(call)];
  if (scalarOf(call.type).bits === 16 && target.arch >= FIRST_WITH_BFLOAT)
    return packedPtx(builder, opcode, call.type, args);
  return inRegisters(builder, args, target, (lane, suffix) => ptx(builder, `${opcode}.${suffix}`, lane[0].type, lane));
};

/** A multiplication by one, which quiets a NaN, and flushes a denormal where the function does. */
export const lowerCanonicalize: Lower = (call, builder, target) => {
  const [type, [x]] = [scalarOf(call.type), inputsOf(call)];
  if (type === HALF && target.arch >= FIRST_WITH_HALF) return packedPtx(builder, 'mul.rn', call.type, [x, ONE_AS_HALF]);
  if (type === BFLOAT && target.arch >= FIRST_WITH_BFLOAT)
    return packedPtx(builder, 'fma.rn', call.type, [x, ONE_AS_BFLOAT, NEGATIVE_ZERO]);
  return inRegisters(builder, [x], target, ([lane], suffix) =>
    ptx(builder, `mul.rn.${suffix}`, lane.type, [lane, floatConstant(lane.type, 1)]),
  );
};

const REDUCING_INTRINSICS: Readonly<Record<string, string>> = { fmin: 'minnum', fmax: 'maxnum' };

/** `llvm.vector.reduce` of floats, as a chain of the scalar operation, which later rows then see. */
export const lowerReduction: Lower = (call, builder) => {
  const name = calleeOf(call)?.name.split('.')[3] ?? '';
  const terms = inputsOf(call).flatMap((arg) =>
    Array.from({ length: arg.type.length || 1 }, (_, index) => laneOf(builder, arg, index)),
  );
  return terms.reduce((a, b) => {
    if (name === 'fadd' || name === 'fmul') return builder.binary(Op[name], a, b, call.flags);
    return Object.assign(callOverloaded(builder, REDUCING_INTRINSICS[name] ?? name.slice(1), [a, b]), {
      flags: call.flags,
    });
  });
};
