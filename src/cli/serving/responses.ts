/** Keeps standard output for responses alone, whatever a plugin prints. */
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync } from 'node:fs';
import { devNull } from 'node:os';
import { fail } from '../../ir/diagnostics.ts';
import { errorCode, reasonFor } from '../../node/files.ts';

type Write = (text: string, done: (error?: Error | null) => void) => unknown;

const STANDARD_OUTPUT = 1;
const READER_HAS_GONE = ['EPIPE', 'ECONNRESET'];
const RELAY = "process.stdin.pipe(process.stdout).on('error', () => process.exit())";

/** Gives what is written to the stream to `print` instead. */
export function divert(stream: NodeJS.WriteStream, print: (text: string) => void): void {
  stream.write = (text: string | Uint8Array, ...rest: unknown[]): boolean => {
    print(typeof text === 'string' ? text : Buffer.from(text).toString());
    for (const callback of rest) if (typeof callback === 'function') queueMicrotask(() => callback());
    return true;
  };
}

export class Responses {
  /** No one reads them any more. */
  isClosed = false;
  private send: Write = process.stdout.write.bind(process.stdout);
  /** Settles when all that was asked for so far is done. */
  private queue: Promise<void> = Promise.resolve();
  private relay: { readonly process: ChildProcess; readonly ended: Promise<unknown> } | undefined = undefined;

  /** `print` gets what others write to `process.stdout`, as `console.log` does. */
  constructor(print: (text: string) => void) {
    // The callback of the write that failed deals with it.
    process.stdout.on('error', () => {});
    divert(process.stdout, print);
  }

  write(text: string): Promise<void> {
    return this.inTurn(async () => {
      if (this.isClosed) return;
      const error = await new Promise<Error | null | undefined>((resolve) => this.send(text, resolve));
      if (!error) return;
      this.isClosed = true;
      if (!READER_HAS_GONE.includes(errorCode(error) ?? '')) fail(`cannot write a response: ${reasonFor(error)}`);
    });
  }

  /**
   * A plugin may also write to descriptor 1 itself, or start a program that does. Node cannot duplicate a descriptor,
   * so a small child keeps the real one and copies the responses to it, and descriptor 1 becomes standard error.
   * That costs a process, so it waits until there is a plugin.
   */
  guardDescriptor(): Promise<void> {
    return this.inTurn(async () => {
      if (this.relay !== undefined) return;
      const env = { ...process.env, NODE_OPTIONS: undefined };
      const child = spawn(process.execPath, ['-e', RELAY], { stdio: ['pipe', 'inherit', 'ignore'], env });
      await once(child, 'spawn');
      this.relay = { process: child, ended: once(child, 'exit') };
      this.send = child.stdin.on('error', () => {}).write.bind(child.stdin);
      child.on('exit', () => {
        this.isClosed = true;
      });
      // A new descriptor takes the lowest number that is free.
      closeSync(STANDARD_OUTPUT);
      try {
        openSync('/dev/stderr', 'a');
      } catch {
        openSync(devNull, 'w');
      }
    });
  }

  async end(): Promise<void> {
    this.relay?.process.stdin?.end();
    await this.relay?.ended;
  }

  private inTurn(step: () => Promise<void>): Promise<void> {
    const done = this.queue.then(step);
    this.queue = done.catch(() => {});
    return done;
  }
}
