/** `--out-dir`: links each input on its own. One that fails does not stop the others. */
import { mkdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join, parse } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { onExit } from 'signal-exit';
import { type Diagnostic, fail, UsageError, wholeFile } from '../ir/diagnostics.ts';
import type { Arguments } from '../node/arguments.ts';
import { errorCode, reasonFor } from '../node/files.ts';
import { type Channels, show } from './channels.ts';
import { depfileText, type Rule } from './depfile.ts';
import { formatOf, makeOutput, namedFiles, refuseOverwriting } from './make-output.ts';
import { diagnosticsOf } from './messages.ts';
import { writeFilesWhole } from './output.ts';
import { tuneForBatch } from './tuning.ts';

const ERASE_LINE = '\r\x1b[K';
const REDRAW_MS = 80;

/** A line on the terminal that counts the inputs. */
class Progress {
  private readonly channels: Channels;
  private readonly total: number;
  private readonly isShown: boolean;
  private done = 0;
  private drawnAt: number | undefined = undefined;

  constructor(channels: Channels, total: number) {
    this.channels = channels;
    this.total = total;
    this.isShown = channels.isInteractive();
    this.advance(0);
  }

  advance(count: number): void {
    this.done += count;
    if (!this.isShown || Date.now() - (this.drawnAt ?? 0) < REDRAW_MS) return;
    this.channels.writeMessages(`${ERASE_LINE}nvvm-link: ${this.done}/${this.total} done`);
    this.drawnAt = Date.now();
  }

  erase(): void {
    if (this.drawnAt !== undefined) this.channels.writeMessages(ERASE_LINE);
    this.drawnAt = undefined;
  }
}

/** The input of each output. */
function planOutputs(parsed: Arguments, folder: string): Map<string, string> {
  if (parsed.command.output !== undefined) throw new UsageError('give either -o or --out-dir, not both');
  const plan = new Map<string, string>();
  for (const input of parsed.inputs) {
    if (input === '-')
      throw new UsageError('--out-dir names each output after its input, so it cannot take standard input');
    const output = join(folder, `${parse(input).name}.${formatOf(parsed)}`);
    const rival = plan.get(output);
    if (rival !== undefined) throw new UsageError(`'${rival}' and '${input}' would both be written to '${output}'`);
    plan.set(output, input);
  }
  refuseOverwriting([...parsed.inputs, ...namedFiles(parsed)], [...plan.keys()], parsed.command.depfile);
  return plan;
}

function makeFolder(folder: string): void {
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    const reason = errorCode(error) === 'EEXIST' ? 'it is a file' : reasonFor(error);
    fail(`cannot make this folder: ${reason}`, wholeFile(folder));
  }
}

export async function runBatch(parsed: Arguments, folder: string, channels: Channels): Promise<void> {
  const plan = planOutputs(parsed, folder);
  makeFolder(folder);
  tuneForBatch(plan.size);
  const progress = new Progress(channels, plan.size);
  const rules = new Map<string, Rule>();
  const report = (diagnostics: readonly Diagnostic[], file: string): void => {
    if (diagnostics.length > 0) progress.erase();
    show(
      diagnostics.map((entry) => (entry.file === undefined ? { ...entry, file } : entry)),
      channels,
    );
  };
  const waiting = [...plan].reverse();
  const work = async (): Promise<void> => {
    for (let item = waiting.pop(); item !== undefined; item = waiting.pop()) {
      const [target, input] = item;
      try {
        const { chunks, diagnostics, others } = await makeOutput([input], parsed, channels);
        report(diagnostics, input);
        refuseOverwriting(others, [target], parsed.command.depfile);
        writeFilesWhole([{ path: target, chunks }]);
        rules.set(target, { target, inputs: [input], others });
      } catch (error) {
        if (error instanceof UsageError) {
          waiting.length = 0;
          throw error;
        }
        report(diagnosticsOf(error), input);
      }
      progress.advance(1);
      await nextTurn();
    }
  };

  // With a handler in place an interrupt waits for the next turn, so it never finds a file half written.
  const stopWatching = onExit(() => progress.erase());
  const lanes = formatOf(parsed) === 'll' ? 1 : availableParallelism();
  const outcomes = await Promise.allSettled(Array.from({ length: lanes }, work));
  stopWatching();
  progress.erase();
  for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;

  // A failed input leaves its older output, whose rule is in the older list.
  if (rules.size < plan.size) fail(`${plan.size - rules.size} of ${plan.size} inputs failed`);
  if (parsed.command.depfile === undefined) return;
  const text = depfileText(
    [...plan.keys()].flatMap((target) => rules.get(target) ?? []),
    parsed.command.depfileFormat,
  );
  writeFilesWhole([{ path: parsed.command.depfile, chunks: [Buffer.from(text)] }]);
}
