/** Each checkout is a copy of the package and of examples/bazel, in a folder of its own. */
import { appendFileSync, chmodSync, cpSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { FLAGS } from '../../src/node/flags.ts';
import { assemble, identification, moduleOf } from '../bitcode/support.ts';
import { ROOT, runTool, scratchFolder } from '../support/command.ts';
import { needs } from '../support/tools.ts';

const OUTPUTS = ['wave.ptx', 'activate.ptx', 'whole_program.ll', 'wave.cubin'];
const TARGETS = ['//...', '//:wave_cubin'];

function checkout(original = ROOT) {
  const root = scratchFolder();
  const { files } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  // The build writes files that begin as bundles do, and then renames them.
  const filter = (file) => !/^bazel-|js\.\d+$/.test(basename(file));
  for (const name of files) {
    cpSync(join(original, name), join(root, 'package', name), { recursive: true, filter });
  }
  const cwd = join(root, 'package/examples/bazel');
  // The variable would break every link, if an action could see it.
  const env = { NVVM_LINK_LIBDEVICE: 'missing', NODE_OPTIONS: undefined };
  const startup = [`--output_user_root=${root}/output`, '--nohome_rc', '--max_idle_secs=60'];
  const bazel = (...args) => runTool('bazel', [...startup, ...args], { cwd, env });
  onTestFinished(() => void bazel('clean', '--expunge'));
  return {
    folder: join(root, 'package'),
    bazel,
    write: (name, text) => writeFileSync(join(cwd, name), text),
    append: (name, text) => appendFileSync(join(cwd, name), text),
    read: (name) => readFileSync(join(cwd, 'bazel-bin', name), 'latin1'),
    /** Gives Bazel's account of where the actions ran. */
    build(...args) {
      const { status, stderr } = bazel('build', '--experimental_repository_disable_download', ...args);
      expect(status, stderr).toBe(0);
      return /process(?:es)?: (.*)\./.exec(stderr)?.[1];
    },
  };
}

const EVERY_ATTRIBUTE = `
nvvm_link(
    name = "probe",
    srcs = ["probe.ll"],
    allow_undefined = True,
    arch = "sm_86",
    device_debug = True,
    emit = "ptx",
    fma = 0,
    ftz = False,
    generate_line_info = True,
    inline = "none",
    jump_table_density = 0,
    keep = ["spare"],
    libdevice = "mine.ll",
    llc_args = ["-mattr=+ptx74"],
    plugin_data = ["words.mjs"],
    plugins = ["plugin.mjs"],
    prec_div = False,
    prec_sqrt = select({"//conditions:default": 1}),
    print_after = ["reflect"],
    reflect = {"KNOB": "4321"},
    strip_debug = True,
    verbose = True,
    verify_each = True,
)

nvvm_link(
    name = "relocatable",
    srcs = ["future.bc"],
    arch = "sm_80",
    emit = "cubin",
    ptxas_args = ["-c", "-v"],
)

platform(
    name = "elsewhere",
    constraint_values = ["@platforms//os:windows", "@platforms//cpu:x86_32"],
)
`;

const PROBE = `@spare = internal global i32 0
declare float @__nv_mine(float)
define float @probe(float %x) {
  %y = call float @__nv_mine(float %x)
  ret float %y
}`;

test('the rule and its page have every option that is not about files', () => {
  const [rule, page] = ['bazel/private/nvvm_link.bzl', 'docs/bazel.md'].map((name) =>
    readFileSync(join(ROOT, name), 'utf8'),
  );
  const names = { library: 'libraries', plugin: 'plugins', llc_arg: 'llc_args', ptxas_arg: 'ptxas_args' };
  const attributes = Object.values(FLAGS)
    .flat()
    .filter(({ isCommandOnly, syntax }) => !isCommandOnly && !/^--(llc|ptxas) /.test(syntax))
    .map(({ syntax }) => /--([\w-]+)/.exec(syntax)[1].replaceAll('-', '_'))
    .map((name) => names[name] ?? name);
  expect(attributes.filter((name) => !rule.includes(`    "${name}": `) || !page.includes(`\`${name}\``))).toEqual([]);
});

test('the example builds through the worker, from a shared cache, and in the sandbox', (context) => {
  needs(context, 'bazel', 'llc-22', 'ptxas');
  const cache = `--disk_cache=${scratchFolder()}`;
  const first = checkout();
  expect(first.build(cache, ...TARGETS)).toMatch(/^\d+ internal, 4 worker$/);
  expect(first.read('wave.ptx')).toMatch(/\.target sm_80[\s\S]*\.entry wave[\s\S]*\.ftz\./);
  expect(first.read('whole_program.ll')).toMatch(/libdevice: builtin\n/);

  const second = checkout(first.folder);
  expect(second.build(cache, ...TARGETS)).toMatch(/^4 (remote|disk) cache hit, \d+ internal$/);
  second.bazel('clean');
  expect(second.build('--strategy=NvvmLink=sandboxed', ...TARGETS)).toMatch(/^\d+ internal, 4 \w+-sandbox$/);
  expect(OUTPUTS.map(second.read)).toEqual(OUTPUTS.map(first.read));

  first.append('BUILD.bazel', EVERY_ATTRIBUTE);
  first.write('probe.ll', PROBE);
  first.write('mine.ll', 'define float @__nv_mine(float %x) {\n  %y = fdiv float %x, %x\n  ret float %y\n}');
  first.write(
    'plugin.mjs',
    "import words from './words.mjs';\nexport default { name: 'p', run: () => console.log(words) };",
  );
  // The second round shows that a worker does not keep an outdated plugin.
  for (const words of ['first words', 'other words']) {
    first.write('words.mjs', `export default '${words}';`);
    const { stderr } = first.bazel('build', '//:probe');
    expect(stderr).toContain(words);
    expect(stderr).toContain('__CUDA_FTZ=0, __CUDA_PREC_DIV=0, __CUDA_PREC_SQRT=1, __CUDA_ARCH=860, KNOB=4321');
    expect(stderr).toContain('-jump-table-density=0');
    expect(stderr).toContain('the module after pass reflect');
  }
  for (const words of ['.version 7.4', 'spare', 'div.full.f32', 'call'])
    expect(first.read('probe.ptx')).toContain(words);

  // The toolchain's llvm-dis gets the record that our reader does not know; the host's tools suit no other platform.
  first.write('future.bc', assemble(identification('LLVM30.1.0'), moduleOf([99])));
  first.write(
    'llvm-dis',
    '#!/bin/sh\nwhile read -r line; do :; done\necho "; LLVM version 30.1.0"\necho "define ptx_kernel void @from_tool() { ret void }"',
  );
  const cwd = join(first.folder, 'examples/bazel');
  chmodSync(join(cwd, 'llvm-dis'), 0o755);
  const workspace = readFileSync(join(cwd, 'WORKSPACE'), 'utf8');
  first.write('WORKSPACE', workspace.replace('_toolchain()', `_toolchain(llvm_dis = "${cwd}/llvm-dis")`));
  const relocatable = first.bazel('build', '//:relocatable', '--strategy=NvvmLink=sandboxed');
  expect(relocatable.stderr).toMatch(/ptxas info .*from_tool/);
  const debug = '--toolchain_resolution_debug';
  const { stderr } = first.bazel('build', '--nobuild', debug, '--extra_execution_platforms=//:elsewhere', '//:wave');
  expect(stderr).toMatch(/Selected execution platform \S*:host, type @nvvm_link/);

  first.write('../../dist/nvvm-link.cjs', "console.error('the next release'); process.exit(1);");
  expect(first.bazel('build', '//:wave').stderr).toContain('the next release');
}, 400_000);
