/** The way round bitcode that the native reader does not know. Load it only then, because execa is slow to load. */
import { readdirSync } from 'node:fs';
import { delimiter, isAbsolute, join } from 'node:path';
import { execaSync } from 'execa';
import { fail, wholeFile } from '../diagnostics.ts';
import { majorVersionOf, type UnsupportedBitcode } from './unsupported.ts';

interface Disassembler {
  readonly path: string;
  readonly major: number;
}

const TOOL_NAME = /^llvm-dis(?:-(\d+)(?:\.\d+)?)?(?:\.exe)?$/;
const LARGEST_TEXT_BYTES = 2 ** 28;

function filesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch {
    return [];
  }
}

function askVersion(path: string): number {
  const { stdout } = execaSync(path, ['--version'], { reject: false, stdin: 'ignore' });
  return Number(/LLVM version (\d+)/.exec(stdout ?? '')?.[1]);
}

/** Every `llvm-dis` on the PATH, oldest first. */
function findDisassemblers(): Disassembler[] {
  const found: Disassembler[] = [];
  for (const folder of new Set((process.env.PATH ?? '').split(delimiter).filter(isAbsolute))) {
    for (const file of filesIn(folder)) {
      const match = TOOL_NAME.exec(file);
      const path = join(folder, file);
      if (match !== null) found.push({ path, major: match[1] === undefined ? askVersion(path) : Number(match[1]) });
    }
  }
  return found
    .filter(({ major }: Disassembler) => major > 0)
    .sort((a: Disassembler, b: Disassembler) => a.major - b.major);
}

/** The text of `bytes`, from the oldest `llvm-dis` that can read them, so that typed pointers stay typed if they can. */
export function disassemble(name: string, bytes: Buffer, { reason, producer }: UnsupportedBitcode): Buffer {
  const wanted = majorVersionOf(producer);
  const tools = findDisassemblers();
  const tool = wanted === undefined ? tools.at(-1) : tools.find(({ major }: Disassembler) => major >= wanted);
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
