/** An input file. Positions in the IR are offsets into `bytes`. */
export interface Source {
  readonly name: string;
  /** UTF-8 or any other bytes, after decoding; absent where the input was not text. */
  readonly bytes: Buffer | undefined;
}

/** Something that a message can point at. */
export interface Place {
  readonly source: Source | undefined;
  readonly position: number;
}

/** A range of a source's bytes. */
export interface Span {
  readonly start: number;
  readonly end: number;
}
