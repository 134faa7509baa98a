// Random kernels before and after. SEED=7 RUNS=20 gives another seed and twenty times the cases.

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { mayHaveExactRule, WITH_RULES } from '../../passes/math/constant-argument.ts';
import { RULES } from '../../src/builtin/simplified/index.ts';
import { sizeOf, toDatum, toPlain } from '../../src/execute/data.ts';
import { Machine } from '../../src/execute/index.ts';
import { DOUBLE, FLOAT } from '../../src/ir/types.ts';
import { ROOT, runTool } from '../support/command.ts';
import { link, parse } from '../support/ir.ts';
import { needsCudaLibdevice } from '../support/libdevice.ts';
import { PtxThread } from '../support/ptx-thread.ts';
import { needs } from '../support/tools.ts';
import { randomKernel } from './random-kernel.ts';

const seed = Number(process.env.SEED ?? 1);
const scale = Number(process.env.RUNS ?? 1);
const LONG = { timeout: 600_000 };

/** Three reals, and the turns of each loop. */
const ORDINARY = [
  [0.3, 1.7, 0.9, 0],
  [1.3, 0.21, 1.9, 1],
  [0.77, 0.4, 0.13, 3],
  [1.11, 1.57, 0.61, 2],
];
const SPECIAL = [
  [-0, 1e-40, -2.5, 2],
  [1e30, Infinity, 1, 1],
];

/** The results for each row of inputs, on anything that has a memory and can launch `@kernel`. */
function results(typeName, rows, memory, launch) {
  const type = typeName === 'float' ? FLOAT : DOUBLE;
  const [input, output] = [4, 1].map((count) => memory.allocate(count * sizeOf(type)));
  return rows.map((row) => {
    for (const [i, x] of row.entries()) memory.store(type, input + BigInt(i * sizeOf(type)), toDatum(type, x));
    launch([input, output]);
    return toPlain(type, memory.load(type, output));
  });
}

function run({ type, text }, options, rows) {
  const { ir, diagnostics } = link(text, { arch: 'sm_80', verifyEach: true, ...options });
  // On this hardware, a constant that was worked out through an approximate instruction would differ.
  const machine = new Machine(parse(ir), { hardware: 'rough' });
  return { values: results(type, rows, machine.memory, (args) => machine.call('kernel', args)), ir, diagnostics };
}

test.for([
  { libdevice: 'builtin' },
  { libdevice: 'builtin', ftz: true, precDiv: false, precSqrt: false },
  { libdevice: 'builtin', correctlyRounded: true },
  { libdevice: 'cuda' },
])('exact changes no bit with %j', LONG, (options, context) => {
  if (options.libdevice === 'cuda') needsCudaLibdevice(context);
  const rewrites = new Set();
  const property = fc.property(randomKernel(''), (kernel) => {
    const rows = [...ORDINARY, ...SPECIAL];
    const { values, ir, diagnostics } = run(kernel, { ...options, remarks: true }, rows);
    expect(values).toEqual(run(kernel, { ...options, simplifyMath: 'off' }, rows).values);
    // Remarks skip the quick test for whether there is anything to do.
    expect(link(kernel.text, { arch: 'sm_80', verifyEach: true, ...options }).ir).toBe(ir);
    for (const { message } of diagnostics) rewrites.add(/' is (\w+)/.exec(message)?.[1]);
  });
  fc.assert(property, { seed, numRuns: 40 * scale, endOnFailure: true });
  for (const rewrite of ['evaluated', 'made', 'merged', 'replaced', 'removed']) expect(rewrites).toContain(rewrite);
});

test('bounded changes only the last bits', LONG, () => {
  // In f64 the last bits stay small through any of these kernels, unless a remainder wraps.
  const kernels = randomKernel('').filter(({ type, text }) => type === 'double' && !/call .*_(fmod|rem)/.test(text));
  const property = fc.property(kernels, (kernel) => {
    const [before, after] = ['off', 'bounded'].map((simplifyMath) => run(kernel, { simplifyMath }, ORDINARY).values);
    for (const [row, value] of before.entries()) {
      if (Math.abs(value) < 1e4) expect(after[row]).toBeCloseTo(value, 6);
      else expect(Number.isNaN(after[row])).toBe(Number.isNaN(value));
    }
  });
  fc.assert(property, { seed, numRuns: 40 * scale, endOnFailure: true });
});

function expectSameFusion(llc, { type, text }) {
  const [before, after] = ['off', 'exact'].map((simplifyMath) => {
    const { ir } = link(text, { arch: 'sm_80', simplifyMath });
    const thread = new PtxThread(runTool(llc, ['-mcpu=sm_80'], { input: ir }).stdout);
    const rows = Array.from({ length: 6 }, (_, i) => ORDINARY.map((row) => row.map((x) => x + i / 7))).flat();
    return results(type, rows, thread.memory, (args) => thread.launch('kernel', args));
  });
  expect(after).toEqual(before);
}

describe.for(['llc-14', 'llc-22'])('%s fuses the same products as with no simplification', (llc) => {
  const folder = join(ROOT, 'fixtures', 'simplify-math', 'fusion');

  test.for(readdirSync(folder))('in %s', (name, context) => {
    needs(context, llc);
    const text = readFileSync(join(folder, name), 'utf8');
    expectSameFusion(llc, { type: text.includes('double') ? 'double' : 'float', text });
  });

  // Other seeds find a kernel that differs about once in 700, as docs/simplify-math.md says.
  test('in random kernels', LONG, (context) => {
    needs(context, llc);
    const property = fc.property(randomKernel('contract'), (kernel) => expectSameFusion(llc, kernel));
    fc.assert(property, { seed, numRuns: 60 * scale, endOnFailure: true });
  });
});

test('the tests that spare loading the rules pass every call that a rule takes', () => {
  expect(new Set(RULES.flatMap(({ functions }) => functions))).toEqual(new Set(WITH_RULES));
  for (const { functions, position, applies } of RULES.filter(({ keeps }) => keeps === 'bits')) {
    for (const name of functions) {
      const taken = [-2, -1, 0, 0.5, 1, 2, 3, 10].filter((value) => applies(value, 'f64', name));
      expect(taken.filter((value) => !mayHaveExactRule(name, position, value))).toEqual([]);
    }
  }
});
