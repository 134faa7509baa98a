/** Conversions and bit casts. Each is exact or correctly rounded, and nearly each is one `cvt`. */

import {
  type Builtin,
  bitcast,
  DIRECTIONS,
  type Direction,
  define,
  doubleFromWords,
  type F32,
  type F64,
  FORMATS,
  highWord,
  type I64,
  lowWord,
  type Numeric,
  ptx,
  REALS,
  type Real,
  toInteger,
  toReal,
  unsignedToReal,
  type Value,
  WIDTH,
  withFtzModifier,
} from '../builder/index.ts';
import { plusHalfAway } from '../float-bits/integral.ts';

interface IntegerType {
  readonly name: string;
  readonly kind: 'i32' | 'i64';
  readonly signed: boolean;
}

const INTEGER_TYPES: readonly IntegerType[] = [
  { name: 'int', kind: 'i32', signed: true },
  { name: 'uint', kind: 'i32', signed: false },
  { name: 'll', kind: 'i64', signed: true },
  { name: 'ull', kind: 'i64', signed: false },
];

const C_NAMES: Readonly<Record<Real, string>> = { f32: 'float', f64: 'double' };

const ptxType = ({ kind, signed }: IntegerType): string => `${signed ? 's' : 'u'}${WIDTH[kind]}`;
const inWords = ({ kind, signed }: IntegerType): string =>
  `${signed ? 'signed' : 'unsigned'} ${WIDTH[kind]}-bit integer`;

function conversion<From extends Numeric, To extends Numeric>(
  name: string,
  from: From,
  to: To,
  meaning: string,
  body: (x: Value<From>) => Value<To>,
): Builtin {
  return define({ name, params: [from], result: to, meaning, bound: 0, body });
}

function realToInteger(real: Real, type: IntegerType, { suffix, rounding, words }: Direction): Builtin {
  const forNan = real === 'f32' && type.kind === 'i32' ? '0' : 'the top bit alone';
  const meaning = `To the ${inWords(type)} type, ${words}. It saturates, and a NaN gives ${forNan}.`;
  return conversion(
    `${C_NAMES[real]}2${type.name}_${suffix}`,
    real,
    type.kind,
    meaning,
    (x: Value<Real>): Value<'i32' | 'i64'> =>
      withFtzModifier(
        real,
        (ftz: string): Value<'i32' | 'i64'> => ptx(`cvt.${rounding}i${ftz}.${ptxType(type)}.${real}`, type.kind, x),
      ),
  );
}

function integerToReal(real: Real, type: IntegerType, { suffix, rounding, words }: Direction): Builtin {
  const meaning = `From the ${inWords(type)} type, ${words}.`;
  return conversion(
    `${type.name}2${C_NAMES[real]}_${suffix}`,
    type.kind,
    real,
    meaning,
    (x: Value<'i32' | 'i64'>): Value<Real> => {
      if (rounding === 'rn') return (type.signed ? toReal : unsignedToReal)(x, real);
      return ptx(`cvt.${rounding}.${real}.${ptxType(type)}`, real, x);
    },
  );
}

function between(real: Real, type: IntegerType): Builtin[] {
  // Where every integer is exact there is nothing to direct.
  const inward = WIDTH[type.kind] < FORMATS[real].precision ? DIRECTIONS.slice(0, 1) : DIRECTIONS;
  return [
    ...DIRECTIONS.map((direction: Direction): Builtin => realToInteger(real, type, direction)),
    ...inward.map((direction: Direction): Builtin => integerToReal(real, type, direction)),
  ];
}

function narrowing({ suffix, rounding, words }: Direction): Builtin {
  return conversion(
    `double2float_${suffix}`,
    'f64',
    'f32',
    `To single precision, ${words}.`,
    (x: F64): F32 => withFtzModifier('f32', (ftz: string): F32 => ptx(`cvt.${rounding}${ftz}.f32.f64`, 'f32', x)),
  );
}

function nearestLongs(real: Real): Builtin[] {
  const { suffix } = FORMATS[real];
  return [
    conversion(
      `llrint${suffix}`,
      real,
      'i64',
      'The nearest 64-bit integer, ties to even. It saturates.',
      (x: Value<Real>): I64 => toInteger(x, 'i64', 'rn'),
    ),
    conversion(
      `llround${suffix}`,
      real,
      'i64',
      'The nearest 64-bit integer, ties away from zero. It saturates.',
      (x: Value<Real>): I64 => toInteger(plusHalfAway(x), 'i64', 'rz'),
    ),
  ];
}

function reinterpretation(name: string, from: Numeric, to: Numeric): Builtin {
  return conversion(
    name,
    from,
    to,
    'The same bits as another type.',
    (x: Value<Numeric>): Value<Numeric> => bitcast(x, to),
  );
}

export const convert: readonly Builtin[] = [
  ...REALS.flatMap((real: Real): Builtin[] =>
    INTEGER_TYPES.flatMap((type: IntegerType): Builtin[] => between(real, type)),
  ),
  ...DIRECTIONS.map(narrowing),
  ...REALS.flatMap(nearestLongs),
  conversion(
    'float2half_rn',
    'f32',
    'i16',
    'The bits of the nearest half-precision number, ties to even.',
    (x: F32): Value<'i16'> => ptx('cvt.rn.f16.f32', 'i16', x),
  ),
  conversion(
    'half2float',
    'i16',
    'f32',
    'The value of the half-precision number with these bits.',
    (x: Value<'i16'>): F32 => ptx('cvt.f32.f16', 'f32', x),
  ),
  reinterpretation('float_as_int', 'f32', 'i32'),
  reinterpretation('float_as_uint', 'f32', 'i32'),
  reinterpretation('int_as_float', 'i32', 'f32'),
  reinterpretation('uint_as_float', 'i32', 'f32'),
  reinterpretation('double_as_longlong', 'f64', 'i64'),
  reinterpretation('longlong_as_double', 'i64', 'f64'),
  conversion('double2hiint', 'f64', 'i32', 'The upper 32 bits.', highWord),
  conversion('double2loint', 'f64', 'i32', 'The lower 32 bits.', lowWord),
  define({
    name: 'hiloint2double',
    params: ['i32', 'i32'],
    result: 'f64',
    meaning: '(high, low): the double made of these two words.',
    bound: 0,
    body: doubleFromWords,
  }),
];
