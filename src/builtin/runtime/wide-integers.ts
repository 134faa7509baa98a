/**
 * The helpers for 128-bit integers. Only division has an algorithm here. The others are one instruction each, which
 * llc compiles or the `lower-operations` pass rewrites.
 */

import { callText, instruction, typed, typeOf, untypedInstruction } from '../builder/emitter.ts';
import {
  abs,
  add,
  addressOf,
  and,
  type Bool,
  bool,
  choose,
  clz,
  constant,
  eq,
  ge,
  geUnsigned,
  type I64,
  i64,
  intrinsic,
  type Kind,
  type LibrarySymbol,
  lt,
  max,
  maxUnsigned,
  mul,
  mulHighUnsigned,
  ne,
  neg,
  or,
  REALS,
  resizeUnsigned,
  routine,
  select,
  shl,
  shrSigned,
  shrUnsigned,
  store,
  sub,
  type Value,
  whileLoop,
  xor,
} from '../builder/index.ts';
import { MODE_LETTERS } from './modes.ts';

type I128 = Value<'i128'>;
type Division = readonly [quotient: I128, remainder: I128];

const widen = (x: I64): I128 => resizeUnsigned(x, 'i128');
const lowHalf = (x: I128): I64 => resizeUnsigned(x, 'i64');
const highHalf = (x: I128): I64 => lowHalf(shrUnsigned(x, 64));
const divideHalves = (a: I64, b: I64): I64 => instruction('i64', `udiv ${typed(a)}, ${b.text}`);

/**
 * Long division, about 30 bits a step. A step estimates remainder / divisor from the remainder's leading 64 bits and
 * the reciprocal of the divisor's leading 32. Each rounding makes the estimate smaller, so nothing is ever added back.
 */
function divideInSteps(dividend: I128, divisor: I128): Division {
  const divisorZeros = clz(divisor);
  // A divisor of zero is undefined behaviour. It skips the loop, so that the kernel does not hang.
  const isDivisible = ne(divisor, 0);
  const leading = shrUnsigned(highHalf(shl(divisor, and(divisorZeros, 127))), 32);
  const reciprocal = divideHalves(i64(-1), add(leading, 1));
  return whileLoop(
    [constant('i128', 0), dividend],
    ([, remainder]) => and(geUnsigned(remainder, divisor), isDivisible),
    ([quotient, remainder]) => {
      const zeros = clz(remainder);
      // With 32 bits after its point, and to be doubled for each bit by which the remainder is the longer.
      const ratio = mulHighUnsigned(highHalf(shl(remainder, zeros)), reciprocal);
      const shift = sub(sub(divisorZeros, zeros), 32);
      const digits = maxUnsigned(shrUnsigned(ratio, max(neg(shift), 0)), 1);
      const step = shl(widen(digits), select(ge(shift, 0), shift, 0));
      return [add(quotient, step), sub(remainder, mul(step, divisor))];
    },
  );
}

function divideUnsigned(a: I128, b: I128): Division {
  const inOneInstruction = (): Division => {
    const quotient = divideHalves(lowHalf(a), lowHalf(b));
    return [widen(quotient), widen(sub(lowHalf(a), mul(quotient, lowHalf(b))))];
  };
  return choose<Division>(eq(highHalf(or(a, b)), 0), inOneInstruction, () => divideInSteps(a, b));
}

function divideSigned(a: I128, b: I128): Division {
  const [quotient, remainder] = divideUnsigned(abs(a), abs(b));
  const negateIf = (isNegative: Bool, x: I128): I128 => select(isNegative, neg(x), x);
  return [negateIf(lt(xor(a, b), 0), quotient), negateIf(lt(a, 0), remainder)];
}

function divisions(prefix: string, divide: (a: I128, b: I128) => Division): LibrarySymbol[] {
  const [params, results] = [['i128', 'i128'], ['i128']] as const;
  return [
    routine({ name: `rt_${prefix}divti3`, params, results, body: (a, b) => [divide(a, b)[0]] }),
    routine({ name: `rt_${prefix}modti3`, params, results, body: (a, b) => [divide(a, b)[1]] }),
    routine({
      name: `rt_${prefix}divmodti4`,
      params: [...params, 'i128*'],
      results,
      body(a, b, place) {
        const [quotient, remainder] = divide(a, b);
        const skip = (): void => {};
        choose(ne(addressOf(place), 0), () => store(place, remainder), skip);
        return [quotient];
      },
    }),
  ];
}

const checkedProduct = routine({
  name: 'rt_muloti4',
  params: ['i128', 'i128', 'i32*'],
  results: ['i128'],
  body(a, b, overflows) {
    const type = '{ i128, i1 }';
    const pair = untypedInstruction(callText('llvm.smul.with.overflow.i128', type, [a, b]));
    store(overflows, resizeUnsigned(instruction('bool', `extractvalue ${type} ${pair}, 1`), 'i32'));
    return [instruction('i128', `extractvalue ${type} ${pair}, 0`)];
  },
});

const shifts = Object.entries({ ashl: shl, ashr: shrSigned, lshr: shrUnsigned }).map(([name, shift]) =>
  routine({ name: `rt_${name}ti3`, params: ['i128', 'i32'], results: ['i128'], body: (x, n) => [shift(x, n)] }),
);

const bitCounts = Object.entries({
  clz: (x: I128): I128 => intrinsic('llvm.ctlz.i128', 'i128', x, bool(false)),
  ctz: (x: I128): I128 => intrinsic('llvm.cttz.i128', 'i128', x, bool(false)),
  popcount: (x: I128): I128 => intrinsic('llvm.ctpop.i128', 'i128', x),
}).map(([name, count]) =>
  routine({
    name: `rt_${name}ti2`,
    params: ['i128'],
    results: ['i32'],
    body: (x) => [resizeUnsigned(count(x), 'i32')],
  }),
);

function conversion(name: string, opcode: string, from: Kind, to: Kind): LibrarySymbol {
  const body = (x: Value): [Value] => [instruction(to, `${opcode} ${typed(x)} to ${typeOf(to)}`)];
  return routine({ name: `rt_${name}`, params: [from], results: [to], body });
}

const conversions = REALS.flatMap((real) => [
  conversion(`fix${MODE_LETTERS[real]}fti`, 'fptosi', real, 'i128'),
  conversion(`fixuns${MODE_LETTERS[real]}fti`, 'fptoui', real, 'i128'),
  conversion(`floatti${MODE_LETTERS[real]}f`, 'sitofp', 'i128', real),
  conversion(`floatunti${MODE_LETTERS[real]}f`, 'uitofp', 'i128', real),
]);

export const wideIntegers: readonly LibrarySymbol[] = [
  ...divisions('', divideSigned),
  ...divisions('u', divideUnsigned),
  routine({ name: 'rt_multi3', params: ['i128', 'i128'], results: ['i128'], body: (a, b) => [mul(a, b)] }),
  routine({ name: 'rt_negti2', params: ['i128'], results: ['i128'], body: (x) => [neg(x)] }),
  checkedProduct,
  ...shifts,
  ...bitCounts,
  ...conversions,
];
