/** A pass of the user's. */
export interface Plugin {
  readonly name: string;
}
