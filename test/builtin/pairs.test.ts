// A sine and a cosine of one angle may be merged into one call, which must not change a bit of either.

import { describe, expect, test } from 'vitest';
import { meanOperations } from '../../scripts/library/costs.ts';
import { kernel } from '../../scripts/library/machine-code.ts';
import { Program } from '../../src/index.ts';
import { Library } from './harness/library.ts';
import { fitArguments, samples } from './harness/samples.ts';
import { subjectNamed } from './harness/subjects.ts';

const PAIRS = [
  { name: 'sincosf', parts: ['sinf', 'cosf'], eighthTurn: Math.PI / 4 },
  { name: 'sincos', parts: ['sin', 'cos'], eighthTurn: Math.PI / 4 },
  { name: 'sincospif', parts: ['sinpif', 'cospif'], eighthTurn: 0.25 },
  { name: 'sincospi', parts: ['sinpi', 'cospi'], eighthTurn: 0.25 },
];
const subjects = PAIRS.flatMap(({ name, parts }) => [name, ...parts]).map(subjectNamed);

describe.for([{}, { arch: undefined }, { ftz: true, precDiv: false, precSqrt: false }, { arch: undefined, ftz: true }])(
  'with %o',
  (setting) => {
    const library = new Library(subjects, setting);

    test.for(PAIRS)('$name gives the bits of $parts', ({ name, parts, eighthTurn }) => {
      const pair = subjectNamed(name);
      // Odd eighths of a turn are ties between two quadrants.
      const ties = [0, 2 ** 10, 2 ** 20, 2 ** 47, 2 ** 50].flatMap((start) =>
        Array.from({ length: 33 }, (_, index) => fitArguments(pair, [(start + index - 16) * eighthTurn])),
      );
      for (const args of [...ties, ...samples(pair, 1000, 1)]) {
        const apart = parts.flatMap((part) => library.run(subjectNamed(part), args));
        expect(library.run(pair, args), `at ${args}`).toEqual(apart);
      }
    });
  },
);

test('none of them has an approximate instruction, whose bits could differ between GPUs', () => {
  const program = new Program();
  program.addModule(subjects.map(kernel).join(''), 'kernels.ll');
  for (const isFast of [false, true]) {
    const options = { libdevice: 'builtin', ftz: isFast, precDiv: !isFast, precSqrt: !isFast };
    expect(program.link(options).ir).not.toMatch(/\.(approx|full)\b/);
  }
});

test.for(PAIRS)('$name takes at most 0.7 of the operations of $parts', ({ name, parts }) => {
  const library = new Library([name, ...parts].map(subjectNamed));
  const [usual] = subjectNamed(name).oracle.regions;
  const [both, sine, cosine] = [name, ...parts].map((one) => meanOperations(library, subjectNamed(one), usual));
  expect(both / (sine + cosine)).toBeLessThan(0.7);
});
