import type { Global } from './globals.ts';
import { Op, type Opcode } from './opcodes.ts';
import { scalarOf, type Type, VOID } from './types.ts';
import type { Block, Instruction, Value } from './values.ts';

/** An opcode with the types that it works on. A vector counts as its lane, and all but numbers count as `void`. */
export interface Operation {
  readonly opcode: Opcode;
  readonly type: Type;
  /** Of the first operand. */
  readonly operandType: Type;
}

/** What passes want to know of a body before they decide to walk it, which may mean parsing it. */
export interface Summary {
  /** Instructions, without debug information. */
  readonly size: number;
  /** How often each function is called directly. */
  readonly calls: ReadonlyMap<Global, number>;
  /** Globals that are used other than as the callee of a `call`. Debug information is no use. */
  readonly addresses: ReadonlySet<Global>;
  /** Each once. */
  readonly operations: readonly Operation[];
}

interface SharedOperation extends Operation {
  /** The number of the last summary that listed it. */
  listedIn: number;
}

const sharedOperations = new Map<number, SharedOperation>();
let summaryCount = 0;

/** The same object for the same opcode and types. */
export function operationOf({ opcode, type, operands }: Instruction): SharedOperation {
  const operandType = operands.length === 0 ? VOID : operands[0].type;
  // Cantor's pairing gives each two numbers a small one of their own, and there are fewer than 128 opcodes.
  const sum = type.scalarId + operandType.scalarId;
  const key = ((sum * (sum + 1)) / 2 + type.scalarId) * 128 + opcode.index;
  let operation = sharedOperations.get(key);
  if (operation === undefined) {
    const numberIn = (whole: Type): Type => (whole.scalarId === 0 ? VOID : scalarOf(whole));
    operation = { opcode, type: numberIn(type), operandType: numberIn(operandType), listedIn: 0 };
    sharedOperations.set(key, operation);
  }
  return operation;
}

export function summarize(blocks: readonly Block[]): Summary {
  const calls = new Map<Global, number>();
  const addresses = new Set<Global>();
  const operations: Operation[] = [];
  const summaryNumber = ++summaryCount;
  let size = 0;
  for (let b = 0; b < blocks.length; b++) {
    for (let instruction = blocks[b].first; instruction !== undefined; instruction = instruction.next) {
      const { opcode, operands } = instruction;
      if (opcode === Op.debugRecord) continue;
      size++;
      const operation = operationOf(instruction);
      if (operation.listedIn !== summaryNumber) operations.push(operation);
      operation.listedIn = summaryNumber;
      for (let i = 0; i < operands.length; i++) {
        const operand = operands[i];
        if (operand.kind === 'constant') collectGlobals(operand, addresses);
        else if (operand.kind !== 'global') continue;
        else if (i === 0 && opcode === Op.call) calls.set(operand, (calls.get(operand) ?? 0) + 1);
        else addresses.add(operand);
      }
    }
  }
  for (const callee of calls.keys()) if (isDebugIntrinsic(callee)) size -= calls.get(callee) ?? 0;
  return { size, calls, addresses, operations };
}

export function isDebugInstruction({ opcode, operands }: Instruction): boolean {
  return opcode === Op.debugRecord || (opcode === Op.call && isDebugIntrinsic(operands[0]));
}

export function isDebugIntrinsic(callee: Value): boolean {
  return callee.kind === 'global' && callee.name.startsWith('llvm.dbg.');
}

/** Adds the globals inside a constant. The readers limit how deep constants nest. */
export function collectGlobals(value: Value, found: Set<Global>): void {
  if (value.kind === 'global') found.add(value);
  else if (value.kind === 'constant' && !value.isData) {
    const operands = value.operands;
    for (let i = 0; i < operands.length; i++) collectGlobals(operands[i], found);
  }
}

/** Whether a body calls, or takes the address of, a global that `test` accepts. */
export function mentions({ calls, addresses }: Summary, test: (global: Global) => boolean): boolean {
  for (const callee of calls.keys()) if (test(callee)) return true;
  for (const global of addresses) if (test(global)) return true;
  return false;
}
