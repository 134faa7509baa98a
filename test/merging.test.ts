import { describe, expect, test } from 'vitest';
import { type LinkOptions, Program } from '../src/index.ts';
import { refusal } from './support/ir.ts';

function linkAll(modules: string[], libraries: string[], options: LinkOptions) {
  const program = new Program();
  for (const [i, text] of modules.entries()) program.addModule(text, `${i + 1}.ll`);
  for (const [i, text] of libraries.entries()) program.addLibrary(text, `library${i + 1}.ll`);
  return program.link({ libdevice: 'none', verifyEach: true, inline: 'none', ...options });
}

const merge = (...modules: string[]) => linkAll(modules, [], { passes: [] }).ir;
const returns = (head: string, value: number, tail = '') => `define ${head}() ${tail} {\n  ret i32 ${value}\n}\n`;
const constructors = (...entries: [string, string][]) =>
  `@llvm.global_ctors = appending global [${entries.length} x { i32, ptr, ptr }] [${entries.map(
    ([fn, key]) => `{ i32, ptr, ptr } { i32 1, ptr ${fn}, ptr ${key} }`,
  )}]\n`;

describe('two symbols of one name', () => {
  test.each([
    ['external constant i32', 'external global i32', 'external global i32'],
    ['external constant i32', 'external constant i32', 'external constant i32'],
    ['external global i32', 'constant i32 3', 'constant i32 3'],
    ['common global i64 0, align 8', 'common global i8 0, align 32', 'common global i64 0, align 32'],
    ['weak global i32 1, align 16', 'global i32 2, align 4', 'global i32 2, align 4'],
    ['external global i8', 'appending global [1 x i8] [i8 5]', 'appending global [1 x i8] [i8 5]'],
  ])('%s and %s, in either order', (a, b, merged) => {
    expect(merge(`@v = ${a}`, `@v = ${b}`)).toContain(`@v = ${merged}\n`);
    expect(merge(`@v = ${b}`, `@v = ${a}`)).toContain(`@v = ${merged}\n`);
  });

  test('aliases keep a local copy of what an earlier input overrides', () => {
    const ir = merge(
      '@v = global i32 1\n@inner = global i32 2',
      '@v = weak global i32 3\n@inner = weak alias i32, ptr @v\n@outer = alias i32, ptr @inner\n@user = global ptr @v',
    );
    expect(ir).toMatch(/@outer = alias i32, ptr @inner\.\d/);
    expect(ir).toMatch(/@inner\.\d = internal alias i32, ptr @v\.\d/);
    expect(ir).toMatch(/@v\.\d = internal global i32 3/);
    expect(ir).toContain('@user = global ptr @v\n');
  });

  test('an aliasee wins over a linkonce definition only if nothing uses that', () => {
    const [first, second] = ['@v = linkonce global i32 1', '@v = linkonce global i32 2\n@a = alias i32, ptr @v'];
    expect(merge(first, second)).toContain('@v = linkonce global i32 2');
    expect(merge(`${first}\n@user = global ptr @v`, second)).toContain('@v = linkonce global i32 1');
  });
});

describe('comdats', () => {
  const small = `$c = comdat largest\n@c = global i8 1, comdat\n@a = alias i32 (), ptr @f\n${returns('i32 @f', 1, 'comdat($c)')}`;
  const large = '$c = comdat largest\n@c = global i64 2, comdat';

  test.each([
    [small, large],
    [large, small],
  ])('the members that lose become declarations, aliases too (%#)', (first, second) => {
    const ir = merge(first, second);
    expect(ir).toContain('@c = global i64 2, comdat');
    expect(ir).toContain('declare i32 @f()');
    expect(ir).toContain('declare i32 @a()');
  });

  test('a linkonce member that only the loser has stays, outside the comdat', () => {
    const base = '$c = comdat any\n@c = global i8 1, comdat\n';
    expect(merge(base, `${base}@only = linkonce_odr global i8 7, comdat($c)`)).toContain('linkonce_odr global i8 7\n');
  });

  test('a variable is constructed once', () => {
    const unit = (fn: string) =>
      `$c = comdat any\n@c = linkonce_odr global i32 0, comdat\n${constructors([fn, '@c'], [fn, 'null'])}declare void ${fn}()`;
    const entries = merge(unit('@one'), unit('@two')).match(/ptr @\w+, ptr \S+/g);
    expect(entries).toEqual(['ptr @one, ptr @c', 'ptr @one, ptr null', 'ptr @two, ptr null']);
  });

  test('selection kinds must agree', () => {
    expect(refusal(() => merge(large, large.replace('largest', 'samesize')))).toContain(
      "2.ll: error: comdat 'c' is 'samesize' here, but 'largest' in an earlier input",
    );
  });
});

describe('appending arrays', () => {
  test('keep their elements, however they are written', () => {
    const arrays = ['[2 x i8] c"a\\01"', '[1 x i8] undef', '[1 x i8] [i8 9]'];
    expect(merge(...arrays.map((array) => `@v = appending constant ${array}`))).toContain(
      '@v = appending constant [4 x i8] [i8 97, i8 1, i8 undef, i8 9]',
    );
  });

  test.each([
    ['linkage', 'global [1 x i8] undef'],
    ['constness', 'appending constant [1 x i8] undef'],
    ['visibility', 'appending protected global [1 x i8] undef'],
    ['unnamed_addr', 'appending unnamed_addr global [1 x i8] undef'],
    ['address space', 'appending addrspace(4) global [1 x i8] undef'],
    ['alignment', 'appending global [1 x i8] undef, align 2'],
    ['section', 'appending global [1 x i8] undef, section "s"'],
    ['element type', 'appending global [1 x i16] undef'],
  ])('must agree in %s', (what, other) => {
    expect(refusal(() => merge('@v = appending global [1 x i8] undef', `@v = ${other}`))).toContain(
      `to this, whose ${what} differs`,
    );
  });
});

describe('module flags', () => {
  const flags = (...nodes: string[]) =>
    `!llvm.module.flags = !{${nodes.map((_, i) => `!${i}`)}}\n${nodes.map((node, i) => `!${i} = !{${node}}\n`).join('')}`;
  const requirement = 'i32 3, !"k", !{!"k", i32 1}';

  test.each([
    ['i32 4, !"k", i32 1', 'i32 1, !"k", i32 2', 'i32 4, !"k", i32 1'],
    ['i32 2, !"k", i32 5', 'i32 7, !"k", i32 2', 'i32 7, !"k", i32 5'],
    ['i32 2, !"k", i32 5', 'i32 8, !"k", i32 2', 'i32 8, !"k", i32 2'],
    ['i32 8, !"k", i32 5', 'i32 1, !"other", i32 2', 'i32 8, !"k", i32 0'],
    ['i32 7, !"PIC Level", i32 2', 'i32 8, !"PIC Level", i32 1', '!"PIC Level", i32 1'],
    [requirement, 'i32 1, !"k", i32 1', 'i32 1, !"k", i32 1'],
  ])('%s and %s, in either order', (a, b, merged) => {
    expect(merge(flags(a), flags(b))).toContain(`${merged}}`);
    expect(merge(flags(b), flags(a))).toContain(`${merged}}`);
  });

  test.each([
    [['i32 2, !"k", i32 1'], "'k' has behaviour 2 here, but 1 in an earlier input"],
    [['i32 4, !"k", i32 2'], "'k' is 2, but an input requires it to be 1"],
  ])('%s is refused', (nodes, message) => {
    expect(refusal(() => merge(flags('i32 1, !"k", i32 1', requirement), flags(...nodes)))).toContain(message);
  });
});

describe('a library', () => {
  const caller = 'declare i32 @f()\n@user = global ptr @f\n';
  const use = (input: string, ...libraries: string[]) => linkAll([input], libraries, {}).ir;
  const extras = `module asm "// mine"
    @llvm.used = appending global [1 x ptr] [ptr @kept], section "llvm.metadata"
    @llvm.compiler.used = appending global [1 x ptr] [ptr @table], section "llvm.metadata"
    @table = global i32 4
    @key = weak global i32 0
    ${constructors(['@start', 'null'], ['@make_key', '@key'])}
    ${['@start', '@make_key'].map((name) => `define i32 ${name}() {\nstore i32 5, ptr @table\nret i32 1\n}`).join('\n')}
    ${['@f', '@g', '@kept', '@unused'].map((name) => returns(`i32 ${name}`, 1)).join('')}`;

  test('brings its assembly, used symbols and constructors, once', () => {
    const ir = use(
      `${caller}declare i32 @g()\n@llvm.used = appending global [1 x ptr] [ptr @g], section "llvm.metadata"`,
      extras,
    );
    expect(ir.match(/module asm "\/\/ mine"/g)).toHaveLength(1);
    expect(ir).toContain('@llvm.used = appending global [2 x ptr] [ptr @g, ptr @kept]');
    expect(ir).toContain('@table = internal global i32 4');
    expect(ir).toMatch(/@llvm\.global_ctors = .*@start.*@make_key/);
    for (const name of ['kept', 'start', 'make_key']) expect(ir).toContain(`define internal i32 @${name}()`);
    expect(ir).not.toContain('@unused');
  });

  test('brings none of them if nothing is imported from it', () => {
    expect(use('declare i32 @other()\n@user = global ptr @other', extras)).not.toMatch(/module asm|@llvm|@kept/);
  });

  test('does not construct a variable that the input defines', () => {
    const ir = use(`${caller}@key = global i32 9`, extras);
    expect(ir).toContain('@start');
    expect(ir).not.toContain('@make_key');
  });

  test('keeps its own aliasee', () => {
    const ir = use(caller + returns('i32 @hook', 1), `@f = alias i32 (), ptr @hook\n${returns('weak i32 @hook', 2)}`);
    expect(ir).toMatch(/@f = internal alias i32 \(\), ptr @hook\.1/);
    expect(ir).toMatch(/define internal i32 @hook\.1\(\) \{\s+ret i32 2/);
  });

  test('may write to a variable that the input declares constant', () => {
    const writer = '@v = external global i32\ndefine i32 @f() {\n  store i32 1, ptr @v\n  ret i32 0\n}';
    expect(use(`${caller}@v = external constant i32`, writer)).toContain('@v = external global i32');
  });
});
