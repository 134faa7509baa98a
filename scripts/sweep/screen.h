/* The f64 values of REFERENCE on a block of consecutive f32 arguments, good to about 2^-38, from a few calls of the
   C library. The block lies within one binade. */
#include <math.h>

enum { BLOCK = 2048 };

#ifdef WAVE
/* WAVE is an expression in `sine` and `cosine`, which come from the addition formulas. */

static void sine_and_cosine(double x, double *sine, double *cosine) {
#ifdef HALF_TURNS
    double halves = rint(2 * x), r = M_PI * (x - halves / 2), quadrant = halves - 4 * floor(halves / 4);
    double values[] = {sin(r), cos(r), -sin(r), -cos(r), sin(r)};
    *sine = isfinite(x) ? values[(int)quadrant] : NAN;
    *cosine = isfinite(x) ? values[(int)quadrant + 1] : NAN;
#else
    *sine = sin(x);
    *cosine = cos(x);
#endif
}

static void screen(const float *restrict x, double *restrict y) {
    static double spacing, sines[BLOCK], cosines[BLOCK];
    if (spacing != x[1] - x[0]) {
        spacing = x[1] - x[0];
        for (int i = 0; i < BLOCK; i++) sine_and_cosine(i * spacing, &sines[i], &cosines[i]);
    }
    double first_sine, first_cosine;
    sine_and_cosine(x[0], &first_sine, &first_cosine);
    int cancelled[BLOCK], any = 0;
    for (int i = 0; i < BLOCK; i++) {
        double sine_term = first_sine * cosines[i], sine = fma(first_cosine, sines[i], sine_term);
        double cosine_term = first_cosine * cosines[i], cosine = fma(-first_sine, sines[i], cosine_term);
        y[i] = WAVE;
        any |= cancelled[i] = (fabs(sine) < 0x1p-13 * fabs(sine_term)) | (fabs(cosine) < 0x1p-13 * fabs(cosine_term));
    }
    for (int i = 0; any && i < BLOCK; i++) {
        if (!cancelled[i]) continue;
        double sine, cosine;
        sine_and_cosine(x[i], &sine, &cosine);
        y[i] = WAVE;
    }
}

#else
/* A cubic through four points, if it also meets two more; otherwise the C library at every point. Each such function
   is monotonic within a binade, so what both ends of a block share holds all through it. */

static double reference(double x) {
    double y = REFERENCE(x);
    return fabs(y) > 0x1p129 ? copysign(0x1p129, y) : y != 0 && fabs(y) < 0x1p-200 ? copysign(0x1p-200, y) : y;
}

static void screen(const float *restrict x, double *restrict y) {
    enum { SECOND = BLOCK / 4, THIRD = BLOCK - SECOND, LAST = BLOCK - 1 };
    double first = reference(x[0]), last = reference(x[LAST]);
    if (first == last || (isnan(first) && isnan(last))) {
        for (int i = 0; i < BLOCK; i++) y[i] = first;
        return;
    }
    double nodes[] = {0, SECOND, THIRD, LAST}, c[] = {first, reference(x[SECOND]), reference(x[THIRD]), last};
    for (int order = 1; order < 4; order++)
        for (int i = 3; i >= order; i--) c[i] = (c[i] - c[i - 1]) / (nodes[i] - nodes[i - order]);
    for (int i = 0; i < BLOCK; i++) y[i] = fma(fma(fma(c[3], i - THIRD, c[2]), i - SECOND, c[1]), i, c[0]);

    double tolerance = first * last > 0 ? 0x1p-39 * fmin(fabs(first), fabs(last)) : -1;
    if (fabs(y[BLOCK / 2] - reference(x[BLOCK / 2])) <= tolerance &&
        fabs(y[BLOCK / 8] - reference(x[BLOCK / 8])) <= tolerance)
        return;
    for (int i = 0; i < BLOCK; i++) y[i] = reference(x[i]);
}
#endif
