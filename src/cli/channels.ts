import type { Diagnostic } from '../ir/diagnostics.ts';
import type { Input } from '../link/input.ts';
import { readStandardInput } from '../node/files.ts';
import { formatDiagnostic } from './messages.ts';
import { finishStandardOutput, isTerminal, writeStandardError } from './output.ts';

/** The command's three streams. A Bazel worker has its own, because the real ones carry its protocol. */
export interface Channels {
  readInput(): Input;
  /** At most once in a run. */
  writeOutput(chunks: readonly Uint8Array[]): void;
  writeMessages(text: string): void;
  /** Messages go to a terminal that understands escape sequences. */
  isInteractive(): boolean;
}

export const STANDARD_CHANNELS: Channels = {
  readInput: readStandardInput,
  writeOutput: finishStandardOutput,
  writeMessages: writeStandardError,
  isInteractive: (): boolean => isTerminal('stderr') && process.env.TERM !== 'dumb',
};

export function show(diagnostics: readonly Diagnostic[], channels: Channels): void {
  if (diagnostics.length === 0) return;
  const useColour = channels.isInteractive() && !process.env.NO_COLOR;
  channels.writeMessages(diagnostics.map((entry) => formatDiagnostic(entry, useColour)).join(''));
}
