; A damped wave: data[i] = sin(data[i]) * exp(-data[i]), one element a thread.
target triple = "nvptx64-nvidia-cuda"

declare float @__nv_sinf(float)
declare float @__nv_expf(float)
declare i32 @llvm.nvvm.read.ptx.sreg.tid.x()

define ptx_kernel void @wave(float* %data) {
  %thread = call i32 @llvm.nvvm.read.ptx.sreg.tid.x()
  %element = getelementptr float, float* %data, i32 %thread
  %t = load float, float* %element
  %sine = call float @__nv_sinf(float %t)
  %negated = fneg float %t
  %damping = call float @__nv_expf(float %negated)
  %product = fmul float %sine, %damping
  store float %product, float* %element
  ret void
}
