/** The operations that some llc cannot compile, or compiles wrongly. docs/lowering.md has the same rows. */
import type { IrFunction } from '../../src/ir/globals.ts';
import type { Module } from '../../src/ir/module.ts';
import { Op, type Opcode } from '../../src/ir/opcodes.ts';
import type { Operation } from '../../src/ir/summary.ts';
import { BFLOAT, I1, type Type } from '../../src/ir/types.ts';
import { contractBfloat, lowerBfloat } from './bfloat.ts';
import { dropBfloatCast, joinBfloatCasts, lowerBfloatMove } from './bfloat-moves.ts';
import type { Lower } from './building.ts';
import { lowerFloatToBit, lowerFloatToWide, lowerIntegerToFloat } from './conversions.ts';
import { lowerCanonicalize, lowerExtremum, lowerNumberExtremum, lowerReduction } from './extrema.ts';
import { lowerCheckedProduct, lowerDivision, lowerFixedPointDivision, lowerThreeWayComparison } from './integers.ts';
import { bfloatCarrier, integerCarrier, lowerSignatures } from './signatures.ts';

/** What is to be rewritten: instructions, by their opcode and lane types, and calls, by the intrinsic's name. */
export interface Rewrite {
  readonly operation?: (operation: Operation) => boolean;
  /**
   * It sees the name without `llvm.` and with each vector type spelt as its lane, and then a letter for the result and for
   * each parameter: `minimum.f32 xxx`. `x` is the type of the first parameter, `i` another integer with as many lanes, `n`
   * any other integer, and `f` any other float. An intrinsic with the wrong signature is so left for llc to refuse.
   */
  readonly intrinsic?: RegExp;
  readonly lower: Lower;
}

export interface Lowering {
  readonly subject: string;
  /** The newest of llc 14, 16, 19 and 22 that has the fault. The older ones have it too. */
  readonly lastRelease: 16 | 19 | 22;
  readonly fault: string;
  readonly rewrites: readonly Rewrite[];
  /** What concerns more than one function. It runs before any rewrite, and gives the functions that it has changed. */
  readonly prepare?: (module: Module) => IrFunction[];
}

const among =
  (...opcodes: Opcode[]): ((operation: Operation) => boolean) =>
  ({ opcode }) =>
    opcodes.includes(opcode);
const isDivision = among(Op.sdiv, Op.udiv, Op.srem, Op.urem);
const isToInteger = among(Op.fptosi, Op.fptoui);
const isFromInteger = among(Op.sitofp, Op.uitofp);
const isArithmetic = among(
  Op.fadd,
  Op.fsub,
  Op.fmul,
  Op.fdiv,
  Op.frem,
  Op.fneg,
  Op.fcmp,
  Op.fpext,
  Op.fptrunc,
  Op.fptosi,
  Op.fptoui,
);
const isMove = among(
  Op.load,
  Op.store,
  Op.phi,
  Op.select,
  Op.freeze,
  Op.extractelement,
  Op.insertelement,
  Op.shufflevector,
);
const isSum = among(Op.fadd, Op.fsub);

/** It fits in a register, which `fp128` and its kin do not. */
const isNarrow = ({ bits }: Type): boolean => bits <= 64;
const isOnBfloat = ({ type, operandType }: Operation): boolean =>
  (type === BFLOAT || operandType === BFLOAT) && isNarrow(type) && isNarrow(operandType);

const FLOATS = '(bf16|f16|f32|f64)';
/** From `i65` up. */
const WIDE = String.raw`i(6[5-9]|[7-9]\d|\d{3,})`;
const named = (...patterns: string[]): RegExp => new RegExp(`^(?:${patterns.join('|').replaceAll('.', '\\.')})$`);

/** The rows run in this order, and each may build what a later one lowers. */
export const LOWERINGS: readonly Lowering[] = [
  {
    subject: '`sdiv.fix` and `udiv.fix` that need more than 64 bits',
    lastRelease: 22,
    fault: 'Aborts',
    rewrites: [{ intrinsic: named(String.raw`[su]div.fix(.sat)?.i\d+ xxx[xin]`), lower: lowerFixedPointDivision }],
  },
  {
    subject: 'Division and remainder of 65 to 128 bits',
    lastRelease: 22,
    fault: '14 and 16 abort; later ones find one bit a step, even for a constant divisor',
    rewrites: [{ operation: (it) => isDivision(it) && it.type.bits > 64 && it.type.bits <= 128, lower: lowerDivision }],
  },
  {
    subject: 'Parameters of odd widths up to 128 bits, and vectors of `i128`',
    lastRelease: 22,
    fault: 'Aborts, or declares types such as `.u96`, which do not assemble',
    prepare: (module) => lowerSignatures(module, integerCarrier),
    rewrites: [],
  },
  {
    subject: '`smul.with.overflow` above 64 bits',
    lastRelease: 16,
    fault: 'Aborts',
    rewrites: [{ intrinsic: named(`smul.with.overflow.${WIDE} {xi}xx`), lower: lowerCheckedProduct }],
  },
  {
    subject: '`scmp` and `ucmp`',
    lastRelease: 16,
    fault: 'Takes them for external functions',
    rewrites: [{ intrinsic: named(String.raw`[su]cmp.i\d+.i\d+ [xi]xx`), lower: lowerThreeWayComparison }],
  },
  {
    subject: 'Conversions between floats and integers above 64 bits, saturating ones too',
    lastRelease: 22,
    fault: 'Aborts',
    rewrites: [
      {
        operation: (it) => isToInteger(it) && !isNarrow(it.type) && isNarrow(it.operandType),
        intrinsic: named(`fpto[su]i.sat.${WIDE}.${FLOATS} ix`),
        lower: lowerFloatToWide,
      },
      {
        operation: (it) => isFromInteger(it) && isNarrow(it.type) && !isNarrow(it.operandType),
        lower: lowerIntegerToFloat,
      },
    ],
  },
  {
    subject: 'Float to `i1`',
    lastRelease: 22,
    fault: 'Gives the opposite',
    rewrites: [
      {
        operation: (it) => isToInteger(it) && it.type === I1 && isNarrow(it.operandType),
        intrinsic: named(`fpto[su]i.sat.i1.${FLOATS} ix`),
        lower: lowerFloatToBit,
      },
    ],
  },
  {
    subject: 'Integer to bfloat',
    lastRelease: 22,
    fault: '14 and 16 abort; later ones round twice before sm_90',
    rewrites: [{ operation: (it) => isFromInteger(it) && it.type === BFLOAT, lower: lowerIntegerToFloat }],
  },
  {
    subject: '`vector.reduce.fminimum` and `fmaximum`, and reductions of bfloat',
    lastRelease: 16,
    fault: 'Takes them for external functions, or aborts',
    rewrites: [
      {
        intrinsic: named(
          `vector.reduce.(fminimum|fmaximum).${FLOATS} fx`,
          'vector.reduce.((fmin|fmax).bf16 fx|(fadd|fmul).bf16 xxf)',
        ),
        lower: lowerReduction,
      },
    ],
  },
  {
    subject: '`minimum` and `maximum` of f64, and of f32 and half before sm_80',
    lastRelease: 16,
    fault: 'Writes `min.NaN`, which does not assemble',
    rewrites: [{ intrinsic: named('(minimum|maximum).(f16|f32|f64) xxx'), lower: lowerExtremum }],
  },
  {
    subject: '`minimum` and `maximum` of bfloat',
    lastRelease: 19,
    fault: 'Aborts; 19 only on some architectures',
    rewrites: [{ intrinsic: named('(minimum|maximum).bf16 xxx'), lower: lowerExtremum }],
  },
  {
    subject: '`minimumnum` and `maximumnum`',
    lastRelease: 19,
    fault: 'Takes them for external functions',
    rewrites: [{ intrinsic: named(`(minimumnum|maximumnum).${FLOATS} xxx`), lower: lowerNumberExtremum }],
  },
  {
    subject: '`canonicalize`',
    lastRelease: 22,
    fault: 'Aborts; 22 only for bfloat and some uses of half',
    rewrites: [{ intrinsic: named(`canonicalize.${FLOATS} xx`), lower: lowerCanonicalize }],
  },
  {
    subject: 'Arithmetic, comparisons and conversions of bfloat',
    lastRelease: 16,
    fault: 'Aborts; 14 converts with loads and stores that do not assemble',
    rewrites: [
      { operation: (it) => isSum(it) && it.type === BFLOAT, lower: contractBfloat },
      {
        operation: (it) => isArithmetic(it) && isOnBfloat(it),
        intrinsic: named(
          '(fabs|sqrt|floor|ceil|trunc|rint|nearbyint|round|roundeven).bf16 xx',
          '(copysign|minnum|maxnum).bf16 xxx',
          '(fma|fmuladd).bf16 xxxx',
          'is.fpclass.bf16 ix[in]',
          String.raw`fpto[su]i.sat.i\d+.bf16 ix`,
        ),
        lower: lowerBfloat,
      },
    ],
  },
  {
    subject: 'Loads, stores, `phi`, `select`, vector lanes and parameters of bfloat',
    lastRelease: 16,
    fault: 'Aborts; 16 only for some',
    prepare: (module) => lowerSignatures(module, bfloatCarrier),
    rewrites: [
      { operation: (it) => isMove(it) && isOnBfloat(it), lower: lowerBfloatMove },
      { operation: (it) => it.opcode === Op.bitcast && it.operandType === BFLOAT, lower: joinBfloatCasts },
      { operation: (it) => it.opcode === Op.bitcast && it.type === BFLOAT, lower: dropBfloatCast },
    ],
  },
];
