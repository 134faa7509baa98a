import { describe, expect, test } from 'vitest';
import { Library } from './harness/library.ts';
import { measure, trials } from './harness/measure.ts';
import { RECORDED_NAMES, SWEPT, samples } from './harness/samples.ts';
import { SIGNATURES } from './harness/signature.ts';
import { SUBJECTS, subjectNamed } from './harness/subjects.ts';
import { errorFromExact } from './harness/verdict.ts';
import { ORACLES } from './oracles/index.ts';

const SAMPLES = 400;
const SEED = 1;

const precise = new Library(SUBJECTS);
const flushing = new Library(SUBJECTS, { ftz: true, precDiv: false, precSqrt: false });
const rough = new Library(SUBJECTS, { hardware: 'rough' });
const oldest = new Library(SUBJECTS, { arch: undefined });

test('every function has an oracle, and every oracle a function', () => {
  expect([...SIGNATURES.keys()].sort()).toEqual(ORACLES.map(({ name }) => name).sort());
  expect(SIGNATURES.size).toBe(349);
});

test('every recorded hard case belongs to a function', () => {
  expect(RECORDED_NAMES.filter((name) => !SIGNATURES.has(name))).toEqual([]);
});

test('the bound that a function states is the one that it is held to', () => {
  for (const { name, info, oracle } of SUBJECTS) {
    const stated = info.bound.replace('correctly rounded', '0 ulp');
    if (oracle.ulps !== undefined) expect(stated, name).toMatch(new RegExp(`^${oracle.ulps} ulp`));
  }
});

describe('keeps to its bound', () => {
  test.for(SUBJECTS)('$name', { timeout: 60_000 }, (subject) => {
    const tried = trials(subject.oracle, samples(subject, SAMPLES, SEED));
    const failures = (library) => measure(library, subject, tried).failures.slice(0, 5);
    expect(failures(precise), 'by default').toEqual([]);
    expect(failures(flushing), 'with ftz and approximate division').toEqual([]);
    expect(failures(oldest), 'with no architecture').toEqual([]);
    // An exact or double-precision result must not hang on the last bit of an approximate instruction.
    if (subject.info.family !== 'fast' && (subject.oracle.ulps === 0 || subject.info.signature.includes('double'))) {
      expect(failures(rough), 'on rough hardware').toEqual([]);
    }
  });
});

test.for(Object.entries(SWEPT))('the sweep of %s is of the function as it now is', ([name, { input, worstError }]) => {
  const subject = subjectNamed(name);
  const args = [Math.fround(input)];
  const results = precise.run(subject, args);
  const errors = subject.oracle.expect(args).map((expected, index) => errorFromExact(results[index], expected));
  expect(Math.max(...errors), 'npm run sweep').toBeCloseTo(worstError, 2);
});

test('fast_tanhf is tanhf where the instruction is lacking', () => {
  const [fast, accurate] = ['fast_tanhf', 'tanhf'].map(subjectNamed);
  const library = new Library([fast, accurate], { arch: 'sm_70' });
  for (const args of samples(accurate, SAMPLES, SEED))
    expect(library.run(fast, args)).toEqual(library.run(accurate, args));
});

describe('the measurement finds', () => {
  const failuresOf = (name, alter) => {
    const subject = subjectNamed(name);
    const altered = { ftz: false, run: (_, args) => precise.run(subject, args).map(alter) };
    return measure(altered, subject, trials(subject.oracle, samples(subject, 50, SEED))).failures;
  };

  test.for([
    ['one ulp in an exact function', 'sqrt', (x) => x * (1 + 2 ** -52)],
    ['a few ulps', 'exp', (x) => x * (1 + 2 ** -50)],
    ['a zero of the wrong sign', 'sinf', (x) => x + 0],
    ['a number in place of a NaN', 'log', (x) => (Number.isNaN(x) ? 0 : x)],
    ['a finite number in place of an infinity', 'exp', (x) => Math.min(x, Number.MAX_VALUE)],
    ['a flushed subnormal', 'fmul_rn', (x) => (Math.abs(x) < 2 ** -126 ? x * 0 : x)],
    ['an absolute error', 'fast_sinf', (x) => x * (1 + 2 ** -19)],
    ['a wrong integer', 'clz', (x) => x % 32n],
  ])('%s', ([, name, alter]) => {
    expect(failuresOf(name, alter)).not.toEqual([]);
  });
});
