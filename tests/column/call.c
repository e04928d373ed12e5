/* lamina_diffuse as a guest: layouts, company, threads, and bad input. */
#include "plain.h"

#include <pthread.h>

enum { NI = 21, NJ = 5, NK = 9, CELLS = NI * NJ * NK, PLANE = NI * NJ, FIELDS = 3 };

/* Arrays run [k][j][i]. Land holds NaN. */
typedef struct {
    double *h, *kv, *q[FIELDS];
    int *first;
} ocean;

static ocean draw_ocean(void) {
    ocean made = {random_values(CELLS, 0.1, 30), random_values(CELLS + PLANE, 1e-6, 0.1),
                  .first = keep(PLANE, sizeof(int))};
    for (int f = 0; f < FIELDS; f++)
        made.q[f] = random_values(CELLS, -1, 1);
    for (int at = 0; at < PLANE; at++) {
        made.first[at] = at == PLANE - 1 ? 0 : one_of(NK + 1);
        made.h[at + PLANE * one_of(NK - 1)] *= one_of(2);
        for (int k = 0; k < made.first[at]; k++)
            made.h[at + PLANE * k] = made.kv[at + PLANE * k] = made.q[0][at + PLANE * k] = NAN;
    }
    return made;
}

static lamina_argument planes(lamina_role role, const double *values) {
    return lamina_doubles(role, values, 1, NI, PLANE);
}

/* The columns from number `at` on. */
static call describe(const ocean *o, int at, lamina_scheme scheme) {
    call made = {.count = 0};
    add(&made, planes(LAMINA_ARG_THICKNESS, o->h + at));
    add(&made, planes(LAMINA_ARG_DIFFUSIVITY, o->kv + at));
    add(&made, lamina_ints(LAMINA_ARG_FIRST, o->first + at, 1, NI));
    add_number(&made, LAMINA_ARG_SCHEME, scheme);
    add_number(&made, LAMINA_ARG_BOTTOM_DRAG, 1e-3);
    return made;
}

static lamina_status run_on(const call *made, int ni, int nj) {
    return lamina_diffuse(ni, nj, NK, 600, made->count, made->arguments);
}

static double *stepped(const ocean *o, lamina_scheme scheme, const double *old) {
    double *q = copy_of(old, CELLS);
    call made = describe(o, 0, scheme);
    add(&made, planes(LAMINA_ARG_FIELD, q));
    assert_ok(run_on(&made, NI, NJ));
    return q;
}

static bool have_same_bits(const void *a, const void *b) {
    return memcmp(a, b, sizeof(double[CELLS])) == 0;
}

#define assert_same(a, b) assert_between(have_same_bits((a), (b)), 1, 1)

TEST(bits_do_not_depend_on_the_company) {
    seed(1);
    for (lamina_scheme scheme = LAMINA_MONOTONE; scheme <= LAMINA_HIGH_ORDER; scheme++) {
        const ocean o = draw_ocean();
        double *alone = copy_of(o.q[0], CELLS), *results[FIELDS];
        for (int at = 0; at < PLANE; at++) {
            call made = describe(&o, at, scheme);
            add(&made, planes(LAMINA_ARG_FIELD, alone + at));
            assert_ok(run_on(&made, 1, 1));
        }
        assert_same(alone, stepped(&o, scheme, o.q[0]));
        call together = describe(&o, 0, scheme);
        for (int f = 0; f < FIELDS; f++) {
            add(&together, planes(LAMINA_ARG_FIELD, o.q[f]));
            add(&together, planes(LAMINA_ARG_RESULT, results[f] = copy_of(o.q[f], CELLS)));
        }
        assert_ok(run_on(&together, NI, NJ));
        for (int f = 0; f < FIELDS; f++)
            assert_same(results[f], stepped(&o, scheme, o.q[f]));
    }
}

/* With any wall's value among the data, and kv and thickness as rough as they come. */
TEST(the_monotone_schemes_make_no_new_extrema) {
    seed(6);
    for (int trial = 0; trial < 20000; trial++) {
        const int n = 1 + one_of(8), shift = LAMINA_ARG_SURFACE_FLUX - LAMINA_ARG_BOTTOM_FLUX;
        const double roughness = log_uniform(1.01, 100);
        double *q = filled(n, 0);
        call made = start_call(1, n, random_values(n, 1, roughness),
                               trial % 4 ? LAMINA_HIGH_ORDER : LAMINA_MONOTONE);
        add_array(&made, LAMINA_ARG_DIFFUSIVITY, random_values(n + 1, 1, pow(roughness, 3)), n + 1);
        add_array(&made, LAMINA_ARG_FIELD, q, n);
        add_number(&made, LAMINA_ARG_BOTTOM_VALUE, one_of(2));
        add_number(&made, LAMINA_ARG_BOTTOM_VALUE + shift, one_of(2));
        add_number(&made, LAMINA_ARG_BOTTOM_ROBIN + shift, log_uniform(1e-3, 1e3));
        for (int k = 0; k < n; k++)
            q[k] = one_of(2);
        assert_ok(run(&made, log_uniform(1e-4, 100)));
        for (int k = 0; k < n; k++)
            assert_between(q[k], -1e-15, 1 + 1e-15);
    }
}

TEST(bits_do_not_depend_on_the_strides) {
    seed(2);
    const ocean o = draw_ocean();
    const double *expected = stepped(&o, LAMINA_MONOTONE, o.q[1]);
    const int strides[][3] = {{NK, NI * NK + 7, 1}, {NJ + 2, 1, 200}, {-2, 60, -400}};
    for (int s = 0; s < COUNT(strides); s++) {
        const int *by = strides[s];
        double *q = filled(8000, 7) + 4000;
#define PLACE(at) ((at) % NI * by[0] + (at) / NI % NJ * by[1] + (at) / PLANE * by[2])
        for (int at = 0; at < CELLS; at++)
            q[PLACE(at)] = o.q[1][at];
        call made = describe(&o, 0, LAMINA_MONOTONE);
        add(&made, lamina_doubles(LAMINA_ARG_FIELD, q, by[0], by[1], by[2]));
        assert_ok(run_on(&made, NI, NJ));
        for (int at = 0; at < CELLS; at++) {
            assert_near(q[PLACE(at)], expected[at], 0);
            q[PLACE(at)] = 7;
        }
        assert_near(largest_difference(q - 4000, filled(8000, 7), 8000), 0, 0);
    }
}

/* Returns the fluxes as [k][j][i], with 7 where they were not written. */
static double *fluxes_by(const ocean *o, lamina_type type, const int by[3], bool inner) {
    double *wide = filled(CELLS + PLANE, 7), *found = filled(CELLS + PLANE, 7);
    float *narrow = keep(CELLS + PLANE, sizeof *narrow);
    for (int at = 0; at < CELLS + PLANE; at++)
        narrow[at] = 7;
    const lamina_argument flux =
        type == LAMINA_FLOAT ? lamina_floats(LAMINA_ARG_FLUX_RESULT, narrow + (inner ? by[2] : 0),
                                             by[0], by[1], by[2])
                             : lamina_doubles(LAMINA_ARG_FLUX_RESULT, wide + (inner ? by[2] : 0),
                                              by[0], by[1], by[2]);
    call made = describe(o, 0, LAMINA_LUMPED);
    add(&made, planes(LAMINA_ARG_FIELD, copy_of(o->q[0], CELLS)));
    add(&made, inner ? lamina_inner(flux) : flux);
    assert_ok(run_on(&made, NI, NJ));
    for (int at = 0; at < CELLS + PLANE; at++)
        found[at] = type == LAMINA_FLOAT ? narrow[PLACE(at)] : wide[PLACE(at)];
    return found;
}

TEST(fluxes_go_to_the_active_interfaces_of_any_array) {
    seed(7);
    const ocean o = draw_ocean();
    const int strides[][3] = {{1, NI, PLANE}, {NK + 1, NI * (NK + 1), 1}};
    const double *expected = fluxes_by(&o, LAMINA_DOUBLE, strides[0], false);
    for (int c = 0; c < 8; c++) {
        const double *found = fluxes_by(&o, c % 2, strides[c / 2 % 2], c / 4);
        for (int at = 0; at < CELLS + PLANE; at++) {
            const int k = at / PLANE, first = o.first[at % PLANE];
            const bool written = k >= first && first < NK && !(c / 4 && k % NK == 0);
            assert_between(fabs(found[at]), written ? 0 : 7, written ? 1 : 7);
            if (written)
                assert_near(found[at], c % 2 ? (float)expected[at] : expected[at], 0);
        }
    }
}

static void *step_row_often(void *made) {
    for (int step = 0; step < 50; step++)
        assert_ok(run_on(made, NI, 1));
    return NULL;
}

TEST(threads_step_rows_at_once) {
    seed(3);
    const ocean o = draw_ocean();
    double *expected = o.q[0];
    for (int step = 0; step < 50; step++)
        expected = stepped(&o, LAMINA_MONOTONE, expected);
    pthread_t threads[NJ];
    call calls[NJ];
    for (int j = 0, at = 0; j < NJ; j++, at += NI) {
        calls[j] = describe(&o, at, LAMINA_MONOTONE);
        add(&calls[j], planes(LAMINA_ARG_FIELD, o.q[0] + at));
        assert_near(pthread_create(&threads[j], NULL, step_row_often, &calls[j]), 0, 0);
    }
    for (int j = 0; j < NJ; j++)
        pthread_join(threads[j], NULL);
    assert_same(o.q[0], expected);
}

TEST(a_bad_value_is_named_and_changes_nothing) {
    seed(4);
    const ocean o = draw_ocean();
    double *q[FIELDS];
    call made = describe(&o, 0, LAMINA_MONOTONE);
    for (int f = 0; f < FIELDS; f++)
        add(&made, planes(LAMINA_ARG_FIELD, q[f] = copy_of(o.q[f], CELLS)));
    const double *flux = copy_of(o.kv, CELLS + PLANE), *old_flux = copy_of(flux, CELLS + PLANE);
    add(&made, planes(LAMINA_ARG_FLUX_RESULT, flux));
    const struct {
        double *array, value;
        const char *words;
    } faults[] = {{o.h, -1, "`thickness` is -1 at (20, 4, 8)"},
                  {o.kv, INFINITY, "`kv` is inf at (20, 4, 8)"},
                  {q[2], NAN, "field 2: `q`|(20, 4, 8)"}};
    for (int c = 0; c < COUNT(faults); c++) {
        const double good = faults[c].array[CELLS - 1];
        faults[c].array[CELLS - 1] = faults[c].value;
        assert_fails(run_on(&made, NI, NJ), LAMINA_BAD_DATA, faults[c].words);
        faults[c].array[CELLS - 1] = good;
        for (int f = 0; f < FIELDS; f++)
            assert_same(q[f], o.q[f]);
        assert_same(flux, old_flux);
        assert_same(flux + PLANE, old_flux + PLANE);
    }
}

TEST(bad_arguments_are_refused) {
    seed(5);
    const ocean o = draw_ocean();
    const struct {
        lamina_argument argument;
        const char *words;
    } faults[] = {{lamina_number(999, 1), "role 999"},
                  {lamina_number(LAMINA_ARG_THETA, 2), "`theta` is 2"},
                  {lamina_number(LAMINA_ARG_SCHEME, 1), "`scheme` is given twice"},
                  {lamina_number(LAMINA_ARG_RESULT, 1), "`result` must be an array"},
                  {lamina_number(LAMINA_ARG_BOTTOM_VALUE, 1), "`bottom_drag`|`bottom_value`"},
                  {lamina_number(LAMINA_ARG_CONDUCTANCE, 1), "in place of"},
                  {lamina_number(LAMINA_ARG_RELAXATION_RATE, 1), "a rate and a target"},
                  {planes(LAMINA_ARG_SOURCE, NULL), "`source` is NULL"},
                  {planes(LAMINA_ARG_RESULT, o.h), "is `thickness` too"},
                  {lamina_doubles(LAMINA_ARG_RESULT, o.q[2], 1, 1, PLANE), "two cells in one"}};
    for (int c = 0; c < COUNT(faults); c++) {
        call made = describe(&o, 0, LAMINA_MONOTONE);
        add(&made, planes(LAMINA_ARG_FIELD, o.q[1]));
        add(&made, faults[c].argument);
        assert_fails(run_on(&made, NI, NJ), LAMINA_BAD_ARGUMENT, faults[c].words);
    }
    assert_fails(lamina_diffuse(1, 1, 0, 1, 0, NULL), LAMINA_BAD_ARGUMENT, "0 layers");
}

TEST_MAIN(T(bits_do_not_depend_on_the_company), T(bits_do_not_depend_on_the_strides),
          T(the_monotone_schemes_make_no_new_extrema),
          T(fluxes_go_to_the_active_interfaces_of_any_array), T(threads_step_rows_at_once),
          T(a_bad_value_is_named_and_changes_nothing), T(bad_arguments_are_refused))
