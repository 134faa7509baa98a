// Runs the commands and code of each page, in their order, in a folder like a user's. The plugins of docs/plugins.md and
// the programs of docs/api.md have tests of their own, which check what they do.

import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { COMMAND, ROOT, runTool } from './support/command.ts';
import { project, WAVE } from './support/project.ts';
import { lacks, needs } from './support/tools.ts';

const PAGES = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)].filter((name) =>
  name.endsWith('.md'),
);

/** Lines that are not run, and why. */
const NOT_RUN = {
  'installs, which .ci/run has done': /^(sudo apt install|npm ci$)/,
  'works on the source, and takes minutes': /^(npm run|npx vitest) /,
  'is a pattern, not a command': /^nvvm-link \[options\]/,
  'is run by test/builds/bazel.test.ts': /bazel build/,
  'is run by test/correctly-rounded/linking.test.ts': /examples\/correctly-rounded\/compare\.ts/,
  'needs a framework that is not in Debian': /^(XLA|TRITON)_\w+=/,
};

const TOOLS = /(?<![\w.=/-])(llc|ptxas|nvlink|make|cmake|rustc|[a-z][a-z+-]+-(?:14|16|19|22))(?![\w./-])/g;

/** What the pages take for granted. */
const USER_FILES = {
  'in.ll': WAVE,
  'a.ll': WAVE,
  'b.ll': WAVE.replaceAll('@wave', '@other'),
  'kernels/wave.ll': WAVE,
  'dump/module.ir-no-opt.ll': WAVE,
  '.triton/dump/hash/triton_kernel.llir': WAVE,
  'package.json': '{}',
};

function blocksOf(page) {
  const blocks = readFileSync(join(ROOT, page), 'utf8').matchAll(/^```(\w+)\n(.*?)^```/gms);
  return [...blocks].map(([, language, text]) => ({ language, text }));
}

const isRun = (line) => !Object.values(NOT_RUN).some((pattern) => pattern.test(line));

/** A shell script, or in a `console` block each command with the output shown under it. */
function scriptsOf({ language, text }) {
  if (language === 'sh') return [{ script: text.split('\n').filter(isRun).join('\n').trim(), shown: '' }];
  const commands = language === 'console' ? [...text.matchAll(/^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm)] : [];
  return commands.map(([, script, shown]) => ({ script, shown })).filter(({ script }) => isRun(script));
}

function userFolder() {
  const made = project(USER_FILES);
  cpSync(join(ROOT, 'examples'), made.path('examples'), { recursive: true });
  mkdirSync(made.path('node_modules/.bin'), { recursive: true });
  symlinkSync(join(ROOT, 'dist'), made.path('dist'));
  symlinkSync(ROOT, made.path('node_modules/nvvm-link'));
  symlinkSync(COMMAND, made.path('node_modules/.bin/nvvm-link'));
  // Debian's rustc comes before rustup's, which has no source unless it is asked to.
  const PATH = [made.path('node_modules/.bin'), dirname(process.execPath), '/usr/bin', process.env.PATH].join(
    delimiter,
  );
  const options = { cwd: made.folder, env: { PATH, HOME: made.folder } };
  return { ...made, shell: (script) => runTool('bash', ['-eo', 'pipefail', '-c', script], options) };
}

const HAS_COMMANDS = PAGES.filter((page) =>
  blocksOf(page).some((block) => scriptsOf(block).some(({ script }) => script)),
);

test.for(HAS_COMMANDS)('the commands of %s work as they are typed', (page, context) => {
  const { write, shell } = userFolder();
  for (const block of blocksOf(page)) {
    const name = /^(?:\/\/|;) (\S+\.\w+)\n/.exec(block.text)?.[1];
    if (name !== undefined) write(name, block.text);
    for (const { script, shown } of scriptsOf(block)) {
      needs(context, ...(script.match(TOOLS) ?? []));
      if (/\.ptx|=ptx|cubin|make/.test(script)) needs(context, 'llc-22', 'ptxas');
      if (script.includes('Ninja')) needs(context, 'ninja');
      for (const [pattern, probe, what] of [
        [/rustc/, 'test -d "$(rustc --print sysroot)/lib/rustlib/src"', "Rust's source"],
        [/jit\.py/, '/usr/bin/python3 -c "import llvmlite"', 'llvmlite'],
      ]) {
        if (pattern.test(script) && shell(probe).status !== 0) lacks(context, what);
      }
      const { status, stdout, stderr } = shell(script);
      expect(status, `${script}\n${stderr}`).toBe(0);
      for (const piece of shown.split('...\n')) expect(stderr + stdout, script).toContain(piece);
    }
  }
});

function runBlock(page, language, name, before, after, command) {
  const { write, shell, path } = userFolder();
  write(name, `${before}\n${blocksOf(page).find((block) => block.language === language).text}\n${after}`);
  cpSync(path('examples/python/nvvm_link.py'), path('nvvm_link.py'));
  return shell(command);
}

test.for([
  ['README.md', 'js', 'main.mjs', '', 'console.log(ptx);', 'node main.mjs'],
  ['docs/serve.md', 'python', 'main.py', 'ir_text = open("in.ll").read()', 'print(ptx)', 'python3 main.py'],
  ['docs/make.md', 'make', 'Makefile', '', '', 'make in.ptx && cat in.ptx'],
])('the code of %s, in %s, makes PTX', (row, context) => {
  needs(context, 'llc-22', row[5].split(' ')[0]);
  expect(runBlock(...row)).toEqual({ status: 0, stdout: expect.stringContaining('.entry wave'), stderr: '' });
});

test('every link to a heading finds it', () => {
  const anchorsOf = (path) =>
    [...readFileSync(path, 'utf8').matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = [...PAGES, 'CONTRIBUTING.md'].flatMap((page) =>
    [...readFileSync(join(ROOT, page), 'utf8').matchAll(/\]\(([\w./-]*)#([^)]+)\)/g)]
      .filter(([, target, anchor]) => {
        const path = target === '' ? join(ROOT, page) : join(ROOT, dirname(page), target);
        return !existsSync(path) || !anchorsOf(path).includes(anchor);
      })
      .map(([link]) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
});
