/* The PTX instructions that the swept functions use, free of library calls so that loops over them vectorise.

   An approximate instruction is the exact value, computed in f64, rounded to nearest. If its entry in `skew` is 1 or
   -1, it is instead the furthest f32 on that side within the PTX ISA's error bound. */
#include <math.h>
#include <mpfr.h>
#include <stdint.h>

#define INSTRUCTION __attribute__((always_inline))
#define CAST(type, value) __builtin_bit_cast(type, value)

enum { EX2, RCP, SQRT, RSQRT, SKEWED_KINDS };
static const int skew[SKEWED_KINDS] = {SKEW_EX2, SKEW_RCP, SKEW_SQRT, SKEW_RSQRT};

static inline float flush(float x) { return fabsf(x) < 0x1p-126f ? copysignf(0, x) : x; }

/* The next f32 away from zero for a step of 1, and toward it for -1. */
static inline float step(float x, int32_t steps) { return CAST(float, CAST(int32_t, x) + steps); }

static inline double binade(double x) { return CAST(double, CAST(uint64_t, x) & 0x7ff0000000000000); }

/* A power of two is taken to be delivered exactly. */
static inline float deliver(int kind, double exact, double bound) {
    float nearest = exact;
    double size = fabs(exact), limit = size + skew[kind] * bound;
    if (!skew[kind] || nearest == 0 || !isfinite(nearest) || size == binade(size)) return nearest;
    float result = limit;
    if (skew[kind] * (result - limit) > 0) result = step(result, -skew[kind]);
    /* The bounds also hold in steps from the nearest. */
    float furthest = step(fabsf(nearest), skew[kind] * (kind == RCP || kind == SQRT ? 1 : 2));
    return copysignf(skew[kind] > 0 ? fminf(result, furthest) : fmaxf(result, furthest), nearest);
}

/* A few powers of two lie too close to a tie for f64 to round them. While this is set, MPFR does. */
static int settling;

INSTRUCTION float ptx_ex2_approx_f32(float x) {
    if (settling && !skew[EX2]) {
        MPFR_DECL_INIT(power, 128);
        mpfr_set_flt(power, x, MPFR_RNDN);
        mpfr_exp2(power, power, MPFR_RNDN);
        return mpfr_get_flt(power, MPFR_RNDN);
    }
    double clamped = x < -200 ? -200 : x > 200 ? 200 : x, shifted = clamped + 0x1.8p52;
    double r = (clamped - (shifted - 0x1.8p52)) * M_LN2, sum = 1, factor = 1;
#pragma unroll
    for (int n = 13; n > 0; n--) sum = fma(sum, r, factor *= n);
    double exact = sum / factor * CAST(double, (CAST(uint64_t, shifted) + 1023) << 52);
    return deliver(EX2, exact, 0x1p-22 * binade(exact));
}

INSTRUCTION float ptx_ex2_approx_ftz_f32(float x) { return flush(ptx_ex2_approx_f32(flush(x))); }

/* It is never skewed, because the swept functions take only its special values. */
INSTRUCTION float ptx_lg2_approx_ftz_f32(float x) {
    double wide = flush(x);
    int64_t exponent = (CAST(int64_t, wide) - CAST(int64_t, M_SQRT1_2)) >> 52;
    double mantissa = CAST(double, CAST(uint64_t, wide) - ((uint64_t)exponent << 52));
    double z = (mantissa - 1) / (mantissa + 1), sum = 0;
#pragma unroll
    for (int n = 17; n > 0; n -= 2) sum = fma(sum, z * z, 2 * M_LOG2E / n);
    return wide == 0 ? -INFINITY : wide < 0 ? NAN : wide < INFINITY ? fma(z, sum, exponent) : x;
}

INSTRUCTION float ptx_rcp_approx_ftz_f32(float x) {
    double exact = 1.0 / flush(x);
    return flush(deliver(RCP, exact, 0x1p-23 * binade(exact)));
}

INSTRUCTION float ptx_sqrt_approx_ftz_f32(float x) {
    double exact = sqrt(flush(x));
    return deliver(SQRT, exact, 0x1p-23 * exact);
}

INSTRUCTION float ptx_rsqrt_approx_ftz_f32(float x) {
    double exact = 1 / sqrt(flush(x));
    return deliver(RSQRT, exact, exp2(-22.9) * exact);
}

INSTRUCTION float ptx_mul_rm_f32(float a, float b) {
    double exact = (double)a * b;
    float nearest = exact;
    return nearest > exact ? step(nearest, signbit(nearest) ? 1 : -1) : nearest;
}

/* For sums that do not overflow. With the larger operand first, the error is exact. */
INSTRUCTION float ptx_add_rz_f32(float a, float b) {
    float sum = a + b, error = fabsf(a) > fabsf(b) ? b - (sum - a) : a - (sum - b);
    return (sum > 0 && error < 0) || (sum < 0 && error > 0) ? step(sum, -1) : sum;
}

INSTRUCTION float ptx_copysign_f32(float sign, float magnitude) { return copysignf(magnitude, sign); }
INSTRUCTION uint32_t ptx_mad_lo_s32(uint32_t a, uint32_t b, uint32_t c) { return a * b + c; }
INSTRUCTION uint32_t ptx_mul_hi_u32(uint32_t a, uint32_t b) { return (uint64_t)a * b >> 32; }
INSTRUCTION uint64_t ptx_mad_wide_u32(uint32_t a, uint32_t b, uint64_t c) { return (uint64_t)a * b + c; }

/* In halves, as no vector unit has a 128-bit product. */
INSTRUCTION int64_t ptx_mul_hi_s64(int64_t a, int64_t b) {
    int64_t a_high = a >> 32, b_high = b >> 32, a_low = (uint32_t)a, b_low = (uint32_t)b;
    int64_t first = a_high * b_low + (int64_t)((uint64_t)a_low * b_low >> 32);
    int64_t second = a_low * b_high + (uint32_t)first;
    return a_high * b_high + (first >> 32) + (second >> 32);
}

INSTRUCTION uint32_t ptx_shf_l_wrap_b32(uint32_t low, uint32_t high, uint32_t amount) {
    return ((uint64_t)high << 32 | low) << (amount & 31) >> 32;
}

INSTRUCTION uint32_t nvvm_d2i_hi(double x) { return CAST(uint64_t, x) >> 32; }
INSTRUCTION double nvvm_lohi_i2d(uint32_t low, uint32_t high) { return CAST(double, (uint64_t)high << 32 | low); }
