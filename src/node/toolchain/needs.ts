/** What a linked module asks of the tools that compile it. PTX versions are written as LLVM does: 70 is 7.0. */
import { attributeValue, hasAttribute } from '../../ir/attributes.ts';
import type { IrFunction } from '../../ir/globals.ts';
import type { Module } from '../../ir/module.ts';

export interface Needs {
  readonly machine: 'nvptx' | 'nvptx64';
  readonly hasOpaquePointers: boolean;
  /** A function attribute that an llc before `ATTRIBUTES_MAJOR` would ignore without a word. */
  readonly newAttribute: string | undefined;
  /** Some function has a `target-cpu`. */
  readonly namesArchitecture: boolean;
  /** The PTX version that the instructions are known to need. */
  readonly leastPtx: number;
  /** The highest one in a `target-features` attribute, or 0. */
  readonly declaredPtx: number;
  /** Inline assembly has instructions that may need any version. llc does not look into it. */
  readonly hasUnknownAssembly: boolean;
}

/** CUDA 10.0's, which has aliases and the `.sync` forms of the warp instructions. */
const BASE_PTX = 63;
const TANH_PTX = 70;

export const ATTRIBUTES_MAJOR = 21;
const NEW_ATTRIBUTES = ['maxntid', 'reqntid', 'minctasm', 'maxnreg', 'maxclusterrank', 'cluster_dim'].map(
  (name: string) => `nvvm.${name}`,
);

/** Instructions that `BASE_PTX` has with all of the qualifiers below, and `tanh`. */
const KNOWN_OPCODES = new Set(
  `abs activemask add addc and bar bfe bfi bfind brev clz copysign cos cvt cvta div ex2 fma ld lg2 lop3 mad mad24 madc
  max membar min mov mul mul24 neg not or popc prmt rcp rem rsqrt sad selp setp shf shfl shl shr sin sqrt st sub subc
  tanh testp vote xor`.split(/\s+/),
);
const KNOWN_QUALIFIERS = new Set(
  `b8 b16 b32 b64 s8 s16 s32 s64 u8 u16 u32 u64 f32 f64 pred v2 v4 reg rn rz rm rp rni rzi rmi rpi approx full ftz sat
  hi lo wide cc shiftamt l r wrap clamp eq ne lt le gt ge equ neu ltu leu gtu geu num nan finite infinite number
  notanumber normal subnormal global shared local const to volatile nc ca cg cs cta gl sys sync up down bfly idx all
  any ballot`.split(/\s+/),
);

function isKnownInstruction(dotted: string): boolean {
  const [opcode, ...qualifiers] = dotted.split('.');
  const isKnown = (word: string): boolean => KNOWN_QUALIFIERS.has(word) || (opcode === 'cvt' && word === 'f16');
  return (opcode === '' || KNOWN_OPCODES.has(opcode)) && qualifiers.every(isKnown);
}

/** `text` is as the IR spells it, with escapes. */
function isKnownAssembly(text: string): boolean {
  const code = text.replace(/\\[\da-f]{2}/gi, ' ');
  const hasNewRegister = /%(?!(?:n?tid|n?ctaid|n?smid|n?warpid|laneid|lanemask_..|clock|clock64)\b)[a-z]/.test(code);
  return !hasNewRegister && (code.match(/(?<![%\w])\w*(?:\.[a-zA-Z][\w:]*)+/g) ?? []).every(isKnownInstruction);
}

function assemblyOf(module: Module): string[] {
  const texts = new Set(module.assembly);
  for (const fn of module.definitions) {
    for (const block of fn.blocks) {
      for (const { call, operands } of block.instructions) {
        const callee = call && operands[0];
        if (callee?.kind === 'constant' && callee.form === 'asm') texts.add(callee.text);
      }
    }
  }
  return [...texts];
}

export function needsOf(module: Module): Needs {
  const { definitions } = module;
  const assembly = assemblyOf(module);
  const features = new Set(definitions.map((fn: IrFunction) => attributeValue(fn.attributes, 'target-features')));
  const declared = [...features].join().match(/(?<=\+ptx)\d+/g) ?? [];
  const someFunctionHas = (name: string): boolean =>
    definitions.some((fn: IrFunction) => hasAttribute(fn.attributes, name));
  return {
    machine: module.triple?.split('-')[0] === 'nvptx' ? 'nvptx' : 'nvptx64',
    hasOpaquePointers: module.opaquePointers,
    newAttribute: NEW_ATTRIBUTES.find(someFunctionHas),
    namesArchitecture: someFunctionHas('target-cpu'),
    leastPtx: assembly.some((text: string) => text.includes('tanh.')) ? TANH_PTX : BASE_PTX,
    declaredPtx: Math.max(0, ...declared.map(Number)),
    hasUnknownAssembly: !assembly.every(isKnownAssembly),
  };
}
