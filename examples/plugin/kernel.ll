target triple = "nvptx64-nvidia-cuda"

declare double @__nv_exp(double)

define internal float @halve(float %x) {
  %wide = fpext float %x to double
  %half = fmul double %wide, 0.5
  %narrow = fptrunc double %half to float
  ret float %narrow
}

define ptx_kernel void @decay(ptr %rate, ptr %level) {
  %r = load double, ptr %rate
  %e = call double @__nv_exp(double %r)
  store double %e, ptr %rate
  %x = load float, ptr %level
  %h = call float @halve(float %x)
  %y = fadd float %h, 1.0
  store float %y, ptr %level
  ret void
}

define double @not_in_a_kernel(double %x) {
  %y = fadd double %x, %x
  ret double %y
}
