; Each thread sums over the 16 levels of one column of air, from the ground up:
;   sum += exp(17.625 * (t - 273) / (t - 30)) * pow(1000 / p, 0.28125)
; with t the temperature in kelvin and p the pressure in hectopascals. The last product and the sum are one
; llvm.fmuladd, as clang writes them.
target datalayout = "e-i64:64-i128:128-v16:16-v32:32-n16:32:64"
target triple = "nvptx64-nvidia-cuda"

declare i32 @llvm.nvvm.read.ptx.sreg.tid.x()
declare float @llvm.fmuladd.f32(float, float, float)
declare float @expf(float)
declare float @powf(float, float)

define void @column(float* %temperatures, float* %pressures, float* %sums) {
entry:
  %thread = call i32 @llvm.nvvm.read.ptx.sreg.tid.x()
  %first = mul i32 %thread, 16
  br label %loop

loop:
  %level = phi i32 [ 0, %entry ], [ %next, %loop ]
  %sum = phi float [ 0.0, %entry ], [ %more, %loop ]
  %cell = add i32 %first, %level
  %t.address = getelementptr inbounds float, float* %temperatures, i32 %cell
  %p.address = getelementptr inbounds float, float* %pressures, i32 %cell
  %t = load float, float* %t.address
  %p = load float, float* %p.address
  %celsius = fsub float %t, 273.0
  %above = fmul float %celsius, 17.625
  %below = fsub float %t, 30.0
  %exponent = fdiv float %above, %below
  %vapour = call float @expf(float %exponent)
  %ratio = fdiv float 1000.0, %p
  %weight = call float @powf(float %ratio, float 0.28125)
  %more = call float @llvm.fmuladd.f32(float %vapour, float %weight, float %sum)
  %next = add i32 %level, 1
  %again = icmp slt i32 %next, 16
  br i1 %again, label %loop, label %done

done:
  %address = getelementptr inbounds float, float* %sums, i32 %thread
  store float %more, float* %address
  ret void
}

!nvvm.annotations = !{!0}
!0 = !{void (float*, float*, float*)* @column, !"kernel", i32 1}
