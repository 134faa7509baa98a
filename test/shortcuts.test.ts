/** The shortcuts that large inputs take must give the module that the long way does. */
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { listBuiltins } from '../src/builtin/index.ts';
import { runLinkJob } from '../src/core/link-job.ts';
import { readFileInput } from '../src/node/files.ts';
import { NODE_HOST } from '../src/node/host.ts';
import { requirePlugins } from '../src/node/load-plugins.ts';
import { compileLinked } from '../src/node/toolchain/compile.ts';
import { PrintTimeInliner } from '../src/text/inlining-printer.ts';
import { runTool } from './support/command.ts';
import { allFixtures, argumentsOf } from './support/fixtures.ts';
import { link, parse, refusal, reprint } from './support/ir.ts';
import { needsCudaLibdevice } from './support/libdevice.ts';
import { needs } from './support/tools.ts';

/** With any plugin, library code is copied into the IR and not left to the printer. */
const WATCHED = { plugin: [{ name: 'watcher', run() {} }] };
/** Takes a module past the size from which its text is kept. */
const PADDING = `; ${'-'.repeat(2 ** 20)}\n`;

function callsToEveryFunction() {
  const functions = listBuiltins().map(({ name, signature }, index) => {
    const [, result, list] = /^(.*) \((.*)\)$/.exec(signature);
    const args = list.split(', ').map((type, i) => `${type} %a${i}`);
    const call = (suffix) => `${result === 'void' ? '' : `%r${suffix} = `}call ${result} @${name}(${args})`;
    const phi = result === 'void' ? '' : `%r = phi ${result} [ %r1, %entry ], [ %r3, %again ]`;
    return `declare ${result} @${name}(${list})
      define ${result} @f${index}(i1 %c, ${args}) {
      entry:
        ${call(1)}
        br i1 %c, label %again, label %done
      again:
        ${call(2)}
        ${call(3)}
        br label %done
      done:
        ${phi}
        ret ${result === 'void' ? result : `${result} %r`}
      }`;
  });
  return functions.join('\n');
}

test.for(['builtin', 'cuda'])('the printer inlines every function of %s as the pass does', (libdevice, context) => {
  if (libdevice === 'cuda') needsCudaLibdevice(context);
  const text = callsToEveryFunction();
  const printed = link(text, { libdevice, verifyEach: true }).ir;
  expect(printed).not.toMatch(/call [^\n]*@__nv_/);
  const copied = reprint(link(text, { libdevice, ...WATCHED }).ir).split('\n\ndefine');
  const parts = reprint(printed).split('\n\ndefine');
  expect(parts).toHaveLength(copied.length);
  for (const [index, part] of parts.entries()) expect(part).toBe(copied[index]);
});

test.for(['builtin', 'cuda'])('a function of %s is whole where it is both inlined and kept', (libdevice, context) => {
  if (libdevice === 'cuda') needsCudaLibdevice(context);
  const caller = (name) => `define float @${name}(float %x) {\n%r = call float @__nv_sinf(float %x)\nret float %r\n}\n`;
  const text = `${caller('before')}declare float @__nv_sinf(float)\n${caller('after')}`;
  const options = { libdevice, keep: ['__nv_sinf'] };
  const printed = link(text, options).ir;
  expect(printed).toMatch(/define [^\n]*@__nv_sinf/);
  expect(printed).not.toMatch(/call [^\n]*@__nv_sinf/);
  expect(reprint(printed)).toBe(reprint(link(text, { ...options, ...WATCHED }).ir));
});

test.each([
  ['prof', true],
  ['llvm.loop', true],
  ['alias.scope', false],
])('whether the printer may repeat a body with !%s', (name, wanted) => {
  const body = `define void @f() {\nbr label %end, !${name} !0\nend:\nret void\n}\n!0 = !{}`;
  const [, caller] = parse(`${body}\ndefine void @g() {\ncall void @f()\nret void\n}`).definitions;
  expect(new PrintTimeInliner().accept(caller.entry.first)).toBe(wanted);
});

describe('every shortcut at once gives the PTX of the long way', () => {
  /** The early plugin turns off the specialising of libdevice, and the late one inlining in the printer. */
  const watchers = requirePlugins([{ name: 'early', after: 'name-kernels', run() {} }, ...WATCHED.plugin]);
  const compiled = allFixtures().filter(
    ({ said }) =>
      said('exit').length === 0 && /^$|22/.test(said('llc').join()) && !said('flags').join().includes('--passes'),
  );
  const cases = compiled.flatMap((fixture) => {
    const callsLibrary = /__nv_|llvm\.(sin|exp|pow)|frem/.test(readFileSync(fixture.path, 'utf8'));
    const libraries = fixture.said('libdevice')[0]?.split(' ') ?? (callsLibrary ? ['builtin', 'cuda'] : ['builtin']);
    return libraries.map((libdevice) => ({ fixture, name: fixture.name, libdevice }));
  });

  test.for(cases)('$name with $libdevice', async ({ fixture, libdevice }, context) => {
    needs(context, 'llc-22');
    if (libdevice === 'cuda') needsCudaLibdevice(context);
    const { inputs, options: given } = argumentsOf(fixture, libdevice);
    const options = { arch: 'sm_80', ...given, llc: 'llc-22' };
    const outcome = async (plugins, padding: string) => {
      const modules = inputs
        .map(readFileInput)
        .map(({ name, bytes }) => ({ name, bytes: Buffer.concat([bytes, Buffer.from(padding)]) }));
      const { ptx, diagnostics } = await compileLinked(
        runLinkJob({ modules, libraries: [], options, plugins }, NODE_HOST),
        options,
      );
      return { ptx: ptx.toString(), diagnostics };
    };
    expect(await outcome([], `\n${PADDING}`)).toEqual(await outcome(watchers, ''));
  });
});

describe('text that is kept', () => {
  const plain = allFixtures().filter((fixture) => fixture.said('flags').length + fixture.said('exit').length === 0);

  test.for(plain)('$name gives the same module', ({ path }, context) => {
    needs(context, 'opt-22');
    const canonical = (source: string) => {
      const { status, stdout, stderr } = runTool('opt-22', ['-S'], { input: link(source).ir });
      expect(status, stderr).toBe(0);
      return stdout.replace(/ *; preds = .*/g, '');
    };
    const text = `${readFileSync(path, 'utf8')}\ndefine void @untouched() #99 {\n  ret void ; as written\n}\nattributes #99 = { cold }\n`;
    expect(link(text + PADDING).ir).toContain('; as written');
    expect(canonical(text + PADDING)).toBe(canonical(text));
  });

  test('is the same with CRLF line ends', () => {
    const text = `@s = constant [1 x i8] c"\r"\ndefine void @f() {\n  ret void ; "quoted\n}\n${PADDING}`;
    expect(link(text.replaceAll('\n', '\r\n')).ir === link(text).ir).toBe(true);
  });

  test.each([
    [
      'a renamed kernel',
      '@out = alias void (), ptr @k\ndefine internal ptx_kernel void @k() {\nret void\n}',
      'store ptr @k, ptr null',
      'store ptr @out, ptr null',
    ],
    [
      'a renumbered global',
      '@0 = internal global i32 0\n@1 = internal global i32 1',
      'store i32 2, ptr @1',
      'store i32 2, ptr @0',
    ],
    ['a typed pointer among opaque ones', '@g = global ptr null', 'store i8* null, i8** @g', 'store ptr null, ptr @g'],
    ['old syntax', '@g = global i32 0', '%v = load i32* @g', '%v = load i32, i32* @g'],
    ['an abbreviated type', '%int = type i32', '%v = add %int 1, 2', '%v = add i32 1, 2'],
    [
      'metadata that names a dead global',
      '@g = internal global i32 0\ndeclare void @llvm.note(metadata)',
      'call void @llvm.note(metadata ptr @g)',
      'metadata ptr undef',
    ],
  ])('gives way to %s', (_, globals, statement, wanted) => {
    const { ir } = link(`${globals}\ndefine i32 @f(i32, i32) {\n${statement}\nret i32 %1\n}\n${PADDING}`);
    expect(ir.slice(0, 2000)).toContain(wanted);
    // Some of these bodies are first parsed while they are printed, after their parameters have been numbered.
    expect(ir.slice(0, 2000)).toContain('ret i32 %1\n');
  });

  test.each([
    ['define void @f() {\n%a = add i32 %b, 1\nret void\n}', "2:14: error: use of undefined value '%b'"],
    ['!0 = !DILocation(line: 1, scope: !7)', "1:34: error: use of undefined metadata '!7'"],
    ['!0 = !DILocation(line: 1 scope: !0)', "1:26: error: expected ')'"],
    ['!0 = !DILocation(line: , scope: !0)', '1:24: error: expected metadata'],
    ['!0 = !DIFile(flags: A | , b: 1)', '1:25: error: expected a flag'],
  ])('is checked all the same: %s', (text, wanted) =>
    expect(refusal(() => link(`${text}\n${PADDING}`))).toContain(wanted),
  );
});
