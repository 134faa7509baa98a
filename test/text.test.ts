import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { verifyModule } from '../src/ir/verifier.ts';
import { ROOT, runTool } from './support/command.ts';
import { allFixtures } from './support/fixtures.ts';
import { parse, refusal, reprint } from './support/ir.ts';
import { needs } from './support/tools.ts';

/** Its first statement is on line 2. */
const inBody = (statements: string) => `define void @f(i32 %n, float %x, i32* %p) {\n${statements}\nret void\n}`;

describe('printing', () => {
  test.each([
    ['@"plain" = global i32 0', '@plain = global i32 0'],
    ['@"caf\u00e9 \\22" = global i32 0', '@"caf\\C3\\A9 \\22" = global i32 0'],
    ['@s = constant [3x i8] c"\u00e9\\00"', '@s = constant [3 x i8] c"\u00e9\\00"'],
    ['@7 = global i32 0 /* note */ @9 = global ptr @7', '@1 = global ptr @0'],
    ['@x = global double 1.0e+300', 'double 1.0e+300'],
    ['@x = global [3 x half] [half -65504.0, half 0x3E70000000000000, half 0.0]', 'half 0x3E70000000000000'],
    ['@x = global i128 u0xFFFFFFFFFFFFFFFFFF', 'i128 u0xFFFFFFFFFFFFFFFFFF'],
    ['%int = type i32\n@x = global %int 1', '@x = global i32 1'],
    ['@x = global i8* null\n@y = global ptr @x', '@x = global ptr null'],
    ['@x = global i32 0\n@y = alias internal i32* @x', '@y = internal alias i32, i32* @x'],
    ['declare void @g(i32* sret, ptr)', 'declare void @g(ptr sret(i32), ptr)'],
    ['declare void @g(ptr futuristic(a: 1)) timeless', 'declare void @g(ptr futuristic(a: 1)) timeless'],
    [inBody('%5 = add newflag i32 %n, 1'), '%1 = add newflag i32 %n, 1'],
    [`declare i32 @v(...)\n${inBody('call i32 (...)* @v(i32 1)')}`, '%1 = call i32 (...) @v(i32 1)'],
    [inBody('call void asm "", "*m"(i32* %p)'), '(i32* elementtype(i32) %p)'],
    ['!a = !{!4}\n!4 = !DIFuture(size: 3, flags: A|B, of: !{})', '!0 = !DIFuture(size: 3, flags: A | B, of: !1)'],
  ])('%s', (text, wanted) => expect(reprint(text)).toContain(wanted));

  test('every fixture prints the same a second time', () => {
    for (const { path } of allFixtures().filter((fixture) => fixture.said('exit').length === 0)) {
      const printed = reprint(readFileSync(path));
      expect(reprint(printed), path).toBe(printed);
    }
  });

  test.for([
    ['tour-typed.ll', 'opt-14'],
    ['tour-opaque.ll', 'opt-22'],
  ])('LLVM reads the printed %s as the same module', ([name, opt], context) => {
    needs(context, opt);
    const canonical = (input: string | Buffer) => {
      const { status, stdout, stderr } = runTool(opt, ['-S'], { input });
      expect(status, stderr).toBe(0);
      return stdout.replace(/ *; preds = .*/g, '');
    };
    const text = readFileSync(join(ROOT, 'fixtures/syntax/inputs', name));
    expect(canonical(reprint(text))).toBe(canonical(text));
  });
});

describe('errors', () => {
  test.each([
    [inBody('%a = add i32 %b, 1'), "2:14: error: use of undefined value '%b'"],
    [inBody('br label %nowhere'), "2:10: error: use of undefined label '%nowhere'"],
    [inBody('%a = add i32 %x, 1'), "2:14: error: '%x' has type 'float', but 'i32' is expected here"],
    [inBody('%a = add i32 %b, 1\n%b = fneg float %x'), "2:14: error: '%b' has type 'float', but 'i32' is expected"],
    [inBody('%a = fadd i32 %n, %n'), "2:1: error: fadd needs float operands, not 'i32'"],
    [inBody('%a = fadd float %x, 1'), "2:21: error: '1' is not a value of type 'float'; write 1.0"],
    [inBody('%a = fadd float %x, 0.1'), "2:21: error: '0.1' is not a value of type 'float'"],
    [inBody('%a = zext i32 %n to i8'), "2:1: error: cannot zext 'i32' to 'i8'"],
    [inBody('%a = icmp oeq i32 %n, 0'), '2:1: error: icmp needs one of: eq, ne'],
    [inBody('store float %x, i32* %p'), "2:1: error: store of 'float' through a pointer of type 'i32*'"],
    [inBody('%a = load i32, i32* %p, align 3'), '2:31: error: an alignment must be a power of two'],
    [inBody('%a = getelementptr i32, i32* %p, i32 0, i32 1'), '2:1: error: index 2 of getelementptr does not select'],
    [inBody('%n = add i32 1, 1'), "2:1: error: '%n' is already defined in this function"],
    [inBody('%0 = add i32 1, 1'), "2:1: error: '%0' is out of order: the next unnamed value is '%1'"],
    [inBody('%a = store i32 1, i32* %p'), '2:1: error: an instruction without a result cannot have a name'],
    [inBody('%a = ad i32 1, 1'), "2:6: error: unknown instruction 'ad'"],
    [inBody('%a = add flaot %x, %x'), "2:10: error: expected a type, found 'flaot'"],
    [inBody('br i32 %n, label %a, label %a\na:'), "2:1: error: a condition must be 'i1', not 'i32'"],
    [inBody('ret i32 1\nnext:'), "2:1: error: the function returns 'void', not 'i32'"],
    [inBody('%a = add i32 1, 1\nnext:'), '3:1: error: the block before this has no terminator'],
    [inBody('entry:\nbr label %entry'), '3:1: error: nothing may branch to the entry block'],
    [inBody('call void @g()'), "2:11: error: use of undefined global '@g'; it needs a 'declare' line"],
    [`${inBody('call void @g(i32 1)')}\ndeclare void @g()`, "2:11: error: '@g' has type 'void ()*', but 'void (i32)*'"],
    [inBody('%a = alloca %T'), "2:1: error: cannot allocate a value of type '%T'"],
    ['@x = external global %T', "1:22: error: use of undefined type '%T'"],
    ['@x = global i32 0, comdat($c)', "1:27: error: use of undefined comdat '$c'"],
    ['!a = !{!0}\n!0 = !{!1}', "2:8: error: use of undefined metadata '!1'"],
    ['@x = global [2 x i32] [i32 1]', "1:23: error: '[2 x i32]' needs 2 elements, not 1"],
    ['@x = global [2 x i8] c"abc"', "1:22: error: this string has type '[3 x i8]'"],
    ['@x = global i32 0\n@x = global i32 1', "2:1: error: '@x' is already defined\nin.ll:1:1: note:"],
    ['@"\u00e9" = global i32 ?', "1:19: error: unexpected character '?'"],
    ['@x = global i32 0, align -1', '1:26: error: an alignment must be a power of two'],
    ['%T = type { i8, [2 x label] }', "1:22: error: an array or struct cannot hold 'label'"],
    ['declare label @g()', "1:9: error: a function cannot return 'label'"],
    ['@x = global half 2049.0', "1:18: error: '2049.0' is not a value of type 'half'"],
    ['@x = global half 65536.0', "1:18: error: '65536.0' is not a value of type 'half'"],
    ['@x = global bfloat 257.0', "1:20: error: '257.0' is not a value of type 'bfloat'"],
    ['@x = global i64 blockaddress(@f, %b)', "1:29: error: a blockaddress is a pointer, but 'i64' is expected"],
    [
      inBody('%a = call i32 asm "", "r"(i32 1)'),
      '2:15: error: the constraints of this assembly (outputs: 0, inputs: 1)',
    ],
    [inBody('%a = call i32 asm "", "=r,r,r"(i32 1)'), '2:15: error: the constraints of this assembly'],
    ['source_filename = "abc', '1:19: error: this string is never closed'],
    ['define void @f() {\n  ret void\n', '2:11: error: expected an instruction, but the file ends here'],
  ])('%s', (text, wanted) => expect(refusal(() => parse(text))).toContain(`in.ll:${wanted}`));
});

describe('the verifier', () => {
  test.each([
    ['%a = add i32 %b, 1\n%b = add i32 %n, 1', "'%b' is used where it may not have been computed"],
    [
      'br i1 true, label %a, label %b\na:\n%v = add i32 1, 1\nbr label %b\nb:\nstore i32 %v, i32* %p',
      "'%v' is used where",
    ],
    ['br label %a\na:\n%v = phi i32 [ 1, %a ]', 'a phi must have one value for each branch to its block'],
    ['br i1 true, label %a, label %a\na:\n%v = phi i32 [ 1, %0 ], [ 2, %0 ]', 'a phi has two values for one block'],
    ['br label %a\na:\n%u = add i32 1, 1\n%v = phi i32 [ 1, %0 ]', 'a phi must come before the other instructions'],
  ])('refuses %s', (statements, wanted) => {
    expect(verifyModule(parse(inBody(statements))).map(({ message }) => message)).toEqual([
      expect.stringContaining(wanted),
    ]);
  });

  test('refuses an alias of itself', () => {
    const faults = verifyModule(parse('@a = alias i8, ptr @a'));
    expect(faults.map(({ message }) => message)).toEqual(["in '@a': an alias cannot stand for itself"]);
  });

  test('lets unreachable code use its own result', () => {
    expect(verifyModule(parse(inBody('ret void\ndead:\n%a = add i32 %a, 1')))).toEqual([]);
  });
});
