import type { Architecture } from '../src/ir/architecture.ts';

/** How much is inlined; each mode but `none` adds to `library`. */
export type InlineMode = 'auto' | 'library' | 'all' | 'none';

/** `exact` changes no bit of any result. `bounded` may, within each function's documented bound. */
export type SimplifyMode = 'off' | 'exact' | 'bounded';

/** Each is absent where no option asks for it, and the IR keeps its own. */
export interface FloatModes {
  readonly ftz: boolean | undefined;
  readonly precDiv: boolean | undefined;
  readonly precSqrt: boolean | undefined;
  readonly fma: boolean | undefined;
}

/** The options as passes see them: with their defaults, and with what the module supplies. */
export interface Settings extends FloatModes {
  readonly useFastMath: boolean;
  readonly correctlyRounded: boolean;
  /** Absent where no option asks for one: then it is `bounded` for a call that says `afn`, and else `exact`. */
  readonly simplifyMath: SimplifyMode | undefined;
  readonly remarks: boolean;
  readonly arch: Architecture;
  /** Neither an option nor the module says what `__CUDA_ARCH` is. */
  readonly isArchAssumed: boolean;
  /** Keys and names are byte strings, as in the IR. */
  readonly reflect: ReadonlyMap<string, number>;
  readonly keep: readonly string[];
  readonly inline: InlineMode;
  readonly internalize: boolean;
  readonly allowUndefined: boolean;
  readonly stripDebug: boolean;
  /** Fold every function, and not just those in which a value has become constant. */
  readonly foldEverything: boolean;
}
