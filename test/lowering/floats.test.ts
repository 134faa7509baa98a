/** bfloat, minima and maxima, and constrained intrinsics, against MPFR. */
import { describe, expect, test } from 'vitest';
import { BF16, F32, type Rounding } from '../../src/execute/softfloat.ts';
import { FLOAT_PREDICATES } from '../../src/ir/flags.ts';
import { add, div, mpfr, mul, sub, type Term } from '../builtin/harness/mpfr.ts';
import { Random } from '../builtin/harness/random.ts';
import { link, refusal } from '../support/ir.ts';
import {
  binary,
  call,
  cast,
  constrained,
  differences,
  drawFloat,
  drawInteger,
  exactInteger,
  FORMATS,
  floatEdges,
  integerEdges,
  intrinsic,
  lowered,
  moduleOf,
  onNumbers,
  pairsOf,
  rounded,
  suffixOf,
  times,
} from './support.ts';

const ARCHITECTURES = [undefined, 'sm_75', 'sm_80', 'sm_90'];
const ARITHMETIC: Record<string, (...args: number[]) => Term> = {
  fadd: (a, b) => add(a, b),
  fsub: (a, b) => sub(a, b),
  fmul: (a, b) => mul(a, b),
  fdiv: (a, b) => div(a, b),
  fma: (a, b, c) => mpfr('fma', a, b, c),
  sqrt: (a) => mpfr('sqrt', a),
};

function operands(real: string, count: number, samples = 150): number[][] {
  const [format, random] = [FORMATS[real], new Random(`${real} ${count}`)];
  const edges = floatEdges(format);
  const edgeRows =
    count === 1 ? edges.map((x) => [x]) : pairsOf(edges).map((pair) => [...pair, random.pick(edges)].slice(0, count));
  return [...edgeRows, ...times(samples, () => times(count, () => drawFloat(random, format)))];
}

/** The same rows, three at a time: a pair of lanes and one that is left over. */
const asVectors = (rows: number[][]) =>
  rows
    .slice(2)
    .flatMap((row, i) =>
      i % 3 ? [] : [row.map((_, operand) => [rows[i][operand], rows[i + 1][operand], row[operand]])],
    );
const byLane =
  (compute) =>
  (...vectors: number[][]) =>
    vectors[0].map((_, lane) => compute(...vectors.map((vector) => vector[lane])));

/** Holds an operation to `expected`, on scalars and on vectors of two and three. */
function expectValues(make, real: string, rows: number[][], expected, options) {
  expect(differences(rows, onNumbers(make(real), options), expected)).toEqual([]);
  for (const length of [2, 3]) {
    const vectors = asVectors(rows.slice(-90)).map((row) => row.map((vector) => vector.slice(0, length)));
    expect(differences(vectors, onNumbers(make(`<${length} x ${real}>`), options), byLane(expected))).toEqual([]);
  }
}

const passingOverNan = (choose) => (a: number, b: number) => (Number.isNaN(a) ? b : Number.isNaN(b) ? a : choose(a, b));

describe.each(ARCHITECTURES)('for %s', (arch) => {
  describe.each(Object.keys(FORMATS))('%s', (real) => {
    // The others stay intrinsics, which llc compiles to one instruction.
    const isLowered = real === 'bfloat' || real === 'double' || !(arch >= 'sm_80');
    test.each([
      ...(isLowered
        ? [
            ['minimum', Math.min],
            ['maximum', Math.max],
          ]
        : []),
      ['minimumnum', passingOverNan(Math.min)],
      ['maximumnum', passingOverNan(Math.max)],
    ] as const)('%s', (name, expected) => {
      expectValues((type) => intrinsic(name, type, 2), real, operands(real, 2, 60), expected, { arch });
    });

    test('canonicalize keeps numbers, and quiets a signalling NaN', () => {
      expectValues(
        (type) => intrinsic('canonicalize', type, 1),
        real,
        operands(real, 1, 30),
        (x) => x,
        { arch },
      );
      const { encode, precision } = FORMATS[real];
      const result = lowered(intrinsic('canonicalize', real, 1), { arch })(encode(Infinity) + 1n);
      expect((result >> BigInt(precision - 2)) & 1n).toBe(1n);
    });
  });

  describe('bfloat', () => {
    test.each(Object.entries(ARITHMETIC))('%s rounds once', (name, exact) => {
      const make = (type: string) => (exact.length === 2 ? binary(name, type) : intrinsic(name, type, exact.length));
      // A product at a tie, which a tiny addend must break.
      const ties = name === 'fma' ? [2 ** -100, -(2 ** -100), 0].map((c) => [1.0625, 1.0625, c]) : [];
      const rows = [...ties, ...operands('bfloat', exact.length)];
      expectValues(make, 'bfloat', rows, (...args) => rounded(() => exact(...args), BF16), { arch });
    });

    const withSignOf = (x: number, sign: number) => (sign < 0 || Object.is(sign, -0) ? -Math.abs(x) : Math.abs(x));
    test.each([
      ['fabs', Math.abs],
      ['floor', Math.floor],
      ['ceil', Math.ceil],
      ['trunc', Math.trunc],
      ['rint', (x: number) => rounded(() => mpfr('rint', x), BF16)],
      ['roundeven', (x: number) => rounded(() => mpfr('rint', x), BF16)],
      ['copysign', withSignOf],
      ['minnum', passingOverNan(Math.min)],
      ['maxnum', passingOverNan(Math.max)],
    ])('%s', (name, expected) => {
      const rows = operands('bfloat', expected.length, 60);
      expectValues((type) => intrinsic(name, type, expected.length), 'bfloat', rows, expected, { arch });
    });

    test('negation, and moves with constants', () => {
      const body = `br label %loop
        loop:
        %x = phi bfloat [ 1.5, %0 ], [ %negated, %loop ]
        %negated = fneg bfloat %x
        %again = fcmp olt bfloat %negated, 0xR0000
        br i1 %again, label %loop, label %end
        end:
        %slot = alloca <2 x bfloat>
        %pair = insertelement <2 x bfloat> <bfloat 0xR4000, bfloat undef>, bfloat %x, i32 1
        store <2 x bfloat> %pair, <2 x bfloat>* %slot
        %loaded = load <2 x bfloat>, <2 x bfloat>* %slot
        %swapped = shufflevector <2 x bfloat> %loaded, <2 x bfloat> undef, <2 x i32> <i32 1, i32 0>
        %r = select i1 %again, <2 x bfloat> zeroinitializer, <2 x bfloat> %swapped`;
      expect(onNumbers({ result: '<2 x bfloat>', parameters: [], body }, { arch })()).toEqual([-1.5, 2]);
    });

    test.each(FLOAT_PREDICATES)('fcmp %s', (predicate) => {
      const [narrow, wide] = [
        lowered(binary(`fcmp ${predicate}`, 'bfloat', 'i1'), { arch }),
        lowered(binary(`fcmp ${predicate}`, 'float', 'i1')),
      ];
      const rows = pairsOf([-1, -0, 0, 1, Infinity, Number.NaN]);
      expect(
        differences(
          rows,
          (a, b) => narrow(BF16.encode(a), BF16.encode(b)),
          (a, b) => wide(F32.encode(a), F32.encode(b)),
        ),
      ).toEqual([]);
    });

    test.each(['float', 'double'])('to and from %s', (real) => {
      const [format, random] = [FORMATS[real], new Random(real)];
      const tie = () =>
        F32.decode((random.bits(16) << 16n) | 0x8000n) * (1 + random.integer(-1, 1) * 2 ** (1 - format.precision));
      const rows = [...operands(real, 1), ...times(150, tie).map((x) => [rounded(() => x, format)])];
      const shaped = (type: string, lane: string) => type.replace(/\w+(?=>?$)/, lane);
      expectValues(
        (type) => cast('fptrunc', type, shaped(type, 'bfloat')),
        real,
        rows,
        (x) => rounded(() => x, BF16),
        { arch },
      );
      expectValues(
        (type) => cast('fpext', type, shaped(type, real)),
        'bfloat',
        operands('bfloat', 1),
        (x) => x,
        { arch },
      );
    });

    test.each([
      ['fptosi', 8, -100.5],
      ['fptoui', 32, 2 ** 31],
      ['fptosi', 64, -(2 ** 62)],
    ])('%s to i%i', (opcode, width, x) => {
      const run = lowered(cast(opcode, 'bfloat', `i${width}`), { arch });
      expect(run(BF16.encode(x))).toBe(BigInt.asUintN(width, BigInt(Math.trunc(x))));
    });

    test('reductions', () => {
      const reduce = (name: string, ...first: string[]) =>
        onNumbers(call(`llvm.vector.reduce.${name}.v3bf16`, 'bfloat', [...first, '<3 x bfloat>']), { arch });
      expect([reduce('fadd', 'bfloat')(256, [1, 1, 2]), reduce('fmul', 'bfloat')(2, [3, 5, 7])]).toEqual([258, 210]);
      expect(['fmin', 'fmax', 'fminimum'].map((name) => reduce(name)([2, Number.NaN, 3]))).toEqual([2, 3, Number.NaN]);
    });
  });
});

test.each([
  ['fadd contract bfloat %p, %a2', (p: Term, c: number) => add(p, c)],
  ['fsub contract bfloat %p, %a2', (p: Term, c: number) => sub(p, c)],
  ['fsub contract bfloat %a2, %p', (p: Term, c: number) => sub(c, p)],
  ['fadd bfloat %p, %a2', undefined],
])('a bfloat product is fused only where both allow it: %s', (sum, fused) => {
  const body = `%p = fmul contract bfloat %a0, %a1\n%r = ${sum}`;
  const run = onNumbers({ result: 'bfloat', parameters: Array(3).fill('bfloat'), body }, { arch: 'sm_80' });
  const expected = (a: number, b: number, c: number) => {
    const product = rounded(() => mul(a, b), BF16);
    return rounded(() => (fused ? fused(mul(a, b), c) : add(product, c)), BF16);
  };
  expect(differences(operands('bfloat', 3), run, expected)).toEqual([]);
});

test('bfloat reaches a local function and comes back', () => {
  const declaration = `define internal bfloat @less(float %unused, bfloat %a, bfloat %b) noinline {
    %r = fsub bfloat %a, %b
    ret bfloat %r
  }`;
  const body = '%r = call bfloat @less(float 0.0, bfloat %a0, bfloat 1.5)';
  expect(onNumbers({ result: 'bfloat', parameters: ['bfloat'], body, declaration })(4)).toBe(2.5);
});

test('vector.reduce.fmaximum puts +0 above -0', () => {
  expect(onNumbers(call('llvm.vector.reduce.fmaximum.v3f64', 'double', ['<3 x double>']))([-0, 0, -1])).toBe(0);
});

test('under --ftz, what is lowered flushes f32 alone', () => {
  const flushed = (operation, ...args: number[]) => onNumbers(operation, { ftz: true })(...args);
  const tiny = 2 ** -140;
  expect(flushed(intrinsic('canonicalize', 'float', 1), -tiny)).toBe(-0);
  expect(flushed(intrinsic('maximum', 'float', 2), tiny, -1)).toBe(0);
  expect(flushed(constrained('fmul', 'float', ['float', 'float'], 'upward'), tiny, 1)).toBe(0);
  expect(flushed(intrinsic('canonicalize', 'double', 1), Number.MIN_VALUE)).toBe(Number.MIN_VALUE);
});

const MODES: [string, Rounding][] = [
  ['tonearest', 'rn'],
  ['dynamic', 'rn'],
  ['towardzero', 'rz'],
  ['downward', 'rm'],
  ['upward', 'rp'],
];

describe.each(MODES)('constrained to round.%s', (mode, rounding) => {
  describe.each(Object.entries(FORMATS))('%s', (real, format) => {
    test.each(Object.entries(ARITHMETIC))('%s', (name, exact) => {
      const run = onNumbers(constrained(name, real, Array(exact.length).fill(real), mode));
      const rows = operands(real, exact.length, 60).filter((_, i, all) => i % 5 === 0 || i >= all.length - 60);
      expect(differences(rows, run, (...args) => rounded(() => exact(...args), format, rounding))).toEqual([]);
    });

    test('rint', () => {
      const run = onNumbers(constrained('rint', real, [real], mode));
      expect(differences(operands(real, 1, 30), run, (x) => rounded(() => mpfr('rint', x), format, rounding))).toEqual(
        [],
      );
    });

    test.each([
      ['sitofp', 16],
      ['uitofp', 32],
      ['sitofp', 64],
      ['sitofp', 128],
      ['uitofp', 128],
      ['sitofp', 256],
    ])('%s of i%i', (name, width) => {
      const run = lowered(constrained(name, real, [`i${width}`], mode));
      const random = new Random(name);
      const rows = [...integerEdges(width), ...times(30, () => drawInteger(random, width))].map((x) => [x]);
      const expected = (x: bigint) =>
        rounded(() => exactInteger(name === 'sitofp' ? BigInt.asIntN(width, x) : x), format, rounding);
      expect(differences(rows, (x) => format.decode(run(x)), expected)).toEqual([]);
    });

    test.each(['float', 'double'].filter((wide) => FORMATS[wide].bits > format.bits))('fptrunc of %s', (wide) => {
      const name = `llvm.fptrunc.round.${suffixOf(real)}.${suffixOf(wide)}`;
      for (const operation of [
        constrained('fptrunc', real, [wide], mode),
        call(name, real, [wide], `metadata !"round.${mode}"`),
      ])
        expect(
          differences(operands(wide, 1, 60), onNumbers(operation), (x) => rounded(() => x, format, rounding)),
        ).toEqual([]);
    });
  });
});

test('constrained comparisons, conversions, vectors and library functions', () => {
  const words = ['metadata !"ult"', 'metadata !"fpexcept.strict"'];
  const isLess = lowered(call('llvm.experimental.constrained.fcmps.f32', 'i1', ['float', 'float'], ...words));
  expect([1, 3, Number.NaN].map((x) => isLess(F32.encode(x), F32.encode(2)))).toEqual([1n, 0n, 1n]);
  expect(lowered(constrained('fptosi', 'i128', ['float']))(F32.encode(2 ** 100))).toBe(2n ** 100n);
  expect(lowered(constrained('lrint', 'i64', ['float'], 'upward'))(F32.encode(2.25))).toBe(3n);
  expect(lowered(constrained('lround', 'i32', ['float']))(F32.encode(2.5))).toBe(3n);
  expect(lowered(constrained('ldexp', 'float', ['float', 'i32'], 'dynamic'))(F32.encode(3), 4n)).toBe(F32.encode(48));
  expect(onNumbers(constrained('frem', 'float', ['float', 'float'], 'upward'))(2 ** 100, 3)).toBe(1);
  const pair = '<2 x double>';
  expect(onNumbers(constrained('fadd', pair, [pair, pair], 'upward'))([1, -1], [1e-30, -1e-30])).toEqual([
    1 + 2 ** -52,
    -1,
  ]);
});

test.each([
  ['sin', ['float'], 'upward'],
  ['fadd', ['float', 'float'], 'tonearestaway'],
  ['sitofp', ['i32'], 'tonearestaway'],
  ['ldexp', ['float', 'i32'], 'towardzero'],
])('constrained %s of %j is refused under round.%s', (name, parameters, mode) => {
  const message = refusal(() => link(moduleOf(constrained(name, 'float', parameters, mode))));
  expect(message).toMatch(
    new RegExp(`'f' calls '.*\\.${name}\\..*' with the rounding mode 'round.${mode}'.*use 'round.tonearest'`),
  );
});
