import { fail, wholeFile } from '../ir/diagnostics.ts';
import type { Input } from './input.ts';

const BINARY_FORMATS: readonly [string, string][] = [
  ['\x7fELF', 'an object file or a cubin'],
  ['\xcf\xfa\xed\xfe', 'a Mach-O object file'],
  ['\x64\x86', 'a COFF object file'],
  ['\x50\xed\x55\xba', 'a CUDA fat binary'],
  ['\xed\x43\x4e\x7f', "NVIDIA's LTO IR"],
  ['!<arch>\n', 'an archive; pass the modules in it'],
  ['ML\xefR', "MLIR bytecode; translate it with 'mlir-translate --mlir-to-llvmir'"],
  ['\x03\x02\x23\x07', 'SPIR-V'],
  ['\x1f\x8b', 'compressed with gzip'],
  ['\x28\xb5\x2f\xfd', 'compressed with zstd'],
  ['PK\x03\x04', 'a zip archive'],
  ['\xff\xfe\0\0', 'UTF-32 text; save it as UTF-8'],
  ['\0\0\xfe\xff', 'UTF-32 text; save it as UTF-8'],
];

const CUDA_ADVICE = "CUDA or C++ source; compile it with 'clang++ --cuda-device-only -nocudalib -S -emit-llvm'";

/** By extension, and by how a line of such a file begins. */
const TEXT_FORMATS: readonly [RegExp, RegExp, string][] = [
  [
    /\.ptx$/i,
    /^\s*\.(version \d|target sm_|visible \.|entry )/m,
    'PTX, which is past linking; pass the IR that it came from',
  ],
  [
    /\.(mlir|ttir|ttgir)$/i,
    /^\s*(module (attributes |@\S+ )?\{|#loc\d* = |"?(func|llvm|gpu|tt|builtin)\.(func|module)\b)/m,
    "MLIR; lower it to the LLVM dialect and translate it with 'mlir-translate --mlir-to-llvmir'",
  ],
  [
    /\.(cu|cuh|c|cc|cpp|h|hpp)$/i,
    /^\s*(#\s*(include|pragma|define)\b|(extern "C" |static )?__(global|device)__)/m,
    CUDA_ADVICE,
  ],
];

const SNIFFED_BYTES = 8192;

function refuse(name: string, what: string): never {
  return fail(`this is not LLVM IR: it is ${what}`, wholeFile(name));
}

/** The text as bytes without a byte-order mark; UTF-16 becomes UTF-8. Refuses the binary formats that it knows. */
export function decodeText({ name, bytes }: Input): Buffer {
  const head = bytes.toString('latin1', 0, 8);
  for (const [magic, what] of BINARY_FORMATS) if (head.startsWith(magic)) refuse(name, what);
  if (head.startsWith('\xef\xbb\xbf')) return bytes.subarray(3);
  // IR begins with ASCII, so a zero in one of the first two bytes tells UTF-16 even without a mark.
  const isLittle = head.startsWith('\xff\xfe') || (bytes[0] > 0 && bytes[1] === 0 && bytes[3] === 0);
  const isBig = head.startsWith('\xfe\xff') || (bytes[0] === 0 && bytes[1] > 0 && bytes[2] === 0);
  if (!isLittle && !isBig) return bytes;
  if (bytes.length % 2 !== 0) fail('this UTF-16 text ends in the middle of a character', wholeFile(name));
  const text = (isBig ? Buffer.from(bytes).swap16() : bytes).toString('utf16le');
  return Buffer.from(text.startsWith('\ufeff') ? text.slice(1) : text);
}

/** For text that did not parse: refuses it by what it is, if that is some other language. */
export function refuseOtherLanguages(name: string, text: Buffer): void {
  const head = text.toString('latin1', 0, SNIFFED_BYTES);
  if (/^(define|declare|target (triple|datalayout)|source_filename) /m.test(head)) return;
  for (const [, content, what] of TEXT_FORMATS) if (content.test(head)) refuse(name, what);
  for (const [extension, , what] of TEXT_FORMATS) if (extension.test(name)) refuse(name, what);
}

const enum Byte {
  Newline = 10,
  Return = 13,
  Quote = 34,
  Semicolon = 59,
}

/** Makes each CRLF or lone CR outside strings a newline, so that lines are counted and copied alike for all three. */
export function withUnixLineEnds(text: Buffer): Buffer {
  if (!text.includes(Byte.Return)) return text;
  const result = Buffer.allocUnsafe(text.length);
  let length = 0;
  let inString = false;
  let inComment = false;
  for (let i = 0; i < text.length; i++) {
    let byte = text[i];
    if (byte === Byte.Return && !inString) {
      if (text[i + 1] === Byte.Newline) continue;
      byte = Byte.Newline;
    }
    if (byte === Byte.Quote && !inComment) inString = !inString;
    else if (!inString && (byte === Byte.Semicolon || byte === Byte.Newline)) inComment = byte === Byte.Semicolon;
    result[length++] = byte;
  }
  return result.subarray(0, length);
}
