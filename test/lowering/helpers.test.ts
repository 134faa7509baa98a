/** The helpers that compilers call, and the other spellings of math. */
import { describe, expect, test } from 'vitest';
import { RUNTIME } from '../../src/builtin/runtime/index.ts';
import { runtimeHelpers, runtimeSymbol } from '../../src/catalog/runtime.ts';
import { F32, F64 } from '../../src/execute/softfloat.ts';
import { FLOAT, I8, I32 } from '../../src/ir/types.ts';
import { add, div, evaluate, mpfr, mul, sub, type Term } from '../builtin/harness/mpfr.ts';
import { Random } from '../builtin/harness/random.ts';
import { link } from '../support/ir.ts';
import {
  call,
  differences,
  drawFloat,
  FORMATS,
  floatEdges,
  lowered,
  moduleOf,
  onNumbers,
  pairsOf,
  rounded,
  times,
} from './support.ts';

test('the catalog lists what the library defines', () => {
  const listed = [...runtimeHelpers()].flatMap(([name, letters]) =>
    (letters.includes('z') ? ['', '32'] : ['']).map((size) => runtimeSymbol(name) + size),
  );
  expect(listed.sort()).toEqual(RUNTIME.map(({ name }) => name).sort());
});

describe.each([
  ['float', 's'],
  ['double', 'd'],
])('of %s', (real, letter) => {
  const format = FORMATS[real];
  const helper = (name: string, options = {}) =>
    onNumbers(call(`__${name}${letter}c3`, `{ ${real}, ${real} }`, Array(4).fill(real)), options);
  const product = (a, b, c, d): Term[] => [sub(mul(a, c), mul(b, d)), add(mul(a, d), mul(b, c))];
  const quotient = (a, b, c, d): Term[] => product(a, b, c, -d).map((part) => div(part, add(mul(c, c), mul(d, d))));

  function finiteOperands(): number[][] {
    const random = new Random(real);
    const edges = floatEdges(format).filter(Number.isFinite);
    const near = (exponent: number) => rounded(() => random.between(-1, 1) * 2 ** exponent, format);
    const anyExponent = () => random.integer(-format.maxExponent - format.precision, format.maxExponent);
    const alike = () => [anyExponent(), anyExponent()].flatMap((exponent) => [near(exponent), near(exponent)]);
    const nearOverflow = () => times(4, () => near((format.maxExponent + 3) / 2));
    const cancelling = () => {
      const [a, b, c] = times(3, () => near(0));
      return [a, b, c, rounded(() => random.pick([(a * c) / b, (-a * c) / b, (b * c) / a]), format)];
    };
    const makers = [
      alike,
      nearOverflow,
      cancelling,
      () => times(4, () => drawFloat(random, format)),
      () => times(4, () => random.pick(edges)),
    ];
    return makers
      .flatMap((make) => times(250, make))
      .filter((row) => row.every(Number.isFinite) && (row[2] !== 0 || row[3] !== 0));
  }

  test.each([
    ['mul', product, 2],
    ['div', quotient, 5],
  ] as const)('each part of a complex %s is accurate over the whole range', (name, exact, bound) => {
    const run = helper(name);
    const errorsAt = ([a, b, c, d]: number[]) =>
      run(a, b, c, d).map((actual: number, part: number) => {
        const { value, residue, ulp } = evaluate(() => exact(a, b, c, d)[part], format, { precision: 4400 });
        if (actual === value) return 0;
        // An infinity counts as the first number that is out of range.
        const inUlps = (x: number) => (Number.isFinite(x) ? x / ulp : Math.sign(x) * 2 ** format.precision);
        return Math.abs(inUlps(actual) - inUlps(value) - residue);
      });
    expect(
      finiteOperands()
        .filter((row) => !errorsAt(row).every((error: number) => error <= bound))
        .slice(0, 3),
    ).toEqual([]);
  });

  /** Annex G's kinds of value: an infinity may have a NaN for its other part. */
  const kindOf = (z: number[]) => {
    if (z.some((x) => Math.abs(x) === Infinity)) return 'infinite';
    if (z.some(Number.isNaN)) return 'nan';
    return z.every((x) => x === 0) ? 'zero' : 'finite';
  };
  const KINDS = {
    mul: {
      'infinite infinite': 'infinite',
      'infinite finite': 'infinite',
      'finite infinite': 'infinite',
      'zero finite': 'zero',
      'finite zero': 'zero',
      'zero zero': 'zero',
      'finite finite': 'finite',
    },
    div: {
      'infinite finite': 'infinite',
      'infinite zero': 'infinite',
      'finite zero': 'infinite',
      'finite infinite': 'zero',
      'zero infinite': 'zero',
      'zero finite': 'zero',
      'finite finite': 'finite',
    },
  };

  test.each(['mul', 'div'])('complex %s has the infinities and zeros of Annex G', (name) => {
    const run = helper(name, { inline: 'none' });
    const rows = pairsOf(pairsOf([0, -0, 1, -2, Infinity, -Infinity, Number.NaN]));
    // Annex G leaves open what a number with one NaN part gives, times an infinity or divided by zero.
    const open = name === 'mul' ? /nan infinite|infinite nan/ : /nan zero/;
    const settled = rows.filter((row) => !open.test(row.map(kindOf).join(' ')));
    const expected = (z: number[], w: number[]) => KINDS[name][`${kindOf(z)} ${kindOf(w)}`] ?? 'nan';
    expect(differences(settled, (z, w) => kindOf(run(...z, ...w)), expected)).toEqual([]);
  });

  test('complex results have the signs of the plain formula', () => {
    const rows = pairsOf(pairsOf([0, -0, 1, -2])).map((row) => row.flat());
    expect(differences(rows, helper('mul'), (a, b, c, d) => [a * c - b * d, a * d + b * c])).toEqual([]);
    const divided = (a, b, c, d) =>
      [a * c + b * d, b * c - a * d].map((part) => rounded(() => part / (c * c + d * d), format));
    expect(
      differences(
        rows.filter(([, , c, d]) => c || d),
        helper('div'),
        divided,
      ),
    ).toEqual([]);
    expect(helper('mul')(Infinity, Number.NaN, -1, 2)).toEqual([-Infinity, Infinity]);
    expect(helper('div')(format.largest, format.largest, Infinity, -Infinity)).toEqual([0, 0]);
    expect(helper('div')(1, -1, -0, 0)).toEqual([-Infinity, Infinity]);
  });

  test('a complex quotient stays in range under fast math', () => {
    const big = 2 ** (format.maxExponent - 2);
    expect(helper('div', { useFastMath: true })(3 * big, big, big, big)).toEqual([2, -1]);
  });

  test('powi', () => {
    const run = lowered(call(`__powi${letter}f2`, real, [real, 'i32']));
    const power = (x: number, n: number) => format.decode(run(format.encode(x), BigInt.asUintN(32, BigInt(n))));
    const rows = [
      [3, 5],
      [-2, -3],
      [2, -format.maxExponent - 9],
      [Number.NaN, 0],
      [-0, -1],
      [-1, -(2 ** 31)],
      [1.5, 2 ** 31 - 1],
    ];
    expect(differences(rows, power, (x, n) => rounded(() => mpfr('pow', x, n), format))).toEqual([]);
  });
});

describe.each([
  ['i64', 'i8*'],
  ['i32', 'ptr'],
])('with lengths of %s and pointers of %s', (size, pointer) => {
  const random = new Random(size);
  const bytes = () => Uint8Array.from(times(48, () => random.pick([0, 1, 97, 97, 97, 128, 255])));
  const places = [0, 1, 4, 8, 16].flatMap((to) =>
    [0, 3, 4, 8].flatMap((from) => [0, 1, 7, 12, 24].map((length) => [to, from, length])),
  );

  /** Runs the function on a buffer, and gives its result and what the buffer then holds. */
  function onBuffer(name: string, result: string, parameters: string[]) {
    const run = lowered(call(name, result, parameters));
    const base = run.machine.allocate(I8, Array(48).fill(0n));
    return (contents: Uint8Array, ...args: number[]) => {
      run.machine.memory.bytes(base, 48).set(contents);
      const value = run(...args.map((arg, i) => BigInt(arg) + (parameters[i] === pointer ? base : 0n)));
      return [
        Number(result === pointer ? value - base : BigInt.asIntN(32, value)),
        [...run.machine.memory.bytes(base, 48)],
      ];
    };
  }

  test.each(['memcpy', 'memmove'])('%s', (name) => {
    const apart = name === 'memcpy' ? 24 : 0;
    const rows = places.map(([to, from, length]) => [
      bytes(),
      to % 24,
      from + apart,
      Math.min(length, 48 - from - apart),
    ]);
    const allowed = rows.filter(([, to, from, length]) => name === 'memmove' || +to + +length <= +from);
    const expected = (contents, to, from, length) => [to, [...contents.slice().copyWithin(to, from, from + length)]];
    expect(differences(allowed, onBuffer(name, pointer, [pointer, pointer, size]), expected)).toEqual([]);
  });

  test('memset', () => {
    const rows = places.map(([to, , length]) => [bytes(), to, random.integer(0, 999), length]);
    const expected = (contents, to, byte, length) => [to, [...contents.slice().fill(byte, to, to + length)]];
    expect(differences(rows, onBuffer('memset', pointer, [pointer, 'i32', size]), expected)).toEqual([]);
  });

  test.each(['memcmp', 'bcmp'])('%s', (name) => {
    const run = onBuffer(name, 'i32', [pointer, pointer, size]);
    const expected = (contents, a, b, length) =>
      Buffer.compare(contents.slice(a, a + length), contents.slice(b, b + length));
    expect(
      differences(
        places.map((place) => [bytes(), ...place]),
        (...args) => Math.sign(+run(args[0], ...args.slice(1))[0]),
        expected,
      ),
    ).toEqual([]);
  });

  test('strlen', () => {
    const run = onBuffer('strlen', size, [pointer]);
    const rows = places.map(([start]) => [bytes().fill(0, 47), start]);
    expect(
      differences(
        rows,
        (contents, start) => run(contents, start)[0],
        (contents, start) => contents.indexOf(0, start) - start,
      ),
    ).toEqual([]);
  });
});

test.each([
  ['__expf_finite', 'float float', '__nv_expf'],
  ['__atan2_finite', 'double double double', '__nv_atan2'],
  ['_Z3expf', 'float float', '__nv_expf'],
  ['_ZSt3expd', 'double double', '__nv_exp'],
  ['_Z15__spirv_ocl_expf', 'float float', '__nv_expf'],
  ['_Z3expDv4_f', '<4xfloat> <4xfloat>', '__nv_expf'],
  ['_Z3expDh', 'half half', '__nv_expf'],
  ['_Z10native_expf', 'float float', '__nv_fast_expf'],
  ['_Z11native_powrff', 'float float float', '__nv_powf'],
  ['_Z3powfi', 'float float i32', '__nv_powif'],
  ['_Z3absf', 'float float', '__nv_fabsf'],
  ['_Z3absl', 'i64 i64', '__nv_llabs'],
  ['_Z2jnid', 'double i32 double', '__nv_jn'],
  ['_Z5frexpdPi', 'double double i32*', '__nv_frexp'],
  // An unsigned operand, a class, another namespace, a name that only looks like one of ours, and other signatures.
  ['_Z3absj', 'i32 i32', undefined],
  ['_Z4modffP3Foo', 'float float i8*', undefined],
  ['_ZN2my3expEf', 'float float', undefined],
  ['_Z4expfd', 'double double', undefined],
  ['_Z3maxii', 'i32 i32 i32', undefined],
  ['_Z3expf', 'double float', undefined],
  ['_Z3expff', 'float float float', undefined],
  ['_Z3powfd', 'double float double', undefined],
  ['_Z9nextafterDhDh', 'half half half', undefined],
  ['__expf_finite', 'double double', undefined],
  ['memcpy', 'void i8* i8* i64', undefined],
  ['__mulsc3', '<2xfloat> float float float float', undefined],
])('%s as %s means %s', (name, signature, meaning) => {
  const [result, ...parameters] = signature.split(' ').map((type) => type.replace('x', ' x '));
  const { ir } = link(moduleOf(call(name, result, parameters)), { inline: 'none', verifyEach: true });
  expect(/call .*@([\w.]+)\(/.exec(/define [^\n]*@f\(.*?\n\}/s.exec(ir)[0])[1]).toBe(meaning ?? name);
});

test.each([
  ['__expf_finite', 'float'],
  ['_Z3expf', 'float'],
  ['_Z3expDv2_f', '<2 x float>'],
  ['_Z10native_expf', 'float'],
])('--correctly-rounded reaches %s', (name, type) => {
  expect(link(moduleOf(call(name, type, [type])), { correctlyRounded: true, inline: 'none' }).ir).toMatch(
    /call .*@__nvl_cr_expf\(/,
  );
});

test("OpenCL's vectors, truth values and pointers", () => {
  const pair = '<2 x float>';
  expect(onNumbers(call('_Z4fmaxDv2_ff', pair, [pair, 'float']))([1, 5], 3)).toEqual([3, 5]);
  expect(lowered(call('_Z5isnanDv2_f', '<2 x i32>', [pair]))([F32.encode(1), F32.encode(Number.NaN)])).toEqual([
    0n,
    2n ** 32n - 1n,
  ]);
  expect(lowered(call('_Z7signbitd', 'i32', ['double']))(F64.encode(-0))).toBe(1n);
  expect(lowered(call('_Z5isinff', 'i1', ['float']))(F32.encode(-Infinity))).toBe(1n);
  // The product is at a tie, which f32 would round before the addend could break it.
  expect(onNumbers(call('_Z3fmaDhDhDh', 'half', ['half', 'half', 'half']))(683, 3, 2 ** -24)).toBe(2050);

  const sincos = lowered(call('_Z6sincosfPU3AS1f', 'float', ['float', 'float addrspace(1)*']));
  const cosine = sincos.machine.allocate(FLOAT, [7]);
  expect([sincos(0n, cosine), sincos.machine.read(FLOAT, cosine)]).toEqual([0n, 1]);
  const frexp = lowered(call('_Z5frexpDv2_fPDv2_i', pair, [pair, '<2 x i32>*']));
  const exponents = frexp.machine.allocate(I32, [0n, 0n]);
  expect(frexp([F32.encode(6), F32.encode(1)], exponents).map(F32.decode)).toEqual([0.75, 0.5]);
  expect([0n, 4n].map((offset) => frexp.machine.read(I32, exponents + offset))).toEqual([3n, 1n]);
});
