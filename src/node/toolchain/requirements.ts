/** What a linked module asks of the tools that compile it. PTX versions are written as LLVM does: 70 is 7.0. */
import { attributeValue, hasAttribute } from '../../ir/attributes.ts';
import type { Module } from '../../ir/module.ts';
import { isOldAssembly } from './old-assembly.ts';

export interface Requirements {
  readonly machine: 'nvptx' | 'nvptx64';
  readonly hasOpaquePointers: boolean;
  /** A function attribute that an llc before `ATTRIBUTES_MAJOR` would ignore without a word. */
  readonly newAttribute: string | undefined;
  /** Some function has a `target-cpu`. */
  readonly namesArchitecture: boolean;
  readonly hasDebugInfo: boolean;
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
const TANH = /^tanh\.approx\.f32 \$0, ?\$1;$/;
/** llc writes differences of labels in debug sections, whatever version it is asked for. */
const DEBUG_PTX = 75;

export const ATTRIBUTES_MAJOR = 21;
const NEW_ATTRIBUTES = ['maxntid', 'reqntid', 'minctasm', 'maxnreg', 'maxclusterrank', 'cluster_dim'].map(
  (name) => `nvvm.${name}`,
);

function assemblyOf(module: Module): string[] {
  const texts = new Set(module.assembly.map((literal) => literal.slice(1, -1)));
  for (const fn of module.definitions) {
    for (const block of fn.blocks) {
      for (const { call, operands } of block.instructions) {
        const callee = call && operands[0];
        if (callee?.kind === 'constant' && callee.form === 'asm')
          texts.add(callee.text.slice(callee.text.indexOf('"') + 1).split('"')[0]);
      }
    }
  }
  return [...texts];
}

export function requirementsOf(module: Module): Requirements {
  const { definitions } = module;
  const assembly = assemblyOf(module);
  const features = new Set(definitions.map((fn) => attributeValue(fn.attributes, 'target-features')));
  const declared = [...features].join().match(/(?<=\+ptx)\d+/g) ?? [];
  const someFunctionHas = (name: string): boolean => definitions.some((fn) => hasAttribute(fn.attributes, name));
  const hasDebugInfo = (module.namedMetadata.get('llvm.dbg.cu')?.length ?? 0) > 0;
  const hasTanh = assembly.some((text) => TANH.test(text));
  return {
    machine: module.triple?.split('-')[0] === 'nvptx' ? 'nvptx' : 'nvptx64',
    hasOpaquePointers: module.opaquePointers,
    newAttribute: NEW_ATTRIBUTES.find(someFunctionHas),
    namesArchitecture: someFunctionHas('target-cpu'),
    hasDebugInfo,
    leastPtx: Math.max(BASE_PTX, hasTanh ? TANH_PTX : 0, hasDebugInfo ? DEBUG_PTX : 0),
    declaredPtx: Math.max(0, ...declared.map(Number)),
    hasUnknownAssembly: !assembly.every((text) => TANH.test(text) || isOldAssembly(text)),
  };
}
