/** Wide integers and their conversions, against BigInt and MPFR. */
import { describe, expect, test } from 'vitest';
import { integerType } from '../../src/ir/types.ts';
import { Random } from '../builtin/harness/random.ts';
import { link } from '../support/ir.ts';
import {
  binary,
  call,
  cast,
  differences,
  drawFloat,
  drawInteger,
  exactInteger,
  FORMATS,
  floatEdges,
  integerEdges,
  lowered,
  moduleOf,
  pairsOf,
  rounded,
  suffixOf,
  times,
} from './support.ts';

const read = (sign: string, width: number, bits: bigint) => (sign === 's' ? BigInt.asIntN(width, bits) : bits);
const rangeOf = (sign: string, width: number) =>
  sign === 's' ? [-(1n << BigInt(width - 1)), (1n << BigInt(width - 1)) - 1n] : [0n, (1n << BigInt(width)) - 1n];
const clamp = (x: bigint, [least, greatest]: bigint[]) => (x < least ? least : x > greatest ? greatest : x);

function operandPairs(width: number, count: number) {
  const random = new Random(`pairs ${width}`);
  const drawn = times(count, () => [drawInteger(random, width), drawInteger(random, width)]);
  // A multiple of the divisor, or one beside it, is where an estimate of the quotient fails.
  const multiples = drawn.map(([a, b]) => [BigInt.asUintN(width, a - (a % (b || 1n)) - random.bits(1)), b]);
  return [...pairsOf(integerEdges(width)), ...drawn, ...multiples];
}

const divide = (opcode: string, width: number) => (a: bigint, b: bigint) => {
  const [x, y] = [a, b].map((bits) => read(opcode[0], width, bits));
  return BigInt.asUintN(width, opcode.endsWith('div') ? x / y : x % y);
};

describe.each(['udiv', 'urem', 'sdiv', 'srem'])('%s', (opcode) => {
  test.each([65, 96, 128])('of i%i', (width) => {
    const rows = operandPairs(width, 300).filter(([, b]) => b !== 0n);
    expect(differences(rows, lowered(binary(opcode, `i${width}`)), divide(opcode, width))).toEqual([]);
  });

  test.each([100, 128])('of i%i by constants, which needs no library', (width) => {
    const random = new Random(opcode);
    const divisors = [...integerEdges(width), 7n, 10n, 10n ** 19n, ...times(6, () => drawInteger(random, width))];
    for (const divisor of divisors.filter(Boolean)) {
      const body = `%r = ${opcode} i${width} %a0, ${divisor}`;
      const run = lowered({ result: `i${width}`, parameters: [`i${width}`], body }, { libdevice: 'none' });
      const drawn = [...integerEdges(width), ...times(10, () => drawInteger(random, width))];
      const rows = drawn
        .flatMap((a) => [a, a - (a % divisor), a - (a % divisor) - 1n])
        .map((a) => [BigInt.asUintN(width, a), divisor]);
      expect(differences(rows, (a) => run(a), divide(opcode, width))).toEqual([]);
    }
  });

  test('of vectors, without inlining', () => {
    const run = lowered(binary(opcode, '<2 x i100>'), { inline: 'none' });
    const [a, b] = [
      [2n ** 100n - 5n, 10n ** 29n],
      [3n, 2n ** 70n + 1n],
    ];
    expect(run(a, b)).toEqual([0, 1].map((lane) => divide(opcode, 100)(a[lane], b[lane])));
  });
});

test('odd widths reach a local function and come back', () => {
  const declaration = `define internal i96 @scaled(i48 %a, <2 x i128> %b) noinline {
    %wide = sext i48 %a to i96
    %lane = extractelement <2 x i128> %b, i32 1
    %factor = trunc i128 %lane to i96
    %r = mul i96 %wide, %factor
    ret i96 %r
  }`;
  const body = '%r = call i96 @scaled(i48 %a0, <2 x i128> %a1)';
  const run = lowered({ result: 'i96', parameters: ['i48', '<2 x i128>'], body, declaration });
  expect(run.ir).toContain('i128 @scaled(i64 %a, <4 x i64> %b)');
  expect(run(2n ** 48n - 3n, [1n, 2n ** 70n])).toBe(BigInt.asUintN(96, -3n << 70n));
});

test('a wide division by zero ends', () => {
  expect(lowered(binary('urem', 'i128'))(2n ** 100n, 0n)).toBe(2n ** 100n);
});

test('a division in dead code opens no library', () => {
  expect(link(moduleOf(binary('udiv', 'i128')).replace('define', 'define internal')).ir).toContain('libdevice: none');
});

test('with no library, a division stays for a new llc to expand', () => {
  expect(link(moduleOf(binary('udiv', 'i128')), { libdevice: 'none' }).ir).toContain('udiv i128');
});

const checkedProduct = (width: number) => (a: bigint, b: bigint) => {
  const product = BigInt.asIntN(width, a) * BigInt.asIntN(width, b);
  return [BigInt.asUintN(width, product), BigInt(product !== BigInt.asIntN(width, product))];
};

test.each([65, 127, 128])('smul.with.overflow of i%i', (width) => {
  const run = lowered(call(`llvm.smul.with.overflow.i${width}`, `{ i${width}, i1 }`, [`i${width}`, `i${width}`]));
  expect(differences(operandPairs(width, 300), run, checkedProduct(width))).toEqual([]);
});

test('smul.with.overflow of vectors', () => {
  const run = lowered(call('llvm.smul.with.overflow.v2i128', '{ <2 x i128>, <2 x i1> }', ['<2 x i128>', '<2 x i128>']));
  expect(run([3n, 2n ** 64n], [5n, 2n ** 63n])).toEqual([
    [15n, 2n ** 127n],
    [0n, 1n],
  ]);
});

describe.each(['s', 'u'])('with sign %s', (sign) => {
  test('three-way comparison', () => {
    const order = (a: bigint, b: bigint) =>
      BigInt.asUintN(8, clamp(read(sign, 128, a) - read(sign, 128, b), [-1n, 1n]));
    expect(
      differences(operandPairs(128, 20), lowered(call(`llvm.${sign}cmp.i8.i128`, 'i8', ['i128', 'i128'])), order),
    ).toEqual([]);
  });

  test.each([
    [64, 31],
    [64, 63],
    [48, 40],
  ])('saturating fixed-point division of i%i with scale %i', (width, scale) => {
    const type = `i${width}`;
    const run = lowered(call(`llvm.${sign}div.fix.sat.${type}`, type, [type, type], `i32 ${scale}`));
    const expected = (a: bigint, b: bigint) => {
      const [x, y] = [read(sign, width, a) << BigInt(scale), read(sign, width, b)];
      const floor = x / y - BigInt(x % y !== 0n && x < 0n !== y < 0n);
      return BigInt.asUintN(width, clamp(floor, rangeOf(sign, width)));
    };
    expect(
      differences(
        operandPairs(width, 50).filter(([, b]) => b !== 0n),
        run,
        expected,
      ),
    ).toEqual([]);
  });

  describe.each(Object.entries(FORMATS))('and %s', (real, format) => {
    const integerToFloat = (width: number, arch?: string) => {
      const random = new Random(`${real} ${width}`);
      const run = lowered(cast(`${sign}itofp`, `i${width}`, real), { arch });
      const rows = [...integerEdges(width), ...times(300, () => drawInteger(random, width, format.precision))].map(
        (x) => [x],
      );
      return differences(
        rows,
        (x) => format.decode(run(x)),
        (x) => rounded(() => exactInteger(read(sign, width, x)), format),
      );
    };

    test.each([65, 100, 128, 256])('i%i to float rounds once', (width) => expect(integerToFloat(width)).toEqual([]));

    if (real === 'bfloat') {
      test.each([undefined, 'sm_80', 'sm_90'])('a narrow integer to float rounds once on %s', (arch) => {
        expect([1, 8, 24, 25, 32, 64].flatMap((width) => integerToFloat(width, arch))).toEqual([]);
      });
    }

    test.each([1, 65, 100, 128, 256])('float to i%i truncates, and saturates if asked', (width) => {
      const random = new Random(`${real} ${width}`);
      const range = rangeOf(sign, width);
      const powers = [1, 63, 64, width - 1, width].flatMap((exponent) => [
        2 ** exponent,
        2 ** exponent * (1 - 2 ** -format.precision),
      ]);
      const sizes = [...powers, ...times(100, () => random.between(1, 2) * 2 ** random.integer(-2, width))];
      const values = [
        ...floatEdges(format),
        ...sizes.flatMap((size) => [size, -size]),
        ...times(50, () => drawFloat(random, format)),
      ];
      const rows = values.map((x) => [rounded(() => x, format)]);
      const whole = (x: number) => (Number.isFinite(x) ? BigInt(Math.trunc(x)) : BigInt(Math.sign(x) || 0) << 1024n);
      const expected = (x: number) => BigInt.asUintN(width, clamp(whole(x), range));
      const plain = lowered(cast(`fpto${sign}i`, real, `i${width}`));
      const saturating = lowered(call(`llvm.fpto${sign}i.sat.i${width}.${suffixOf(real)}`, `i${width}`, [real]));
      const inRange = rows.filter(([x]) => Number.isFinite(x) && clamp(whole(x), range) === whole(x));
      expect(differences(inRange, (x) => plain(format.encode(x)), expected)).toEqual([]);
      expect(differences(rows, (x) => saturating(format.encode(x)), expected)).toEqual([]);
    });
  });
});

test('conversions of vectors', () => {
  const [there, back] = [
    cast('sitofp', '<2 x i128>', '<2 x double>'),
    cast('fptosi', '<2 x double>', '<2 x i128>'),
  ].map((each) => lowered(each));
  const lanes = [BigInt.asUintN(128, -(2n ** 100n)), 12345n];
  expect(there(lanes).map(FORMATS.double.decode)).toEqual([-(2 ** 100), 12345]);
  expect(back(there(lanes))).toEqual(lanes);
});

describe("compiler-rt's helpers", () => {
  const pairs = operandPairs(128, 50).filter(([, b]) => b !== 0n);
  const wrap = (x: bigint) => BigInt.asUintN(128, x);

  test.each([
    ['__divti3', divide('sdiv', 128)],
    ['__udivti3', divide('udiv', 128)],
    ['__modti3', divide('srem', 128)],
    ['__umodti3', divide('urem', 128)],
    ['__multi3', (a: bigint, b: bigint) => wrap(a * b)],
  ])('%s', (name, expected) => {
    expect(differences(pairs, lowered(call(name, 'i128', ['i128', 'i128'])), expected)).toEqual([]);
  });

  test.each([
    ['__divmodti4', 128, (a: bigint, b: bigint) => [divide('sdiv', 128)(a, b), divide('srem', 128)(a, b)]],
    ['__udivmodti4', 128, (a: bigint, b: bigint) => [a / b, a % b]],
    ['__muloti4', 32, checkedProduct(128)],
  ])('%s writes its second result', (name, width, expected) => {
    const run = lowered(call(name, 'i128', ['i128', 'i128', `i${width}*`]));
    const place = run.machine.allocate(integerType(width), [0n]);
    const both = (a: bigint, b: bigint) => [run(a, b, place), run.machine.load(integerType(width), place)];
    expect(differences(pairs, both, expected)).toEqual([]);
    if (width === 128) expect(run(7n, 2n, 0n)).toBe(3n);
  });

  const x = wrap(-(3n << 70n));
  const [single, double] = [FORMATS.float.encode, FORMATS.double.encode];
  test.each([
    ['__ashlti3', 'i128 i128 i32', [x, 9n], wrap(x << 9n)],
    ['__ashrti3', 'i128 i128 i32', [x, 70n], wrap(-3n)],
    ['__lshrti3', 'i128 i128 i32', [x, 70n], 2n ** 58n - 3n],
    ['__negti2', 'i128 i128', [x], 3n << 70n],
    ['__clzti2', 'i32 i128', [3n << 70n], 56n],
    ['__ctzti2', 'i32 i128', [x], 70n],
    ['__popcountti2', 'i32 i128', [x], 57n],
    ['__fixsfti', 'i128 float', [single(-3 * 2 ** 70)], x],
    ['__fixdfti', 'i128 double', [double(-3 * 2 ** 70)], x],
    ['__fixunssfti', 'i128 float', [single(2 ** 127)], 2n ** 127n],
    ['__fixunsdfti', 'i128 double', [double(2 ** 127)], 2n ** 127n],
    ['__floattisf', 'float i128', [x], single(-3 * 2 ** 70)],
    ['__floattidf', 'double i128', [x], double(-3 * 2 ** 70)],
    ['__floatuntisf', 'float i128', [2n ** 127n], single(2 ** 127)],
    ['__floatuntidf', 'double i128', [x], double(2 ** 128)],
  ])('%s', (name, signature, args, expected) => {
    const [result, ...parameters] = signature.split(' ');
    expect(lowered(call(name, result, parameters))(...args)).toBe(expected);
  });
});
