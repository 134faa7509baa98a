/** The arithmetic intrinsics of LLVM and NVVM, each as the PTX instruction that llc makes of it. */

import type { Datum } from './data.ts';
import { ptxOperation } from './ptx.ts';
import type { Hardware, Operation } from './ptx-opcode.ts';

const TYPE_LETTERS: Readonly<Record<string, string>> = {
  h: 'f16',
  f: 'f32',
  f32: 'f32',
  d: 'f64',
  f64: 'f64',
  i: 's32',
  ui: 'u32',
  ll: 's64',
  ull: 'u64',
};

/** Opcodes up to `.ftz`, where `T` is the operand's type. */
const FLOAT_OPCODES: Readonly<Record<string, string>> = {
  fabs: 'abs',
  fmin: 'min',
  fmax: 'max',
  minnum: 'min',
  maxnum: 'max',
  fma: 'fma.rn',
  fmuladd: 'fma.rn',
  sqrt: 'sqrt.rn',
  floor: 'cvt.rmi.T',
  ceil: 'cvt.rpi.T',
  trunc: 'cvt.rzi.T',
  rint: 'cvt.rni.T',
  nearbyint: 'cvt.rni.T',
  roundeven: 'cvt.rni.T',
  saturate: 'cvt.sat.T',
};

/** `W` is the width. */
const INTEGER_OPCODES: Readonly<Record<string, string>> = {
  ctlz: 'clz.bW',
  ctpop: 'popc.bW',
  bitreverse: 'brev.bW',
  abs: 'abs.sW',
  smin: 'min.sW',
  smax: 'max.sW',
  umin: 'min.uW',
  umax: 'max.uW',
};

const FIXED_OPCODES: Readonly<Record<string, string>> = {
  'nvvm.prmt': 'prmt.b32',
  'nvvm.brev32': 'brev.b32',
  'nvvm.brev64': 'brev.b64',
  'nvvm.clz.i': 'clz.b32',
  'nvvm.clz.ll': 'clz.b64',
  'nvvm.popc.i': 'popc.b32',
  'nvvm.popc.ll': 'popc.b64',
  'nvvm.h2f': 'cvt.f32.f16',
  'convert.from.fp16.f32': 'cvt.f32.f16',
  'convert.to.fp16.f32': 'cvt.rn.f16.f32',
};

/** These only rename registers. */
export const MOVES: Readonly<Record<string, Operation>> = {
  'llvm.nvvm.d2i.hi': (x: bigint): bigint => x >> 32n,
  'llvm.nvvm.d2i.lo': (x: bigint): bigint => BigInt.asUintN(32, x),
  'llvm.nvvm.lohi.i2d': (low: bigint, high: bigint): bigint => (high << 32n) | low,
  ...Object.fromEntries(
    ['f2i', 'i2f', 'd2ll', 'll2d'].map((cast: string): [string, Operation] => [
      `llvm.nvvm.bitcast.${cast}`,
      (x: bigint): bigint => x,
    ]),
  ),
};

function nvvmOpcode(name: string): string | undefined {
  const conversion = /^([a-z]+)2([a-z]+)\.(r[nzmp])(\.ftz)?$/.exec(name);
  if (conversion) {
    const [, from, to, rounding, ftz = ''] = conversion;
    return `cvt.${rounding}${TYPE_LETTERS[to].startsWith('f') ? '' : 'i'}${ftz}.${TYPE_LETTERS[to]}.${TYPE_LETTERS[from]}`;
  }
  const [, stem, ftz = '', letter] = /^(.+?)(\.ftz)?\.(\w+)$/.exec(name) ?? [];
  const type = TYPE_LETTERS[letter];
  if (!type) return undefined;
  const renamed: Record<string, string> = { ...FLOAT_OPCODES, round: 'cvt.rni.T', mulhi: 'mul.hi', mul24: 'mul24.lo' };
  return `${(renamed[stem] ?? stem).replace('T', type)}${ftz}.${type}`;
}

function genericOpcode(name: string, flushes: boolean): string | undefined {
  const [, stem, letter, width] = /^(\w+)\.([if])(\d+)$/.exec(name) ?? [];
  if (letter === 'i') return INTEGER_OPCODES[stem]?.replace('W', width);
  const type = `f${width}`;
  return FLOAT_OPCODES[stem]?.replace('T', type).concat(flushes && width === '32' ? '.ftz.' : '.', type);
}

/** Those that are no single instruction, or that order their operands differently. */
function compound(name: string): Operation | undefined {
  const [, stem, type, width] = /^(\w+)\.([if](\d+))$/.exec(name) ?? [];
  if (stem === 'copysign') {
    const copySign = ptxOperation(`copysign.${type}`);
    return (magnitude: bigint, sign: bigint): bigint => copySign(sign, magnitude);
  }
  if (stem === 'cttz') {
    const [reverse, clz] = [ptxOperation(`brev.b${width}`), ptxOperation(`clz.b${width}`)];
    return (x: bigint): bigint => clz(reverse(x));
  }
  if (stem !== 'fshl' && stem !== 'fshr') return undefined;
  const bits = BigInt(width);
  return (high: bigint, low: bigint, amount: bigint): bigint =>
    BigInt.asUintN(Number(width), ((high << bits) | low) >> (stem === 'fshl' ? bits - (amount % bits) : amount % bits));
}

/** `llvm.umul.with.overflow` of scalars, which has two results. */
export function checkedProduct(symbol: string): ((operands: Datum[]) => Datum) | undefined {
  const width = /^llvm\.umul\.with\.overflow\.i(\d+)$/.exec(symbol)?.[1];
  if (width === undefined) return undefined;
  return ([a, b]: Datum[]): Datum => {
    const product = (a as bigint) * (b as bigint);
    return [BigInt.asUintN(Number(width), product), BigInt(product >> BigInt(width) !== 0n)];
  };
}

/** `flushes` tells whether the caller's plain f32 arithmetic does. */
export function intrinsicOperation(symbol: string, flushes: boolean, hardware: Hardware): Operation | undefined {
  if (!symbol.startsWith('llvm.')) return undefined;
  const name = symbol.slice('llvm.'.length);
  const special = MOVES[symbol] ?? compound(name);
  if (special) return special;
  const opcode =
    FIXED_OPCODES[name] ??
    (name.startsWith('nvvm.') ? nvvmOpcode(name.slice('nvvm.'.length)) : genericOpcode(name, flushes));
  return opcode === undefined ? undefined : ptxOperation(opcode, hardware);
}
