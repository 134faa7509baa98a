/** A module or library as it was given: text in any encoding, or bitcode. */
export interface Input {
  readonly name: string;
  readonly bytes: Buffer;
}
