// Results that programs compare with ==, and that an error bound alone would let slip.

import { expect, test } from 'vitest';
import { Library } from './harness/library.ts';
import { subjectNamed } from './harness/subjects.ts';

const { PI } = Math;
const range = (first, last) => Array.from({ length: last - first + 1 }, (_, index) => first + index);
const exactPower = (base, exponent) => Number(BigInt(base) ** BigInt(exponent));

// biome-ignore format: one row a function
const LANDMARKS = {
  sin: [[PI / 2, 1], [-PI / 2, -1]],
  cos: [[PI, -1], [2 * PI, 1], [1e-9, 1]],
  sinpi: [[1, 0], [2, 0], [-1, -0], [-2, -0], [0.5, 1], [-2.5, -1], [2 ** 70, 0], [-(2 ** 70), -0]],
  cospi: [[0.5, 0], [1.5, 0], [-0.5, 0], [-1.5, 0], [3, -1], [2 ** 70, 1]],
  asin: [[1, PI / 2], [-1, -PI / 2]],
  acos: [[-1, PI], [0, PI / 2], [1, 0]],
  atan: [[1, PI / 4], [Infinity, PI / 2]],
  atan2: [[1, 0, PI / 2], [1, -0, PI / 2], [-0, -1, -PI], [3, 3, PI / 4], [Infinity, -Infinity, (3 * PI) / 4]],
  tanh: [[30, 1], [-30, -1]],
  exp2: range(-20, 20).map((n) => [n * 6, 2 ** (n * 6)]),
  log2: range(-20, 20).map((n) => [2 ** (n * 6), n * 6]),
  log10: range(0, 10).map((n) => [exactPower(10, n), n]),
  pow: [
    ...range(1, 24).flatMap((n) => range(2, Math.min(2 ** (24 / n), 1000)).map((base) => [base, n, exactPower(base, n)])),
    [-3, 3, -27], [-3, 2, 9], [49, 0.5, 7], [2, -100, 2 ** -100],
  ],
};

const cases = Object.entries(LANDMARKS).flatMap(([name, rows]) => [
  { name, rows },
  { name: `${name}f`, rows: rows.map((row) => row.map(Math.fround)) },
]);
const library = new Library(cases.map(({ name }) => subjectNamed(name)));

test.for(cases)('$name is exact at its landmarks', ({ name, rows }) => {
  const results = rows.map((row) => [...row.slice(0, -1), ...library.run(subjectNamed(name), row.slice(0, -1))]);
  expect(results).toEqual(rows);
});
