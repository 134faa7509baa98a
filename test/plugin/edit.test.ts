import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { execute } from '../../src/execute/index.ts';
import { ROOT, runTool } from '../support/command.ts';
import { parse, refusal } from '../support/ir.ts';
import { needs } from '../support/tools.ts';
import { ADD_ONE, linkWith } from './support.ts';

const SUM = `define i32 @f(i32 %n) {
entry:
  br label %loop
loop:
  %i = phi i32 [ 0, %entry ], [ %next, %loop ]
  %sum = phi i32 [ 0, %entry ], [ %total, %loop ]
  %next = add i32 %i, 1
  %total = add i32 %sum, %next
  %more = icmp slt i32 %next, %n
  br i1 %more, label %loop, label %exit
exit:
  ret i32 %total
}`;

const resultOf = ({ ir }, ...args) => Number(execute(parse(ir), 'f', args));
const named = (module, name) => module.getFunction('f').instructions.find((instruction) => instruction.name === name);

function expectValid(context, ir, version = 22) {
  needs(context, `opt-${version}`);
  expect(runTool(`opt-${version}`, ['-passes=verify', '-disable-output'], { input: ir })).toMatchObject({
    status: 0,
    stderr: '',
  });
}

test('replaces an instruction', () => {
  const linked = linkWith(ADD_ONE, (module) => {
    const add = named(module, 'y');
    add.replaceWith(add.before().binary('mul', add.operands[0], module.constant('i32', 5)));
  });
  expect(resultOf(linked, 7n)).toBe(35);
});

test('wraps a value, whose wrapper keeps it as an operand', () => {
  const linked = linkWith(SUM, (module) => {
    const sum = named(module, 'sum');
    sum.replaceUsesWith(sum.after().binary('shl', sum, module.constant('i32', 1)));
  });
  expect(resultOf(linked, 3n)).toBe((1 * 2 + 2) * 2 + 3);
});

test('a builder outlives the instruction that it stood before', () => {
  const linked = linkWith(ADD_ONE, (module) => {
    const [add, ret] = module.functions[0].instructions;
    const builder = add.before();
    add.replaceWith(add.operands[0]);
    ret.setOperand(0, builder.binary('sub', module.constant('i32', 0), ret.operands[0]));
  });
  expect(resultOf(linked, -4n)).toBe(4);
});

test.for(['next', 'more'])('splits a loop at %s and adds a branch', (name) => {
  const linked = linkWith(SUM, (module) => {
    const first = named(module, name);
    const head = first.block;
    const tail = first.splitBlock();
    expect([first.block === tail, named(module, 'i').block === head, head.terminator]).toEqual([true, true, undefined]);
    const early = head.function.addBlock();
    early.append().return(module.constant('i32', 999));
    const builder = head.append();
    builder.branchIf(builder.compare('sgt', named(module, 'sum'), module.constant('i32', 20)), early, tail);
  });
  expect([resultOf(linked, 4n), resultOf(linked, 50n)]).toEqual([10, 999]);
});

test('drops the blocks and phi entries that lose their edges', () => {
  const once = linkWith(SUM, ({ functions: [fn] }) => {
    fn.blocks[1].terminator.remove();
    fn.blocks[1].append().branch(fn.blocks[2]);
  });
  expect(resultOf(once, 9n)).toBe(1);
  const never = linkWith(SUM, ({ functions: [fn] }) => {
    fn.blocks[0].terminator.remove();
    fn.blocks[0].append().return(fn.parameters[0]);
  });
  expect(never.ir).not.toContain('loop');
});

test.for([
  ['typed', 'i32*', 14],
  ['opaque', 'ptr', 22],
])('builds a function with %s pointers', ([, pointer, version], context) => {
  const linked = linkWith(`@p = global ${pointer} null\n${ADD_ONE}`, (module) => {
    const int = (value) => module.constant('i32', value);
    const table = module.addVariable('table', module.constant('[3 x i32]', [10, 20, 30]), { addressSpace: 1 });
    const fn = module.declareFunction('größe', 'i32 (i32)');
    const [entry, then, join] = [fn.addBlock(), fn.addBlock(), fn.addBlock()];
    const [x] = fn.parameters;
    const start = entry.append();
    start.branchIf(start.compare('ult', x, int(3)), then, join);
    const middle = then.append();
    const item = middle.getElementPtr(table.valueType, table, int(0), x);
    const slot = middle.alloca('i32');
    middle.store(middle.load('i32', item), slot);
    const pair = middle.insertValue(module.constant('{ i1, i32 }', [true, 'undef']), middle.load('i32', slot), 1);
    const found = middle.operation('select', middle.extractValue(pair, 0), middle.extractValue(pair, 1), int(0));
    middle.branch(join);
    const phi = join.append().phi('i32');
    phi.addIncoming(found, then);
    phi.addIncoming(int(5), entry);
    join.append().return(phi);
    fn.makeInternal();
    const add = named(module, 'y');
    add.setOperand(1, add.before().call(fn, add.operands[0]));
  });
  expect([resultOf(linked, 2n), resultOf(linked, 3n)]).toEqual([32, 8]);
  expectValid(context, linked.ir, version);
});

test('sets flags, attributes and atomics that LLVM takes', (context) => {
  const source = `define i1 @f(float %x, ptr %p) alwaysinline "old"="1" {
    %y = fmul fast float %x, %x
    %c = fcmp olt float %y, 1.0
    %v = load atomic i32, ptr %p monotonic, align 4
    ret i1 %c
  }`;
  const { ir } = linkWith(source, (module) => {
    const [fn] = module.functions;
    named(module, 'y').setFlag('contract', false);
    named(module, 'c').setFlag('nnan');
    named(module, 'v').setFlag('volatile');
    named(module, 'v').after().atomic('add', fn.parameters[1], named(module, 'v'));
    fn.setAttribute('optnone');
    fn.setAttribute('note', 'a "quoted"\nline');
    fn.removeAttribute('old');
  });
  expect(ir).toContain('fmul reassoc nnan ninf nsz arcp afn float');
  expect(ir).toContain('fcmp nnan olt');
  expect(ir).toContain('load atomic volatile');
  expect(ir).toContain('atomicrmw add ptr %p, i32 %v monotonic');
  expect(ir).toContain('{ noinline optnone "note"="a \\22quoted\\22\\0Aline" }');
  expectValid(context, ir);
});

test('replaces, renames and removes symbols', () => {
  const source = `@pointer = global ptr @old
    define i32 @old() { ret i32 1 }
    define fastcc i32 @new() { ret i32 2 }
    define void @kernel() { ret void }
    define i32 @f() {
      %r = call i32 @old()
      ret i32 %r
    }
    !nvvm.annotations = !{!0}
    !0 = !{ptr @kernel, !"kernel", i32 1}`;
  const run = (module) => {
    module.getFunction('old').replaceUsesWith(module.getFunction('new'));
    module.getFunction('old').remove();
    module.getFunction('new').rename('old');
    module.kernels[0].remove();
    expect(module.functions.map(({ name }) => name)).toEqual(['old', 'f']);
  };
  const linked = linkWith(source, run, { passes: ['p'] });
  expect(resultOf(linked)).toBe(2);
  expect(linked.ir).toContain('call fastcc i32 @old()');
  expect(linked.ir).toContain('@pointer = global ptr @old');
  expect(linked.ir).not.toContain('kernel');
});

test('debug information follows what is replaced or removed', (context) => {
  const { ir } = linkWith(readFileSync(join(ROOT, 'fixtures/plugin/debug.ll'), 'utf8'), (module) => {
    const add = named(module, 'y');
    add.replaceWith(add.before().call(add.function, add.operands[0]));
    named(module, 'unused').remove();
  });
  expect(ir).toMatch(/%1 = call i32 @f\(i32 %x\), !dbg .*\n.*metadata i32 %1,.*\n.*metadata i32 undef,/);
  expectValid(context, ir);
});

test('a call to libdevice is linked wherever it is added', () => {
  const source = 'define float @f(float %x) {\n  ret float %x\n}';
  const run = (module) => {
    const [ret] = module.getFunction('f').instructions;
    ret.setOperand(0, ret.before().call(module.declareFunction('__nv_fabsf', 'float (float)'), ret.operands[0]));
  };
  expect(linkWith(source, run, {}, { before: 'link' }).ir).not.toContain('__nv_fabsf');
  for (const place of [{ after: 'link' }, {}, { after: 'check-symbols' }]) {
    const { ir } = linkWith(source, run, { verifyEach: true }, place);
    expect(ir).not.toMatch(/declare .*@__nv_fabsf|call .*@__nvvm_reflect/);
    expect(execute(parse(ir), 'f', [-2])).toBe(2);
  }
});

// Quadratic work would not end within the runner's limit.
test('takes 50,000 replacements and splits in one block', () => {
  const count = 50_000;
  const lines = Array.from({ length: count }, (_, i) => `%v${i + 1} = add i32 %v${i}, %v0`);
  const source = `define i32 @f(i32 %v0) {\n${lines.join('\n')}\nret i32 %v${count}\n}`;
  const { ir } = linkWith(source, ({ functions: [fn] }) => {
    for (const add of fn.instructions.slice(0, -1)) {
      const head = add.block;
      const tail = add.splitBlock();
      head.append().branch(tail);
      add.replaceWith(add.before().binary('xor', add.operands[0], add.operands[1]));
    }
  });
  expect([ir.match(/= xor/g).length, ir.match(/br label/g).length, ir.includes('= add')]).toEqual([
    count,
    count,
    false,
  ]);
});

describe('misuse', () => {
  const source = `${ADD_ONE}\ndefine void @g(i32 %z) {\n  %r = call i32 @f(i32 %z)\n  ret void\n}`;
  const cases = [
    ['while a ret uses it', ({ add }) => add.remove()],
    ["while 'g' uses it", ({ f }) => f.remove()],
    ["type 'i32' cannot be replaced by one of type 'float'", ({ add, m }) => add.replaceWith(m.constant('float', 1))],
    ["a value of 'g' cannot be used in 'f'", ({ add, g }) => add.setOperand(0, g.parameters[0])],
    ["a value of 'f' cannot be used in a constant", ({ add, m }) => m.addVariable('v', add)],
    ['this add has been removed', ({ add, x }) => [add.replaceWith(x), add.before()]],
    ["'g' has been removed", ({ g }) => [g.remove(), g.addBlock()]],
    ['not 2; see module.constant', ({ add }) => add.setOperand(1, 2)],
    ['below 2, not 5', ({ add, x }) => add.setOperand(5, x)],
    ['fadd needs float operands', ({ add, x }) => add.before().binary('fadd', x, x)],
    ["binary takes one of add, sub, .*; not 'plus'", ({ add, x }) => add.before().binary('plus', x, x)],
    ['icmp needs one of', ({ add, x }) => add.before().compare('oeq', x, x)],
    ["cannot fpext 'i32' to 'double'", ({ add, x }) => add.before().cast('fpext', x, 'double')],
    ['has 0 arguments', ({ add, f }) => add.before().call(f)],
    ["but would be called as 'i32 \\(i32\\)'", ({ f, g }) => f.replaceUsesWith(g)],
    ['nothing can follow ret', ({ f }) => f.blocks[0].terminator.after()],
    ['the block has a terminator', ({ f }) => f.blocks[0].append()],
    ["'flaot' is not a type", ({ m }) => m.type('flaot')],
    ["there is no type '%S'", ({ m }) => m.type('[2 x %S]')],
    ["256 does not fit in 'i8'", ({ m }) => m.constant('i8', 256)],
    ['0.5 is not an exact integer', ({ m }) => m.constant('i8', 0.5)],
    ['has 2 items, not 1', ({ m }) => m.constant('<2 x i8>', [1])],
    ["'f' already has type", ({ m }) => m.declareFunction('f', 'void ()')],
    ["the name 'g' is taken", ({ f }) => f.rename('g')],
    ["without '@'", ({ f }) => f.rename('@h')],
    ["not 'fast'", ({ add }) => add.setFlag('fast')],
    ["not 'inline'", ({ f }) => f.setAttribute('inline')],
    ['not extensible', ({ m, f }) => m.functions.push(f)],
  ];
  test.for(cases)('%s', ([pattern, act]) => {
    const run = (m) => {
      const [f, g] = m.functions;
      act({ m, f, g, add: f.instructions[0], x: f.parameters[0] });
    };
    const message = refusal(() => linkWith(`@opaque = global ptr null\n${source}`, run, { inline: 'none' }));
    expect(message).toMatch(new RegExp(`^error: plugin 'p' failed: .*${pattern}`));
  });

  test('an object of an earlier run', () => {
    let kept: unknown;
    linkWith(ADD_ONE, (module) => {
      kept = named(module, 'y');
    });
    expect(() => kept.remove()).toThrow('a run of a plugin that has ended');
    expect(refusal(() => linkWith(ADD_ONE, (module) => named(module, 'y').replaceWith(kept)))).toContain('of this run');
  });
});
