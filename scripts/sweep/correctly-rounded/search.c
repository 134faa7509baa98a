/* Checks FUNCTION, which has two arguments and so cannot be swept, on pairs that are drawn at random and on pairs that
   are made to fall on or near a tie. SEARCH names the routine that makes those. STRIDE divides their number. */
#include "verdict.h"

float FUNCTION(float, float);

/* Of the pairs that were made to be close, MPFR gets all that f64 cannot tell from a tie. */
static void check(float x, float y) {
    float result = FUNCTION(x, y);
    double library = REFERENCE(x, y);
    if (confirms(library, LIBRARY_MARGIN, result)) return;
    NUMBER(first);
    NUMBER(second);
    NUMBER(exact);
    mpfr_set_flt(first, x, NEAREST);
    mpfr_set_flt(second, y, NEAREST);
    int direction = EXACT(exact, first, second, NEAREST);
    settle(exact, direction, library, result, x, y);
}

/* The top of a linear congruential sequence. */
static uint32_t random_word(void) {
    static unsigned __int128 state = 1;
    state = state * ((unsigned __int128)0x9e3779b97f4a7c15 << 64 | 0x6a09e667f3bcc90d) + 1;
    return state >> 96;
}

static int random_between(int low, int high) { return low + random_word() % (high - low + 1); }
static float any_float(void) { return CAST(float, random_word()); }
static float any_sign(float x) { return random_word() & 1 ? -x : x; }

/* In one of the binades from 2^low to 2^high. */
static float random_size(int low, int high) { return ldexp(1 + (random_word() >> 9) * 0x1p-23, random_between(low, high)); }

static double tie_above(float x) { return ((double)x + nextafterf(x, INFINITY)) / 2; }

#define REPEAT(bits) for (uint64_t count = (1ull << (bits)) / STRIDE; count > 0; count--)

/* Whether long double, which is much quicker than MPFR, finds `value` within 2^-bits of `tie`. */
static int is_within(long double value, long double tie, int bits) { return fabsl(value - tie) <= ldexpl(fabsl(tie), -bits); }

static void search_pow(void) {
    /* Results all over the range. */
    REPEAT(29) {
        float x = random_size(-149, 127);
        if (count & 1) x = 1 + any_sign(random_size(-23, -2));
        check(x, (random_word() * 0x1p-32 * 282 - 152) / log2f(x));
    }
    /* Exact results and ties: (j^d 2^e)^(n / d) for odd j, with results near 1 and at both ends of the range. */
    for (int d = 1; d <= 8; d *= 2)
        for (double j = 3; pow(j, d) < 0x1p24 && j < 0x1p13; j += 2 * STRIDE)
            for (int n = 1; pow(j, n) < 0x1p27; n++)
                for (int e = -152; e < 128; e += d) {
                    double power = n * (log2(j) + e / d);
                    if (fabs(power) < 30 || fabs(power) > 120) check(any_sign(ldexp(pow(j, d), e)), (float)n / d);
                }
    for (int e = -149; e < 128; e++)
        for (int n = -152 * 64; n <= 152 * 64; n += STRIDE) check(ldexp(1, e), n / 64.0f);
    /* Near 1 a result changes so slowly with y that the y nearest a tie comes very near it. */
    REPEAT(27) {
        float x = random_size(-126, 127);
        double tie = tie_above(1 + any_sign(random_size(-24, -12)));
        long double y = log1pl(tie - 1) / logl(x);
        if (is_within((float)y, y, 37)) check(x, y);
    }
}

static void search_atan2(void) {
    REPEAT(29) {
        float x = random_size(-149, 127);
        check(any_sign(x * random_size(-30, 30)), any_sign(x));
    }
    /* Quotients that are subnormal ties. */
    REPEAT(16) {
        int odd = random_word() >> random_between(20, 31) | 1, factor = random_word() >> 20 | 1, e = random_between(1, 100);
        check(ldexp(odd * factor, e - 150), ldexp(factor, e));
    }
    /* The best approximations to the tangent of a tie by a quotient of floats, from its continued fraction. */
    REPEAT(26) {
        long double slope = tanl(tie_above(count & 1 ? random_size(-26, 0) : random_word() * 0x1p-32 * 3.14));
        int exponent;
        long double fraction = frexpl(fabsl(slope), &exponent);
        uint64_t above = ldexpl(fraction, 63), below = 1ull << 63, p = 1, q = 0, last_p = 0, last_q = 1;
        while (below > 0 && above / below < 1 << 24 && above / below * q + last_q < 1 << 24) {
            uint64_t whole = above / below, next_p = whole * p + last_p, next_q = whole * q + last_q, rest = above % below;
            last_p = p, last_q = q, p = next_p, q = next_q, above = below, below = rest;
        }
        if (is_within((long double)p / q, fraction, 57)) check(ldexp(p, exponent), copysign(q, slope));
    }
}

static void search_hypot(void) {
    REPEAT(29) {
        float x = random_size(-149, 127);
        check(any_sign(x), any_sign(x * random_size(-14, 0)));
    }
    /* Pythagorean triples, many of whose hypotenuses are ties. */
    REPEAT(18) {
        double m = random_between(2, 5792), n = random_between(1, m - 1);
        int e = random_between(-149, 104);
        check(ldexp(m * m - n * n, e), ldexp(2 * m * n, e));
    }
    /* The y that brings x nearest to a tie a little above it. */
    REPEAT(29) {
        float x = random_size(-100, 127);
        double tie = tie_above(x * (1 + (random_word() >> random_between(16, 31)) * 0x1p-23));
        double y = sqrt((tie - x) * (tie + x));
        if (fabs((float)y - y) < 0x1p-38 * y) check(x, y);
    }
}

int main(void) {
    const float special[] = {0, 0x1p-149, 0x1p-126, 0.5, 1 - 0x1p-24, 1, 1 + 0x1p-23, 1.5, 2, 3, 0x1p23 + 1, 0x1p24 - 1, 0x1p24,
                             0x1.fffffep127, INFINITY, NAN};
    enum { COUNT = sizeof special / sizeof *special };
    for (int i = 0; i < 2 * COUNT; i++) {
        float x = i < COUNT ? special[i] : -special[i - COUNT];
        for (int j = 0; j < COUNT; j++) check(x, special[j]), check(x, -special[j]);
        REPEAT(16) check(x, any_float()), check(any_float(), x);
    }
    REPEAT(26) check(any_float(), any_float());
    SEARCH();
}
