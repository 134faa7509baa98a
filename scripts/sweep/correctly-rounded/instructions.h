/* The PTX instructions of the correctly rounded functions. Each is one operation of IEEE 754, as it is on the host. */
#include <math.h>
#include <stdint.h>

#define INSTRUCTION __attribute__((always_inline))
#define CAST(type, value) __builtin_bit_cast(type, value)

INSTRUCTION double ptx_cvt_f64_f32(float x) { return x; }
INSTRUCTION float ptx_cvt_rn_f32_f64(double x) { return x; }
INSTRUCTION float ptx_cvt_rni_f32_f32(float x) { return rintf(x); }
INSTRUCTION float ptx_abs_f32(float x) { return fabsf(x); }
INSTRUCTION float ptx_min_f32(float a, float b) { return fminf(a, b); }
INSTRUCTION float ptx_copysign_f32(float sign, float size) { return copysignf(size, sign); }
INSTRUCTION double ptx_copysign_f64(double sign, double size) { return copysign(size, sign); }
INSTRUCTION float ptx_mul_rn_f32(float a, float b) { return a * b; }
INSTRUCTION double ptx_mul_rn_f64(double a, double b) { return a * b; }
INSTRUCTION float ptx_fma_rn_f32(float a, float b, float c) { return fmaf(a, b, c); }
INSTRUCTION double ptx_div_rn_f64(double a, double b) { return a / b; }
INSTRUCTION float ptx_rcp_rn_f32(float x) { return 1 / x; }
INSTRUCTION double ptx_rcp_rn_f64(double x) { return 1 / x; }
INSTRUCTION float ptx_sqrt_rn_f32(float x) { return sqrtf(x); }
INSTRUCTION double ptx_sqrt_rn_f64(double x) { return sqrt(x); }
INSTRUCTION uint32_t ptx_mad_lo_s32(uint32_t a, uint32_t b, uint32_t c) { return a * b + c; }
INSTRUCTION uint32_t ptx_mul_hi_u32(uint32_t a, uint32_t b) { return (uint64_t)a * b >> 32; }
INSTRUCTION uint32_t nvvm_d2i_hi(double x) { return CAST(uint64_t, x) >> 32; }
INSTRUCTION uint32_t nvvm_d2i_lo(double x) { return CAST(uint64_t, x); }
INSTRUCTION double nvvm_lohi_i2d(uint32_t low, uint32_t high) { return CAST(double, (uint64_t)high << 32 | low); }
