import { readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { ROOT, runCommand, scratchFolder } from './support/command.ts';
import { link, refusal } from './support/ir.ts';

const CLEAN = `${readFileSync(join(ROOT, 'fixtures/pipeline/debug-line-tables.ll'), 'utf8')}@"gr\u00f6\u00dfe" = internal global i32 0\n`;
const utf16 = (text: string) => Buffer.from(text, 'utf16le');

describe('files as people save them give the result of the clean file', () => {
  test.each([
    ['CRLF', Buffer.from(CLEAN.replaceAll('\n', '\r\n'))],
    ['CR', Buffer.from(CLEAN.replaceAll('\n', '\r'))],
    ['a byte-order mark', Buffer.from(`\ufeff${CLEAN}`)],
    ['a string with a byte-order mark', `\ufeff${CLEAN}`],
    ['UTF-16', utf16(`\ufeff${CLEAN.replaceAll('\n', '\r\n')}`)],
    ['UTF-16 without a mark', utf16(CLEAN)],
    ['big-endian UTF-16', utf16(`\ufeff${CLEAN}`).swap16()],
    ['no last newline', Buffer.from(CLEAN.trimEnd())],
    ['tabs and trailing blanks', Buffer.from(CLEAN.replace(/^ +/gm, '\t').replaceAll('\n', '  \n'))],
  ])('%s', (_, source) => expect(link(source).ir).toBe(link(CLEAN).ir));

  test.each(['\r', '\r\n'])('an error has the same position with %j', (end) => {
    const broken = '; a comment\ndefine void @f() {\n  nonsense\n}\n';
    expect(refusal(() => link(broken.replaceAll('\n', end)))).toBe(refusal(() => link(broken)));
  });

  test('a large file, whose text is copied, with any mix of line ends', () => {
    const large = Array.from({ length: 8000 }, (_, i) => `define i32 @f${i}(i32 %x) {\n  ret i32 %x ; note\n}\n`).join(
      '',
    );
    const mixed = large.replaceAll('{\n', '{\r\n').replaceAll('note\n', 'note\r').replace('\r', '');
    const { ir } = link(large);
    for (const source of [large.replaceAll('\n', '\r'), mixed]) expect(link(source).ir === ir).toBe(true);
  });

  test('bytes that are not UTF-8 keep their value', () => {
    expect(link(Buffer.from('@s = constant [2 x i8] c"\xe9\xff"', 'latin1')).ir).toContain('c"\\E9\\FF"');
  });
});

test('an empty input is an empty module, with a warning', () => {
  expect(link('').diagnostics).toEqual([{ severity: 'warning', message: 'the input is empty', file: 'in.ll' }]);
});

describe('what is not IR is named', () => {
  test.each([
    ['k.cu', 'void f() {}', 'CUDA or C++ source'],
    ['k.ll', '#include <cuda.h>\n__global__ void k() {}', 'CUDA or C++ source'],
    ['k.ll', '//\n// Generated\n.version 8.0\n.target sm_80\n', 'PTX'],
    ['k.txt', 'module {\n  llvm.func @k() {\n', 'MLIR'],
    ['k.o', '\x7fELF\x02\x01', 'an object file'],
  ])('%s: %j', (name, content, what) => {
    expect(refusal(() => link(content, {}, name))).toContain(`${name}: error: this is not LLVM IR: it is ${what}`);
  });
});

describe('limits', () => {
  const nested = (depth: number, opener: string, core: string, closer: string) =>
    opener.repeat(depth) + core + closer.repeat(depth);
  const NESTINGS = {
    arrays: (depth) => `@x = external global ${nested(depth, '[1 x ', 'i8', ']')}`,
    structs: (depth) => `@x = external global ${nested(depth, '{', 'i8', '}')}`,
    pointers: (depth) => `@x = external global ${nested(depth, '', 'i8', '*')}`,
    expressions: (depth) => `@x = global i64 ${nested(depth, 'add (i64 1, i64 ', '1', ')')}`,
    metadata: (depth) => `!a = !{${nested(depth, '!{', '', '}')}}`,
  };

  test.each(Object.entries(NESTINGS))('%s may nest 1,000 deep and no deeper', (_, write) => {
    expect(link(write(1000), { passes: [] }).ir.length).toBeGreaterThan(1000);
    expect(link(write(1000)).diagnostics).toEqual([]);
    expect(refusal(() => link(write(1001)))).toMatch(/^in\.ll:1:\d+: error: .* at most 1000 levels/);
    expect(refusal(() => link(write(200_000)))).toContain('at most 1000 levels');
  });

  test('a file past 256 MiB is refused unread', () => {
    const path = join(scratchFolder(), 'huge.ll');
    writeFileSync(path, '');
    truncateSync(path, 256 * 2 ** 20 + 1);
    expect(runCommand([path])).toEqual({ status: 1, stdout: '', stderr: expect.stringContaining('limit of 256 MiB') });
  });

  test('a long line is clipped around the caret', () => {
    const { stderr } = runCommand(['-'], {
      input: `@x = global [900 x i8] [${'i8 0, '.repeat(400)}oops${', i8 0'.repeat(400)}]`,
    });
    const [message, line, caret] = stderr.split('\n');
    expect(message).toBe("<stdin>:1:2425: error: expected a type, found 'oops'");
    expect(line.length).toBeLessThan(200);
    expect(line.slice(caret.indexOf('^'))).toMatch(/^oops.*\.\.\.$/);
  });
});

describe('nothing recurses on the length of the input', () => {
  const LENGTH = 30_000;
  const repeat = (write: (i: number) => string, count = LENGTH) =>
    Array.from({ length: count }, (_, i) => write(i)).join('\n');

  test('a chain of blocks that all fold', () => {
    const blocks = repeat((i) => `b${i}:\n%v${i + 1} = add i32 %v${i}, 1\nbr i1 true, label %b${i + 1}, label %out`);
    const text = `define i32 @f() {\n%v0 = add i32 0, 0\nbr label %b0\n${blocks}\nb${LENGTH}:\nret i32 %v${LENGTH}\nout:\nret i32 -1\n}`;
    expect(link(text, { passes: ['fold'], verifyEach: true }).ir).toContain(`@f() {\n  ret i32 ${LENGTH}\n}`);
  });

  test('a chain of calls that all inline', () => {
    const chain = repeat(
      (i) =>
        `define ${i === 0 ? '' : 'internal '}i32 @f${i}(i32 %x) {\n%y = add i32 %x, 1\n%r = call i32 @f${i + 1}(i32 %y)\nret i32 %r\n}`,
    );
    const { ir } = link(`${chain}\ndeclare i32 @f${LENGTH}(i32)`);
    expect(ir.match(/^define/gm)).toHaveLength(1);
    expect(ir.match(/ = add /g)).toHaveLength(LENGTH);
  });

  test('a chain of metadata', () => {
    const { ir } = link(`!a = !{!0}\n${repeat((i) => `!${i} = !{!${i + 1}}`)}\n!${LENGTH} = !{}`);
    expect(ir).toContain(`!${LENGTH} = !{}`);
  });

  test('inlining that would explode stops at its cap', () => {
    const twice = (i) =>
      `%a = call i32 @f${i + 1}(i32 %x)\n%b = call i32 @f${i + 1}(i32 %a)\n%c = xor i32 %a, %b\nret i32 %c`;
    const chain = repeat((i) => `define internal i32 @f${i}(i32 %x) alwaysinline {\n${twice(i)}\n}`, 60);
    const { ir } = link(`@keep = global i32 (i32)* @f0\n${chain}\ndeclare i32 @f60(i32)`, { inline: 'all' });
    expect(ir.split('\n').length).toBeLessThan(200_000);
    expect(ir).toMatch(/call i32 @f[1-5]?\d\(/);
  });
});
