/** Milliseconds for one link in a process that has already done many. Each way has a client, which prints that figure. */
import { execFileSync } from 'node:child_process';
import { resolve } from 'node:path';
import { type Command, ENVIRONMENT } from './measure.ts';

/** The links that warm a process up, and those that are timed. */
const COUNTS = ['500', '1000'];

function figureFrom(program: string, ...args: readonly string[]): number {
  return Number(execFileSync(program, args, { env: ENVIRONMENT, encoding: 'utf8', timeout: 300_000 }));
}

export function warmProgram(dist: string, file: string, libdevice: string): number {
  return figureFrom(process.execPath, 'bench/node-client.js', ...COUNTS, 'program', resolve(dist), file, libdevice);
}

/** From request to response, so with reading the input and writing the output, which as in Bazel is a new file. */
export function warmWorker([, script]: Command, request: readonly string[], folder: string): number {
  return figureFrom(process.execPath, 'bench/node-client.js', ...COUNTS, 'worker', script, folder, ...request);
}

/** From the call in Python to its result, through `--serve`. */
export function warmPythonClient(command: Command, file: string, libdevice: string): number {
  return figureFrom('python3', '-B', 'bench/python-client.py', file, ...COUNTS, libdevice, ...command);
}
