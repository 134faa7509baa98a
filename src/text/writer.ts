/** Small enough to come from Node's pool. */
const FIRST_CHUNK_BYTES = 2048;
const LARGEST_CHUNK_BYTES = 512 * 1024;
/** From these lengths on, a native copy beats a loop, and passing bytes on beats copying them. */
const LONG_TEXT = 96;
const VERY_LONG_TEXT = 16 * 1024;
const LONGEST_NUMBER = 16;

/** Collects byte strings in chunks, which allocates far less than joining strings. */
export class Writer {
  private readonly full: Buffer[] = [];
  private fullLength = 0;
  private chunk: Buffer = Buffer.allocUnsafe(FIRST_CHUNK_BYTES);
  /** What lies between these two has been written, and is not yet in `full`. */
  private start = 0;
  private end = 0;

  /** How much has been written, inside `capture` since it began. */
  get offset(): number {
    return this.fullLength + this.end - this.start;
  }

  text(text: string): void {
    const count = text.length;
    if (this.end + count > this.chunk.length) this.startChunk(count);
    const chunk = this.chunk;
    const at = this.end;
    if (count >= LONG_TEXT) chunk.write(text, at, 'latin1');
    else for (let i = 0; i < count; i++) chunk[at + i] = text.charCodeAt(i);
    this.end = at + count;
  }

  /** `source` must not change afterwards. */
  bytes(source: Buffer, from: number, to: number): void {
    const count = to - from;
    if (count >= VERY_LONG_TEXT) {
      this.closePiece();
      this.full.push(source.subarray(from, to));
      this.fullLength += count;
      return;
    }
    if (this.end + count > this.chunk.length) this.startChunk(count);
    const chunk = this.chunk;
    const at = this.end;
    if (count >= LONG_TEXT) source.copy(chunk, at, from, to);
    else for (let i = 0; i < count; i++) chunk[at + i] = source[from + i];
    this.end = at + count;
  }

  byte(code: number): void {
    if (this.end === this.chunk.length) this.startChunk(1);
    this.chunk[this.end++] = code;
  }

  /** A sigil and a number below 2^31, such as `%12`. */
  numbered(sigil: number, value: number): void {
    if (this.end + LONGEST_NUMBER > this.chunk.length) this.startChunk(LONGEST_NUMBER);
    const chunk = this.chunk;
    chunk[this.end] = sigil;
    let end = this.end + 2;
    for (let bound = 10; value >= bound; bound *= 10) end++;
    this.end = end;
    let rest = value;
    do {
      const quotient = (rest / 10) | 0;
      chunk[--end] = 48 + rest - quotient * 10;
      rest = quotient;
    } while (rest > 0);
  }

  /** What `write` writes, which is kept out of the output. */
  capture(write: () => void): Buffer {
    this.closePiece();
    const { fullLength } = this;
    const pieceCount = this.full.length;
    this.fullLength = 0;
    write();
    this.closePiece();
    this.fullLength = fullLength;
    const pieces = this.full.splice(pieceCount);
    return pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
  }

  /** All that was written, in order. */
  finish(): Buffer[] {
    this.closePiece();
    return this.full;
  }

  private closePiece(): void {
    if (this.end === this.start) return;
    this.full.push(this.chunk.subarray(this.start, this.end));
    this.fullLength += this.end - this.start;
    this.start = this.end;
  }

  private startChunk(needed: number): void {
    this.closePiece();
    this.chunk = Buffer.allocUnsafeSlow(Math.max(needed, Math.min(this.chunk.length * 4, LARGEST_CHUNK_BYTES)));
    this.start = 0;
    this.end = 0;
  }
}
