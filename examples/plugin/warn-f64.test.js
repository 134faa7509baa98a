import { readFileSync } from 'node:fs';
import { Program } from 'nvvm-link';
import { expect, test } from 'vitest';
import warnF64 from './warn-f64.js';

function link(source, plugin) {
  const program = new Program();
  program.addModule(source, 'kernel.ll');
  return program.link({ libdevice: 'builtin', plugin });
}

const KERNEL = readFileSync(new URL('kernel.ll', import.meta.url));

test('warns once for each f64 operation that a kernel reaches', () => {
  const { diagnostics } = link(KERNEL, [warnF64]);
  expect(diagnostics.map(({ severity, line, message }) => `${line}: ${severity}: ${message}`)).toEqual([
    "14: warning: f64 call of __nv_exp in kernel 'decay' [warn-f64]",
    "6: warning: f64 fpext in kernel 'decay' [warn-f64]",
    "7: warning: f64 fmul in kernel 'decay' [warn-f64]",
    "8: warning: f64 fptrunc in kernel 'decay' [warn-f64]",
  ]);
});

test('leaves the output as it is', () => {
  expect(link(KERNEL, [warnF64]).ir).toBe(link(KERNEL, []).ir);
});

test('says nothing of a kernel that only copies doubles', () => {
  const copy = `define ptx_kernel void @copy(ptr %from, ptr %to) {
    %x = load double, ptr %from
    store double %x, ptr %to
    ret void
  }`;
  expect(link(copy, [warnF64]).diagnostics).toEqual([]);
});
