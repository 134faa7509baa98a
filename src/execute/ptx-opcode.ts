import { BF16, F16, F32, F64, type FloatFormat, type Rounding } from './softfloat.ts';

/** Every scalar is its bits, as an unsigned integer. */
export type Operation = (...operands: bigint[]) => bigint;

/**
 * The bits that approximate instructions give are not published. `ideal` rounds them correctly; `rough` gives the
 * neighbour on the other side of the exact value; `unknown` refuses them.
 */
export type Hardware = 'ideal' | 'rough' | 'unknown';

/** The program did something that is undefined, or that the executor does not model. */
export class ExecutionError extends Error {}

const FLOAT_FORMATS: Readonly<Record<string, FloatFormat>> = { bf16: BF16, f16: F16, f32: F32, f64: F64 };

export interface PtxType {
  readonly bits: number;
  readonly signed: boolean;
  readonly format: FloatFormat | undefined;
}

/** An opcode such as `cvt.rzi.ftz.s32.f32`, taken apart. */
export class PtxOpcode {
  readonly text: string;
  readonly name: string;
  readonly types: readonly PtxType[];
  private readonly modifiers: Set<string>;

  constructor(text: string) {
    const [name, ...rest] = text.split('.');
    const isType = (word: string): boolean => /^(bf|[bsuf])\d+$/.test(word);
    this.text = text;
    this.name = name;
    this.modifiers = new Set(rest.filter((word: string): boolean => !isType(word)));
    this.types = rest.filter(isType).map(
      (word: string): PtxType => ({
        bits: Number(word.replace(/^\D+/, '')),
        signed: word[0] === 's',
        format: FLOAT_FORMATS[word],
      }),
    );
  }

  /** Whether the modifier is there. It then counts as understood. */
  take(modifier: string): boolean {
    return this.modifiers.delete(modifier);
  }

  /** `suffix` is `i` for rounding to an integer. */
  takeRounding(suffix = ''): Rounding | undefined {
    return (['rn', 'rz', 'rm', 'rp'] as const).find((rounding: Rounding): boolean => this.take(rounding + suffix));
  }

  get isUnderstood(): boolean {
    return this.modifiers.size === 0;
  }
}

export function integerOf(bits: bigint, type: PtxType): bigint {
  return type.signed ? BigInt.asIntN(type.bits, bits) : BigInt.asUintN(type.bits, bits);
}

export function clampTo(n: bigint, { bits, signed }: PtxType): bigint {
  const least = signed ? -(1n << BigInt(bits - 1)) : 0n;
  const greatest = least + (1n << BigInt(bits)) - 1n;
  return BigInt.asUintN(bits, n < least ? least : n > greatest ? greatest : n);
}
