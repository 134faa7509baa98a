/** What ptxas makes of a kernel that calls one library function. */

import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execaSync } from 'execa';
import { type LinkOptions, Program } from '../../src/index.ts';
import type { Parameter, Signature } from '../../test/builtin/harness/signature.ts';

export const ARCH = 'sm_80';

export interface MachineCode {
  /** With every routine that the kernel calls. */
  readonly bytes: number;
  readonly registers: number;
  readonly stack: number;
}

const kernelName = ({ name }: Signature): string => `kernel_${name}`;

/** Takes its arguments as parameters, and stores its results through pointers. */
export function kernel(signature: Signature): string {
  const { info, result, parameters } = signature;
  const type = result?.text ?? 'void';
  const list = parameters.map(({ text }: Parameter, index: number): string => `${text} %a${index}`).join(', ');
  const call = `call ${type} @${info.name}(${list})`;
  const body = result ? `%result = ${call}\n  store ${type} %result, ${type}* %out` : call;
  const header = `define ptx_kernel void @${kernelName(signature)}(${result ? `${type}* %out, ` : ''}${list})`;
  return `declare ${type} @${info.name}(${list})\n${header} {\n  ${body}\n  ret void\n}\n`;
}

/** The contents of each section of a 64-bit ELF file. */
function sections(elf: Buffer): Map<string, Buffer> {
  const header = (index: number): Buffer =>
    elf.subarray(Number(elf.readBigUInt64LE(40)) + index * elf.readUInt16LE(58));
  const contents = (index: number): Buffer =>
    elf.subarray(Number(header(index).readBigUInt64LE(24))).subarray(0, Number(header(index).readBigUInt64LE(32)));
  const names = contents(elf.readUInt16LE(62));
  const entry = (_: unknown, index: number): [string, Buffer] => {
    const start = header(index).readUInt32LE(0);
    return [names.toString('latin1', start, names.indexOf(0, start)), contents(index)];
  };
  return new Map(Array.from({ length: elf.readUInt16LE(60) }, entry));
}

/** ptxas pads a kernel by repeating its last 16-byte instruction, a NOP. */
function unpaddedLength(code: Buffer): number {
  const padding = code.subarray(-16);
  let length = code.length;
  while (length > 0 && code.subarray(length - 16, length).equals(padding)) length -= 16;
  return length;
}

function assemble(ptx: string): { log: string; cubin: Buffer } {
  const folder = mkdtempSync(join(tmpdir(), 'nvvm-link-cost-'));
  try {
    writeFileSync(join(folder, 'in.ptx'), ptx);
    const { stderr } = execaSync('ptxas', [`-arch=${ARCH}`, '-v', 'in.ptx', '-o', 'out.cubin'], { cwd: folder });
    return { log: stderr, cubin: readFileSync(join(folder, 'out.cubin')) };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function compileKernels(source: string, names: readonly string[], options: LinkOptions, llc: string): MachineCode[] {
  const program = new Program();
  program.addModule(source, 'kernels.ll');
  const { ir } = program.link({ ...options, arch: ARCH });
  return machineCodeOfPtx(execaSync(llc, [`-mcpu=${ARCH}`], { input: ir }).stdout, names);
}

/** For the kernels of these names. */
export function machineCodeOfPtx(ptx: string, names: readonly string[]): MachineCode[] {
  const { log, cubin } = assemble(ptx);
  const code = sections(cubin);
  const reports = log.split('Compiling entry function ');
  return names.map((name: string): MachineCode => {
    const report = reports.find((text: string): boolean => text.startsWith(`'${name}'`));
    const section = code.get(`.text.${name}`);
    if (!report || !section) throw new Error(`ptxas left out ${name}`);
    const largest = (pattern: RegExp): number => Math.max(...(report.match(pattern) ?? [NaN]).map(Number));
    return {
      bytes: unpaddedLength(section),
      registers: largest(/\d+(?= registers)/g),
      stack: largest(/\d+(?= bytes (stack frame|cumulative stack))/g),
    };
  });
}

/** In the order of `signatures`. */
export function machineCode(
  signatures: readonly Signature[],
  libdevice: string,
  llc: string,
  correctlyRounded = false,
): MachineCode[] {
  return compileKernels(
    signatures.map(kernel).join(''),
    signatures.map(kernelName),
    { libdevice, correctlyRounded },
    llc,
  );
}

export const REPEATS = 20;

/** A kernel that calls `sin`, `cos` and `pow` many times each, which shows whether rare paths are shared. */
export function busyKernelCode(libdevice: string, llc: string): MachineCode {
  const round = (_: unknown, index: number): string => `
    %sin${index} = call double @__nv_sin(double %x${index})
    %cos${index} = call double @__nv_cos(double %sin${index})
    %x${index + 1} = call double @__nv_pow(double %cos${index}, double %x${index})`;
  const source = `declare double @__nv_sin(double)
    declare double @__nv_cos(double)
    declare double @__nv_pow(double, double)
    define ptx_kernel void @busy(double* %out, double %x0) {${Array.from({ length: REPEATS }, round).join('')}
      store double %x${REPEATS}, double* %out
      ret void
    }`;
  return compileKernels(source, ['busy'], { libdevice }, llc)[0];
}
