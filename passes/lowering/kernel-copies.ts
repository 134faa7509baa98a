import { filterAttributes } from '../../src/ir/attributes.ts';
import { setOperand } from '../../src/ir/editor.ts';
import { Global, type IrFunction } from '../../src/ir/globals.ts';
import { mapInside } from '../../src/ir/mapping.ts';
import { findAttachment, type MetadataNode } from '../../src/ir/metadata.ts';
import type { Module } from '../../src/ir/module.ts';
import { calleeOf, findCalls } from '../../src/ir/rewriting.ts';
import type { Instruction } from '../../src/ir/values.ts';
import { SymbolCopier } from '../../src/link/symbol-copier.ts';

/** The metadata that may belong to one function. Types, files and the compile unit are shared with the copy. */
const LOCAL_TAGS = /^(|DILocation|DILexicalBlock(File)?|DILocalVariable|DILabel|DIImportedEntity|DIAssignID)$/;

/** Points `calls`, which are all the calls of kernels in the module, at copies of their callees. */
export function callCopies(module: Module, calls: readonly Instruction[]): void {
  const kernels = new Set(calls.flatMap((call) => calleeOf(call) ?? []));
  const copies = new Map([...kernels].map((kernel) => [kernel.symbol, copyKernel(module, kernel)]));
  const inCopies = [...copies.values()].flatMap(({ asFunction: fn }) =>
    fn ? findCalls(fn, (callee) => copies.has(callee)) : [],
  );
  for (const call of [...calls, ...inCopies]) {
    setOperand(
      call,
      0,
      mapInside(call.operands[0], (callee) => (callee.kind === 'global' && copies.get(callee)) || callee),
    );
    call.call &&= { ...call.call, convention: '' };
  }
}

function copyKernel(module: Module, kernel: IrFunction): Global {
  const copy = new Global(module.freeName(`${kernel.name}_called`), kernel.symbol.type);
  module.add(copy);
  const subprogram = findAttachment(kernel.symbol.attachments, 'dbg');
  const isShared = (node: MetadataNode): boolean => node !== subprogram && !LOCAL_TAGS.test(node.tag);
  new SymbolCopier(module, (global) => global, isShared).copy(kernel.symbol, copy);
  copy.makeInternal();
  // It may list local types, which stay the kernel's.
  findAttachment(copy.attachments, 'dbg')?.setField('retainedNodes', 'null');
  const fn = copy.asFunction as IrFunction;
  fn.convention = '';
  // Launch bounds and `nvvm.grid_constant` are for kernels alone.
  for (const holder of [fn, ...fn.parameters])
    holder.attributes = filterAttributes(holder.attributes, ({ name }) => !name.startsWith('nvvm.'));
  return copy;
}
