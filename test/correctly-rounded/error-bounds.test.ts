// powf and atan2f cannot be swept, so they rest on the error bounds of their two paths. This holds those against MPFR.

import { expect, test } from 'vitest';
import { helper, store } from '../../src/builtin/builder/index.ts';
import { widen } from '../../src/builtin/correctly-rounded/instructions.ts';
import { angleEstimate, anglePair } from '../../src/builtin/correctly-rounded/inverse-trig.ts';
import { powerEstimate, powerPair } from '../../src/builtin/correctly-rounded/pow.ts';
import { Machine } from '../../src/execute/index.ts';
import { F64 } from '../../src/execute/softfloat.ts';
import { Program } from '../../src/index.ts';
import { DOUBLE } from '../../src/ir/types.ts';
import { add, div, evaluate, mpfr, sub } from '../builtin/harness/mpfr.ts';
import { parse } from '../support/parse.ts';

const SAMPLES = 1500;

/** Spreads evenly over [low, high) as n counts up; each prime gives a sequence of its own. */
const spread = (n, prime, low, high) => low + ((n * Math.sqrt(prime)) % 1) * (high - low);

/** The worst errors of the estimate and of the pair, as powers of two. */
function worstErrors(operation, paths, argumentsOf) {
  const name = `cr_probe_${operation}`;
  const body = (a, b, ...places) => {
    for (const [index, value] of paths(a, b).entries()) store(places[index], value);
    return [];
  };
  helper({ name, params: ['f32', 'f32', 'f64*', 'f64*', 'f64*'], results: [], body });
  const list = 'float %a, float %b, double* %estimate, double* %high, double* %low';
  const program = new Program();
  program.addModule(
    `declare void @__nvl_${name}(${list})\ndefine void @probe(${list}) {\ncall void @__nvl_${name}(${list})\nret void\n}`,
    'probe.ll',
  );
  const machine = new Machine(parse(program.link({ libdevice: 'builtin' }).ir));
  const places = [0, 1, 2].map(() => machine.allocate(DOUBLE, [0]));
  const worst = { estimate: -Infinity, pair: -Infinity };
  for (let n = 1; n <= SAMPLES; n++) {
    const args = argumentsOf(n).map(Math.fround);
    machine.call('probe', [...args, ...places]);
    const [estimate, high, low] = places.map((place) => machine.read(DOUBLE, place));
    const errorOf = (...parts) =>
      Math.log2(Math.abs(evaluate(() => sub(div(add(...parts), mpfr(operation, ...args)), 1), F64).value));
    worst.estimate = Math.max(worst.estimate, errorOf(estimate, 0));
    worst.pair = Math.max(worst.pair, errorOf(high, low));
  }
  return worst;
}

test('powf estimates to 2^-40, and its rare path is good to 2^-93', () => {
  const paths = (x, y) => [powerEstimate(x, y).estimate, ...powerPair(widen(x), widen(y))];
  const { estimate, pair } = worstErrors('pow', paths, (n) => {
    // The error grows with the exponent, so half the results lie at the ends of the range.
    const log2OfX = spread(n, 2, -1, 1) * [120, 1, 2 ** -6][n % 3];
    const log2OfResult = n % 2 ? spread(n, 3, -151, 128) : spread(n, 3, 120, 128) * (n % 4 ? 1 : -1.18);
    return [2 ** log2OfX, log2OfResult / log2OfX];
  });
  expect(estimate).toBeLessThan(-40);
  expect(pair).toBeLessThan(-93);
});

test('atan2f estimates to 2^-40, and its rare path is good to 2^-97', () => {
  const paths = (y, x) => {
    const estimate = angleEstimate(y, x);
    return [estimate, ...anglePair(widen(y), widen(x), estimate)];
  };
  const { estimate, pair } = worstErrors('atan2', paths, (n) => {
    const x = 2 ** spread(n, 2, -90, 90);
    return [x * 2 ** (spread(n, 3, -1, 1) * [30, 6, 1][n % 3]), n % 4 ? x : -x];
  });
  expect(estimate).toBeLessThan(-40);
  expect(pair).toBeLessThan(-97);
});
