/* The high-order scheme and the two-stage step, against closed forms and fine references. */
#include "profiles.h"

/* On a depth of 1, one step of 1 s ends in this profile. kv spans two decades. */
static double ending(double z) {
    return cos(4 * z + 0.3) + z * z;
}

static double kv_of(double z) {
    return 0.02 * pow(100, z);
}

static double flux_of(double z) {
    return -kv_of(z) * (2 * z - 4 * sin(4 * z + 0.3));
}

static double mean_ending(double low, double high) {
    return ((sin(4 * high + 0.3) - sin(4 * low + 0.3)) / 4 + (pow(high, 3) - pow(low, 3)) / 3) /
           (high - low);
}

enum { FLUX, VALUE, ROBIN, WALL_KINDS };

static void add_wall(call *made, int wall, int kind) {
    const int shift = wall * (LAMINA_ARG_SURFACE_FLUX - LAMINA_ARG_BOTTOM_FLUX);
    const double inflow = (1 - 2 * wall) * flux_of(wall), robin = 3;
    if (kind == FLUX)
        add_number(made, LAMINA_ARG_BOTTOM_FLUX + shift, inflow);
    else
        add_number(made, LAMINA_ARG_BOTTOM_VALUE + shift,
                   ending(wall) + (kind == ROBIN) * inflow / robin);
    if (kind == ROBIN)
        add_number(made, LAMINA_ARG_BOTTOM_ROBIN + shift, robin);
}

typedef struct {
    int walls[2];
    double stretch, sink;
} problem;

static double error_of(problem given, lamina_scheme scheme, int n) {
    const double *h = stretched_layers(n, 1, given.stretch);
    double *kv = filled(n + 1, kv_of(1)), *q = filled(n, 0), *source = filled(n, 0);
    double *right = filled(n, 0), low = 0, squares = 0;
    for (int k = 0; k < n; k++) {
        const double high = low + h[k];
        kv[k] = kv_of(low);
        right[k] = mean_ending(low, high);
        source[k] = (exp(2 * high) - exp(2 * low)) / h[k];
        q[k] = (1 + given.sink) * right[k] + (flux_of(high) - flux_of(low)) / h[k] - source[k];
        low += h[k];
    }
    call made = start_call(1, n, h, scheme);
    add_array(&made, LAMINA_ARG_FIELD, q, n);
    add_array(&made, LAMINA_ARG_DIFFUSIVITY, kv, n + 1);
    add_array(&made, LAMINA_ARG_SOURCE, source, n);
    add_number(&made, LAMINA_ARG_SINK, given.sink);
    for (int wall = 0; wall < 2; wall++)
        add_wall(&made, wall, given.walls[wall]);
    assert_ok(run(&made, 1));
    for (int k = 0; k < n; k++)
        squares += h[k] * pow(q[k] - right[k], 2);
    return sqrt(squares);
}

TEST(high_order_is_of_fourth_order_with_every_wall) {
    double least = INFINITY, worst = 0;
    for (int trial = 0; trial < 4 * WALL_KINDS * WALL_KINDS; trial++) {
        const problem given = {
            {trial / 4 % WALL_KINDS, trial / 4 / WALL_KINDS}, trial % 2 ? 10 : 0.1, trial & 2};
        set_context(text("trial %d", trial));
        const double order =
            log2(error_of(given, LAMINA_HIGH_ORDER, 32) / error_of(given, LAMINA_HIGH_ORDER, 128)) /
            2;
        assert_between(order, 3.7, 4.3);
        least = fmin(least, order);
        for (int n = 16; n <= 128; n *= 2)
            worst = fmax(worst, error_of(given, LAMINA_HIGH_ORDER, n) /
                                    error_of(given, LAMINA_LUMPED, 2 * n));
        assert_between(worst, 0, 1);
    }
    printf("least order %.2f; error over lumped's on twice the layers at most %.2f\n", least,
           worst);
}

static int by_size(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

TEST(high_order_is_seldom_worse_than_finite_volumes) {
    enum { TRIALS = 200, FINE = 1920 };
    const int counts[] = {10, 16, 20, 30, 40, 60};
    for (shape kind = LOG_LAYER; kind < SHAPE_COUNT; kind++) {
        double ratios[TRIALS];
        seed(kind);
        for (int trial = 0; trial < TRIALS; trial++) {
            const profile given = draw_profile(kind);
            const int n = counts[trial % COUNT(counts)];
            const double *right = reference_of(&given, FINE);
            ratios[trial] =
                error_against(&given, n, diffused(&given, n, LAMINA_HIGH_ORDER), FINE, right) /
                error_against(&given, n, diffused(&given, n, LAMINA_LUMPED), FINE, right);
        }
        qsort(ratios, TRIALS, sizeof *ratios, by_size);
        printf("%s: least %.2f, median %.2f, 9 in 10 under %.2f, greatest %.2f\n",
               shape_names[kind], ratios[0], ratios[TRIALS / 2], ratios[TRIALS * 9 / 10],
               ratios[TRIALS - 1]);
        /* The errors of finite volumes can cancel by chance, and then any other scheme is worse. */
        assert_between(ratios[TRIALS * 99 / 100], 0, 1.25);
        assert_between(ratios[TRIALS - 1], 0, 1.5);
    }
}

/* What is left of a cosine on equal finite volumes, which decays at a known rate. */
static double cosine_after(double decay, int steps) {
    enum { N = 16 };
    double q[N];
    for (int k = 0; k < N; k++)
        q[k] = cos(PI * (k + 0.5) / N);
    call made = start_call(1, N, filled(N, 1), LAMINA_LUMPED);
    add_array(&made, LAMINA_ARG_FIELD, q, N);
    add_number(&made, LAMINA_ARG_DIFFUSIVITY, decay / (2 - 2 * cos(PI / N)));
    add_number(&made, LAMINA_ARG_TWO_STAGE, 1);
    for (int step = 0; step < steps; step++)
        assert_ok(run(&made, 1.0 / steps));
    return q[0] / cos(PI * 0.5 / N);
}

TEST(two_stages_are_of_second_order_and_damp_what_is_stiff) {
    const double coarse = cosine_after(1, 8) - exp(-1), fine = cosine_after(1, 16) - exp(-1);
    assert_near(log2(coarse / fine), 2, 0.05);
    for (int doubling = 0; doubling < 24; doubling++) {
        const double decay = ldexp(1, doubling);
        assert_between(cosine_after(decay, 1), -fmin(0.21, 5 / decay), exp(-decay));
    }
}

TEST(two_stages_conserve) {
    enum { N = 20 };
    seed(7);
    for (int trial = 0; trial < 1000; trial++) {
        double *h = random_values(N, 0.01, 30), *q = random_values(N, 0, 1), total = 600 * 1e-3;
        h[one_of(N)] = h[one_of(N)] = 1e-10 * one_of(2);
        call made = start_call(1, N, h, LAMINA_MONOTONE + trial % 5);
        add_array(&made, LAMINA_ARG_FIELD, q, N);
        add_array(&made, LAMINA_ARG_DIFFUSIVITY, random_values(N + 1, 1e-6, 10), N + 1);
        add_number(&made, LAMINA_ARG_SURFACE_FLUX, 1e-3);
        add_number(&made, LAMINA_ARG_TWO_STAGE, 1);
        for (int k = 0; k < N; k++)
            total += h[k] * q[k];
        assert_ok(run(&made, 600));
        double found = 0;
        for (int k = 0; k < N; k++)
            found += h[k] * q[k];
        assert_near(found / total, 1, 1e-13);
    }
}

TEST_MAIN(T(high_order_is_of_fourth_order_with_every_wall),
          T(high_order_is_seldom_worse_than_finite_volumes),
          T(two_stages_are_of_second_order_and_damp_what_is_stiff), T(two_stages_conserve))
