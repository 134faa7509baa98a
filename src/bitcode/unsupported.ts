/** The bitcode may well be sound, but it holds something that the native reader does not know. */
export class UnsupportedBitcode extends Error {
  override readonly name: string = 'UnsupportedBitcode';
  /** The name that the input was given under. */
  readonly file: string;
  /** What was not understood, as a noun phrase such as `attribute 120`. */
  readonly reason: string;
  /** The identification string, such as `LLVM19.1.7`; empty before LLVM 3.8. */
  readonly producer: string;

  constructor(file: string, reason: string, producer: string) {
    super(`${file}: the bitcode reader does not know ${reason}`);
    this.file = file;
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
