import { availableParallelism } from 'node:os';
import { describe, expect, test, vi } from 'vitest';
import { LinkError, Program } from '../../src/index.ts';
import { runTool } from '../support/command.ts';
import { project, WAVE, withTools } from '../support/project.ts';
import { findTool, needs } from '../support/tools.ts';

const OPAQUE = WAVE.replaceAll('float*', 'ptr');
const SLEEP = findTool('sleep');

/** A kernel that stores what `code` makes of `%x`. */
function kernel(code, { rest = '', attributes = '' } = {}) {
  const body = `%x = load float, float* %p\n${code}\nstore float %y, float* %p\nret void`;
  return `define ptx_kernel void @k(float* %p) ${attributes} {\n${body}\n}\n${rest}\n`;
}

const assembly = (text, options) => kernel(`%y = call float asm sideeffect "${text}", "=f,f"(float %x)`, options);
const PLAIN = kernel('%y = fadd float %x, %x');

function compile(source, options) {
  const program = new Program();
  program.addModule(source, 'k.ll');
  return program.compile({ libdevice: 'builtin', ...options });
}

describe('Program.compile', () => {
  test.for(['llc-14', 'llc-16', 'llc-19', 'llc-22'])('gives IR, PTX and a cubin with %s', async (llc, context) => {
    needs(context, llc, 'ptxas');
    const { ir, ptx, cubin, diagnostics } = await compile(WAVE, { llc, arch: 'compute_80', emit: 'cubin', opt: 3 });
    expect(ir).toContain('@wave');
    expect(ptx).toMatch(/\.version 7\.0\n\.target sm_80\n[\s\S]*\.entry wave/);
    expect([Buffer.from(cubin).toString('latin1', 0, 4), diagnostics]).toEqual(['\x7fELF', []]);
  });

  test("takes libnvvm's strings, and compiles several at once", async (context) => {
    needs(context, 'llc-22');
    const program = new Program();
    program.addModule(PLAIN);
    const [flushed, exact] = await Promise.all(['1', '0'].map((ftz) => program.compile([`-ftz=${ftz}`, '-opt=0'])));
    expect([flushed.ptx.includes('.ftz'), exact.ptx.includes('.ftz'), 'cubin' in exact]).toEqual([true, false, false]);
  });

  test("a tool's failure is a LinkError, after the link's warnings", async () => {
    const source = kernel('%y = call float @__nv_none(float %x)', { rest: 'declare float @__nv_none(float)' });
    const error = await compile(source, { allowUndefined: true, llc: '/no/llc' }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(LinkError);
    expect(error.diagnostics.map(({ severity }) => severity)).toEqual(['warning', 'error']);
    expect(error.message).toContain("'/no/llc' that --llc names");
  });

  test('32-bit nvptx stays 32-bit', async (context) => {
    needs(context, 'llc-22');
    expect((await compile(WAVE.replace('nvptx64', 'nvptx'), { llc: 'llc-22' })).ptx).toContain('.address_size 32');
  });

  test("ptxas reads llc 14's line tables, and the cubin is the same every time", async (context) => {
    needs(context, 'llc-14', 'ptxas');
    const rest = `!llvm.dbg.cu = !{!0}
      !llvm.module.flags = !{!3}
      !3 = !{i32 2, !"Debug Info Version", i32 3}
      !0 = distinct !DICompileUnit(language: DW_LANG_C, file: !1, emissionKind: LineTablesOnly)
      !1 = !DIFile(filename: "k.c", directory: "/src")
      !2 = distinct !DISubprogram(name: "k", file: !1, unit: !0, spFlags: DISPFlagDefinition)`;
    const code = '%y = fadd float %x, %x, !dbg !DILocation(line: 3, scope: !2)';
    const source = kernel(code, { rest, attributes: '!dbg !2' });
    const [first, second] = await Promise.all(
      [1, 2].map(() => compile(source, { llc: 'llc-14', arch: 'sm_80', emit: 'cubin' })),
    );
    expect(first.ptx).toMatch(/\.file\s+1 "\/src\/k\.c"/);
    expect(first.cubin).toEqual(second.cubin);
  });
});

describe('the PTX version', () => {
  const declares = (version) => ({ attributes: `"target-features"="+ptx${version}"` });
  const UNKNOWN = 'fence.proxy.async; mov.f32 $0, $1;';
  const DYNAMIC = kernel('%n = fptoui float %x to i32\n%a = alloca float, i32 %n\n%y = load volatile float, float* %a');

  test.for([
    ['the least of all', PLAIN, 'sm_52', 'llc-22', '13.0', '6.3'],
    ["the architecture's", PLAIN, 'sm_90a', 'llc-22', '13.0', '8.0'],
    ["the architecture's, though ptxas lacks it", PLAIN, 'sm_120', 'llc-22', '11.8', '8.7'],
    ["tanh's", assembly('tanh.approx.f32 $0, $1;'), 'sm_75', 'llc-14', '13.0', '7.0'],
    ['the declared one', assembly(UNKNOWN, declares(83)), 'sm_90', 'llc-22', '13.0', '8.3'],
    ["the declared one, up to llc's", assembly(UNKNOWN, declares(88)), 'sm_80', 'llc-16', '13.0', '7.8'],
    ["the declared one, up to ptxas's", assembly(UNKNOWN, declares(88)), 'sm_90', 'llc-22', '12.6', '8.5'],
    ['the highest, for unknown assembly', assembly(UNKNOWN, declares(42)), 'sm_90', 'llc-22', '12.8', '8.7'],
    ['the highest, where llc refuses the least', DYNAMIC, 'sm_80', 'llc-22', '12.4', '8.4'],
  ])('is %s', async ([, source, arch, llc, release, version], context) => {
    needs(context, llc);
    const ptxas = project({ ptxas: `#!/bin/sh\necho 'Cuda compilation tools, release ${release}, V0'` }).path('ptxas');
    expect((await compile(source, { arch, llc, ptxas })).ptx).toContain(`.version ${version}\n`);
  });

  test('is the one given to llc', async (context) => {
    needs(context, 'llc-22');
    const { ptx } = await compile(assembly(UNKNOWN), { llc: 'llc-22', arch: 'sm_90', llcArg: ['-mattr=+ptx81'] });
    expect(ptx).toContain('.version 8.1\n');
  });
});

describe('the choice of llc', () => {
  const NEW_INTRINSIC = kernel('%i = call i32 @llvm.nvvm.read.ptx.sreg.clusterid.x()\n%y = bitcast i32 %i to float');
  const OLD_SYNTAX = kernel('%y = uitofp i32 ashr (i32 ptrtoint (void (float*)* @k to i32), i32 3) to float');
  const TOOLS = { llc: 'llc-14', 'llc-16': 'llc-16', 'llc-22': 'llc-22' };

  test.for([
    ['the plain name if it will do', WAVE, 'sm_80', 'llc'],
    ['the newest for opaque pointers', OPAQUE, 'sm_80', 'llc-22'],
    ['the newest for a new architecture', WAVE, 'sm_90', 'llc-22'],
    ['the newest for new syntax', kernel('%y = uitofp nneg i32 1 to float'), 'sm_80', 'llc-22'],
    ['the newest for a new attribute', PLAIN.replace(' {', '"nvvm.maxntid"="64" {'), 'sm_80', 'llc-22'],
    ['an older one for syntax that is gone', OLD_SYNTAX, 'sm_90', 'llc-16'],
  ])('%s', ([, source, arch, llc], context) => {
    const { run, path } = withTools(context, TOOLS, { 'k.ll': source });
    const { status, stdout, stderr } = run('k.ll', '--emit=ptx', `--arch=${arch}`, '-v');
    expect([status, /ran: (\S+)/.exec(stderr)?.[1]]).toEqual([0, path(`bin/${llc}`)]);
    expect(stdout).toContain(`.target ${arch}`);
  });

  test.for([
    ['none', {}, WAVE, [], /cannot find llc on PATH; install LLVM/],
    ['too old for ptr', { llc: 'llc-14' }, OPAQUE, [], /opaque pointers \(ptr\) need 15 or newer.*--llc/],
    ['too old for an intrinsic', { llc: 'llc-14' }, NEW_INTRINSIC, [], /does not know the intrinsic 'llvm\.nvvm\.read/],
    ['too old for the syntax', { llc: 'llc-16' }, kernel('%y = uitofp nneg i32 1 to float'), [], /expected type/],
    ['too old for the architecture', TOOLS, WAVE, ['--arch=sm_990'], /'sm_990' is not a recognized.*llc-22.*--arch/],
    ['no ptxas', TOOLS, WAVE, ['--emit=cubin', '--arch=sm_80'], /cannot find ptxas.*--ptxas/],
    ['a cubin for no architecture', TOOLS, WAVE, ['--emit=cubin'], /give --arch/],
    ['a cubin that ptxas lacks', { ...TOOLS, ptxas: 'ptxas' }, WAVE, ['--emit=cubin', '--arch=sm_30'], /sm_30.*--arch/],
  ])('says what to install or pass: %s', ([, tools, source, args, message], context) => {
    const { run, has, list } = withTools(context, tools, { 'k.ll': source });
    const { status, stderr } = run('k.ll', '-o', 'k.ptx', ...args);
    expect(stderr).toMatch(message);
    expect([status, has('k.ptx'), list('tmp')]).toEqual([1, false, ['.keep']]);
  });
});

describe('running tools', () => {
  test('the extension chooses the output, --emit beats it, and --opt leaves IR alone', (context) => {
    const { run, read } = withTools(context, { llc: 'llc-22', ptxas: 'ptxas' });
    for (const args of [['a.ptx'], ['a.cubin'], ['b.ptx', '--emit=ll']])
      run('k.ll', '--arch=sm_90', '--opt=3', '-o', ...args);
    expect(read('a.ptx')).toContain('.entry wave');
    expect(read('a.cubin').slice(0, 4)).toBe('\x7fELF');
    expect(read('b.ptx')).toBe(run('k.ll', '--arch=sm_90').stdout);
  });

  test('llc is run once, with each argument as it is, and its warnings are passed on', (context) => {
    const llc = `#!/bin/sh\nprintf '%s\\n' "$@" >> calls; echo careful >&2; echo ptx`;
    const { run, read, path } = withTools(context, {}, { 'bin/llc': llc });
    const stderr = `nvvm-link: warning: ${path('bin/llc')} says:\n  careful\n`;
    expect(run('k.ll', '--emit=ptx', '--llc-arg', '$(a) b')).toEqual({ status: 0, stdout: 'ptx\n', stderr });
    expect(read('calls')).toBe('-march=nvptx64\n-mcpu=sm_52\n-dwarf-directory=0\n-mattr=+ptx63\n$(a) b\n');
    expect(run('k.ll', '--emit=ptx', '--opt=2').stderr).toContain('--opt needs the opt');
  });

  test.for([
    ['the right arguments', WAVE],
    ['too low a PTX version', WAVE.replaceAll('__nv_expf', '__nv_fast_tanhf')],
  ])('an llc that was started early with %s changes no result', async ([, source], context) => {
    const { run, path } = withTools(context, { llc: 'llc-22', opt: 'opt-22' }, { 'k.ll': source });
    const program = new Program();
    program.addModule(source, 'k.ll');
    for (const opt of ['--opt=0', '--opt=3']) {
      const options = ['--arch=sm_75', '--libdevice=builtin', `--llc=${path('bin/llc')}`, opt];
      const { ptx } = await program.compile(options);
      expect(run('k.ll', '--emit=ptx', ...options)).toEqual({ status: 0, stdout: ptx, stderr: '' });
    }
  });

  test('a link that fails does not wait for the llc that was started early', (context) => {
    const files = { 'k.ll': WAVE.replaceAll('__nv_expf', '__nv_nothing'), 'bin/llc': `#!/bin/sh\nexec ${SLEEP} 500` };
    const { status, stderr } = withTools(context, {}, files).run('k.ll', '--emit=ptx');
    expect([status, stderr]).toEqual([1, expect.stringContaining('__nv_nothing')]);
  });

  test('--ptxas-arg=-c gives cubins that nvlink joins, and what -v prints is a note', (context) => {
    const files = {
      'k.ll': kernel('%y = call float @other(float %x)', { rest: 'declare float @other(float)' }),
      'other.ll': 'define float @other(float %x) {\nret float %x\n}',
    };
    needs(context, 'nvlink');
    const { run, folder } = withTools(context, { llc: 'llc-22', ptxas: 'ptxas' }, files);
    const cubin = (name, ...args) => run(`${name}.ll`, '--arch=sm_80', '-o', `${name}.cubin`, ...args);
    expect(cubin('k').stderr).toContain('Unresolved extern function');
    expect(cubin('other', '--ptxas-arg=-c')).toMatchObject({ status: 0, stderr: '' });
    const { stderr } = cubin('k', '--ptxas-arg', '-c', '--ptxas-arg', '-v', '--ptxas-arg=--maxrregcount=32');
    expect(stderr).toMatch(/^nvvm-link: note: .*Used \d+ registers/s);
    const nvlink = runTool('nvlink', ['-arch=sm_80', 'k.cubin', 'other.cubin', '-o', 'all.cubin'], { cwd: folder });
    expect(nvlink).toMatchObject({ status: 0, stderr: '' });
    expect(cubin('k', '--ptxas-arg=-arch=sm_90').status).toBe(2);
  });

  test("llc's words are shown without its stack", (context) => {
    const source = kernel('%i = call i32 @llvm.nvvm.redux.sync.add(i32 1, i32 1)\n%y = bitcast i32 %i to float');
    const { status, stderr } = withTools(context, { llc: 'llc-22' }, { 'k.ll': source }).run('k.ll', '--emit=ptx');
    expect([status, stderr]).toEqual([1, expect.stringMatching(/higher --arch.*\n.*Cannot select.*redux.*\n$/)]);
  });

  test.for([
    ['llc', 'SIGINT', ['-o', 'out/k.cubin']],
    ['ptxas', 'SIGTERM', ['-o', 'out/k.cubin']],
    ['ptxas', 'SIGINT', ['--out-dir', 'out', '--emit=cubin']],
  ])('an interrupt during %s leaves no child and no file: %s %j', async ([tool, signal, args], context) => {
    needs(context, 'ps');
    const { start, env, read, write, path, list } = withTools(context, {}, { 'out/.keep': '' });
    for (const name of ['llc', 'ptxas']) write(`bin/${name}`, '#!/bin/sh\necho ptx');
    // The tool sends the signal itself, which is as early as one can come.
    write(`bin/${tool}`, `#!/bin/sh\necho $$ > '${path('pid')}'\nkill -s ${signal.slice(3)} $PPID\nexec ${SLEEP} 50`);
    expect((await start(['k.ll', '--arch=sm_80', ...args], env)).signal).toBe(signal);
    // An orphan stays in the process table until something reaps it.
    const stateOf = () => runTool('ps', ['-o', 'stat=', '-p', read('pid').trim()]).stdout;
    await vi.waitFor(() => expect(stateOf()).toMatch(/^$|^Z/), 10_000);
    expect([list('out'), list('tmp')]).toEqual([['.keep'], ['.keep']]);
  });

  test.skipIf(availableParallelism() < 2)('--out-dir runs two tools at once', (context) => {
    // Each waits until the other has started.
    const wait = `for i in $(${findTool('seq')} 300); do set -- started.*; [ $# = 2 ] && echo ptx && exit; ${SLEEP} 0.1; done`;
    const files = { 'b.ll': WAVE, 'bin/llc-22': `#!/bin/sh\n: > started.$$\n${wait}` };
    const { run, list } = withTools(context, {}, files);
    expect(run('k.ll', 'b.ll', '--emit=ptx', '--out-dir', 'out').status).toBe(0);
    expect(list('out')).toEqual(['b.ptx', 'k.ptx']);
  });
});
