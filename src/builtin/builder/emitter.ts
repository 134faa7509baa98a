/** The function body being written. Operations append to it implicitly, so that library code names only its values. */

import { type Kind, typeName, type Value } from './value.ts';

export interface Block {
  readonly label: string;
  readonly lines: string[];
}

/** The top-level lines that a body needs beside it, by the symbol or metadata node that each introduces. */
export type Requirements = Map<string, string>;

export class Emitter {
  readonly requirements: Requirements = new Map();
  readonly opaquePointers: boolean;
  block: Block = { label: 'entry', lines: [] };
  /** The least `__CUDA_ARCH` under which the code now being written is kept. */
  arch = 0;
  private readonly blocks: Block[] = [this.block];
  private names = 0;

  constructor(opaquePointers: boolean) {
    this.opaquePointers = opaquePointers;
  }

  freshName(): string {
    return `%v${this.names++}`;
  }

  newBlock(): Block {
    return { label: `b${this.names++}`, lines: [] };
  }

  /** Places the block after those written so far, and continues in it. */
  enter(block: Block): void {
    this.blocks.push(block);
    this.block = block;
  }

  text(): string {
    return this.blocks.map((block: Block): string => `${block.label}:\n  ${block.lines.join('\n  ')}\n`).join('');
  }
}

let active: Emitter | undefined;

export function emitter(): Emitter {
  if (!active) throw new Error('an operation was used outside a function body');
  return active;
}

export function withEmitter(target: Emitter, write: () => void): void {
  const outer = active;
  active = target;
  try {
    write();
  } finally {
    active = outer;
  }
}

export function statement(line: string): void {
  emitter().block.lines.push(line);
}

/** Appends an instruction whose type has no `Kind`, and returns its name. */
export function untypedInstruction(line: string): string {
  const name = emitter().freshName();
  statement(`${name} = ${line}`);
  return name;
}

export function instruction<K extends Kind>(kind: K, line: string): Value<K> {
  return { kind, text: untypedInstruction(line) };
}

export function requireLine(symbol: string, line: string): void {
  emitter().requirements.set(symbol, line);
}

export function typeOf(kind: Kind): string {
  return typeName(kind, emitter().opaquePointers);
}

export function pointerTo(pointee: string, addressSpace = ''): string {
  return emitter().opaquePointers ? `ptr${addressSpace}` : `${pointee}${addressSpace}*`;
}

/** A value with its type before it, as most operands are written. */
export function typed(value: Value): string {
  return `${typeOf(value.kind)} ${value.text}`;
}

/** Declares `symbol` and returns the text of a call to it. */
export function callText(symbol: string, resultType: string, args: readonly Value[]): string {
  const parameters = args.map((arg: Value): string => typeOf(arg.kind));
  requireLine(symbol, `declare ${resultType} @${symbol}(${parameters.join(', ')})`);
  return `call ${resultType} @${symbol}(${args.map(typed).join(', ')})`;
}

export function intrinsic<K extends Kind>(name: string, kind: K, ...args: readonly Value[]): Value<K> {
  return instruction(kind, callText(name, typeOf(kind), args));
}
