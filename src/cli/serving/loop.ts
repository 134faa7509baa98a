/** What `--serve` and the Bazel worker share: requests come on standard input, and each response is a line. */
import type { Responses } from './responses.ts';

/** Requests that have been read but not answered hold memory, so reading pauses at this many bytes of them. */
const MOST_WAITING_BYTES = 64 * 1024 * 1024;

export interface Protocol {
  /** Cuts the input into requests. */
  split(input: AsyncIterable<Buffer>): AsyncIterable<Buffer>;
  /** One line of JSON, or nothing if the request needs no response. */
  answer(request: Buffer): Promise<string | undefined>;
  /** Reading pauses while this many are unanswered. */
  readonly mostWaiting: number;
}

/** Serves until the input ends or no one reads the responses, and finishes the requests that it has begun. */
export async function serve(protocol: Protocol, responses: Responses): Promise<void> {
  const faults: unknown[] = [];
  let waiting = 0;
  let waitingBytes = 0;
  const hasStopped = (): boolean => faults.length > 0 || responses.isClosed;
  let onAnswered = (): void => {};
  const nextAnswer = (): Promise<void> =>
    new Promise((resolve) => {
      onAnswered = resolve;
    });

  const handle = async (request: Buffer): Promise<void> => {
    waiting++;
    waitingBytes += request.length;
    try {
      const response = await protocol.answer(request);
      if (response !== undefined) await responses.write(`${response}\n`);
    } catch (error) {
      faults.push(error);
    }
    waiting--;
    waitingBytes -= request.length;
    if (hasStopped()) process.stdin.destroy();
    onAnswered();
  };

  try {
    for await (const request of protocol.split(process.stdin)) {
      void handle(request);
      while (waiting >= protocol.mostWaiting || waitingBytes >= MOST_WAITING_BYTES) await nextAnswer();
      if (hasStopped()) break;
    }
  } catch (error) {
    // Once stopped, this is only the input's complaint that it was destroyed.
    if (!hasStopped()) faults.push(error);
  }
  while (waiting > 0) await nextAnswer();
  await responses.end();
  // A timer that a plugin has left must not keep the process alive.
  setTimeout(() => process.exit()).unref();
  if (faults.length > 0) throw faults[0];
}
