import { diagnostic, LinkError, wholeFile } from '../ir/diagnostics.ts';

/** The bitcode may well be sound, but it holds something that the native reader does not know. */
export class UnsupportedBitcode extends LinkError {
  /** What was not understood, as a noun phrase such as `attribute 120`. */
  readonly reason: string;
  /** The identification string, such as `LLVM19.1.7`; empty before LLVM 3.8. */
  readonly producer: string;

  constructor(file: string, reason: string, producer: string) {
    const message = `this bitcode has ${reason}, which nvvm-link cannot read; turn it into text with llvm-dis`;
    super([diagnostic('error', message, wholeFile(file))]);
    this.reason = reason;
    this.producer = producer;
  }
}

/** The major LLVM version in an identification string, if it names one. */
export function majorVersionOf(producer: string): number | undefined {
  if (producer === '') return 3;
  const major = producer.startsWith('LLVM') ? Number.parseInt(producer.slice('LLVM'.length), 10) : Number.NaN;
  return major > 0 ? major : undefined;
}
