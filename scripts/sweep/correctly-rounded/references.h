/* The functions that the C library or MPFR lacks, in f64 and in MPFR. None shares anything with the code under test. */
#include <math.h>
#include <mpfr.h>

#define NUMBER(name) MPFR_DECL_INIT(name, 192)
#define NEAREST MPFR_RNDN

static double rsqrt_f64(double x) { return 1 / sqrt(x); }
static double rcbrt_f64(double x) { return 1 / cbrt(x); }
static double normcdf_f64(double x) { return erfcl(-x * M_SQRT1_2l) / 2; }

/* From 25 on, by the asymptotic series. */
static double erfcx_f64(double x) {
    if (!(x >= 25)) return exp(x * x) * erfc(x);
    double sum = 1;
    for (int n = 10; n > 0; n--) sum = 1 - sum * (n - 0.5) / (x * x);
    return sum / x * (M_2_SQRTPI / 2);
}

/* The z with erf(z) = value and erfc(|z|) = rest, by Newton's method on whichever is exact. */
static double invert_f64(double value, double rest) {
    if (!(rest > 0)) return rest == 0 ? value * INFINITY : NAN;
    double z = rest > 0.5 ? fabs(value) : sqrt(-log(rest)), step = z;
    while (fabs(step) > 0x1p-30 * z) {
        double shortfall = rest > 0.5 ? fabs(value) - erf(z) : log(erfc(z) / rest) * erfc(z);
        z += step = shortfall * exp(z * z) / M_2_SQRTPI;
    }
    return copysign(z, value);
}

static double erfinv_f64(double x) { return invert_f64(x, 1 - fabs(x)); }
static double erfcinv_f64(double x) { return invert_f64(1 - x, x < 1 ? x : 2 - x); }
static double normcdfinv_f64(double x) { return M_SQRT2 * invert_f64(2 * x - 1, 2 * (x < 0.5 ? x : 1 - x)); }

/* Those that take several steps return 0 in place of the direction of their rounding. */

static int rsqrt_mpfr(mpfr_ptr y, mpfr_srcptr x, mpfr_rnd_t mode) { return mpfr_rec_sqrt(y, x, mode); }
static int rcbrt_mpfr(mpfr_ptr y, mpfr_srcptr x, mpfr_rnd_t mode) { return mpfr_rootn_si(y, x, -3, mode); }

static int lgamma_mpfr(mpfr_ptr y, mpfr_srcptr x, mpfr_rnd_t mode) {
    int sign;
    return mpfr_lgamma(y, &sign, x, mode);
}

static void times_root_two(mpfr_ptr y, mpfr_srcptr x) {
    NUMBER(root);
    mpfr_sqrt_ui(root, 2, NEAREST);
    mpfr_mul(y, x, root, NEAREST);
}

static int normcdf_mpfr(mpfr_ptr y, mpfr_srcptr x, mpfr_rnd_t mode) {
    times_root_two(y, x);
    mpfr_div_si(y, y, -2, mode);
    mpfr_erfc(y, y, mode);
    mpfr_div_si(y, y, 2, mode);
    return 0;
}

static void set_root_pi(mpfr_ptr y) {
    mpfr_const_pi(y, NEAREST);
    mpfr_sqrt(y, y, NEAREST);
}

static int erfcx_mpfr(mpfr_ptr y, mpfr_srcptr x, mpfr_rnd_t mode) {
    NUMBER(factor);
    mpfr_sqr(factor, x, mode);
    if (mpfr_cmp_ui(x, 25) < 0) {
        mpfr_exp(factor, factor, mode);
        mpfr_erfc(y, x, mode);
        mpfr_mul(y, y, factor, mode);
        return 0;
    }
    mpfr_set_ui(y, 1, mode);
    for (int n = 40; n > 0; n--) {
        mpfr_mul_d(y, y, n - 0.5, mode);
        mpfr_div(y, y, factor, mode);
        mpfr_ui_sub(y, 1, y, mode);
    }
    set_root_pi(factor);
    mpfr_mul(factor, factor, x, mode);
    mpfr_div(y, y, factor, mode);
    return 0;
}

/* Two steps of Newton's method from `guess`, toward erf(z) = goal or erfc(z) = goal. */
static int invert_mpfr(mpfr_ptr z, mpfr_srcptr goal, double guess, int is_complement) {
    NUMBER(step);
    NUMBER(factor);
    mpfr_set_d(z, guess, NEAREST);
    for (int pass = 0; pass < 2 && isfinite(guess) && guess != 0; pass++) {
        (is_complement ? mpfr_erfc : mpfr_erf)(step, z, NEAREST);
        mpfr_sub(step, step, goal, NEAREST);
        mpfr_sqr(factor, z, NEAREST);
        mpfr_exp(factor, factor, NEAREST);
        mpfr_mul(step, step, factor, NEAREST);
        set_root_pi(factor);
        mpfr_mul(step, step, factor, NEAREST);
        mpfr_div_si(step, step, is_complement ? 2 : -2, NEAREST);
        mpfr_add(z, z, step, NEAREST);
    }
    return 0;
}

static int erfinv_mpfr(mpfr_ptr y, mpfr_srcptr x, mpfr_rnd_t mode) {
    return invert_mpfr(y, x, erfinv_f64(mpfr_get_d(x, mode)), 0);
}

static int erfcinv_mpfr(mpfr_ptr y, mpfr_srcptr x, mpfr_rnd_t mode) {
    return invert_mpfr(y, x, erfcinv_f64(mpfr_get_d(x, mode)), 1);
}

static int normcdfinv_mpfr(mpfr_ptr y, mpfr_srcptr x, mpfr_rnd_t mode) {
    NUMBER(twice);
    mpfr_mul_ui(twice, x, 2, mode);
    erfcinv_mpfr(y, twice, mode);
    times_root_two(y, y);
    mpfr_ui_sub(y, 0, y, mode);
    return 0;
}
