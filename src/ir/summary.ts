import type { Global, IrFunction } from './globals.ts';
import { asNode, asValue } from './metadata.ts';
import { Op } from './opcodes.ts';
import type { Block, Value } from './values.ts';

/** What passes want to know of a body before they decide to walk it. */
export interface Summary {
  /** Instructions, without debug information. */
  readonly size: number;
  /** How often each function is called directly. */
  readonly calls: ReadonlyMap<Global, number>;
  /** Globals that are used other than as the callee of a `call`. Debug information is no use. */
  readonly addresses: ReadonlySet<Global>;
  readonly hasFrem: boolean;
  /** It has exception handling, varargs or computed jumps, which tie the code to its function. */
  readonly isBoundToFunction: boolean;
}

export function summarize(blocks: readonly Block[]): Summary {
  const calls = new Map<Global, number>();
  const addresses = new Set<Global>();
  let inlined: Set<IrFunction> | undefined;
  let size = 0;
  let hasFrem = false;
  let isBoundToFunction = false;
  for (const block of blocks) {
    if (block.isAddressTaken) isBoundToFunction = true;
    const instructions = block.instructions;
    for (let i = 0; i < instructions.length; i++) {
      const { opcode, operands, call } = instructions[i];
      if (opcode === Op.debugRecord) continue;
      size++;
      let first = 0;
      if (call !== undefined) {
        const callee = operands[0];
        if (opcode !== Op.call || call.tail === 'musttail') isBoundToFunction = true;
        else if (call.inlined !== undefined) {
          inlined ??= new Set();
          inlined.add(call.inlined);
          first = 1;
        } else if (callee.kind === 'global') {
          calls.set(callee, (calls.get(callee) ?? 0) + 1);
          first = 1;
        }
      } else if (opcode === Op.frem) hasFrem = true;
      else if (opcode.shape === 'template' || opcode === Op.resume) isBoundToFunction = true;
      for (let j = first; j < operands.length; j++) {
        const operand = operands[j];
        if (operand.kind === 'global' || operand.kind === 'constant') collectGlobals(operand, addresses);
      }
    }
  }
  for (const callee of calls.keys()) if (isDebugIntrinsic(callee)) size -= calls.get(callee) ?? 0;
  for (const { summary } of inlined ?? []) {
    for (const [callee, count] of summary.calls) calls.set(callee, (calls.get(callee) ?? 0) + count);
    for (const global of summary.addresses) addresses.add(global);
  }
  return { size, calls, addresses, hasFrem, isBoundToFunction };
}

export function isDebugIntrinsic(callee: Value): boolean {
  return callee.kind === 'global' && callee.name.startsWith('llvm.dbg.');
}

/** Adds the globals inside a constant. The readers limit how deep constants nest. */
export function collectGlobals(value: Value, found: Set<Global>): void {
  if (value.kind === 'global') found.add(value);
  else if (value.kind === 'constant') {
    const operands = value.operands;
    for (let i = 0; i < operands.length; i++) collectGlobals(operands[i], found);
  }
}

/** The values that a metadata operand describes: one, or those of a `DIArgList`. */
export function describedValues(operand: Value): Value[] {
  if (operand.kind !== 'metadata') return [];
  const list = asNode(operand.content);
  const items = list?.tag === 'DIArgList' ? list.values : [operand.content];
  return items.map(asValue).filter((value: Value | undefined) => value !== undefined);
}

/** Whether `fn` calls, or takes the address of, a global that `test` accepts. */
export function mentions(fn: IrFunction, test: (global: Global) => boolean): boolean {
  const { calls, addresses } = fn.summary;
  for (const callee of calls.keys()) if (test(callee)) return true;
  for (const global of addresses) if (test(global)) return true;
  return false;
}
