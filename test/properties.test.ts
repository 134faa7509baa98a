import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Machine } from '../src/execute/index.ts';
import { LinkError } from '../src/index.ts';
import { allFixtures } from './support/fixtures.ts';
import { link, parse, reprint } from './support/ir.ts';
import { randomProgram } from './support/random-program.ts';

const seed = Number(process.env.SEED ?? 1);
const scale = Number(process.env.RUNS ?? 1);

function behaviour(text: string, knob: number, inputs: number[]) {
  const observed = [];
  const externals = { observe: (value) => void observed.push(value) };
  const machine = new Machine(parse(text), { reflect: { KNOB: knob }, externals });
  for (const input of inputs) observed.push(machine.call('main', [input]));
  return observed;
}

test('a module that is printed and parsed prints the same and computes the same', () => {
  const property = fc.property(randomProgram, fc.integer(), (text, input) => {
    const printed = reprint(text);
    expect(reprint(printed)).toBe(printed);
    expect(behaviour(printed, 1, [input])).toEqual(behaviour(text, 1, [input]));
  });
  fc.assert(property, { seed, numRuns: 100 * scale, endOnFailure: true });
});

const PASS_LISTS = [
  ['reflect'],
  ['fold'],
  ['inline'],
  ['remove-dead'],
  ['reflect', 'fold'],
  ['inline', 'fold'],
  undefined,
];

test.each(PASS_LISTS.map((passes) => ({ passes })))(
  'a program computes the same after passes $passes',
  ({ passes }) => {
    const modes = fc.constantFrom('auto', 'all', 'library');
    const property = fc.property(
      randomProgram,
      fc.constantFrom(0, 1, 800),
      fc.integer(),
      modes,
      (text, knob, input, inline) => {
        const { ir } = link(text, { passes, inline, reflect: { KNOB: knob }, verifyEach: true });
        expect(behaviour(ir, knob, [0, input])).toEqual(behaviour(text, knob, [0, input]));
      },
    );
    fc.assert(property, { seed, numRuns: 120 * scale, endOnFailure: true });
  },
);

test('specialising libdevice ahead changes no instruction', () => {
  const text = readFileSync(new URL('../fixtures/pipeline/math-intrinsics.ll', import.meta.url));
  const body = (options) => /define void @k.*?\n}/s.exec(link(text, { ftz: true, precDiv: false, ...options }).ir)[0];
  expect(body({ printAfter: ['link'] })).toBe(body({}));
});

test('damaged text is linked or refused, and never crashes', () => {
  const samples = allFixtures().map(({ path }) =>
    readFileSync(path, 'latin1')
      .replace(/^;.*\n/gm, '')
      .split(/\b/),
  );
  const damage = fc.tuple(fc.nat(), fc.constantFrom('drop', 'swap', 'cut', 'byte'), fc.nat());
  const property = fc.property(
    fc.constantFrom(...samples),
    fc.array(fc.noBias(damage), { minLength: 1, maxLength: 3 }),
    (sample, edits) => {
      const tokens = [...sample];
      for (const [place, kind, other] of edits) {
        const at = place % (tokens.length + 1);
        if (kind === 'cut') tokens.length = at;
        else
          tokens[at] = { drop: '', swap: sample[other % sample.length], byte: String.fromCharCode(other % 256) }[kind];
      }
      try {
        expect(link(Buffer.from(tokens.join(''), 'latin1')).ir).toMatch(/^; nvvm-link/);
      } catch (error) {
        if (!(error instanceof LinkError)) throw error;
        expect(error.diagnostics.find(({ severity }) => severity === 'error').file).toBe('in.ll');
      }
    },
  );
  fc.assert(property, { seed, numRuns: 2000 * scale });
});
