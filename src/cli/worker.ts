/** Bazel's persistent worker, with the JSON protocol: each request is one run of the command. */
import { fail, UsageError } from '../ir/diagnostics.ts';
import { readSome } from '../node/files.ts';
import type { Channels } from './channels.ts';
import { writeStandardOutput } from './output.ts';

type Command = (words: readonly string[], channels: Channels) => Promise<number>;

const STANDARD_INPUT = 0;
const [QUOTE, BACKSLASH, OPEN, CLOSE, SPACE] = Buffer.from('"\\{} ');

/** Bazel 4 puts nothing between requests, not even a newline, so each ends where its braces balance. */
function* requestTexts(): Generator<string> {
  let pieces: Buffer[] = [];
  let depth = 0;
  let isInString = false;
  let isEscaped = false;
  const buffer = Buffer.allocUnsafe(64 * 1024);
  for (let count = readSome(STANDARD_INPUT, buffer, 0); count > 0; count = readSome(STANDARD_INPUT, buffer, 0)) {
    let start = 0;
    for (let i = 0; i < count; i++) {
      const byte = buffer[i];
      if (depth === 0 && byte !== OPEN && byte > SPACE) {
        fail('a work request is not JSON; set requires-worker-protocol to json');
      }
      if (isEscaped) isEscaped = false;
      else if (byte === QUOTE) isInString = !isInString;
      else if (isInString) isEscaped = byte === BACKSLASH;
      else if (byte === OPEN) depth++;
      else if (byte === CLOSE && --depth === 0) {
        yield Buffer.concat([...pieces, buffer.subarray(start, i + 1)]).toString();
        pieces = [];
        start = i + 1;
      }
    }
    if (depth > 0) pieces.push(Buffer.from(buffer.subarray(start, count)));
  }
  if (depth > 0) fail('the input ends in the middle of a work request');
}

function parseRequest(text: string): { arguments?: unknown; requestId?: unknown; cancel?: unknown } {
  try {
    return JSON.parse(text);
  } catch (error) {
    return fail(`a work request is not valid JSON: ${error instanceof Error ? error.message : error}`);
  }
}

/** Serves requests until standard input ends. `common` are the arguments that the worker was started with. */
export async function serveRequests(common: readonly string[], command: Command): Promise<void> {
  let output = '';
  const append = (text: string | Uint8Array): void => {
    output += typeof text === 'string' ? text : Buffer.from(text).toString();
  };
  const channels: Channels = {
    readInput(): never {
      throw new UsageError("a worker cannot read '-': standard input carries the requests");
    },
    writeOutput: (chunks: readonly Uint8Array[]): void => append(Buffer.concat(chunks)),
    writeMessages: append,
    isInteractive: (): boolean => false,
  };
  // What a plugin prints belongs to its action, and on standard output it would break the protocol.
  for (const stream of [process.stdout, process.stderr]) {
    stream.write = (text: string | Uint8Array, ...rest: unknown[]): boolean => {
      append(text);
      for (const callback of rest) if (typeof callback === 'function') queueMicrotask(() => callback());
      return true;
    };
  }
  for (const text of requestTexts()) {
    const request = parseRequest(text);
    // Requests are served one at a time, so the one to cancel has had its answer.
    if (request.cancel === true) continue;
    output = '';
    const words = Array.isArray(request.arguments) ? request.arguments.map(String) : [];
    const exitCode = await command([...common, ...words], channels);
    // Bazel 4 refuses any other key.
    const response = { exitCode, output, requestId: request.requestId ?? 0 };
    writeStandardOutput([Buffer.from(`${JSON.stringify(response)}\n`)]);
  }
}
