/** The way round bitcode that the native reader does not know. */
import { spawnSync } from 'node:child_process';
import { majorVersionOf, type UnsupportedBitcode } from '../../bitcode/unsupported.ts';
import { fail, wholeFile } from '../../ir/diagnostics.ts';
import { errorCode } from '../files.ts';
import { findProgram, installedTools, type LlvmTool, llvmToolAt, majorOf } from './find.ts';

const LARGEST_TEXT_BYTES = 2 ** 28;

/** The one that the environment names, else all on `PATH`, oldest first. */
function disassemblers(): LlvmTool[] {
  const named = process.env.NVVM_LINK_LLVM_DIS;
  if (!named) return [...installedTools('llvm-dis')].sort((a, b) => majorOf(a) - majorOf(b));
  return [llvmToolAt(findProgram(named) ?? fail(`cannot find the program '${named}' that $NVVM_LINK_LLVM_DIS names`))];
}

/** The text of `bytes`, from the oldest `llvm-dis` that can read them, so that typed pointers stay typed if they can. */
export function disassemble(name: string, bytes: Buffer, { reason, producer }: UnsupportedBitcode): Buffer {
  const wanted = majorVersionOf(producer);
  const tools = disassemblers();
  const tool = wanted === undefined ? tools.at(-1) : tools.find((candidate) => majorOf(candidate) >= wanted);
  const problem = `this bitcode${producer === '' ? '' : `, from ${producer},`} has ${reason}, which nvvm-link cannot read`;
  if (tool === undefined) {
    const needed = wanted === undefined ? 'llvm-dis' : `llvm-dis of LLVM ${wanted} or newer`;
    fail(`${problem} by itself; install ${needed} and put it on the PATH, or give the module as text`, wholeFile(name));
  }
  // Through standard input, so that no path gets into the text.
  const options = { input: bytes, maxBuffer: LARGEST_TEXT_BYTES };
  const { status, signal, stdout, stderr, error } = spawnSync(tool.path, ['-', '-o', '-'], options);
  if (status === 0 && error === undefined) return stdout;
  // After its first line, a crashing LLVM tool prints its stack.
  const [said] = `${stderr ?? ''}`.trim().split('\n');
  const ending = error?.message ?? `it ended with ${signal ?? `exit status ${status}`}`;
  const words = errorCode(error) === 'ENOBUFS' ? 'its output is larger than 256 MiB' : said || ending;
  return fail(`${problem}, and ${tool.path} failed on it: ${words}`, wholeFile(name));
}
