/** What the table, the driver and the editor promise the author of a pass. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { callLibrary } from '../passes/math/library-call.ts';
import { row } from '../passes/pass.ts';
import { ORDER_CONSTRAINTS, PIPELINE } from '../passes/pipeline.ts';
import { functionFor } from '../src/catalog/index.ts';
import { runLinkJob } from '../src/core/link-job.ts';
import { execute } from '../src/execute/index.ts';
import { stringAttribute, withAttribute } from '../src/ir/attributes.ts';
import { floatConstant } from '../src/ir/constants.ts';
import { setOperand } from '../src/ir/editor.ts';
import { Op } from '../src/ir/opcodes.ts';
import { findOperations, rewriteEach } from '../src/ir/rewriting.ts';
import { FLOAT } from '../src/ir/types.ts';
import { dropUseLists, usersOf } from '../src/ir/uses.ts';
import { NODE_HOST } from '../src/node/host.ts';
import { ROOT } from './support/command.ts';
import { parse, refusal } from './support/ir.ts';
import { needsCudaLibdevice } from './support/libdevice.ts';

const NAMES = PIPELINE.map(({ name }) => name);
const NEGATE = `define float @f(float %x) {
  %y = fneg float %x
  %z = fadd float %y, %y
  ret float %z
}`;
const SINE =
  'declare float @__nv_sinf(float)\ndefine float @f(float %x) {\n%y = call float @__nv_sinf(float %x)\nret float %y\n}';

/** Links with one more row in the table. */
function linkWith(pass, text: string, options = {}, libraries = []) {
  const input = (bytes: string) => ({ name: 'in.ll', bytes: Buffer.from(bytes) });
  const job = {
    modules: [input(text)],
    libraries: libraries.map(input),
    plugins: [row({ name: 'new', reads: [], ...pass })],
  };
  const { chunks } = runLinkJob({ ...job, options: { libdevice: 'builtin', verifyEach: true, ...options } }, NODE_HOST);
  return Buffer.concat(chunks).toString();
}

test.each(ORDER_CONSTRAINTS)('%s runs before %s: %s', (first, second) => {
  expect(NAMES).toContain(first);
  expect(NAMES.indexOf(first)).toBeLessThan(NAMES.indexOf(second));
});

test('the manual lists the passes in their order', () => {
  const [table] = /^\| Pass \|.*(\n\|.*)*/m.exec(readFileSync(join(ROOT, 'docs/linking.md'), 'utf8'));
  expect(table.match(/(?<=^\| `)[\w-]+/gm)).toEqual(NAMES);
});

/** Turns `-x` into `x > 0 ? exp2(x) : 1`, where one instruction uses it. */
function raise(fn, { module }) {
  const negations = fn.name === 'f' ? findOperations(fn, ({ opcode }) => opcode === Op.fneg) : [];
  rewriteEach(
    module,
    negations.filter((negation) => usersOf(negation).length === 1),
    ({ operands: [x] }, builder) => {
      const isPositive = builder.compare('ogt', x, floatConstant(FLOAT, 0));
      return builder.ifThen(
        isPositive,
        floatConstant(FLOAT, 1),
        (inner) => callLibrary(inner, functionFor('exp2', FLOAT), [x])[0],
      );
    },
  );
}

test.for(
  ['builtin', 'cuda'].flatMap((libdevice) =>
    ['route-math', 'fold', 'inline', 'remove-dead'].map((after) => [libdevice, after]),
  ),
)('a pass splits a block, finds users and calls %s after %s', ([libdevice, after], context) => {
  if (libdevice === 'cuda') needsCudaLibdevice(context);
  const ir = linkWith({ runOnFunction: raise, after }, NEGATE, { libdevice, ftz: true });
  expect(ir).not.toMatch(/declare .*@__nv_|call .*reflect/);
  expect(ir).toContain('ex2.approx.ftz');
  expect([3, -3].map((x) => execute(parse(ir), 'f', [x]))).toEqual([16, 2]);
});

test("a function that comes late from the user's library has its own math routed", () => {
  const library = `declare float @llvm.log2.f32(float)
    define float @__nv_exp2f(float %x) {\n%y = call float @llvm.log2.f32(float %x)\nret float %y\n}`;
  const ir = linkWith({ runOnFunction: raise, after: 'fold' }, NEGATE, {}, [library]);
  expect(ir).not.toContain('llvm.log2');
  expect(execute(parse(ir), 'f', [8])).toBe(6);
});

test('a pass sees only the options that it declares', () => {
  const seen = [];
  linkWith({ reads: ['inline'], run: ({ options }) => seen.push(options) }, NEGATE, { ftz: true });
  expect(seen).toEqual([{ inline: 'auto' }]);
});

test('what a pass does to the cached library reaches no link with other options', () => {
  let runs = 0;
  const mark = (fn, { options }) => {
    if (fn.name === '__nv_sinf') runs++;
    fn.attributes = withAttribute(fn.attributes, stringAttribute('mark', options.keep.join()));
  };
  const pass = { runOnFunction: mark, reads: ['keep'], aheadOfTime: true, after: 'portable-intrinsics' };
  const marks = (...keep: string[]) =>
    new Set(linkWith(pass, SINE, { keep, inline: 'none' }).match(/(?<="mark"=")\w+/g));
  expect([marks('a'), marks('b'), marks('a')]).toEqual([new Set('a'), new Set('b'), new Set('a')]);
  expect(runs).toBe(2);
});

test('the verifier finds a change that went round the editor', () => {
  const tamper = ({ module }) => {
    module.global('f').asFunction.entry.first.next.opcode = Op.frem;
  };
  expect(refusal(() => linkWith({ run: tamper }, NEGATE))).toContain('changed without the editor');
});

test('use lists that were dropped are made again, with the edits since', () => {
  const fn = parse('define i32 @f(i32 %x) {\n %a = add i32 %x, 1\n %b = mul i32 %a, %a\n ret i32 %b\n}').definitions[0];
  const [a, b, ret] = fn.entry.instructions;
  expect(usersOf(a)).toEqual([b]);
  dropUseLists(fn);
  setOperand(ret, 0, a);
  expect([
    usersOf(a)
      .map(({ opcode }) => opcode.name)
      .sort(),
    usersOf(b).length,
  ]).toEqual([['mul', 'ret'], 0]);
});
