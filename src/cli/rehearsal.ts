import { loadToolchain } from '../node/lazy.ts';
import type { Channels } from './channels.ts';
import { runOnce } from './run.ts';

const KERNEL = `target datalayout = "e-i64:64-i128:128-v16:16-v32:32-n16:32:64"
target triple = "nvptx64-nvidia-cuda"
%Pair = type { float, i32 }
@scale = internal addrspace(4) constant [2 x float] [float 1.0, float 0x3FE0000000000000], align 4
declare float @__nv_sinf(float)
declare float @__nv_expf(float)
declare float @__nv_logf(float)
declare float @__nv_sqrtf(float)
declare float @__nv_powf(float, float)
declare noundef i32 @llvm.nvvm.read.ptx.sreg.tid.x() #0
define internal float @wave(float %x) {
  %1 = call float @__nv_sinf(float %x)
  ret float %1
}
define dso_local void @kernel(%Pair* noalias align 4 %pairs, i32 %count) #0 {
entry:
  %thread = tail call i32 @llvm.nvvm.read.ptx.sreg.tid.x(), !range !1
  %inside = icmp slt i32 %thread, %count
  br i1 %inside, label %work, label %done
work:
  %at = phi i32 [ %thread, %entry ], [ %next, %work ]
  %index = sext i32 %at to i64
  %address = getelementptr inbounds %Pair, %Pair* %pairs, i64 %index, i32 0
  %0 = load float, float* %address, align 4
  %1 = call float @wave(float %0)
  %2 = call float @__nv_expf(float %1)
  %3 = call float @__nv_powf(float %2, float %0)
  %4 = call float @__nv_sqrtf(float %3)
  %5 = call float @__nv_logf(float %4)
  %6 = fmul contract float %5, 2.000000e+00
  store float %6, float* %address, align 4
  %next = add nsw i32 %at, 1024
  %more = icmp slt i32 %next, %count
  br i1 %more, label %work, label %done
done:
  ret void
}
attributes #0 = { nounwind "target-cpu"="sm_80" }
!nvvm.annotations = !{!0}
!0 = !{void (%Pair*, i32)* @kernel, !"kernel", i32 1}
!1 = !{i32 0, i32 1024}
`;

/** Runs typical links and discards their results, so that V8 has compiled what they need when the cache is made. */
export async function rehearse(): Promise<void> {
  const typed = Buffer.from(KERNEL);
  const opaque = Buffer.from(KERNEL.replace('void (%Pair*, i32)*', 'ptr').replace(/%?\w+\*/g, 'ptr'));
  for (const bytes of [typed, opaque]) {
    const channels: Channels = {
      readInput: () => ({ name: '<rehearsal>', bytes }),
      writeOutput(): void {},
      writeMessages(): void {},
      isInteractive: (): boolean => false,
    };
    for (const library of ['auto', 'builtin'])
      await runOnce(['-', '--ftz', '--arch=sm_80', `--libdevice=${library}`], channels);
  }
  loadToolchain();
}
