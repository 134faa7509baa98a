/** Bazel's persistent worker, with the JSON protocol: each request is one run of the command. */
import { fail, UsageError } from '../../ir/diagnostics.ts';
import type { Channels } from '../channels.ts';
import { serve } from './loop.ts';
import { divert, Responses } from './responses.ts';

type Command = (words: readonly string[], channels: Channels) => Promise<number>;

/** A file of arguments may name one too. */
const MAY_NAME_PLUGIN = /^(--?plugin\b|@)/;
const [QUOTE, BACKSLASH, OPEN, CLOSE, SPACE] = Buffer.from('"\\{} ');

/** Bazel 4 puts nothing between requests, not even a newline, so each ends where its braces balance. */
async function* requestsIn(input: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let pieces: Buffer[] = [];
  let depth = 0;
  let isInString = false;
  let isEscaped = false;
  for await (const buffer of input) {
    let start = 0;
    for (let i = 0; i < buffer.length; i++) {
      const byte = buffer[i];
      if (depth === 0 && byte !== OPEN && byte > SPACE) {
        fail('a work request is not JSON; set requires-worker-protocol to json');
      }
      if (isEscaped) isEscaped = false;
      else if (byte === QUOTE) isInString = !isInString;
      else if (isInString) isEscaped = byte === BACKSLASH;
      else if (byte === OPEN) depth++;
      else if (byte === CLOSE && --depth === 0) {
        yield Buffer.concat([...pieces, buffer.subarray(start, i + 1)]);
        pieces = [];
        start = i + 1;
      }
    }
    if (depth > 0) pieces.push(buffer.subarray(start));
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
export function runWorker(common: readonly string[], command: Command): Promise<void> {
  let output = '';
  const append = (text: string): void => {
    output += text;
  };
  const channels: Channels = {
    readInput(): never {
      throw new UsageError("a worker cannot read '-': standard input carries the requests");
    },
    writeOutput: (chunks: readonly Uint8Array[]): void => append(Buffer.concat(chunks).toString()),
    writeMessages: append,
    isInteractive: (): boolean => false,
  };
  // What a plugin prints belongs to its action.
  const responses = new Responses(append);
  divert(process.stderr, append);
  const answer = async (text: Buffer): Promise<string | undefined> => {
    const request = parseRequest(text.toString());
    // Requests are served one at a time, so the one to cancel has had its answer.
    if (request.cancel === true) return undefined;
    output = '';
    const words = [...common, ...(Array.isArray(request.arguments) ? request.arguments.map(String) : [])];
    if (words.some((word) => MAY_NAME_PLUGIN.test(word))) await responses.guardDescriptor();
    const exitCode = await command(words, channels);
    // Bazel 4 refuses any other key.
    return JSON.stringify({ exitCode, output, requestId: request.requestId ?? 0 });
  };
  return serve({ split: requestsIn, answer, mostWaiting: 1 }, responses);
}
