import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Program } from '../../src/index.ts';
import { ROOT, runCommand, scratchFolder } from '../support/command.ts';
import { refusal } from '../support/ir.ts';
import { ADD_ONE, linkWith } from './support.ts';

function folderWith(files: Record<string, string>) {
  const folder = scratchFolder();
  for (const [name, text] of Object.entries({ 'in.ll': ADD_ONE, ...files })) writeFileSync(join(folder, name), text);
  return folder;
}

const runWith = (name: string, text: string) =>
  runCommand(['in.ll', '--plugin', name], { cwd: folderWith({ [name]: text }) });
const pass = (name: string) =>
  `{ name: '${name}', run(module, context) { context.warning(module.functions[0].name); } }`;

describe('the command', () => {
  test.for([
    ['an ES module', 'a plugin #1.mjs', `export default ${pass('one')};`],
    ['top-level await', 'p.mjs', `await 0; export default ${pass('one')};`],
    ['CommonJS', 'p.cjs', `module.exports = ${pass('one')};`],
    ['compiled CommonJS', 'p.cjs', `exports.__esModule = true; exports.default = ${pass('one')};`],
    ['an array', 'p.mjs', `export default [${pass('one')}];`],
  ])('loads %s', ([, name, text]) => {
    expect(runWith(name, text)).toMatchObject({ status: 0, stderr: 'nvvm-link: warning: f [one]\n' });
  });

  test.for([
    [
      "export default { name: 'p',\n  run() { throw new Error('boom'); } };",
      /^p.mjs:2:17: error: plugin 'p' failed: boom\n$/,
    ],
    ["export default { name: 'p', run() { throw 'text'; } };", /^p.mjs: error: plugin 'p' failed: text\n$/],
    ["export default { name: 'p', run() { throw null; } };", /plugin 'p' failed: null/],
    ["export default { name: 'p', run() { this.run(); } };", /plugin 'p' failed: Maximum call stack/],
    [
      "export default { name: 'p', async run(m) { await 0; m.functions; } };",
      /^p.mjs: error: plugin 'p' .* synchronous\n$/,
    ],
    ["export default { name: 'p', *run() {} };", /plugin 'p' .* generator/],
    ["export default { name: 'p', run(m, c) { c.error('no', m.functions[0]); } };", /^in.ll:1:\d+: error: no \[p\]/],
    [
      "export default { name: 'p', run(m) { m.functions[0].addBlock(); } };",
      /plugin 'p' broke the IR: .* block is empty/,
    ],
    ["export default { name: 'p' };", /^p.mjs: error: plugin 'p' has no run function/],
    ["export default { name: 'p', run() {}, after: ['link'] };", /plugin 'p' must give before and after/],
    ['export default { run() {} };', /^p.mjs: error: a plugin's name must be/],
    ['export default () => {};', /^p.mjs: error: a plugin is an object/],
    ["export const name = 'p';", /^p.mjs: error: the plugin has no default export/],
    ['export default {', /^p.mjs\S* error: cannot load the plugin: Unexpected end of input/],
    ["import './absent.mjs';", /^p.mjs: error: cannot load the plugin: .*absent.mjs/],
  ])('fails cleanly on %s', ([text, pattern]) => {
    const { status, stdout, stderr } = runWith('p.mjs', text);
    expect(stderr).toMatch(pattern);
    expect(stderr).not.toMatch(/^\s+at /m);
    expect([status, stdout]).toEqual([1, '']);
  });

  test('names a file that is missing', () => {
    const { status, stderr } = runCommand(['in.ll', '--plugin=absent.js'], { cwd: folderWith({}) });
    expect([status, stderr]).toEqual([1, 'absent.js: error: cannot load the plugin: no such file or folder\n']);
  });

  test('lists plugin files in the depfile', () => {
    const cwd = folderWith({ 'p.mjs': `export default ${pass('one')};` });
    expect(runCommand(['in.ll', '--plugin=p.mjs', '-o', 'out.ll', '--depfile=out.d'], { cwd }).status).toBe(0);
    expect(readFileSync(join(cwd, 'out.d'), 'utf8')).toMatch(/^out.ll:[^:]*p\.mjs/);
  });

  test('runs the plugins that the guide prints', () => {
    const guide = readFileSync(join(ROOT, 'docs/plugins.md'), 'utf8');
    const plugins = [...guide.matchAll(/^```js\n((?:\/\/ \S+\n)?export default .*?)^```/gms)].map(([, text], i) => [
      `${i}.mjs`,
      text,
    ]);
    const source =
      'define ptx_kernel void @k(i32 %a, i32 %b, ptr %p) {\n%q = udiv i32 %a, 8\n%r = sdiv i32 %q, %b\nstore i32 %r, ptr %p\nret void\n}';
    const cwd = folderWith({ ...Object.fromEntries(plugins), 'in.ll': source });
    const { status, stdout, stderr } = runCommand(['in.ll', ...plugins.map(([name]) => `--plugin=${name}`)], { cwd });
    expect([status, stderr]).toEqual([0, 'k\n']);
    expect(stdout).toMatch(/lshr i32 %a, 3.*icmp eq i32 %b, 0.*sdiv.*call void @llvm.trap/s);
  });
});

describe('the library', () => {
  const link = (options) => {
    const program = new Program();
    program.addModule(ADD_ONE);
    return program.link(options).diagnostics.map(({ message }) => message);
  };
  const saying = (name: string, place = {}) => ({ name, ...place, run: (_module, { note }) => note('ran') });

  test('takes objects and files, under either spelling', () => {
    const file = join(folderWith({ 'p.cjs': `module.exports = ${pass('file')};` }), 'p.cjs');
    expect(link({ plugins: [saying('b')], plugin: [saying('a'), file] })).toEqual(['ran [a]', 'f [file]', 'ran [b]']);
    expect(link([`--plugin=${file}`])).toEqual(['f [file]']);
  });

  test('says what to do with a module that cannot be required', () => {
    const file = join(folderWith({ 'p.mjs': `await 0; export default ${pass('late')};` }), 'p.mjs');
    expect(refusal(() => link({ plugin: [file] }))).toContain('import it yourself');
  });

  test('places passes by before and after', () => {
    const plugin = [saying('last'), saying('second', { after: 'first' }), saying('first', { before: 'link' })];
    expect(link({ plugin })).toEqual(['ran [first]', 'ran [second]', 'ran [last]']);
    expect(refusal(() => link({ plugin: [saying('p', { after: 'lnik' })] }))).toContain("plugin 'p' names 'lnik'");
    expect(refusal(() => link({ plugin: [saying('link')] }))).toContain("two passes named 'link'");
  });

  test('a plugin that wrecks libdevice leaves the next link alone', () => {
    const source =
      'declare double @__nv_sin(double)\ndefine double @f(double %x) {\n%y = call double @__nv_sin(double %x)\nret double %y\n}';
    const wreck = (module) => {
      for (const fn of module.functions.filter(({ origin }) => origin === 'libdevice')) {
        fn.setAttribute('wrecked', 'yes');
        for (const instruction of fn.instructions) {
          if (instruction.opcode === 'fmul') instruction.replaceWith(instruction.operands[0]);
          if (instruction.opcode === 'fadd') instruction.setFlag('fast');
        }
      }
    };
    for (const place of [{ after: 'link' }, { before: 'inline' }]) {
      const clean = () => linkWith(source, () => {}, {}, place).ir;
      const before = clean();
      expect(linkWith(source, wreck, {}, place).ir).not.toBe(before);
      expect(clean()).toBe(before);
    }
  });
});
