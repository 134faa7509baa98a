/** IEEE 754 arithmetic in every rounding direction, by exact integer arithmetic on JavaScript numbers. */

export type Rounding = 'rn' | 'rz' | 'rm' | 'rp';

export interface FloatFormat {
  readonly bits: number;
  readonly precision: number;
  readonly maxExponent: number;
  readonly leastNormal: number;
  readonly largest: number;
  decode(bits: bigint): number;
  /** The value must be representable. */
  encode(value: number): bigint;
}

const view = new DataView(new ArrayBuffer(8));

function floatFormat(bits: number, precision: number, codec: Pick<FloatFormat, 'decode' | 'encode'>): FloatFormat {
  const maxExponent = 2 ** (bits - precision - 1) - 1;
  const largest = (2 - 2 ** (1 - precision)) * 2 ** maxExponent;
  return { bits, precision, maxExponent, leastNormal: 2 ** (1 - maxExponent), largest, ...codec };
}

export const isNegative = (x: number): boolean => x < 0 || Object.is(x, -0);

export const F64: FloatFormat = floatFormat(64, 53, {
  decode(bits: bigint): number {
    view.setBigUint64(0, bits);
    return view.getFloat64(0);
  },
  encode(value: number): bigint {
    view.setFloat64(0, value);
    return Number.isNaN(value) ? 0xfff8000000000000n : view.getBigUint64(0);
  },
});

export const F32: FloatFormat = floatFormat(32, 24, {
  decode(bits: bigint): number {
    view.setUint32(0, Number(bits));
    return view.getFloat32(0);
  },
  encode(value: number): bigint {
    view.setFloat32(0, value);
    return Number.isNaN(value) ? 0x7fffffffn : BigInt(view.getUint32(0));
  },
});

export const F16: FloatFormat = floatFormat(16, 11, {
  decode(bits: bigint): number {
    const [field, fraction] = [Number(bits >> 10n) & 31, Number(bits) & 1023];
    const finite = field === 0 ? fraction * 2 ** -24 : (1024 + fraction) * 2 ** (field - 25);
    return (bits >> 15n ? -1 : 1) * (field < 31 ? finite : fraction === 0 ? Infinity : NaN);
  },
  encode(value: number): bigint {
    if (Number.isNaN(value)) return 0x7fffn;
    const size = Math.min(Math.abs(value), 2 ** 16);
    const exponent = Math.max(-14, Math.floor(Math.log2(size)));
    return BigInt((isNegative(value) ? 0x8000 : 0) + (exponent + 14) * 1024 + size * 2 ** (10 - exponent));
  },
});

export const BF16: FloatFormat = floatFormat(16, 8, {
  decode: (bits: bigint): number => F32.decode(BigInt.asUintN(16, bits) << 16n),
  encode: (value: number): bigint => F32.encode(value) >> 16n,
});

export function flush(x: number, format: FloatFormat): number {
  return Math.abs(x) < format.leastNormal ? x * 0 : x;
}

/** significand * 2^exponent. */
type Dyadic = readonly [significand: bigint, exponent: number];

function dyadic(x: number): Dyadic {
  const bits = F64.encode(Math.abs(x));
  const field = Number(bits >> 52n);
  const significand = BigInt.asUintN(52, bits) | (field === 0 ? 0n : 1n << 52n);
  return [x < 0 ? -significand : significand, Math.max(field, 1) - 1075];
}

export function bitLength(n: bigint): number {
  const digits = n.toString(16);
  return 4 * digits.length + 28 - Math.clz32(Number.parseInt(digits[0], 16));
}

/** n / 2^shift, rounded to an integer. */
function shiftRounded(n: bigint, shift: number, rounding: Rounding): bigint {
  const floor = n >> BigInt(shift);
  const rest = shift > 0 ? BigInt.asUintN(shift, n) : 0n;
  if (rest === 0n || rounding === 'rm') return floor;
  if (rounding !== 'rn') return rounding === 'rp' || n < 0n ? floor + 1n : floor;
  const half = 1n << BigInt(shift - 1);
  return rest > half || (rest === half && (floor & 1n) === 1n) ? floor + 1n : floor;
}

export function roundDyadic([significand, exponent]: Dyadic, format: FloatFormat, rounding: Rounding): number {
  const sign = significand < 0n ? -1 : 1;
  const top = bitLength(significand * BigInt(sign)) + exponent;
  const unit = Math.max(top, 2 - format.maxExponent) - format.precision;
  const units = Math.abs(Number(shiftRounded(significand, unit - exponent, rounding)));
  const size = units === 0 ? 0 : units * 2 ** (unit >> 1) * 2 ** (unit - (unit >> 1));
  if (size <= format.largest) return sign * size;
  return sign * (rounding === 'rn' || rounding === (sign < 0 ? 'rm' : 'rp') ? Infinity : format.largest);
}

const isOrdinary = (x: number): boolean => x !== 0 && Number.isFinite(x);

export function convert(x: number, format: FloatFormat, rounding: Rounding): number {
  return isOrdinary(x) ? roundDyadic(dyadic(x), format, rounding) : x;
}

/** Of a finite number. */
export function toWhole(x: number, rounding: Rounding): bigint {
  const [significand, exponent] = dyadic(x);
  return shiftRounded(significand, -exponent, rounding);
}

export function roundToIntegral(x: number, rounding: Rounding): number {
  return isOrdinary(x) ? Number(toWhole(x, rounding)) || x * 0 : x;
}

export function fma(a: number, b: number, c: number, format: FloatFormat, rounding: Rounding): number {
  if (!isOrdinary(a) || !isOrdinary(b)) return rounding === 'rm' ? -(-a * b - c) : a * b + c;
  if (!Number.isFinite(c)) return c;
  const [[x, i], [y, j]] = [dyadic(a), dyadic(b)];
  const [z, k] = c === 0 ? [0n, i + j] : dyadic(c);
  const exponent = Math.min(i + j, k);
  const sum = ((x * y) << BigInt(i + j - exponent)) + (z << BigInt(k - exponent));
  if (sum === 0n) return rounding === 'rm' ? -0 : 0;
  return roundDyadic([sum, exponent], format, rounding);
}

/** Rounding to f64 and then to a narrower format is harmless for the basic operations, so JavaScript's own serve for `rn`. */
function nearest(x: number, format: FloatFormat): number {
  if (format === F32) return Math.fround(x);
  return format === F64 ? x : convert(x, format, 'rn');
}

export function add(a: number, b: number, format: FloatFormat, rounding: Rounding): number {
  return rounding === 'rn' ? nearest(a + b, format) : fma(a, 1, b, format, rounding);
}

export function mul(a: number, b: number, format: FloatFormat, rounding: Rounding): number {
  return rounding === 'rn' || !isOrdinary(a) || !isOrdinary(b)
    ? nearest(a * b, format)
    : fma(a, b, 0, format, rounding);
}

/** Enough that a quotient or root has more bits than any format, whatever the operands. */
const GUARD = 128;

/** An inexact value gets a last bit of one, which rounds as the true tail would. */
const withTail = (whole: bigint, exact: boolean): bigint => 2n * whole + (exact ? 0n : 1n);

export function div(a: number, b: number, format: FloatFormat, rounding: Rounding): number {
  if (rounding === 'rn' || !isOrdinary(a) || !isOrdinary(b)) return nearest(a / b, format);
  const [[x, i], [y, j]] = [dyadic(Math.abs(a)), dyadic(Math.abs(b))];
  const dividend = x << BigInt(GUARD);
  const quotient = withTail(dividend / y, dividend % y === 0n);
  return roundDyadic([a < 0 === b < 0 ? quotient : -quotient, i - j - GUARD - 1], format, rounding);
}

export function sqrt(a: number, format: FloatFormat, rounding: Rounding): number {
  if (rounding === 'rn' || !isOrdinary(a) || a < 0) return nearest(Math.sqrt(a), format);
  const [x, i] = dyadic(a);
  const shift = GUARD + (i & 1);
  const square = x << BigInt(shift);
  let root = BigInt(Math.ceil(Math.sqrt(Number(square)) * (1 + 2 ** -50)));
  while (root * root > square) root = (root + square / root) >> 1n;
  return roundDyadic([withTail(root, root * root === square), (i - shift) / 2 - 1], format, rounding);
}
