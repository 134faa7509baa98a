/** Runs tools, without a shell, and ends them if this process is interrupted. execa would take as long to load as llc to run. */
import { type ChildProcessWithoutNullStreams, spawn, spawnSync } from 'node:child_process';
import { onExit } from 'signal-exit';
import { type Diagnostic, diagnostic, fail } from '../../ir/diagnostics.ts';
import { errorCode } from '../files.ts';

/** A tool's path, then its arguments. */
export type Command = readonly [string, ...string[]];

export interface Outcome {
  readonly output: Buffer;
  /** The tool's standard error, a line an item. */
  readonly said: readonly string[];
  /** How it ended, if not well. */
  readonly failure: string | undefined;
}

const MOST_LINES_SHOWN = 30;
const LONGEST_LINE_SHOWN = 400;
/** Someone stopped the tool, so there is no sense in trying another. */
const STOPPING_SIGNALS: readonly unknown[] = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGKILL'];
/** LLVM would spend a second on naming the frames of a stack that is not shown. */
const NO_SYMBOLS = { LLVM_DISABLE_SYMBOLIZATION: '1' };

/** Leaves out the stack that LLVM prints even for an orderly refusal. */
function linesOf(stderr: Buffer): string[] {
  const [text] = stderr.toString().split(/^(?:PLEASE submit a bug report|Stack dump)/m);
  return text.split(/\r?\n/).filter((line) => line.trim() !== '');
}

/** A tool that has been started, and waits for its input. */
export class RunningTool {
  private readonly path: string;
  private readonly child: ChildProcessWithoutNullStreams | undefined;
  private readonly output: Buffer[] = [];
  private readonly errors: Buffer[] = [];
  /** Gives the failure, if there is one. */
  private readonly ended: Promise<string | undefined>;

  /** `folder` is where the tool runs and keeps its temporary files. */
  constructor([path, ...args]: Command, folder?: string) {
    this.path = path;
    // With the handler in place first, even the earliest signal waits until there is a child to end.
    const stopWatching = onExit(() => void this.child?.kill());
    const env = { ...process.env, ...(folder === undefined ? NO_SYMBOLS : { TMPDIR: folder }) };
    const notRun = (error: unknown): string => `could not be run (${errorCode(error) ?? error})`;
    let child: ChildProcessWithoutNullStreams | undefined;
    this.ended = new Promise<string | undefined>((resolve, reject) => {
      child = spawn(path, args, { cwd: folder, env, windowsHide: true });
      child.on('error', reject);
      child.on('close', (status, signal) => resolve(failureOf(status, signal)));
      child.stdout.on('data', (chunk) => this.output.push(chunk));
      child.stderr.on('data', (chunk) => this.errors.push(chunk));
      // A tool that stops reading says why itself.
      child.stdin.on('error', () => {});
    })
      .catch(notRun)
      .finally(stopWatching);
    this.child = child;
  }

  async finish(input: Buffer): Promise<Outcome> {
    this.child?.stdin?.end(input);
    const failure = await this.ended;
    const signal = this.child?.signalCode;
    if (STOPPING_SIGNALS.includes(signal)) fail(`${this.path} was stopped by ${signal}`);
    return { output: Buffer.concat(this.output), said: linesOf(Buffer.concat(this.errors)), failure };
  }

  abandon(): void {
    this.child?.kill('SIGKILL');
    // If the tool is a script, its own children may hold the pipes open.
    for (const stream of this.child?.stdio ?? []) stream?.destroy();
  }
}

function failureOf(status: number | null, signal: string | null): string | undefined {
  if (signal !== null) return `failed with ${signal}`;
  return status === 0 ? undefined : `failed with exit status ${status}`;
}

export function runTool(path: string, args: readonly string[], input: Buffer, folder?: string): Promise<Outcome> {
  return new RunningTool([path, ...args], folder).finish(input);
}

/** All that a tool prints, on either stream, for a question such as `--version`. */
export function askTool(path: string, args: readonly string[]): string {
  const { stdout, stderr } = spawnSync(path, args, { stdio: ['ignore', 'pipe', 'pipe'], timeout: 60_000 });
  return `${stdout ?? ''}\n${stderr ?? ''}`;
}

/** A tool's own words, without repeats, set off to end a message. */
export function quoted(all: readonly string[]): string {
  const said = [...new Set(all)];
  const lines = said
    .slice(0, MOST_LINES_SHOWN)
    .map((line) => (line.length > LONGEST_LINE_SHOWN ? `${line.slice(0, LONGEST_LINE_SHOWN)}...` : line));
  if (said.length > lines.length) lines.push(`(and ${said.length - lines.length} more lines)`);
  return lines.length === 0 ? '' : `:\n  ${lines.join('\n  ')}`;
}

/** What a tool said although it succeeded. */
export function warningsOf(path: string, said: readonly string[]): Diagnostic[] {
  return said.length === 0 ? [] : [diagnostic('warning', `${path} says${quoted(said)}`)];
}
