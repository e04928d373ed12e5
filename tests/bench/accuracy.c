/* The error of the vertical schemes against their cost, as CSV for tests/figures/accuracy.py. */
#include "entrainment.h"
#include "profiles.h"

#include <time.h>

enum { FINE = 1920, STRETCH = 10 };

static const int counts[] = {8, 12, 16, 24, 32, 48, 64};
static const lamina_scheme schemes[] = {LAMINA_LUMPED, LAMINA_MONOTONE, LAMINA_HIGH_ORDER};
static const char *const scheme_names[] = {"lumped", "monotone", "high-order"};

/* Processor nanoseconds for a column's step, in a row of many. The best of several rounds. */
static double cost_of(int n, lamina_scheme scheme, lamina_argument method) {
    enum { COLUMNS = 208, STEPS = 100 };
    const lamina_argument arguments[] = {
        lamina_doubles(LAMINA_ARG_THICKNESS, random_values(COLUMNS * n, 1, 10), 1, 0, COLUMNS),
        lamina_doubles(LAMINA_ARG_DIFFUSIVITY, random_values(COLUMNS * (n + 1), 1e-5, 1e-2), 1, 0,
                       COLUMNS),
        lamina_doubles(LAMINA_ARG_FIELD, random_values(COLUMNS * n, 1, 10), 1, 0, COLUMNS),
        lamina_number(LAMINA_ARG_SCHEME, scheme), method};
    double best = INFINITY;
    for (int round = 0; round < 30; round++) {
        const clock_t start = clock();
        for (int step = 0; step < STEPS; step++)
            assert_ok(lamina_diffuse(COLUMNS, 1, n, 60, COUNT(arguments), arguments));
        best = fmin(best, (double)(clock() - start));
    }
    return 1e9 * best / CLOCKS_PER_SEC / (COLUMNS * STEPS);
}

static const profile thermocline = {SMOOTH,
                                    100,
                                    STRETCH,
                                    .kv = 2e-2,
                                    .front_share = 0.3,
                                    .front_width = 0.1,
                                    .flux = 1e-4,
                                    .duration = 86400,
                                    .steps = 24};

static double smooth_error(int n, lamina_scheme scheme) {
    return error_against(&thermocline, n, diffused(&thermocline, n, scheme), FINE,
                         reference_of(&thermocline, FINE));
}

static double mean_logarithm(double low, double high) {
    return (high * log(high) - low * log(low)) / (high - low) - 1;
}

/* A steady channel of depth 1 and friction velocity 1, whose drag is exact for its lowest layer. */
static double log_layer_error(int n, lamina_scheme scheme) {
    const double roughness = 1e-4, *h = stretched_layers(n, 1, 1.0 / STRETCH);
    double *kv = filled(n + 1, 0), *u = filled(n, 0), *right = filled(n, 0), z = 0, squares = 0;
    for (int k = 0; k < n; k++) {
        kv[k] = 0.41 * (z + roughness) * (1 - z);
        right[k] = mean_logarithm(1 + z / roughness, 1 + (z + h[k]) / roughness) / 0.41;
        z += h[k];
    }
    call made = start_call(1, n, h, scheme);
    add_array(&made, LAMINA_ARG_FIELD, u, n);
    add_array(&made, LAMINA_ARG_DIFFUSIVITY, kv, n + 1);
    add_number(&made, LAMINA_ARG_SOURCE, 1);
    add_number(&made, LAMINA_ARG_BOTTOM_DRAG, 1 / right[0]);
    assert_ok(run(&made, 1e14));
    for (int k = 0; k < n; k++)
        squares += h[k] * pow(u[k] - right[k], 2);
    return sqrt(squares) / right[n - 1];
}

static double entrainment_error(int n, lamina_scheme scheme) {
    static const profile column = {.depth = ENTRAINMENT_DEPTH, .stretch = STRETCH};
    static const double *right;
    right = right ? right : entrained_buoyancy(FINE, STRETCH, LAMINA_LUMPED);
    return error_against(&column, n, entrained_buoyancy(n, STRETCH, scheme), FINE, right);
}

/* With finite volumes, since the other schemes change with the step. */
static void print_time_errors(void) {
    enum { N = 32 };
    const char *const names[] = {"theta = 1", "theta = 1/2", "two-stage"};
    const lamina_argument methods[] = {lamina_number(LAMINA_ARG_THETA, 1),
                                       lamina_number(LAMINA_ARG_THETA, 0.5),
                                       lamina_number(LAMINA_ARG_TWO_STAGE, 1)};
    profile given = thermocline;
    given.steps = 4000;
    given.method = methods[2];
    const double *right = diffused(&given, N, LAMINA_LUMPED);
    for (int m = 0; m < COUNT(methods); m++) {
        const double cost = cost_of(N, LAMINA_LUMPED, given.method = methods[m]);
        for (given.steps = 3; given.steps < 200; given.steps *= 2)
            printf("Steps in time,%s,%d,%.4g,%.3g\n", names[m], given.steps, cost * given.steps,
                   error_against(&given, N, diffused(&given, N, LAMINA_LUMPED), N, right));
    }
}

int main(void) {
    const struct {
        const char *name;
        double (*error)(int, lamina_scheme);
    } flows[] = {{"Smooth kv", smooth_error},
                 {"Log layer", log_layer_error},
                 {"Turbulence closure", entrainment_error}};
    printf("flow,method,count,nanoseconds,error\n");
    for (int s = 0; s < COUNT(schemes); s++) {
        for (int c = 0; c < COUNT(counts); c++) {
            const double cost = cost_of(counts[c], schemes[s], lamina_number(LAMINA_ARG_THETA, 1));
            for (int f = 0; f < COUNT(flows); f++)
                printf("%s,%s,%d,%.4g,%.3g\n", flows[f].name, scheme_names[s], counts[c], cost,
                       flows[f].error(counts[c], schemes[s]));
        }
    }
    print_time_errors();
    return EXIT_SUCCESS;
}
