import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bitcodeOptions, damageBits, edits, isAccepted, readsAsBitcode } from '../support/damage.ts';
import { FIXTURES } from './support.ts';

test.for(FIXTURES)(
  'damaged $name is read or refused, and never crashes or hangs',
  { timeout: 120_000 },
  ({ bitcode }) => {
    const outcomes = new Set();
    const property = fc.property(edits, bitcodeOptions, (list, options) => {
      outcomes.add(readsAsBitcode(damageBits(bitcode, list), options));
    });
    fc.assert(property, { seed: 1, numRuns: 600 });
    expect(outcomes).toEqual(new Set([true, false]));
  },
);

test('a crash does not count as a refusal', () => {
  expect(() => isAccepted(() => undefined.field)).toThrow(TypeError);
});
