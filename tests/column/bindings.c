/* What a binding to another language relies on: the table of roles, and laws that call back. */
#include "plain.h"

#include <float.h>

TEST(every_role_is_described) {
    int count = 0;
    for (int role = lamina_role_after(0); role; role = lamina_role_after(role), count++) {
        const char *name, *unit, *meaning;
        assert_ok(lamina_role_describe(role, &name, &unit, &meaning, NULL, NULL));
        assert_near(lamina_role_named(name), role, 0);
        assert_between(unit && meaning && *meaning, 1, 1);
    }
    assert_between(count, 73, 1000);
    const char *unit;
    lamina_role_kind kind;
    int written;
    assert_ok(lamina_role_describe(LAMINA_ARG_DIFFUSIVITY, NULL, &unit, NULL, &kind, &written));
    assert_between(strcmp(unit, "m2/s") == 0 && kind == LAMINA_PER_INTERFACE && !written, 1, 1);
    assert_ok(lamina_role_describe(LAMINA_ARG_RESULT, NULL, NULL, NULL, &kind, &written));
    assert_between(kind == LAMINA_PER_UNKNOWN && written, 1, 1);
    assert_fails(lamina_role_describe(-1, NULL, NULL, NULL, NULL, NULL), LAMINA_BAD_ARGUMENT, "-1");
}

static lamina_status slide(int depth, int columns, double *u);

/* A stress of 1, found after larger calls of each kind, of which one has this law again. */
static int busy_law(void *context, ptrdiff_t i, ptrdiff_t j, double speed, double depth,
                    double pressure, double *stress) {
    enum { LAYERS = 300 };
    (void)i, (void)j, (void)speed, (void)depth, (void)pressure;
    double ones[LAYERS + 1], q[LAYERS] = {1}, u[] = {5, 5, 5};
    for (int k = 0; k <= LAYERS; k++)
        ones[k] = 1;
    assert_ok(lamina_step_column(LAYERS, 1, 1, LAMINA_LUMPED, ones, ones, LAMINA_FLUX, 0,
                                 LAMINA_FLUX, 0, NULL, NULL, NULL, NULL, q));
    if (*(const int *)context > 0) {
        assert_ok(slide(*(const int *)context - 1, COUNT(u), u));
        assert_near(u[2], 4.95, 1e-7);
    }
    *stress = 1;
    return 0;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the call writes it */
static lamina_status slide(int depth, int columns, double *u) {
    const lamina_bed_function bed = {busy_law, &depth};
    const lamina_shaped arguments[] = {
        {LAMINA_ARG_THICKNESS, .number = 2},
        {LAMINA_ARG_BOTTOM_LAW, .data = &bed},
        {LAMINA_ARG_FIELD, LAMINA_DOUBLE, u, 0, 2, {columns, 1}, {sizeof *u, sizeof *u}}};
    return lamina_diffuse_shaped(0.1, -1, 0, COUNT(arguments), arguments);
}

TEST(a_law_may_call_the_library) {
    for (int depth = 0; depth < 3; depth++) {
        double u[] = {5, -5};
        assert_ok(slide(depth, COUNT(u), u));
        assert_near(largest_difference(u, VALUES(4.95, -4.95), 2), 0, 1e-7);
    }
}

/* Linked with fast math, it would flush them to zero. */
TEST(loading_the_library_keeps_the_hosts_smallest_numbers) {
    volatile double least = DBL_MIN;
    least /= 2;
    assert_near(least / DBL_MIN, 0.5, 0);
}

TEST_MAIN(T(every_role_is_described), T(loading_the_library_keeps_the_hosts_smallest_numbers),
          T(a_law_may_call_the_library))
