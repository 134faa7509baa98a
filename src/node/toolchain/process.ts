/** Runs tools, without a shell. execa ends a running tool when this process is interrupted. */
import { execa, execaSync } from 'execa';
import { onExit } from 'signal-exit';
import { type Diagnostic, diagnostic, fail } from '../../ir/diagnostics.ts';

export interface Outcome {
  readonly output: Buffer;
  /** The tool's standard error, a line an item. */
  readonly said: readonly string[];
  /** How it ended, if not well. */
  readonly failure: string | undefined;
}

const LARGEST_OUTPUT_BYTES = 2 ** 31 - 1;
const MOST_LINES_SHOWN = 30;
const LONGEST_LINE_SHOWN = 400;
/** Someone stopped the tool, so there is no sense in trying another. */
const STOPPING_SIGNALS: readonly unknown[] = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGKILL'];
/** LLVM would spend a second on naming the frames of a stack that is not shown. */
const NO_SYMBOLS = { LLVM_DISABLE_SYMBOLIZATION: '1' };

/** Leaves out the stack that LLVM prints even for an orderly refusal. */
function linesOf(stderr: Uint8Array | undefined): string[] {
  const [text] = Buffer.from(stderr ?? [])
    .toString()
    .split(/^(?:PLEASE submit a bug report|Stack dump)/m);
  return text.split(/\r?\n/).filter((line) => line.trim() !== '');
}

/** `folder` is where the tool runs and keeps its temporary files. */
export async function runTool(path: string, args: readonly string[], input: Buffer, folder?: string): Promise<Outcome> {
  // execa starts to watch for signals only once the tool runs. With a handler in place, an earlier one waits for that.
  const stopWatching = onExit(() => {});
  const result = await execa(path, args, {
    input,
    cwd: folder,
    env: folder === undefined ? NO_SYMBOLS : { TMPDIR: folder },
    encoding: 'buffer',
    stripFinalNewline: false,
    maxBuffer: LARGEST_OUTPUT_BYTES,
    reject: false,
  }).finally(stopWatching);
  const { exitCode, signal, stdout = new Uint8Array() } = result;
  if (STOPPING_SIGNALS.includes(signal)) fail(`${path} was stopped by ${signal}`);
  let failure: string | undefined;
  if (signal !== undefined) failure = `failed with ${signal}`;
  else if (exitCode === undefined) failure = `could not be run (${result.code ?? result.originalMessage})`;
  else if (exitCode !== 0) failure = `failed with exit status ${exitCode}`;
  return {
    output: Buffer.from(stdout.buffer, stdout.byteOffset, stdout.length),
    said: linesOf(result.stderr),
    failure,
  };
}

/** All that a tool prints, on either stream, for a question such as `--version`. */
export function askTool(path: string, args: readonly string[]): string {
  const { stdout, stderr } = execaSync(path, args, { stdin: 'ignore', reject: false, timeout: 60_000 });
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
