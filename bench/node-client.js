// Prints the mean milliseconds of a warm link. It is a process of its own, so that no two builds share V8's state.
// Arguments: WARM_UP TIMED, then `program DIST FILE LIBRARY` or `worker COMMAND FOLDER ARGUMENT...`.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';

const [warmUp, timed, way, ...args] = process.argv.slice(2);

async function meanTime(link) {
  for (let i = 0; i < Number(warmUp); i++) await link();
  const start = performance.now();
  for (let i = 0; i < Number(timed); i++) await link();
  return (performance.now() - start) / Number(timed);
}

async function throughProgram(dist, file, libdevice) {
  const { Program } = await import(pathToFileURL(join(dist, 'index.js')).href);
  const source = readFileSync(file, 'utf8');
  return meanTime(() => {
    const program = new Program();
    program.addModule(source, 'kernel.ll');
    program.link({ arch: 'sm_80', libdevice });
  });
}

async function throughWorker(command, folder, ...request) {
  let count = 0;
  const worker = spawn(process.execPath, [command, '--persistent_worker'], { stdio: ['pipe', 'pipe', 'inherit'] });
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

process.stdout.write(`${await (way === 'program' ? throughProgram : throughWorker)(...args)}\n`);
