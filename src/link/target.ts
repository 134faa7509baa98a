import { fail, showName, wholeFile } from '../ir/diagnostics.ts';
import type { Module } from '../ir/module.ts';

const HOST_MACHINE = /^(x86_64|i\d86|aarch64|arm|powerpc)/;

/** `nvptx64` or `nvptx`, or nothing if the module has no triple. Refuses any other target. */
export function gpuMachineOf({ triple, triplePlace }: Module, file: string): string | undefined {
  if (!triple) return undefined;
  const machine = triple.split('-')[0];
  if (machine === 'nvptx64' || machine === 'nvptx') return machine;
  const advice = HOST_MACHINE.test(machine)
    ? 'if it is the host half of a CUDA program, compile with --cuda-device-only'
    : "have its front end target 'nvptx64-nvidia-cuda'";
  const message = `this module is for ${showName(triple)}, not for an NVIDIA GPU (nvptx64 or nvptx); ${advice}`;
  return fail(message, triplePlace ?? wholeFile(file));
}
