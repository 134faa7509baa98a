import { describe, expect, test } from 'vitest';
import { Program } from '../../src/index.ts';
import { isOldAssembly } from '../../src/node/toolchain/old-assembly.ts';
import { runCommand, runTool } from '../support/command.ts';
import { needsCudaLibdevice } from '../support/libdevice.ts';
import { project, WAVE, withTools } from '../support/project.ts';
import { needs } from '../support/tools.ts';

function programOf(source) {
  const program = new Program();
  program.addModule(source, 'k.ll');
  return program;
}

const compile = (source, options) => programOf(source).compile({ libdevice: 'builtin', ...options });
const messagesOf = ({ diagnostics }) => diagnostics.map(({ message }) => message);
const versionOf = (ptx) => /^\.version (.*)$/m.exec(ptx)?.[1];
const withAssembly = (text, attributes = '') =>
  `define ptx_kernel void @k() ${attributes} {\ncall void asm sideeffect "${text}", ""()\nret void\n}`;
const calling = (name, type) => `declare ${type} @__nv_${name}(${type})
  define ptx_kernel void @k(${type}* %p) {
    %x = load ${type}, ${type}* %p
    %y = call ${type} @__nv_${name}(${type} %x)
    store ${type} %y, ${type}* %p
    ret void
  }`;

function complaintsAbout(ptx) {
  return runTool('ptxas', ['-arch=sm_80', '-O0', '-o', '/dev/null', '-'], { input: ptx }).stderr;
}

const DEBUG = `define ptx_kernel void @k(i32* %p) !dbg !3 {
    %a = load volatile i32, i32* %p, !dbg !7
    call void @llvm.dbg.value(metadata i32 %a, metadata !5, metadata !DIExpression()), !dbg !7
    store volatile i32 %a, i32* %p, !dbg !7
    %b = load volatile i32, i32* %p, !dbg !7
    call void @llvm.dbg.value(metadata i32 %b, metadata !5, metadata !DIExpression()), !dbg !7
    store volatile i32 %b, i32* %p, !dbg !7
    ret void, !dbg !7
  }
  declare void @llvm.dbg.value(metadata, metadata, metadata)
  !llvm.dbg.cu = !{!0}
  !llvm.module.flags = !{!2}
  !0 = distinct !DICompileUnit(language: DW_LANG_C, file: !1, isOptimized: true, emissionKind: FullDebug)
  !1 = !DIFile(filename: "k.c", directory: "src")
  !2 = !{i32 2, !"Debug Info Version", i32 3}
  !3 = distinct !DISubprogram(name: "k", file: !1, line: 1, type: !4, spFlags: DISPFlagDefinition, unit: !0)
  !4 = !DISubroutineType(types: !{null})
  !5 = !DILocalVariable(name: "v", scope: !3, file: !1, line: 2, type: !6)
  !6 = !DIBasicType(name: "int", size: 32, encoding: DW_ATE_signed)
  !7 = !DILocation(line: 2, scope: !3)`;

describe('the PTX version', () => {
  const NEW_BARRIER = 'bar.cta.sync 0;';

  test.for([
    ['beyond what llc writes', withAssembly(NEW_BARRIER)],
    ['beyond what the module declares', withAssembly(NEW_BARRIER, '"target-features"="+ptx71"')],
    ['in module assembly', `module asm ".func f() { ${NEW_BARRIER} ret; }"\n${WAVE}`],
  ])('is raised for assembly %s', async ([, source], context) => {
    needs(context, 'llc-14', 'ptxas');
    const { ptx } = await compile(source, { llc: 'llc-14', arch: 'sm_80' });
    expect([versionOf(ptx), complaintsAbout(ptx)]).toEqual(['7.8', '']);
  });

  test('is the highest of the newest llc where no ptxas can check assembly', (context) => {
    const files = { 'k.ll': withAssembly(NEW_BARRIER, '"target-features"="+ptx71"') };
    const { run } = withTools(context, { llc: 'llc-14', 'llc-22': 'llc-22' }, files);
    const args = ['k.ll', '--emit=ptx', '--arch=sm_80'];
    expect(run(...args)).toMatchObject({ stdout: expect.stringContaining('.version 9.0'), stderr: '' });
    expect(run(...args, '--llc=llc').stderr).toMatch(/warning: .*more than PTX 7\.5.*--llc-arg=-mattr=\+ptx75/);
  });

  test.for(['builtin', 'cuda'])('covers inlined code of the %s library', async (libdevice, context) => {
    needs(context, 'llc-14');
    if (libdevice === 'cuda') needsCudaLibdevice(context);
    const options = { libdevice, llc: 'llc-14', arch: 'sm_75', useFastMath: true };
    const { ptx } = await compile(calling('tanhf', 'float'), options);
    expect([ptx.includes('tanh.approx'), versionOf(ptx)]).toEqual([true, '7.0']);
  });

  test("stays the least for the assembly in NVIDIA's library", async (context) => {
    needs(context, 'llc-14', 'ptxas');
    needsCudaLibdevice(context);
    const { ptx } = await compile(calling('sin', 'double'), { libdevice: 'cuda', llc: 'llc-14' });
    expect([ptx.includes('madc.'), versionOf(ptx), complaintsAbout(ptx)]).toEqual([true, '6.3', '']);
  });

  test('stays the least for the assembly in the built-in library', () => {
    const texts = [...runCommand(['--dump-libdevice']).stdout.matchAll(/ asm [a-z ]*"([^"]*)"/g)].map(
      ([, text]) => text,
    );
    expect([...new Set(texts)].filter((text) => !isOldAssembly(text))).toEqual(['tanh.approx.f32 $0, $1;']);
  });

  test.for([
    'bar.cta.sync 0;',
    'min.f32 $0, $1, $2, $3;',
    'min.NaN.f32 $0, $1, $2;',
    'mov.b32 $0, %dynamic_smem_size;',
    'add.rn.f32x2 $0, $1, $2;',
    'ex2.approx.f16 $0, $1;',
    'add.rn.f32 $0, $1, $2; exit;',
    '{ .reg .b128 r; }',
  ])('is in doubt for %s', (text) => {
    expect(isOldAssembly(text)).toBe(false);
  });

  test('covers the location lists of debug information', async (context) => {
    needs(context, 'llc-22', 'ptxas');
    const { ptx } = await compile(DEBUG, { llc: 'llc-22', arch: 'sm_75' });
    expect([ptx.includes('.debug_loc'), complaintsAbout(ptx)]).toEqual([true, '']);
  });
});

describe('short pointers', () => {
  const SHORT = 'p3:32:32-p4:32:32-p5:32:32';
  /** Reads the number after the second pointer. */
  const moduleOf = (
    layout,
    space = 3,
    rest = '',
  ) => `target datalayout = "e-${layout}-i64:64-i128:128-v16:16-v32:32-n16:32:64"
    target triple = "nvptx64-nvidia-cuda"
    %S = type { i32 addrspace(${space})*, i32 }
    define ptx_kernel void @k(%S* %s, i32* %out) {
      %field = getelementptr %S, %S* %s, i64 1, i32 1
      %v = load i32, i32* %field
      store i32 %v, i32* %out
      ret void
    }
    ${rest}`;

  test.for([
    [moduleOf(SHORT), { llc: 'llc-14' }, 12],
    [moduleOf(SHORT), { llc: 'llc-22', opt: 3 }, 12],
    [moduleOf(SHORT), { llc: 'llc-14', opt: 3, llcArg: ['--nvptx-short-ptr'] }, 12],
    [moduleOf('p3:32:32'), { llc: 'llc-22' }, 12],
    [moduleOf('p3:32:32', 4), { llc: 'llc-22' }, 24],
    [moduleOf('p6:32:32'), { llc: 'llc-22' }, 24],
  ])('are as the layout says: %#', async ([source, options, offset], context) => {
    needs(context, options.llc, options.llc.replace('llc', 'opt'));
    const { ptx, diagnostics } = await compile(source, options);
    expect([/\[%rd\d+\+(\d+)\]/.exec(ptx)?.[1], diagnostics]).toEqual([String(offset), []]);
  });

  test('get a warning that names the flag, where IR is emitted', () => {
    const { run } = project({ 'k.ll': moduleOf(SHORT) });
    expect(run(['k.ll'])).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(/warning: .* -nvptx-short-ptr\n$/),
    });
    expect(messagesOf(programOf(moduleOf(SHORT)).link())).toEqual([expect.stringContaining('-nvptx-short-ptr')]);
    expect(messagesOf(programOf(moduleOf(SHORT)).link({ passes: [] }))).toEqual([]);
  });

  test('get a warning where llc cannot follow the layout', () => {
    const source = moduleOf('p3:32:32', 3, '@c = addrspace(4) global i32 0');
    expect(messagesOf(programOf(source).link())[0]).toMatch(/in address space 3 but not in 4/);
  });
});

describe('plain llc', () => {
  test("is warned of just where NVIDIA's library needs more, and the flags named will do", (context) => {
    needs(context, 'llc-14', 'ptxas');
    needsCudaLibdevice(context);
    const link = (source, ...words) => programOf(source).link(['--libdevice=cuda', ...words]);
    const complaints = ({ ir }, ...flags) => complaintsAbout(runTool('llc-14', flags, { input: ir }).stdout);
    const acos = calling('acos', 'double');
    const [, arch, mcpu] = /(--arch=\w+).*(-mcpu=\w+)/.exec(messagesOf(link(acos)).join());
    expect(complaints(link(acos))).toContain('requires PTX ISA');
    expect([messagesOf(link(acos, arch)), complaints(link(acos, arch), mcpu)]).toEqual([[], '']);
    expect([messagesOf(link(WAVE)), complaints(link(WAVE))]).toEqual([[], '']);
    expect(messagesOf(link(acos.replace('%p) {', '%p) "target-cpu"="sm_80" {')))).toEqual([]);
  });
});

describe("libnvvm's options", () => {
  test.for([
    ['-g', DEBUG, ' -g'],
    ['-generate-line-info', DEBUG, ' -lineinfo'],
    ['-g', WAVE, ''],
  ])('%s reaches ptxas if there is debug information: %#', async ([word, source, passed], context) => {
    needs(context, 'llc-22', 'ptxas');
    const options = ['-arch=compute_80', '-opt=0', '--llc=llc-22', '--emit=cubin', '-v', word];
    const result = await programOf(source).compile(options);
    expect(messagesOf(result).at(-1)).toMatch(new RegExp(`^ran: .*ptxas -arch=sm_80${passed} -o`));
    expect(Buffer.from(result.cubin).includes('.debug_line')).toBe(source === DEBUG);
  });

  test('-jump-table-density decides whether a switch is a table', async (context) => {
    needs(context, 'llc-22');
    const cases = [0, 1, 2, 3, 4, 5, 6, 7];
    const source = `define ptx_kernel void @k(i32 %n, i32* %p) {
      switch i32 %n, label %end [${cases.map((n) => `i32 ${n}, label %b${n}`).join(' ')}]
      ${cases.map((n) => `b${n}:\nstore volatile i32 ${n * n}, i32* %p\nret void`).join('\n')}
      end:\nret void\n}`;
    const isTable = async (density) =>
      (await programOf(source).compile(['--llc=llc-22', `-jump-table-density=${density}`])).ptx.includes('brx.idx');
    expect([await isTable(50), await isTable(101)]).toEqual([true, false]);
  });

  test.for([
    ['-gen-lto', /-gen-lto is not supported/],
    ['-jump-table-density=102', /0 to 101/],
  ])('%s is refused', ([word, message]) => {
    expect(project().run(['k.ll', word])).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  });
});
