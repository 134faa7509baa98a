/** Integer arithmetic for which llc calls a library, or that it does not know. */
import { runtimeSymbol } from '../../src/catalog/runtime.ts';
import type { Builder } from '../../src/ir/builder.ts';
import { integerConstant, integerValue } from '../../src/ir/constants.ts';
import { Op } from '../../src/ir/opcodes.ts';
import { I1, integerType, scalarOf, structType, type Type } from '../../src/ir/types.ts';
import type { Value } from '../../src/ir/values.ts';
import {
  aggregateOf,
  callOverloaded,
  compareWith,
  eachLane,
  inputsOf,
  type Lower,
  negateIf,
  operationName,
  resize,
  select,
  withConstant,
} from './building.ts';

const I128: Type = integerType(128);
const I256: Type = integerType(256);

/** `sdiv`, `udiv`, `srem` and `urem` of 65 to 128 bits. With no library, only a constant divisor can be lowered. */
export const lowerDivision: Lower = ({ opcode, operands, type }, builder, { provides }) => {
  const [isSigned, isRemainder] = [opcode.name.startsWith('s'), opcode.name.endsWith('rem')];
  const helper = runtimeSymbol(`__${isSigned ? '' : 'u'}${isRemainder ? 'mod' : 'div'}ti3`);
  if (!integerValue(operands[1]) && !provides(helper)) return undefined;
  const lane = scalarOf(type);
  return eachLane(builder, operands, ([a, b]) => {
    const dividend = resize(builder, a, I128, isSigned);
    const known = integerValue(b);
    if (!known) {
      const args = [dividend, resize(builder, b, I128, isSigned)];
      return builder.cast(Op.trunc, builder.callNamed(helper, I128, args), lane);
    }
    const divisor = isSigned ? BigInt.asIntN(lane.bits, known) : known;
    const quotient = (isSigned ? signedQuotient : unsignedQuotient)(builder, dividend, divisor);
    const result = isRemainder
      ? builder.binary(Op.sub, dividend, withConstant(builder, Op.mul, quotient, divisor))
      : quotient;
    return builder.cast(Op.trunc, result, lane);
  });
};

/**
 * x / d for a constant d, as x m / 2^(128 + k), where 2^k is the first power of two from d on and m is 2^(128 + k) / d
 * rounded up. That errs by less than 1 / d, too little to reach the next integer.
 */
function unsignedQuotient(builder: Builder, x: Value, divisor: bigint): Value {
  if (divisor === 1n) return x;
  const k = (divisor - 1n).toString(2).length;
  if (divisor === 1n << BigInt(k)) return withConstant(builder, Op.lshr, x, k);
  // m has 129 bits. Its top bit adds x itself, and the sum is halved on the way so that it cannot overflow.
  const lowerBits = (1n << BigInt(128 + k)) / divisor + 1n - (1n << 128n);
  const product = withConstant(builder, Op.mul, builder.cast(Op.zext, x, I256), lowerBits);
  const high = builder.cast(Op.trunc, withConstant(builder, Op.lshr, product, 128), I128);
  const mean = builder.binary(Op.add, withConstant(builder, Op.lshr, builder.binary(Op.sub, x, high), 1), high);
  return withConstant(builder, Op.lshr, mean, k - 1);
}

function signedQuotient(builder: Builder, x: Value, divisor: bigint): Value {
  const size = divisor < 0n ? -divisor : divisor;
  const k = size.toString(2).length - 1;
  const isNegative = compareWith(builder, 'slt', x, 0);
  const withSignOfDivisor = (quotient: Value): Value =>
    divisor < 0n ? builder.binary(Op.sub, integerConstant(I128, 0), quotient) : quotient;
  if (size !== 1n << BigInt(k))
    return withSignOfDivisor(
      negateIf(builder, isNegative, unsignedQuotient(builder, negateIf(builder, isNegative, x), size)),
    );
  // A shift rounds down, so a negative number is first raised by all but one unit.
  const raised = select(builder, isNegative, withConstant(builder, Op.add, x, size - 1n), x);
  return withSignOfDivisor(withConstant(builder, Op.ashr, raised, k));
}

/** `llvm.smul.with.overflow`, by the unsigned form, which every llc expands. */
export const lowerCheckedProduct: Lower = (call, builder) => {
  const results = builder.lanewise(inputsOf(call), (factors) => {
    const { type } = factors[0];
    const signs = factors.map((x) => compareWith(builder, 'slt', x, 0));
    const sizes = factors.map((x, i) => negateIf(builder, signs[i], x));
    const checked = callOverloaded(builder, 'umul.with.overflow', sizes, structType([type, I1]));
    const [size, wraps] = [0, 1].map((index) => builder.list(Op.extractvalue, [checked], `, ${index}`));
    const isNegative = builder.binary(Op.xor, signs[0], signs[1]);
    const least = 1n << BigInt(type.bits - 1);
    const limit = select(builder, isNegative, integerConstant(type, least), integerConstant(type, least - 1n));
    return [negateIf(builder, isNegative, size), builder.binary(Op.or, wraps, builder.compare('ugt', size, limit))];
  });
  return aggregateOf(builder, call.type, results);
};

/** `llvm.scmp` and `llvm.ucmp`. */
export const lowerThreeWayComparison: Lower = (call, builder) => {
  const [a, b] = inputsOf(call);
  const predicates = operationName(call) === 'scmp' ? (['sgt', 'slt'] as const) : (['ugt', 'ult'] as const);
  const [above, below] = predicates.map((predicate) =>
    builder.cast(Op.zext, builder.compare(predicate, a, b), call.type),
  );
  return builder.binary(Op.sub, above, below);
};

/** `llvm.sdiv.fix`, `llvm.udiv.fix` and their `.sat` forms, as a division of wider integers that rounds down. */
export const lowerFixedPointDivision: Lower = (call, builder) => {
  const [dividend, divisor, point] = inputsOf(call);
  const [lane, scale] = [scalarOf(call.type), Number(integerValue(point))];
  const [isSigned, saturates] = [
    operationName(call) === 'sdiv',
    /\.sat\./.test(call.operands[0].kind === 'global' ? call.operands[0].name : ''),
  ];
  // The signed form has a bit to spare for the least number divided by -1.
  const bits = lane.bits + scale + Number(isSigned);
  if (!(bits > 64)) return undefined;
  const wide = bits <= 128 ? I128 : integerType(Math.ceil(bits / 128) * 128);
  return eachLane(builder, [dividend, divisor], (operands) => {
    const [a, b] = operands.map((x) => resize(builder, x, wide, isSigned));
    const scaled = withConstant(builder, Op.shl, a, scale);
    let quotient: Value = builder.binary(isSigned ? Op.sdiv : Op.udiv, scaled, b);
    if (isSigned) {
      const isInexact = builder.compare('ne', builder.binary(Op.mul, quotient, b), scaled);
      const wasRaised = builder.binary(Op.and, isInexact, compareWith(builder, 'slt', builder.binary(Op.xor, a, b), 0));
      quotient = builder.binary(Op.sub, quotient, builder.cast(Op.zext, wasRaised, wide));
    }
    const greatest = (1n << BigInt(lane.bits - Number(isSigned))) - 1n;
    const limit = (name: string, x: Value, bound: bigint): Value =>
      callOverloaded(builder, name, [x, integerConstant(wide, bound)]);
    if (saturates)
      quotient = isSigned
        ? limit('smax', limit('smin', quotient, greatest), ~greatest)
        : limit('umin', quotient, greatest);
    return builder.cast(Op.trunc, quotient, lane);
  });
};
