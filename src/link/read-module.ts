import { isBitcode } from '../bitcode/magic.ts';
import { diagnostic, LinkError } from '../ir/diagnostics.ts';
import type { Module, ReadOptions } from '../ir/module.ts';
import { type Fault, verifyModule } from '../ir/verifier.ts';
import { parseModule } from '../text/parser.ts';
import { decodeText, refuseOtherLanguages, withUnixLineEnds } from './decode.ts';
import type { Host } from './host.ts';
import type { Input } from './input.ts';
import { loadBitcodeReader } from './lazy.ts';
import { isLibdevice } from './library.ts';

export interface InputOptions extends ReadOptions {
  /** For libdevice, so that its struct names neither leak nor clash. */
  readonly literalStructs?: boolean;
}

/** Reads text or bitcode, told apart by content. Only libdevice's bodies are left to be decoded on demand. */
export function readModule(input: Input, options: InputOptions, host: Host): Module {
  return isBitcode(input.bytes) ? readBinary(input, options, host) : readText(input.name, decodeText(input), options);
}

export function refuseFaults(faults: readonly Fault[]): void {
  if (faults.length > 0) throw new LinkError(faults.map((fault) => diagnostic('error', fault.message, fault)));
}

function readText(name: string, bytes: Buffer, options: ReadOptions): Module {
  try {
    return parseModule({ name, bytes: withUnixLineEnds(bytes) }, options);
  } catch (error) {
    if (error instanceof LinkError) refuseOtherLanguages(name, bytes);
    throw error;
  }
}

function readBinary({ name, bytes }: Input, options: InputOptions, host: Host): Module {
  const { readBitcode, UnsupportedBitcode } = loadBitcodeReader();
  const forLibdevice = options.literalStructs === true;
  try {
    const module = readBitcode(name, bytes, { ...options, onDemand: forLibdevice, discardNames: forLibdevice });
    // Verifying decodes every body, so what is unknown in one is met here.
    if (!forLibdevice && !isLibdevice(module)) refuseFaults(verifyModule(module));
    return module;
  } catch (error) {
    if (!(error instanceof UnsupportedBitcode)) throw error;
    return parseModule({ name, bytes: host.disassemble(name, bytes, error) }, options);
  }
}
