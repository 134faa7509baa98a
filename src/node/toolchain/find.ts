/** Finds installed tools, starting as few processes as it can: each start of an LLVM tool costs tens of ms. */
import { accessSync, constants, readdirSync, realpathSync, statSync } from 'node:fs';
import { basename, delimiter, dirname, isAbsolute, join, resolve } from 'node:path';
import { RecentValues } from '../../support/recent-values.ts';
import { kindOfPath } from '../locate-libdevice.ts';
import { askTool } from './process.ts';

export interface LlvmTool {
  readonly path: string;
  /** With symbolic links followed. */
  readonly realPath: string;
  /** The release of LLVM, where the path tells it. */
  readonly major: number | undefined;
}

const SUFFIX = process.platform === 'win32' ? '.exe' : '';

function isExecutable(path: string): boolean {
  if (kindOfPath(path) !== 'file') return false;
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

function searchPath(): string[] {
  return [...new Set((process.env.PATH ?? '').split(delimiter).filter(isAbsolute))];
}

/** The absolute path of a program. As in a shell, a name without a folder is looked for on `PATH`. */
export function findProgram(name: string): string | undefined {
  const places = basename(name) === name ? searchPath().map((folder) => join(folder, name)) : [resolve(name)];
  return places.flatMap((place) => (SUFFIX === '' ? place : [place + SUFFIX, place])).find(isExecutable);
}

/** Distributions name the release in the file (`llc-19`) or in its folder (`llvm-19/bin`, `llvm@19/19.1.7/bin`). */
export function llvmToolAt(path: string): LlvmTool {
  const realPath = realpathSync.native(path);
  const inName = /^[a-z-]+-(\d\d?)(?:\.\d+)?(?:\.exe)?$/.exec(basename(path));
  const digits = (inName ?? /\/llvm[-@]?(\d\d)(?:\/[\d._]+)?\/bin\/[^/]+$/.exec(realPath))?.[1];
  return { path, realPath, major: digits === undefined ? undefined : Number(digits) };
}

function filesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch {
    return [];
  }
}

function versionedTools(name: string): LlvmTool[] {
  const pattern = new RegExp(`^${name}-\\d\\d?(\\.\\d+)?${SUFFIX}$`);
  const isVersioned = (file: string): boolean => pattern.test(file);
  return searchPath()
    .flatMap((folder) =>
      filesIn(folder)
        .filter(isVersioned)
        .map((file) => join(folder, file)),
    )
    .filter(isExecutable)
    .map(llvmToolAt)
    .sort((a, b) => (b.major ?? 0) - (a.major ?? 0));
}

/** The tool that a shell would run, then those with versioned names, newest first. None comes twice. */
export function* installedTools(name: string): Generator<LlvmTool> {
  const path = findProgram(name);
  const plain = path === undefined ? undefined : llvmToolAt(path);
  if (plain !== undefined) yield plain;
  const seen = new Set([plain?.realPath]);
  for (const tool of versionedTools(name)) {
    if (!seen.has(tool.realPath)) yield tool;
    seen.add(tool.realPath);
  }
}

const answers = new RecentValues<string>();

/** What a tool prints about itself. It is asked once a process, and again if its file changes. */
export function answerOf(path: string, args: readonly string[]): string {
  const stats = statSync(path, { throwIfNoEntry: false });
  return answers.get(JSON.stringify([path, args, stats?.ino, stats?.ctimeMs]), () => askTool(path, args));
}

/** The release of LLVM, asking the tool if its path does not tell; 0 if the tool does not either. */
export function majorOf({ path, major }: LlvmTool): number {
  return major ?? Number(/LLVM version (\d+)/.exec(answerOf(path, ['--version']))?.[1] ?? 0);
}

/** The `opt` of the same release as `llc`. */
export function optFor(llc: LlvmTool): string | undefined {
  for (const path of [llc.realPath, llc.path]) {
    const beside = join(dirname(path), basename(path).replace(/^llc/, 'opt'));
    if (beside !== path && isExecutable(beside)) return beside;
  }
  const major = majorOf(llc);
  for (const opt of installedTools('opt')) if (major === 0 || majorOf(opt) === major) return opt.path;
  return undefined;
}
