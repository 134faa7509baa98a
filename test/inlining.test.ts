import { expect, test } from 'vitest';
import { link, parse } from './support/ir.ts';

function inlined(caller: string, callee: string) {
  const { ir } = link(`define internal void @callee() ${callee} {\nret void\n}
    define void @caller() ${caller} {\ncall void @callee()\nret void\n}`);
  const entries = parse(ir)
    .global('caller')
    .asFunction.attributes.flatMap((entry) => entry.group?.attributes ?? entry);
  return ir.includes('call void') ? 'stays' : entries.map(({ text }) => text).join(' ');
}

test.each([
  ['mustprogress', '', ''],
  ['mustprogress', 'mustprogress', 'mustprogress'],
  ['', 'mustprogress', ''],
  ['"no-nans-fp-math"="true"', '"no-nans-fp-math"="false"', ''],
  ['"less-precise-fpmad"="true"', '"less-precise-fpmad"="true"', '"less-precise-fpmad"="true"'],
  ['', 'noimplicitfloat', 'noimplicitfloat'],
  ['"no-jump-tables"="false"', '"no-jump-tables"="true"', '"no-jump-tables"="true"'],
  ['', 'speculative_load_hardening', 'speculative_load_hardening'],
  ['ssp', 'sspreq', 'sspreq'],
  ['sspstrong', 'ssp', 'sspstrong'],
  ['', 'sspreq', ''],
  ['"probe-stack"="a"', '"probe-stack"="b"', '"probe-stack"="a"'],
  ['"stack-probe-size"="8192"', '"stack-probe-size"="512"', '"stack-probe-size"="512"'],
  ['"min-legal-vector-width"="64"', '"min-legal-vector-width"="128"', '"min-legal-vector-width"="128"'],
  ['"min-legal-vector-width"="64"', '', ''],
  ['sanitize_address', '', 'stays'],
  ['', 'safestack', 'stays'],
  ['', 'alwaysinline noprofile', ''],
  ['"sign-return-address"="all"', '"sign-return-address"="none"', 'stays'],
  ['', 'null_pointer_is_valid', 'stays'],
  ['', '"null-pointer-is-valid"="true"', 'stays'],
  ['', 'strictfp', 'stays'],
  ['"denormal-fp-math"="ieee,preserve-sign"', '', 'stays'],
  ['', '"denormal-fp-math"="positive-zero" "denormal-fp-math-f32"="ieee"', 'stays'],
  ['', '"denormal-fp-math"="dynamic,dynamic"', ''],
  ['', '"denormal-fp-math"="ieee,ieee"', ''],
])('a caller with [%s] and a callee with [%s] give [%s]', (caller, callee, wanted) => {
  expect(inlined(caller, callee)).toBe(wanted);
});

test.each([
  ['{ i8, i64 }', 'e-i64:64', 16],
  ['{ i64, i128 }', 'e-i64:64-i128:128', 32],
  ['{ i64, i128 }', 'e-i64:64', undefined],
  ['{ i8, i64 }', 'e', undefined],
  ['{ i8, i256 }', 'e-i64:64-i128:128', undefined],
  ['[2 x ptr addrspace(3)]', 'e-p3:32:32', undefined],
])('a byval %s under the layout %s is copied as %s bytes', (type, layout, size) => {
  const { ir } = link(`target datalayout = "${layout}"
    declare void @use(ptr)
    define internal void @callee(ptr byval(${type}) %p) {\ncall void @use(ptr %p)\nret void\n}
    define void @caller(ptr %p) {\ncall void @callee(ptr byval(${type}) %p)\nret void\n}`);
  expect(/call void @llvm\.memcpy.*i64 (\d+)/.exec(ir)?.[1]).toBe(size?.toString());
  expect(ir.includes('call void @callee')).toBe(size === undefined);
});
