/** Turns the built-in library into IR for the host, in which each PTX instruction is a call into machine.h. */

import { dumpBuiltins } from '../../src/builtin/index.ts';

const REFLECT_VALUES: Readonly<Record<string, number>> = { __CUDA_PREC_DIV: 1, __CUDA_PREC_SQRT: 1, __CUDA_ARCH: 800 };

const cName = (dotted: string): string => dotted.replaceAll('.', '_');

/** A module of library code, with default options. */
export function forHost(ir: string): string {
  const declarations = new Map<string, string>();
  const instruction = (_: string, type: string, opcode: string, args: string): string => {
    const name = `@ptx_${cName(opcode)}`;
    const types = args.split(', ').map((arg: string): string => arg.split(' ')[0]);
    declarations.set(name, `declare ${type} ${name}(${types.join(', ')})`);
    return `call ${type} ${name}(${args})`;
  };
  const reflect = (_: string, key: string): string => `add i32 0, ${REFLECT_VALUES[key] ?? 0}`;
  const body = ir
    .replace(/^target .*$/gm, '')
    .replace(/call (\w+) asm "([\w.]+) \$[^"]*", "[^"]*"\(([^)]*)\).*/g, instruction)
    .replace(/call i32 @__nvvm_reflect\(.*@reflect(\w+).*/g, reflect)
    .replace(/@llvm\.(nvvm\.[\w.]+)/g, (_: string, name: string): string => `@${cName(name)}`)
    .replaceAll(' addrspace(1)', '');
  return [body, ...declarations.values(), ''].join('\n');
}

/** The whole library. A call would keep the loop around it from being vectorised. */
export const hostLibrary = (): string => forHost(dumpBuiltins()).replaceAll('noinline', 'alwaysinline');
