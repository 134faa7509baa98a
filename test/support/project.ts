import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { execa } from 'execa';
import { COMMAND, ROOT, type RunOptions, runCommand, runTool, scratchFolder } from './command.ts';
import { findTool, needs } from './tools.ts';

/** A kernel with typed pointers that calls `sinf` and `expf`. */
export const WAVE = readFileSync(join(ROOT, 'examples/make/wave.ll'), 'utf8');
export const BROKEN = 'define void @f() {\n  nonsense\n}\n';

const quoteForShell = (word: string) => `'${word.replaceAll("'", "'\\''")}'`;

/** A scratch folder with these files, in which the command runs. A file that begins with `#!` is executable. */
export function project(files: Record<string, string | Uint8Array> = { 'k.ll': WAVE }) {
  const folder = scratchFolder();
  const path = (name: string) => join(folder, name);
  const write = (name: string, content: string | Uint8Array) => {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), content, { mode: String(content).startsWith('#!') ? 0o755 : 0o644 });
  };
  for (const [name, content] of Object.entries(files)) write(name, content);
  return {
    folder,
    path,
    write,
    read: (name: string) => readFileSync(path(name), 'latin1'),
    has: (name: string) => existsSync(path(name)),
    list: (name = '.') => readdirSync(path(name)).sort(),
    run: (args: readonly string[], options: RunOptions = {}) => runCommand(args, { cwd: folder, ...options }),
    start: (args: readonly string[], env: RunOptions['env'] = {}) =>
      execa(process.execPath, [COMMAND, ...args], { cwd: folder, env, reject: false, timeout: 60_000 }),
    /** Both streams go to a pseudo-terminal, which needs util-linux's `script`. */
    runOnTerminal: (args: readonly string[], env: RunOptions['env'] = {}) => {
      const line = [process.execPath, COMMAND, ...args].map(quoteForShell).join(' ');
      const options = { cwd: folder, env: { TERM: 'xterm', NO_COLOR: undefined, ...env } };
      return runTool('script', ['-qec', line, '/dev/null'], options);
    },
  };
}

/** A project whose PATH has only `bin`, with links to the `real` tools under the names given. */
export function withTools(context, real, files = {}) {
  needs(context, ...Object.values(real));
  const made = project({ 'k.ll': WAVE, 'bin/.keep': '', 'tmp/.keep': '', ...files });
  for (const [name, tool] of Object.entries(real)) symlinkSync(findTool(tool), made.path(`bin/${name}`));
  const env = { PATH: made.path('bin'), TMPDIR: made.path('tmp'), CUDA_HOME: undefined, CUDA_PATH: undefined };
  return { ...made, env, run: (...args) => made.run(['--libdevice=builtin', ...args], { env }) };
}
