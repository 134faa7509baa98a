import type { Input } from '../link/input.ts';
import { loadV8 } from './lazy.ts';

/** Below these the work ends before the optimiser matters, and loading `node:v8` would only slow it. */
const LARGE_INPUT_BYTES = 256 * 1024;
const LARGE_BATCH = 50;
const MANY_LIBRARY_FUNCTIONS = 40;
/** The releases on which the flags were tried. One that lacks a flag would print a complaint. */
const NEWEST_V8 = 13;
const QUICKER_OPTIMISER = [
  '--max-inlined-bytecode-size-cumulative=60',
  '--max-inlined-bytecode-size-absolute=200',
  '--no-turbo-loop-peeling',
  '--no-turbo-loop-variable',
  '--no-turbo-escape',
];

/**
 * A large job is over in about a second, and V8's optimiser spends most of that on its costliest steps while the code
 * waits in a slower tier. With less to do it gets there sooner. Flags belong to the process, so `Program` leaves them alone.
 */
function optimiseSooner(): void {
  if (Number.parseInt(process.versions.v8, 10) > NEWEST_V8) return;
  loadV8().setFlagsFromString(QUICKER_OPTIMISER.join(' '));
}

/** A small input is a large job if it calls much of the library. */
function isLargeJob({ bytes }: Input): boolean {
  if (bytes.length >= LARGE_INPUT_BYTES) return true;
  return new Set(bytes.toString('latin1').match(/__nv_\w+/g)).size >= MANY_LIBRARY_FUNCTIONS;
}

export function tuneForInputs(inputs: readonly Input[]): void {
  if (inputs.length >= LARGE_BATCH || inputs.some(isLargeJob)) optimiseSooner();
}

export function tuneForBatch(inputCount: number): void {
  if (inputCount >= LARGE_BATCH) optimiseSooner();
}
