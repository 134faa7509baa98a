import assert from 'node:assert/strict';
import { execaSync } from 'execa';
import { findProgram } from '../../../src/node/toolchain/find.ts';

export const NPM_INSTALL: readonly string[] = ['install', '--prefer-offline', '--no-audit', '--no-fund'];

/** Gives standard output, and throws if the program fails. */
export function run(cwd: string, program: string, ...args: string[]): string {
  return execaSync(program, args, { cwd, timeout: 600_000 }).stdout;
}

/** Says so if a tool is missing, and fails under CI=true. */
export function isAvailable(tool: string, found: unknown = findProgram(tool)): boolean {
  assert.ok(found || process.env.CI !== 'true', `${tool} is not installed`);
  if (!found) console.log(`${tool} is not installed, so what needs it is not tried`);
  return Boolean(found);
}
