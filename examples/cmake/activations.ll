; A library: only the functions that a kernel calls are linked.
target triple = "nvptx64-nvidia-cuda"

declare float @__nv_expf(float)
declare float @__nv_log1pf(float)
declare float @__nv_fmaxf(float, float)

define float @softplus(float %x) {
  %power = call float @__nv_expf(float %x)
  %y = call float @__nv_log1pf(float %power)
  ret float %y
}

define float @relu(float %x) {
  %y = call float @__nv_fmaxf(float %x, float 0.0)
  ret float %y
}
