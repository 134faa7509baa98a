; data[i] = softplus(data[i]), which activations.ll defines.
target triple = "nvptx64-nvidia-cuda"

declare float @softplus(float)
declare i32 @llvm.nvvm.read.ptx.sreg.tid.x()

define ptx_kernel void @activate(float* %data) {
  %index = call i32 @llvm.nvvm.read.ptx.sreg.tid.x()
  %place = getelementptr float, float* %data, i32 %index
  %x = load float, float* %place
  %y = call float @softplus(float %x)
  store float %y, float* %place
  ret void
}
