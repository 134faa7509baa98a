/**
 * Stops a run whose bits could be other on a GPU, because the IR leaves llc or ptxas a choice. Approximate instructions
 * are refused where they are modelled.
 */

import { FAST_MATH_FLAGS, hasFlag } from '../ir/flags.ts';
import { DOUBLE, FLOAT, scalarOf, type Type } from '../ir/types.ts';
import type { Instruction } from '../ir/values.ts';
import type { Observer } from './compile.ts';
import { type Datum, formatOf } from './data.ts';
import { ExecutionError } from './ptx-opcode.ts';
import { F32, type FloatFormat, fma, isNegative } from './softfloat.ts';

/** Without a rounding modifier, ptxas may fuse these. */
const FUSIBLE_ASSEMBLY = /\b(add|sub|mul|mad)(\.ftz|\.sat)*\.f\d\d/;
const MIN_OR_MAX = /^llvm\.(minnum|maxnum|nvvm\.fmin|nvvm\.fmax)\./;

function refuse(reason: string): never {
  throw new ExecutionError(`the result is not certain: ${reason}`);
}

const real = (type: Type, datum: Datum): number => formatOf(type).decode(datum as bigint);

function checkNotSubnormal(type: Type, datum: Datum): void {
  const size = type === FLOAT ? Math.abs(real(type, datum)) : 0;
  // The GPU flushes it, but llc does not when it works out constants itself.
  if (size > 0 && size < F32.leastNormal) refuse('a subnormal may be flushed');
}

export class Certainty {
  /**
   * The factors of each product that was rounded in this run, by the product's magnitude. Going by value follows a
   * product through phis, memory and calls, and errs only towards refusing.
   */
  private readonly products = new Map<number, [number, number][]>();

  reset(): void {
    this.products.clear();
  }

  /** `mayFlush` tells whether plain f32 arithmetic may flush subnormals. */
  watch(instruction: Instruction, mayFlush: boolean): Observer {
    const { type, operands } = instruction;
    if (FAST_MATH_FLAGS.some((flag) => flag !== 'contract' && hasFlag(instruction, flag))) refuse('fast-math flags');
    if (type.kind === 'vector' && scalarOf(type).kind === 'float' && instruction.opcode.shape === 'binary')
      refuse('arithmetic on vectors is not followed');
    const checkOperation = this.operationCheck(instruction);
    return (values, result) => {
      if ((type === FLOAT || type === DOUBLE) && Number.isNaN(real(type, result)))
        refuse('the bits of a NaN are not specified');
      if (mayFlush) {
        checkNotSubnormal(type, result);
        for (const [index, operand] of operands.entries()) checkNotSubnormal(operand.type, values[index]);
      }
      checkOperation?.(values, result);
    };
  }

  /** For what the caller receives. */
  checkResult(type: Type, datum: Datum): void {
    if (type.kind !== 'float') return;
    const value = real(type, datum);
    if (Number.isNaN(value)) refuse('the bits of a NaN are not specified');
    if (this.products.has(Math.abs(value))) refuse("the last product may be fused with the caller's sum");
  }

  private operationCheck({ opcode, type, operands: [first] }: Instruction): Observer | undefined {
    switch (opcode.name) {
      case 'fmul':
        return ([a, b], result) => this.noteProduct(real(type, a), real(type, b), real(type, result), formatOf(type));
      case 'fadd':
      case 'fsub':
        return ([a, b], result) => {
          const [x, y] = [real(type, a), opcode.name === 'fsub' ? -real(type, b) : real(type, b)];
          this.checkSum(x, y, real(type, result), formatOf(type));
          this.checkSum(y, x, real(type, result), formatOf(type));
        };
      case 'frem':
        return refuse('llc computes frem inexactly');
      case 'shl':
      case 'lshr':
      case 'ashr':
        return ([, amount]) => {
          if (typeof amount === 'object' || amount >= type.bits) refuse('a shift by the whole width is poison');
        };
      case 'fptosi':
      case 'fptoui':
        return ([x], result) => {
          const wrap = opcode.name === 'fptosi' ? BigInt.asIntN : BigInt.asUintN;
          const whole = Math.trunc(real(first.type, x));
          if (!Number.isFinite(whole) || BigInt(whole) !== wrap(type.bits, result as bigint))
            refuse('a conversion out of range is poison');
        };
      case 'call':
        if (first.kind === 'constant' && FUSIBLE_ASSEMBLY.test(first.text)) refuse('ptxas may fuse the assembly');
        if (first.kind !== 'global' || !MIN_OR_MAX.test(first.name)) return undefined;
        return ([, a, b]) => {
          if (a !== b && real(type, a) === real(type, b)) refuse('either zero may be the lesser');
        };
      default:
        return undefined;
    }
  }

  private noteProduct(a: number, b: number, product: number, format: FloatFormat): void {
    if (!Number.isFinite(a) || !Number.isFinite(b) || a === 0 || b === 0) return;
    // Near underflow the rounding error may itself round to zero.
    const hasRoomForError = Math.abs(product) >= format.leastNormal * 2 ** (format.precision + 1);
    if (hasRoomForError && fma(a, b, -product, format, 'rn') === 0) return;
    const known = this.products.get(Math.abs(product)) ?? [];
    known.push([Math.abs(a), Math.abs(b)]);
    this.products.set(Math.abs(product), known);
  }

  private checkSum(term: number, other: number, sum: number, format: FloatFormat): void {
    for (const [a, b] of this.products.get(Math.abs(term)) ?? []) {
      if (!Object.is(fma(isNegative(term) ? -a : a, b, other, format, 'rn'), sum))
        refuse('a product may be fused with a sum');
    }
  }
}
