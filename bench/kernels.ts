/** The modules that the benchmark links, other than the large real ones. */
import { type BuiltinInfo, listBuiltins } from '../src/builtin/index.ts';

export const HEADER = `target datalayout = "e-p:64:64:64-i1:8:8-i8:8:8-i16:16:16-i32:32:32-i64:64:64-i128:128:128-f32:32:32-f64:64:64-v16:16:16-v32:32:32-v64:64:64-v128:128:128-n16:32:64"
target triple = "nvptx64-nvidia-cuda"
`;

const DECLARATIONS = `declare float @__nv_sinf(float)
declare float @__nv_expf(float)
declare float @__nv_powf(float, float)
declare float @__nv_sqrtf(float)
declare i32 @llvm.nvvm.read.ptx.sreg.tid.x()
`;

/** libnvvm needs it. */
const VERSION = '!nvvmir.version = !{!0}\n!0 = !{i32 2, i32 0}\n';

function lines(count: number, write: (index: number) => string): string {
  return Array.from({ length: count }, (_: unknown, index: number) => `${write(index)}\n`).join('');
}

function kernel(index: number): string {
  return `define void @kernel${index}(float* %data, float %power) {
  %thread = call i32 @llvm.nvvm.read.ptx.sreg.tid.x()
  %address = getelementptr inbounds float, float* %data, i32 %thread
  %x = load float, float* %address, align 4
  %sine = call float @__nv_sinf(float %x)
  %grown = call float @__nv_expf(float %sine)
  %raised = call float @__nv_powf(float %grown, float %power)
  %root = call float @__nv_sqrtf(float %raised)
  store float %root, float* %address, align 4
  ret void
}
!nvvm.annotations = !{!${index + 1}}
!${index + 1} = !{void (float*, float)* @kernel${index}, !"kernel", i32 1}`;
}

/** Kernels that each call `sinf`, `expf`, `powf` and `sqrtf`. */
export function kernels(count: number): string {
  return `${HEADER}${DECLARATIONS}${lines(count, kernel)}${VERSION}`;
}

/** One kernel with `count` calls each of `sinf` and `cosf`, no two on the same argument. */
export function manyWaves(count: number): string {
  const pair = (i: number): string =>
    `  %y${i} = call float @__nv_sinf(float %x${i})\n  %x${i + 1} = call float @__nv_cosf(float %y${i})`;
  return `${HEADER}${DECLARATIONS}declare float @__nv_cosf(float)
define void @waves(float* %data) {
  %x0 = load float, float* %data
${lines(count, pair)}  store float %x${count}, float* %data
  ret void
}
!nvvm.annotations = !{!1}
!1 = !{void (float*)* @waves, !"kernel", i32 1}
${VERSION}`;
}

export function everyFunction(): string {
  const callers = listBuiltins().map(({ name, signature }: BuiltinInfo, index: number) => {
    const [result, list] = signature.slice(0, -1).split(' (');
    const args = list.split(', ').map((type: string, i: number) => `${type} %a${i}`);
    const body =
      result === 'void'
        ? `call void @${name}(${args})\nret void`
        : `%r = call ${result} @${name}(${args})\nret ${result} %r`;
    return `declare ${result} @${name}(${list})\ndefine ${result} @f${index}(${args}) {\n${body}\n}\n`;
  });
  return HEADER + callers.join('');
}

function callsInOneBlock(count: number): string {
  const calls = lines(count, (i: number) => `  %x${i + 1} = call float @__nv_expf(float %x${i})`);
  return `${HEADER}${DECLARATIONS}define float @f(float %x0) {\n${calls}  ret float %x${count}\n}\n`;
}

/** Each block branches on a reflect value, so that all of them are folded. */
function chainOfBlocks(count: number): string {
  const block = (i: number): string =>
    `b${i}:\n  %x${i + 1} = fadd float %x${i}, 1.0\n  br i1 %new, label %b${i + 1}, label %old`;
  return `${HEADER}@key = private constant [12 x i8] c"__CUDA_ARCH\\00"
declare i32 @__nvvm_reflect(i8*)
define float @f(float %x0) {
  %arch = call i32 @__nvvm_reflect(i8* getelementptr ([12 x i8], [12 x i8]* @key, i64 0, i64 0))
  %new = icmp sge i32 %arch, 700
  br label %b0
${lines(count, block)}b${count}:\n  ret float %x${count}\nold:\n  ret float 0.0\n}\n`;
}

function chainOfCalls(count: number): string {
  const link = (i: number): string => `define ${i === 0 ? '' : 'internal '}float @f${i}(float %x) {
  %y = fadd float %x, 1.0
  %z = call float @${i + 1 === count ? '__nv_sinf' : `f${i + 1}`}(float %y)
  ret float %z
}`;
  return HEADER + DECLARATIONS + lines(count, link);
}

/** Each loop has a call to hoist, two equal calls, a call on constants, and a sine and a cosine. */
function chainOfLoops(count: number): string {
  const loop = (i: number): string => `b${i}:
  %n${i} = phi i32 [ 0, %${i === 0 ? 'entry' : `b${i - 1}`} ], [ %m${i}, %b${i} ]
  %t${i} = sitofp i32 %n${i} to float
  %decay${i} = call float @__nv_expf(float %x${i})
  %again${i} = call float @__nv_expf(float %x${i})
  %root${i} = call float @__nv_sqrtf(float ${i}.0)
  %sine${i} = call float @__nv_sinf(float %t${i})
  %a${i} = fmul contract float %sine${i}, %decay${i}
  %cosine${i} = call float @__nv_cosf(float %t${i})
  %c${i} = fadd contract float %a${i}, %cosine${i}
  %d${i} = fdiv float %again${i}, %root${i}
  %x${i + 1} = fadd float %c${i}, %d${i}
  %m${i} = add i32 %n${i}, 1
  %more${i} = icmp slt i32 %m${i}, %turns
  br i1 %more${i}, label %b${i}, label %b${i + 1}`;
  return `${HEADER}${DECLARATIONS}declare float @__nv_cosf(float)
define float @f(float %x0, i32 %turns) {
entry:
  br label %b0
${lines(count, loop)}b${count}:\n  ret float %x${count}\n}\n`;
}

function chainOfMetadata(count: number): string {
  return `${HEADER}!chain = !{!0}\n${lines(count, (i: number) => `!${i} = !{!${i + 1}, i32 ${i}}`)}!${count} = !{}\n`;
}

/** What grows, the smaller size, and how to write a module of a size. */
export const GROWING_MODULES: readonly (readonly [string, number, (count: number) => string])[] = [
  ['kernels', 300, kernels],
  ['calls in one block', 10_000, callsInOneBlock],
  ['blocks in a chain', 20_000, chainOfBlocks],
  ['calls in a chain', 5_000, chainOfCalls],
  ['loops with math to simplify', 1_000, chainOfLoops],
  ['metadata in a chain', 50_000, chainOfMetadata],
];
