/* Holds results against references, and prints what main.ts reads: a line `close` for each result that MPFR settled, and
   a line `wrong` for each that is wrong. Both give the distance to a tie in ulps, the right result and the arguments. */
#include <stdio.h>
#include <stdlib.h>

#include "instructions.h"
#include "references.h"

/* The C library is trusted to this relative error, which is over 250 of its ulps. */
static const double LIBRARY_MARGIN = 0x1p-44;

enum { MOST_WRONG = 20 };

static inline int same(float a, float b) { return (CAST(uint32_t, a) == CAST(uint32_t, b)) | (isnan(a) & isnan(b)); }

/* Whether all numbers within `margin` of `value`, in ratio, round to `result`. */
static inline int confirms(double value, double margin, float result) {
    return same(value * (1 - margin), result) & same(value * (1 + margin), result);
}

static double distance_to_tie(mpfr_srcptr exact) {
    if (!mpfr_regular_p(exact)) return 0.5;
    NUMBER(ulps);
    mpfr_exp_t exponent = mpfr_get_exp(exact);
    mpfr_mul_2si(ulps, exact, 24 - (exponent < -125 ? -125 : exponent), NEAREST);
    mpfr_abs(ulps, ulps, NEAREST);
    mpfr_frac(ulps, ulps, NEAREST);
    mpfr_sub_d(ulps, ulps, 0.5, NEAREST);
    return fabs(mpfr_get_d(ulps, NEAREST));
}

/* `direction` is what MPFR returned with `exact`, and `library` is the C library's value. */
static void settle(mpfr_ptr exact, int direction, double library, float result, float x, float y) {
    static int wrong;
    /* A value that was rounded onto a tie lies to one side of it. */
    if (direction && mpfr_regular_p(exact)) (direction > 0 ? mpfr_nextbelow : mpfr_nextabove)(exact);
    if (fabs(library / mpfr_get_d(exact, NEAREST) - 1) > LIBRARY_MARGIN / 4) {
        fprintf(stderr, "the C library and MPFR disagree at %a, %a\n", x, y);
        exit(1);
    }
    float expected = mpfr_get_flt(exact, NEAREST);
    printf("%s %g %u %u %u\n", same(result, expected) ? "close" : "wrong", distance_to_tie(exact), CAST(uint32_t, expected),
           CAST(uint32_t, x), CAST(uint32_t, y));
    if (!same(result, expected) && ++wrong == MOST_WRONG) exit(0);
}
