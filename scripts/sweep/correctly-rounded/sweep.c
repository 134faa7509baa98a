/* Checks FUNCTION on all 2^32 arguments, or on one block in STRIDE. Three references are tried in turn until one
   leaves no doubt about the rounding: the screen of a whole block, the C library at the argument, and MPFR's EXACT. */
#include "verdict.h"

#include "../screen.h"

static const double SCREEN_MARGIN = 0x1p-36;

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

#ifdef WAVE
/* The addition formulas lose the sign of a zero. That of a sine or tangent is the argument's. */
static inline double with_signed_zero(double value, float x) { return value != 0 ? value : IS_ODD ? copysign(0, x) : 0; }

static double library_value(double x) {
    double sine, cosine;
    sine_and_cosine(x, &sine, &cosine);
    return with_signed_zero(WAVE, x);
}
#else
#define with_signed_zero(value, x) (value)
#define library_value reference
#endif

static void check_alone(float x, float result) {
    double library = library_value(x);
    if (confirms(library, LIBRARY_MARGIN, result)) return;
    NUMBER(argument);
    NUMBER(exact);
    mpfr_set_flt(argument, x, NEAREST);
    int direction = EXACT(exact, argument, NEAREST);
    settle(exact, direction, library, result, x, 0);
}

static void check_block(uint32_t first) {
    static float x[BLOCK], results[BLOCK];
    static double screened[BLOCK];
    static int is_confirmed[BLOCK];
    for (int i = 0; i < BLOCK; i++) x[i] = CAST(float, first + i);
    for (int i = 0; i < BLOCK; i++) results[i] = evaluate(x[i]);

    if (isfinite(x[0])) screen(x, screened);
    else for (int i = 0; i < BLOCK; i++) screened[i] = isnan(x[i]) ? NAN : library_value(x[i]);
    int all = 1;
    for (int i = 0; i < BLOCK; i++) all &= is_confirmed[i] = confirms(with_signed_zero(screened[i], x[i]), SCREEN_MARGIN, results[i]);

    for (int i = 0; !all && i < BLOCK; i++) {
        if (is_confirmed[i]) continue;
        if (fabs(screened[i] / library_value(x[i]) - 1) > SCREEN_MARGIN / 2) {
            fprintf(stderr, "the screen and the C library disagree at %a\n", x[i]);
            exit(1);
        }
        check_alone(x[i], results[i]);
    }
}

int main(void) {
    for (uint64_t first = 0; first < 1ull << 32; first += (uint64_t)BLOCK * STRIDE) check_block(first);
}
