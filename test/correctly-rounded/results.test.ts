import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { digestOf } from '../../scripts/sweep/correctly-rounded/code.ts';
import { Library } from '../builtin/harness/library.ts';
import { samples } from '../builtin/harness/samples.ts';
import { ROOT } from '../support/command.ts';
import { ROUNDED } from './subjects.ts';

const RECORDS = JSON.parse(readFileSync(join(ROOT, 'scripts/sweep/correctly-rounded/results.json'), 'utf8'));

const keeping = new Library(ROUNDED, { correctlyRounded: true });
const flushing = new Library(ROUNDED, { correctlyRounded: true, ftz: true });
const plain = new Library(ROUNDED, { correctlyRounded: true, arch: undefined });

const floatOf = (hex) => Buffer.from(hex, 'hex').readFloatBE();
const flush = (x) => (Math.abs(x) < 2 ** -126 ? x * 0 : x);

function hardestOf(name) {
  return RECORDS[name].hardest.map((line) => {
    const [, args, output, expected] = /^(.*) -> (\d):(\w+)$/.exec(line);
    return { line, args: args.split(' ').map(floatOf), output: Number(output), expected: floatOf(expected) };
  });
}

test('every function has been swept as it now is', () => {
  const stale = ROUNDED.map(({ name }) => name).filter((name) => RECORDS[name]?.digest !== digestOf(name));
  expect(stale, 'npm run sweep:rounded').toEqual([]);
});

describe.for(ROUNDED)('$name', (subject) => {
  test('rounds its hardest arguments as MPFR does', () => {
    const hardest = hardestOf(subject.name);
    expect(hardest.length).toBeGreaterThan(0);
    for (const { line, args, output, expected } of hardest) {
      expect(keeping.run(subject, args)[output], line).toBe(expected);
      expect(plain.run(subject, args)[output], `${line}, with no architecture`).toBe(expected);
    }
  });

  test('flushes its arguments and results under ftz, and changes nothing else', () => {
    const tried = [...hardestOf(subject.name).map(({ args }) => args), ...samples(subject, 100, 1)];
    for (const args of tried) {
      expect(flushing.run(subject, args), args.join()).toEqual(keeping.run(subject, args.map(flush)).map(flush));
    }
  });
});
