/** `--serve`: one warm process for compilers in any language, with a JSON object on each line. */
import { availableParallelism } from 'node:os';
import { type CompileOptions, checkOptions } from '../../core/options.ts';
import { type Diagnostic, UsageError } from '../../ir/diagnostics.ts';
import type { Host, LibdeviceChoice } from '../../link/host.ts';
import { type Arguments, parseProgramArguments } from '../../node/arguments.ts';
import { NODE_HOST } from '../../node/host.ts';
import { irTextOf } from '../../node/ir-text.ts';
import { RecentValues } from '../../support/recent-values.ts';
import { linkAndCompile } from '../make-output.ts';
import { diagnosticsOf } from '../messages.ts';
import { writeStandardError } from '../output.ts';
import { serve } from './loop.ts';
import { idOf, MOST_LINE_BYTES, parseLine, type Request, requestOf, salvagedIdOf } from './request.ts';
import { Responses } from './responses.ts';

type Options = Arguments['options'];

interface Result {
  readonly ok: boolean;
  readonly ir?: string;
  readonly ptx?: string;
  readonly cubin?: string;
  readonly diagnostics: readonly Diagnostic[];
}

const MOST_WAITING = 64;
const [NEWLINE, SPACE] = Buffer.from('\n ');

const choices = new RecentValues<LibdeviceChoice>();
/** Looking for libdevice is a tenth of a warm link, and a server should not change libraries halfway through its work. */
const HOST: Host = {
  ...NODE_HOST,
  chooseLibdevice: (option) => choices.get(option ?? '', () => NODE_HOST.chooseLibdevice(option)),
};

/** A line past the limit is given as soon as that is clear, and the rest of it is dropped. Blank lines are skipped. */
async function* linesOf(input: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let pieces: Buffer[] = [];
  let length = 0;
  function* take(): Generator<Buffer> {
    const line = Buffer.concat(pieces);
    pieces = [];
    if (line.length > MOST_LINE_BYTES || line.some((byte) => byte > SPACE)) yield line;
  }
  for await (const chunk of input) {
    for (let start = 0; start < chunk.length; ) {
      const newline = chunk.indexOf(NEWLINE, start);
      const end = newline < 0 ? chunk.length : newline;
      if (length <= MOST_LINE_BYTES) pieces.push(chunk.subarray(start, end));
      length += end - start;
      if (newline >= 0 || length > MOST_LINE_BYTES) yield* take();
      if (newline >= 0) length = 0;
      start = end + 1;
    }
  }
  yield* take();
}

/** Runs at most `count` tasks at once, in the order given. */
function limitTo(count: number): <T>(task: () => Promise<T>) => Promise<T> {
  const waiting: (() => void)[] = [];
  let free = count;
  return async (task) => {
    if (free > 0) free--;
    else await new Promise<void>((resolve) => waiting.push(resolve));
    try {
      return await task();
    } finally {
      const next = waiting.shift();
      if (next === undefined) free++;
      else next();
    }
  };
}

/** As if the request's options came after the server's on one command line. */
function optionsFor(given: Request['options'], common: Options): CompileOptions {
  const { emit = common.emit, ...rest }: Options = Array.isArray(given) ? parseProgramArguments(given) : given;
  const own = checkOptions({ ...rest, emit: emit === 'll' ? undefined : emit });
  const merged: Record<string, unknown> = { ...own };
  for (const [key, value] of Object.entries(common)) {
    if (Array.isArray(value)) merged[key] = value.concat(merged[key] ?? []);
    else if (key === 'reflect') merged[key] = { ...common.reflect, ...own.reflect };
    else if (key !== 'emit') merged[key] ??= value;
  }
  return merged;
}

async function resultOf(request: Request, options: CompileOptions): Promise<Result> {
  const { linked, ptx, cubin, diagnostics } = await linkAndCompile(request.modules, request.libraries, options, HOST);
  return { ok: true, ir: irTextOf(linked), ptx: ptx?.toString(), cubin: cubin?.toString('base64'), diagnostics };
}

function responseOf(id: string | undefined, result: Result): string {
  const text = JSON.stringify(result);
  return id === undefined ? text : `{"id":${id},${text.slice(1)}`;
}

export function runServer({ inputs, command, options: common }: Arguments): Promise<void> {
  if (inputs.length > 0 || Object.keys(command).length > 1) {
    throw new UsageError('--serve takes no input or output files: modules come in requests, and results in responses');
  }
  const responses = new Responses(writeStandardError);
  const withCore = limitTo(Math.max(2, availableParallelism()));
  const answer = async (line: Buffer): Promise<string> => {
    let id: string | undefined;
    let isParsed = false;
    try {
      const object = parseLine(line);
      id = idOf(line, object);
      isParsed = true;
      const request = requestOf(object);
      const options = optionsFor(request.options, common);
      if (options.plugin?.length) await responses.guardDescriptor();
      const work = (): Promise<Result> => resultOf(request, options);
      return responseOf(id, await (options.emit === undefined ? work() : withCore(work)));
    } catch (error) {
      return responseOf(isParsed ? id : salvagedIdOf(line), { ok: false, diagnostics: diagnosticsOf(error) });
    }
  };
  return serve({ split: linesOf, answer, mostWaiting: MOST_WAITING }, responses);
}
