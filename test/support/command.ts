import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { execaSync } from 'execa';
import { onTestFinished } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const COMMAND = join(ROOT, 'dist', 'nvvm-link.cjs');

export interface RunOptions {
  input?: string | Uint8Array;
  env?: Record<string, string | undefined>;
  cwd?: string;
}

/** Runs a program to its end, whatever its exit status. */
export function runTool(tool: string, args: readonly string[], { input = '', env, cwd }: RunOptions = {}) {
  const options = { input, env, cwd, reject: false, stripFinalNewline: false, timeout: 170_000, maxBuffer: 2 ** 29 };
  const { exitCode, stdout, stderr } = execaSync(tool, args, options);
  return { status: exitCode, stdout, stderr };
}

export function runCommand(args: readonly string[], options: RunOptions = {}) {
  return runTool(process.execPath, [COMMAND, ...args], options);
}

/** A folder that is removed when the test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'nvvm-link-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
