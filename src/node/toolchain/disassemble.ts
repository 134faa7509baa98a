/** The way round bitcode that the native reader does not know. Load it only then, because execa is slow to load. */
import { execaSync } from 'execa';
import { majorVersionOf, type UnsupportedBitcode } from '../../bitcode/unsupported.ts';
import { fail, wholeFile } from '../../ir/diagnostics.ts';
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
  const result = execaSync(tool.path, ['-', '-o', '-'], {
    input: bytes,
    encoding: 'buffer',
    stripFinalNewline: false,
    maxBuffer: LARGEST_TEXT_BYTES,
    reject: false,
  });
  if (!result.failed) return Buffer.from(result.stdout.buffer, result.stdout.byteOffset, result.stdout.length);
  // After its first line, a crashing LLVM tool prints its stack.
  const [said] = Buffer.from(result.stderr ?? [])
    .toString()
    .trim()
    .split('\n');
  const words = result.isMaxBuffer ? 'its output is larger than 256 MiB' : said || result.shortMessage;
  return fail(`${problem}, and ${tool.path} failed on it: ${words}`, wholeFile(name));
}
