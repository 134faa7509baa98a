; data[i] = sqrt(exp(sin(data[i]))) / scale, for each thread i of a block.
target datalayout = "e-i64:64-i128:128-v16:16-v32:32-n16:32:64"
target triple = "nvptx64-nvidia-cuda"

declare i32 @llvm.nvvm.read.ptx.sreg.tid.x()
declare float @__nv_sinf(float)
declare float @__nv_expf(float)
declare float @__nv_sqrtf(float)

define void @wave(float* %data, float %scale) {
  %thread = call i32 @llvm.nvvm.read.ptx.sreg.tid.x()
  %address = getelementptr inbounds float, float* %data, i32 %thread
  %x = load float, float* %address
  %sine = call float @__nv_sinf(float %x)
  %grown = call float @__nv_expf(float %sine)
  %root = call float @__nv_sqrtf(float %grown)
  %scaled = fdiv float %root, %scale
  store float %scaled, float* %address
  ret void
}

!nvvm.annotations = !{!0}
!0 = !{void (float*, float)* @wave, !"kernel", i32 1}
