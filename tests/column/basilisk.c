/* The recipe for Basilisk, against the equations of its layered solver. */
#include "plain.h"

#include "basilisk.inc"

typedef struct {
    double dt, D, dst, s_b, lambda_b;
} setting;

/* The bed's gradient is that of the parabola with the two lowest means and Navier's condition. */
static double *expected(int nl, const double *h, setting given, const double *s) {
    row *rows = keep((size_t)nl, sizeof *rows);
    const long double rate = 2 * given.dt * given.D, h0 = h[0], h1 = h[1];
    for (int l = 0; l < nl; l++) {
        const long double a = l > 0 ? rate / (h[l - 1] + h[l]) : 0;
        const long double c = l < nl - 1 ? rate / (h[l] + h[l + 1]) : 0;
        rows[l] = (row){-a, h[l] + a + c, -c, h[l] * s[l]};
    }
    const long double mixed = 2 * h0 * h0 + 3 * h0 * h1 + h1 * h1;
    const long double determinant = h0 * (h0 + h1) * (h0 + h1) + 2 * given.lambda_b * mixed;
    rows[0].own += rate * (mixed + h0 * h0) / determinant;
    rows[0].above -= rate * h0 * h0 / determinant;
    rows[0].load += rate * given.s_b * mixed / determinant;
    rows[nl - 1].load += given.dt * given.D * given.dst;
    return solve_rows(rows, nl);
}

TEST(the_recipe_keeps_the_digits) {
    seed(11);
    for (int trial = 0; trial < 500; trial++) {
        const int nl = 2 + one_of(30);
        const setting given = {log_uniform(1e-3, 10), log_uniform(1e-4, 1), uniform(-1, 1),
                               uniform(-1, 1), trial % 2 ? 0 : log_uniform(1e-3, 10)};
        const double *h = random_values(nl, 0.02, 0.5);
        double *s = random_values(nl, -1, 1);
        const double *right = expected(nl, h, given, s);
        assert_ok(diffuse_column(LAMINA_LUMPED, nl, 1, h, s, given.dt, given.D, given.dst,
                                 given.s_b, given.lambda_b));
        assert_between(largest_difference(s, right, nl), 0, 1e-12);
    }
}

TEST_MAIN(T(the_recipe_keeps_the_digits))
