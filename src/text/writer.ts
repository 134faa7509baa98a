const FIRST_CHUNK_BYTES = 8 * 1024 - 8;
const LARGEST_CHUNK_BYTES = 1024 * 1024;
/** From this length on, a native copy beats a loop. */
const LONG_TEXT = 48;
const LONGEST_NUMBER = 16;

/** Collects byte strings in chunks, which allocates far less than joining strings. */
export class Writer {
  private readonly full: Buffer[] = [];
  private chunk: Buffer = Buffer.allocUnsafe(FIRST_CHUNK_BYTES);
  private length = 0;

  text(text: string): void {
    const count = text.length;
    if (this.length + count > this.chunk.length) this.startChunk(count);
    const chunk = this.chunk;
    const at = this.length;
    if (count >= LONG_TEXT) chunk.write(text, at, 'latin1');
    else for (let i = 0; i < count; i++) chunk[at + i] = text.charCodeAt(i);
    this.length = at + count;
  }

  byte(code: number): void {
    if (this.length === this.chunk.length) this.startChunk(1);
    this.chunk[this.length++] = code;
  }

  /** A sigil and a number below 2^31, such as `%12`. */
  numbered(sigil: number, value: number): void {
    if (this.length + LONGEST_NUMBER > this.chunk.length) this.startChunk(LONGEST_NUMBER);
    const chunk = this.chunk;
    chunk[this.length] = sigil;
    let end = this.length + 2;
    for (let bound = 10; value >= bound; bound *= 10) end++;
    this.length = end;
    let rest = value;
    do {
      const quotient = (rest / 10) | 0;
      chunk[--end] = 48 + rest - quotient * 10;
      rest = quotient;
    } while (rest > 0);
  }

  /** All that was written, in order. */
  finish(): Buffer[] {
    return [...this.full, this.chunk.subarray(0, this.length)];
  }

  private startChunk(needed: number): void {
    this.full.push(this.chunk.subarray(0, this.length));
    this.chunk = Buffer.allocUnsafeSlow(Math.max(needed, Math.min(this.chunk.length * 2, LARGEST_CHUNK_BYTES)));
    this.length = 0;
  }
}
