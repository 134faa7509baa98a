import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';

/** A program and its arguments. */
export type Command = readonly string[];

/** The variable doubles Node's start-up time, which would flatter every ratio to it. */
export const ENVIRONMENT: NodeJS.ProcessEnv = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };

const TIMEOUT_MS = 300_000;

/** Joins commands with pipes. The shell gets the words as parameters, never as text to interpret. */
export function pipeline(...commands: readonly Command[]): Command {
  let next = 0;
  const script = commands.map((words: Command) => words.map(() => `"\${${++next}}"`).join(' ')).join(' | ');
  return ['bash', '-o', 'pipefail', '-c', script, 'bash', ...commands.flat()];
}

/** Milliseconds from start to exit, with the output thrown away. */
export function run([program, ...args]: Command): number {
  const start = performance.now();
  const result = spawnSync(program, args, {
    env: ENVIRONMENT,
    stdio: ['ignore', 'ignore', 'pipe'],
    timeout: TIMEOUT_MS,
  });
  if (result.status !== 0)
    throw new Error(`${program} ${args.slice(0, 8).join(' ')} failed: ${result.error ?? result.stderr}`);
  return performance.now() - start;
}

export function median(values: readonly number[]): number {
  return values.toSorted((a: number, b: number) => a - b)[values.length >> 1];
}

export interface Comparison {
  readonly ours: number;
  readonly peer: number;
  readonly ratio: number;
}

/** Alternates the two, after one run of each that does not count, so that a busy machine slows both alike. */
export function compare(ours: () => number, peer: () => number, pairs: number): Comparison {
  const samples = Array.from({ length: pairs + 1 }, () => [ours(), peer()]).slice(1);
  return {
    ours: median(samples.map(([a]: number[]) => a)),
    peer: median(samples.map(([, b]: number[]) => b)),
    ratio: median(samples.map(([a, b]: number[]) => a / b)),
  };
}

export function compareTime(ours: Command, peer: Command, pairs: number): Comparison {
  return compare(
    () => run(ours),
    () => run(peer),
    pairs,
  );
}

/** In MiB, by GNU time. Of a pipeline it is that of the largest process. */
export function compareMemory(ours: Command, peer: Command, reportFile: string): Comparison {
  const peak = (command: Command) => (): number => {
    run(['time', '-f', '%M', '-o', reportFile, ...command]);
    return Number(readFileSync(reportFile, 'utf8')) / 1024;
  };
  return compare(peak(ours), peak(peer), 1);
}
