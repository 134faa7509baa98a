/** Milliseconds for one link in a process that has already done many. */
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';
import type * as library from '../src/index.ts';
import { type Command, ENVIRONMENT } from './measure.ts';

const WARM_UP_LINKS = 500;
const TIMED_LINKS = 1000;

async function meanTime(link: () => unknown): Promise<number> {
  for (let i = 0; i < WARM_UP_LINKS; i++) await link();
  const start = performance.now();
  for (let i = 0; i < TIMED_LINKS; i++) await link();
  return (performance.now() - start) / TIMED_LINKS;
}

export async function warmProgram(bundle: string, source: string, libdevice: string): Promise<number> {
  const { Program }: typeof library = await import(pathToFileURL(bundle).href);
  return meanTime(() => {
    const program = new Program();
    program.addModule(source, 'kernel.ll');
    program.link({ arch: 'sm_80', libdevice });
  });
}

/** From request to response, so with reading the input and writing the output, which as in Bazel is a new file. */
export async function warmWorker(
  [program, ...args]: Command,
  request: readonly string[],
  folder: string,
): Promise<number> {
  let count = 0;
  const worker = spawn(program, [...args, '--persistent_worker'], {
    env: ENVIRONMENT,
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const responses = createInterface({ input: worker.stdout });
  try {
    return await meanTime(async () => {
      worker.stdin.write(JSON.stringify({ arguments: [...request, '-o', join(folder, `${count++}.ll`)] }));
      const [line] = await once(responses, 'line', { signal: AbortSignal.timeout(60_000) });
      if (JSON.parse(line).exitCode !== 0) throw new Error(`the worker failed: ${line}`);
    });
  } finally {
    worker.stdin.end();
  }
}

/** From the call in Python to its result, through `--serve`. */
export function warmPythonClient(command: Command, file: string, libdevice: string): number {
  const args = ['-B', 'bench/python-client.py', file, `${WARM_UP_LINKS}`, `${TIMED_LINKS}`, libdevice, ...command];
  return Number(execFileSync('python3', args, { env: ENVIRONMENT, encoding: 'utf8', timeout: 300_000 }));
}
