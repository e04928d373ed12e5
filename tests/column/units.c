/* Other units and layouts change no bit, and a field of floats keeps its total. */
#include "plain.h"

#include <float.h>

enum { COLUMNS = 19, MOST_TERMS = 32 };

/* An array, and the powers of thickness, length, time and the field in its unit. Thickness and
 * length differ only where the host gives its conductances or distances. */
typedef struct {
    lamina_role role;
    int powers[4];
    double low, high;
} term;

#define WALL(role) LAMINA_ARG_BOTTOM_##role
static const term walls[][3] = {
    {{WALL(FLUX), {1, 0, -1, 1}, -1e-4, 1e-4}},
    {{WALL(FLUX), {1, 0, -1, 1}, -1e-4, 1e-4}, {WALL(DRAG), {1, 0, -1, 0}, 1e-5, 1e3}},
    {{WALL(PATANKAR_FLUX), {1, 0, -1, 1}, -1e-2, 1e-3}},
    {{WALL(QUADRATIC_DRAG), {1, 0, -1, -1}, 1e-3, 1e-2}},
    {{WALL(VALUE), {0, 0, 0, 1}, -1, 1}},
    {{WALL(VALUE), {0, 0, 0, 1}, -1, 1}, {WALL(ROBIN), {1, 0, -1, 0}, 1e-5, 1}},
    {{WALL(VALUE), {0, 0, 0, 1}, -1, 1}, {WALL(SLIP_LENGTH), {1, 0, 0, 0}, 1e-2, 10}},
    {{WALL(LAYER_VALUE), {0, 0, 0, 1}, -1, 1}}};

static const term diffusions[][3] = {
    {{LAMINA_ARG_DIFFUSIVITY, {2, 0, -1, 0}, 1e-7, 1}},
    {{LAMINA_ARG_CONDUCTANCE, {1, 0, -1, 0}, 1e-7, 1e3}},
    {{LAMINA_ARG_DIFFUSIVITY, {1, 1, -1, 0}, 1e-7, 1}, {LAMINA_ARG_DISTANCE, {0, 1, 0, 0}, 1, 30}}};

static const term others[][3] = {{{LAMINA_ARG_SOURCE, {0, 0, -1, 1}, -1e-4, 1e-4}},
                                 {{LAMINA_ARG_SINK, {0, 0, -1, 0}, 1e-7, 1}},
                                 {{LAMINA_ARG_RELAXATION_RATE, {0, 0, -1, 0}, 1e-7, 1e-2},
                                  {LAMINA_ARG_RELAXATION_TARGET, {0, 0, 0, 1}, -1, 1}},
                                 {{LAMINA_ARG_INTERFACE_FLUX, {1, 0, -1, 1}, -1e-4, 1e-4}},
                                 {{LAMINA_ARG_VELOCITY, {1, 0, -1, 0}, -1e-2, 1e-2}},
                                 {{LAMINA_ARG_SETTLING, {1, 0, -1, 0}, 1e-6, 1e-3}}};

/* The first three are the thickness, the field and the fluxes. */
typedef struct {
    int n, count;
    term terms[MOST_TERMS];
    double *arrays[MOST_TERMS];
    lamina_scheme scheme;
    double dt, theta, empty;
    bool two_stage;
} problem;

static void take(problem *p, const term *terms, int shift) {
    for (int t = 0; t < 3 && terms[t].role; t++, p->count++) {
        p->terms[p->count] = terms[t];
        p->terms[p->count].role += shift;
        p->arrays[p->count] = random_values(COLUMNS * (p->n + 1), terms[t].low, terms[t].high);
    }
}

static problem draw_problem(int trial) {
    problem p = {1 + one_of(10), .scheme = LAMINA_MONOTONE + trial % 5};
    p.dt = log_uniform(1, 1e4);
    p.empty = one_of(3) ? 0 : 1e-9;
    const int kinds[] = {one_of(COUNT(walls)), one_of(COUNT(walls))};
    p.two_stage = !one_of(4) && kinds[0] / 2 != 1 && kinds[1] / 2 != 1;
    p.theta = p.two_stage || one_of(2) ? 1 : 0.6;
    take(&p,
         (term[]){{LAMINA_ARG_THICKNESS, {1, 0, 0, 0}, 1e-2, 300},
                  {LAMINA_ARG_FIELD, {0, 0, 0, 1}, -1, 2},
                  {LAMINA_ARG_FLUX_RESULT, {1, 0, -1, 1}, 1, 2}},
         0);
    take(&p, diffusions[one_of(COUNT(diffusions))], 0);
    for (int at = 0; at < COLUMNS * (p.n + 1) && trial % 3; at++) {
        p.arrays[0][at] = one_of(5) ? p.arrays[0][at] : 1e-10 * one_of(trial % 3 + 1);
        p.arrays[3][at] *= one_of(8) > 0;
    }
    take(&p, walls[kinds[0]], 0);
    if (kinds[0] < COUNT(walls) - 1 || kinds[1] != kinds[0]) /* one layer cannot have two values */
        take(&p, walls[kinds[1]], LAMINA_ARG_SURFACE_FLUX - LAMINA_ARG_BOTTOM_FLUX);
    for (int t = 0; t < COUNT(others) - (kinds[0] > 3 || kinds[1] > 3); t++)
        if (!one_of(4))
            take(&p, others[t], 0);
    return p;
}

static void add_settings(call *made, const problem *p, int unit) {
    add_number(made, LAMINA_ARG_SCHEME, p->scheme);
    add_number(made, LAMINA_ARG_THETA, p->theta);
    add_number(made, LAMINA_ARG_TWO_STAGE, p->two_stage);
    add_number(made, LAMINA_ARG_EMPTY_THICKNESS, ldexp(p->empty, unit));
}

/* Returns the field and the fluxes, in the first units. */
static double *step_in_units(const problem *p, const int units[4]) {
    const int size = COLUMNS * (p->n + 1);
    double *results = filled(2 * size, 0);
    double *arrays[MOST_TERMS];
    int powers[MOST_TERMS] = {0};
    call made = {COLUMNS, p->n, .count = 0};
    add_settings(&made, p, units[0]);
    for (int t = 0; t < p->count; t++) {
        for (int u = 0; u < 4; u++)
            powers[t] += p->terms[t].powers[u] * units[u];
        arrays[t] = t == 1 || t == 2 ? results + (ptrdiff_t)(t - 1) * size : filled(size, 0);
        for (int at = 0; at < size; at++)
            arrays[t][at] = ldexp(p->arrays[t][at], powers[t]);
        add_array(&made, p->terms[t].role, arrays[t], p->n + 1);
    }
    assert_ok(run(&made, ldexp(p->dt, units[2])));
    for (int at = 0; at < 2 * size; at++)
        results[at] = ldexp(results[at], -powers[1 + at / size]);
    return results;
}

TEST(powers_of_two_change_no_bit) {
    for (int trial = 0; trial < 2000; trial++) {
        seed((uint64_t)trial);
        const problem p = draw_problem(trial);
        int units[4] = {0};
        const double *expected = step_in_units(&p, units);
        for (int u = 0; u < 4; u++)
            units[u] = one_of(2) ? one_of(121) - 60 : 60 * (one_of(3) - 1);
        set_context(text("trial %d", trial));
        const double *found = step_in_units(&p, units);
        assert_between(largest_difference(found, expected, COLUMNS * (p.n + 1)), 0, 0);
        /* A layer of no thickness weighs 1e-120, which shows in a flux that is otherwise 0. */
        assert_between(largest_difference(found, expected, 2 * COLUMNS * (p.n + 1)), 0, 1e-60);
    }
}

static bool may_be_inner(lamina_role role) {
    return role == LAMINA_ARG_VELOCITY || role == LAMINA_ARG_SETTLING;
}

/* A copy with no entry to spare, whose columns are adjacent, and whose layers may run downward. */
static lamina_argument rearranged(const problem *p, int t, bool top_down) {
    const lamina_role role = p->terms[t].role;
    const bool in_layers = role < LAMINA_ARG_DIFFUSIVITY ||
                           (role >= LAMINA_ARG_SOURCE && role <= LAMINA_ARG_RELAXATION_TARGET);
    const int inner = may_be_inner(role) && one_of(2);
    const int count = role >= LAMINA_ARG_BOTTOM_FLUX ? 1 : p->n + !in_layers - 2 * inner;
    const bool floats = t != 1 && t != 2 && one_of(2);
    char *copy = keep((size_t)COLUMNS * (size_t)count, floats ? sizeof(float) : sizeof(double));
    for (int at = 0; at < COLUMNS * count; at++) {
        const int k = top_down ? count - 1 - at / COLUMNS : at / COLUMNS;
        const double value = p->arrays[t][at % COLUMNS * (p->n + 1) + k + inner];
        if (floats)
            ((float *)copy)[at] = (float)value;
        else
            ((double *)copy)[at] = value;
    }
    const lamina_argument made = floats ? lamina_floats(role, (float *)copy, 1, 0, COLUMNS)
                                        : lamina_doubles(role, (double *)copy, 1, 0, COLUMNS);
    return inner ? lamina_inner(made) : made;
}

TEST(types_and_layouts_change_no_bit_with_any_terms) {
    for (int trial = 0; trial < 2000; trial++) {
        seed((uint64_t)trial);
        const problem p = draw_problem(trial);
        const int size = COLUMNS * (p.n + 1);
        const bool top_down = one_of(2), with_fluxes = one_of(2);
        for (int at = 0; at < p.count * size; at++)
            p.arrays[at / size][at % size] = (float)p.arrays[at / size][at % size];
        const double *expected = step_in_units(&p, (int[4]){0});
        call made = {COLUMNS, p.n, .count = 0};
        for (int t = 0; t < p.count; t++)
            if (t != 2 || with_fluxes)
                add(&made, rearranged(&p, t, top_down));
        add_settings(&made, &p, 0);
        add_number(&made, LAMINA_ARG_TOP_DOWN, top_down);
        set_context(text("trial %d", trial));
        assert_ok(run(&made, p.dt));
        for (int a = 0; a <= with_fluxes; a++) {
            const double *found = made.arguments[1 + a].data;
            for (int at = 0, count = p.n + a; at < COLUMNS * count; at++) {
                const int k = top_down ? count - 1 - at / COLUMNS : at / COLUMNS;
                assert_near(found[at], expected[a * size + at % COLUMNS * (p.n + 1) + k], 0);
            }
        }
    }
}

static double total_of(const float *q, const double *h, int n) {
    double total = 0;
    for (int k = 0; k < n; k++)
        total += h[k] * q[k];
    return total;
}

TEST(floats_keep_their_total_to_one_rounding_and_their_bounds) {
    enum { N = 60 };
    seed(1);
    for (int trial = 0; trial < 2000; trial++) {
        const double *h = random_values(N, trial % 2 ? 1e-3 : 9, 10);
        float q[N];
        for (int k = 0; k < N; k++)
            q[k] = (float)(trial % 3 ? uniform(16.1, 31.1) : k < N / 2 ? 16.1 : 31.1);
        const double before = total_of(q, h, N);
        call made = start_call(1, N, h, trial % 5 ? LAMINA_MONOTONE : LAMINA_LUMPED);
        add(&made, lamina_floats(LAMINA_ARG_FIELD, q, 0, 0, 1));
        add_array(&made, LAMINA_ARG_DIFFUSIVITY, random_values(N + 1, 1e-9, 1e-2), N + 1);
        assert_ok(run(&made, 600));
        assert_near(total_of(q, h, N), before, 10 * 16 * FLT_EPSILON);
        for (int k = 0; k < N; k++)
            assert_between(q[k], 16.1F, 31.1F);
    }
}

/* 0.1 W/m2 warms the lowest 100 m by little more than half a float's last place in a step. */
TEST(floats_take_up_a_faint_heat_flux) {
    enum { N = 40, MANY = 32, STEPS = 2000 };
    static float q[N * MANY];
    const double flux = 0.1 / 4.1e6, *h = filled(N * MANY, 100);
    seed(2);
    for (int i = 0; i < MANY; i++) {
        const double offset = uniform(2, 3);
        for (int k = 0; k < N; k++)
            q[k * MANY + i] = (float)(offset + 18 * exp((k + 1 - N) / 6.0));
    }
    const double before = total_of(q, h, N * MANY);
    call made = start_call(MANY, N, h, LAMINA_MONOTONE);
    add(&made, lamina_floats(LAMINA_ARG_FIELD, q, 1, 0, MANY));
    add_number(&made, LAMINA_ARG_DIFFUSIVITY, 1e-5);
    add_number(&made, LAMINA_ARG_BOTTOM_FLUX, flux);
    for (int step = 0; step < STEPS; step++)
        assert_ok(run(&made, 600));
    assert_near((total_of(q, h, N * MANY) - before) / (MANY * STEPS * 600 * flux), 1, 0.05);
}

TEST_MAIN(T(powers_of_two_change_no_bit), T(types_and_layouts_change_no_bit_with_any_terms),
          T(floats_keep_their_total_to_one_rounding_and_their_bounds),
          T(floats_take_up_a_faint_heat_flux))
