/** What NVVM IR says through metadata and attributes. */
import { attributeValue, findAttribute } from './attributes.ts';
import { integerConstant, integerValue, stripConstantCasts } from './constants.ts';
import type { Global, IrFunction } from './globals.ts';
import { asValue, type MetadataNode, stringOf } from './metadata.ts';
import type { Module } from './module.ts';
import { collectGlobals } from './summary.ts';
import { I32 } from './types.ts';

export const ANNOTATIONS = 'nvvm.annotations';
export const MODULE_FLAGS = 'llvm.module.flags';
export const FTZ_FLAG = 'nvvm-reflect-ftz';
export const PTX_IDENTIFIER = /^(?:[a-zA-Z][\w$]*|[_$%][\w$]+)$/;

export function subjectOf(annotation: MetadataNode): Global | undefined {
  const written = asValue(annotation.values[0]);
  const subject = written && stripConstantCasts(written);
  return subject?.kind === 'global' ? subject : undefined;
}

export function dropAnnotationsOfRemoved(module: Module): void {
  const kept = module.namedMetadata.get(ANNOTATIONS)?.filter((annotation) => !subjectOf(annotation)?.isRemoved);
  if (kept !== undefined) module.namedMetadata.set(ANNOTATIONS, kept);
}

/** The globals for which `nvvm.annotations` sets one of `keys` to other than 0. */
function annotated(module: Module, keys: readonly string[]): Set<Global> {
  const found = new Set<Global>();
  for (const annotation of module.namedMetadata.get(ANNOTATIONS) ?? []) {
    const subject = subjectOf(annotation);
    const values = annotation.values;
    for (let i = 1; subject !== undefined && i < values.length; i += 2) {
      if (keys.includes(stringOf(values[i]) ?? '') && integerValue(asValue(values[i + 1])) !== 0n) found.add(subject);
    }
  }
  return found;
}

export function kernelsOf(module: Module): Set<Global> {
  const kernels = annotated(module, ['kernel']);
  for (const global of module.globals) {
    const convention = global.asFunction?.convention;
    if (convention === 'ptx_kernel' || convention === 'cc 71' || convention === 'cc71') kernels.add(global);
  }
  for (const kernel of kernels) if (kernel.isDeclaration) kernels.delete(kernel);
  return kernels;
}

/** Textures, surfaces, samplers and managed variables, which the host finds by name. */
export function hostObjectsOf(module: Module): Set<Global> {
  return annotated(module, ['texture', 'surface', 'sampler', 'managed']);
}

/** The entries of `llvm.used` and `llvm.compiler.used`. */
export function usedGlobalsOf(module: Module): Set<Global> {
  const used = new Set<Global>();
  for (const name of ['llvm.used', 'llvm.compiler.used']) {
    const list = module.global(name)?.entity;
    if (list?.kind === 'variable' && list.operand !== undefined) collectGlobals(list.operand, used);
  }
  return used;
}

/** The node `!{i32 behaviour, !"key", value}`. */
export function moduleFlag(module: Module, key: string): MetadataNode | undefined {
  return module.namedMetadata.get(MODULE_FLAGS)?.find((flag) => stringOf(flag.values[1]) === key);
}

/** Changes a flag where the module has it. */
export function overrideModuleFlag(module: Module, key: string, value: boolean | undefined): void {
  const flag = value === undefined ? undefined : moduleFlag(module, key);
  if (flag !== undefined) flag.values[2] = integerConstant(I32, Number(value));
}

/** Whether llc puts `.ftz` on the function's f32 operations. */
export function flushesDenormals({ attributes }: IrFunction): boolean {
  if (findAttribute(attributes, 'denormal_fpenv')?.text.includes('preservesign')) return true;
  const mode = attributeValue(attributes, 'denormal-fp-math-f32') ?? attributeValue(attributes, 'denormal-fp-math');
  return mode?.startsWith('preserve-sign') === true;
}
