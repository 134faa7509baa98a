/* Runs FUNCTION on all 2^32 arguments, and prints its worst error and the bits of that argument.

   An error is the distance from the exact value, counted in f32 numbers; rounded, it is the distance from the
   correctly rounded result. Every argument is screened in f64. Any that could be the worst, or could raise the rounded
   figure, is settled by MPFR's function EXACT. */
#include <mpfr.h>
#include <stdio.h>
#include <stdlib.h>

#include "machine.h"
#include "screen.h"

#ifdef OUTPUT
void FUNCTION(float, float *, float *);
static inline float evaluate(float x) {
    float results[2];
    FUNCTION(x, &results[0], &results[1]);
    return results[OUTPUT];
}
#else
float FUNCTION(float);
#define evaluate FUNCTION
#endif

/* Errors are fixed-point numbers, with the 29 bits that an f64 has beyond an f32. */
static const int64_t ULP = 1 << 29, MARGIN = ULP >> 12, WRONG = INT64_MAX;

/* Where a magnitude lies in the sequence of f32 numbers, which infinity ends. */
static inline int64_t position(double x) {
    double size = fabs(x) < 0x1p128 ? fabs(x) : 0x1p128;
    int subnormal = size < 0x1p-126;
    return CAST(int64_t, size + (subnormal ? 0x1p-126 : 0)) - CAST(int64_t, subnormal ? 0x1p-126 : 0x1p-127);
}

/* An expected zero may have either sign here. */
static inline int64_t error_of(float result, double expected) {
    int64_t distance = llabs((CAST(int32_t, result) & INT32_MAX) * ULP - position(expected));
    int opposite = (expected != 0) & ((CAST(int32_t, result) < 0) != (expected < 0));
    return isnan(expected) ? (isnan(result) ? 0 : WRONG) : isnan(result) | opposite ? WRONG : distance;
}

static int64_t worst = -1;
static float worst_argument;

static int64_t exact_error(float x, float result) {
    MPFR_DECL_INIT(exact, 53);
    mpfr_set_flt(exact, x, MPFR_RNDN);
    int inexact = EXACT(exact, exact, MPFR_RNDN);
    double expected = mpfr_get_d(exact, MPFR_RNDN);
    if (expected == 0 && !signbit(result) != !signbit(expected)) return WRONG;
    int64_t error = error_of(result, expected);
    /* A value that was rounded onto a tie is on one side of it. */
    return error % ULP != ULP / 2 || !inexact ? error : (result > expected) == (inexact > 0) ? error + 1 : error - 1;
}

static void settle(float x) {
    settling = 1;
    int64_t error = exact_error(x, evaluate(x));
    if (error > worst) worst = error, worst_argument = x;
}

static int64_t threshold(void) {
    int64_t next_tie = (worst + ULP / 2) / ULP * ULP + ULP / 2;
    return worst + MARGIN < next_tie - MARGIN ? worst + MARGIN : next_tie - MARGIN;
}

static void sweep_block(uint32_t first) {
    static float x[BLOCK], results[BLOCK];
    static double expected[BLOCK];
    for (int i = 0; i < BLOCK; i++) x[i] = CAST(float, first + i);
#pragma clang loop vectorize(enable) interleave_count(4)
    for (int i = 0; i < BLOCK; i++) {
        settling = 0; /* Here, where the compiler can see that it holds. */
        results[i] = evaluate(x[i]);
    }
    if (x[0] == 0 || isinf(x[0])) settle(x[0]);

    /* Past infinity there are only NaNs. */
    if (isfinite(x[0])) screen(x, expected);
    else for (int i = 0; i < BLOCK; i++) expected[i] = NAN;
    int start = isinf(x[0]) != 0;
    int64_t largest = 0;
    for (int i = start; i < BLOCK; i++) largest = __builtin_elementwise_max(largest, error_of(results[i], expected[i]));

    for (int i = start; i < BLOCK && worst != WRONG && largest > threshold(); i++) {
        int64_t screened = error_of(results[i], expected[i]);
        if (screened <= threshold()) continue;
        settle(x[i]);
        if (llabs(exact_error(x[i], results[i]) - screened) > MARGIN) {
            fprintf(stderr, "the f64 screen and MPFR disagree at %a\n", x[i]);
            exit(1);
        }
    }
}

int main(void) {
    /* Starting at 1/2 meets large errors early, which leaves few arguments to settle. */
    for (uint64_t done = 0; done < 1ull << 32 && worst != WRONG; done += BLOCK) sweep_block(CAST(uint32_t, 0.5f) + done);
    printf("%.17g %u\n", (double)worst / ULP, CAST(uint32_t, worst_argument));
}
