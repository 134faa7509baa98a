// Each rule against MPFR, on the function that it writes. SAMPLES=20000 gives a longer run.

import { describe, expect, test } from 'vitest';
import { RULES, rulesFor, symbolOf } from '../../src/builtin/simplified/index.ts';
import { Machine } from '../../src/execute/index.ts';
import { F32, F64 } from '../../src/execute/softfloat.ts';
import { Program } from '../../src/index.ts';
import { measure, trials } from '../builtin/harness/measure.ts';
import { around, between, eitherSign, leastExponent, positives, Random } from '../builtin/harness/random.ts';
import { subjectNamed } from '../builtin/harness/subjects.ts';
import { parse } from '../support/parse.ts';

const SAMPLES = Number(process.env.SAMPLES ?? 60);

const withBothSigns = (values) => values.flatMap((value) => [value, -value]);
const WHOLE = [0, ...withBothSigns([1, 2, 3, 4, 5, 6, 7, 12, 15, 63, 64])];
const FRACTIONS = withBothSigns([0.5, 1.5, 2.5, 3.5, 4.5, 31.5, 0.25, 1.25, 1 / 3, 2 / 3, 4 / 3, 5 / 3]);
const OTHERS = withBothSigns([1e-9, 0.45, 0.79, 0.81, 1.24, 2.4, 7.3, 65, 1000]);
const DIVISORS = [1, -2, 0.25, 2 ** 60, 3, -360, 2 * Math.PI, 0.1, 1 - 2 ** -24, 1e-19];

/** By function, the constants to try as its first and as its second argument. */
const CONSTANTS = {
  pow: [
    [1, 2, 10, 0.5, Math.E, 10000, 0.999, 1 + 2 ** -23, 1e-40, 3e38, -1, -2, -0.3],
    [...WHOLE, ...FRACTIONS, ...OTHERS, 1 - 1 / 3],
  ],
  powi: [[], [0, 1, -1, 2, -2, 3, -3, 16, -31, 64]],
  fmod: [[], DIVISORS],
  remainder: [[], DIVISORS],
  ldexp: [[], [0, -1, 24, 127, -126]],
  scalbn: [[], [3]],
  jn: [[0, 1], []],
  yn: [[0, 1], []],
  atan2: [[], [1]],
  hypot: [[0], [-0]],
};

const CASES = Object.entries(CONSTANTS).flatMap(([fn, byPosition]) =>
  ['f32', 'f64'].flatMap((kind) =>
    byPosition.flatMap((constants, position) =>
      constants.flatMap((given) => {
        const value = kind === 'f32' ? Math.fround(given) : given;
        // The rule that `bounded` takes, and the one that correct rounding allows.
        const rules = rulesFor(fn, kind, position, value).filter((rule, i) => i === 0 || rule.keeps === 'rounding');
        return rules.map((rule) => ({ fn, kind, position, value, rule, symbol: symbolOf(rule, kind, value) }));
      }),
    ),
  ),
);

function machineFor({ hardware, ...options }) {
  const callers = new Map(
    CASES.map(({ kind, symbol }) => {
      const type = kind === 'f32' ? 'float' : 'double';
      const body = `%r = call ${type} @${symbol}(${type} %x)\nret ${type} %r`;
      return [symbol, `declare ${type} @${symbol}(${type})\ndefine ${type} @call${symbol}(${type} %x) {\n${body}\n}\n`];
    }),
  );
  const program = new Program();
  program.addModule([...callers.values()].join(''), 'callers.ll');
  return new Machine(parse(program.link({ libdevice: 'builtin', ...options }).ir), { hardware });
}

const SETTINGS = [
  { arch: 'sm_80' },
  { arch: 'sm_80', hardware: 'rough' },
  { ftz: true, precDiv: false, precSqrt: false, hardware: 'rough' },
].map((setting) => ({ setting, machine: machineFor(setting) }));

/** The argument for which the result is about 2^exponent, or the quotient about `count`. */
function aimed({ fn, position, value }, exponent, count) {
  if (!fn.startsWith('pow')) return value * count;
  return position === 1 ? 2 ** (exponent / value) : exponent / Math.log2(Math.abs(value));
}

function argumentsFor(entry, format) {
  const random = new Random(entry.symbol);
  const least = leastExponent(format);
  const ends = [format.maxExponent + 1, 1 - format.maxExponent, least - 1];
  const nearEnds = ends.flatMap((end) =>
    [-2, -1, 0, 1, 2].map((steps) => aimed(entry, end, end) * (1 + steps * 2 ** (1 - format.precision))),
  );
  const special = [
    0,
    2 ** least,
    format.leastNormal * 0.75,
    format.leastNormal,
    0.5,
    1,
    2,
    3,
    format.largest,
    Infinity,
  ];
  const anyResult = () => aimed(entry, random.between(least - 4, ends[0] + 2), random.integer(1, 2 ** 23) / 2);
  const draws = [
    eitherSign(positives(format)),
    between(0, 8),
    around(() => 1, format),
    eitherSign(anyResult),
    () => Math.round(anyResult()),
    () => aimed(entry, random.between(0, 30) + ends[1], random.integer(1, 2 ** 50)),
  ];
  const count = entry.fn === 'jn' || entry.fn === 'yn' ? SAMPLES / 4 : SAMPLES;
  const drawn = Array.from({ length: count }, (_, index) => draws[index % draws.length](random));
  return [NaN, ...withBothSigns(special), ...nearEnds, ...drawn].map((x) => (format === F32 ? Math.fround(x) : x));
}

test('every rule is tried', () => {
  expect(RULES.filter((rule) => !CASES.some((entry) => entry.rule === rule)).map(({ name }) => name)).toEqual([]);
});

describe.for(RULES)('$name', (rule) => {
  test('keeps its bound and special values', { timeout: 600_000 }, () => {
    for (const entry of CASES.filter((each) => each.rule === rule)) {
      const { fn, kind, position, value, symbol } = entry;
      const subject = subjectNamed(kind === 'f32' ? `${fn}f` : fn);
      const rows = argumentsFor(entry, kind === 'f32' ? F32 : F64).map((x) => [x].toSpliced(position, 0, value));
      const tried = trials(subject.oracle, rows);
      for (const { setting, machine } of SETTINGS) {
        const run = (_, args) => [machine.call(`call${symbol}`, [args[1 - position]])];
        const { failures, worstUlps } = measure({ ftz: setting.ftz, run }, subject, tried);
        expect(failures.slice(0, 3), JSON.stringify(setting)).toEqual([]);
        if (rule.keeps !== 'bound' && !setting.ftz) expect(worstUlps).toBe(0);
      }
    }
  });
});
