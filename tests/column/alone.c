/* One column by the lone solver, against the same call by the sweep. */
#include "plain.h"

enum { MOST = 20, SHIFT = LAMINA_ARG_SURFACE_FLUX - LAMINA_ARG_BOTTOM_FLUX };

/* The first two arguments are the switch and the field. */
typedef struct {
    int count;
    lamina_shaped list[MOST];
} shaped_call;

static void put_number(shaped_call *self, lamina_role role, double number) {
    self->list[self->count++] = (lamina_shaped){role, .number = number};
}

static void put_array(shaped_call *self, lamina_role role, int count, double low, double high) {
    self->list[self->count++] = (lamina_shaped){
        role, LAMINA_DOUBLE, random_values(count, low, high), .rank = 1, {count}, {sizeof(double)}};
}

static void put_wall(shaped_call *self, int shift, bool has_kv) {
    const int kind = one_of(4 + has_kv);
    if (kind < 2)
        put_number(self, LAMINA_ARG_BOTTOM_FLUX + shift, uniform(-1e-5, 1e-4));
    if (kind == 1)
        put_number(self, LAMINA_ARG_BOTTOM_DRAG + shift, log_uniform(1e-5, 1e-2));
    if (kind == 1 || kind == 2)
        put_number(self, LAMINA_ARG_BOTTOM_PATANKAR_FLUX + shift, uniform(-1e-3, 1e-3));
    if (kind > 2)
        put_number(self,
                   (kind == 3 ? LAMINA_ARG_BOTTOM_LAYER_VALUE : LAMINA_ARG_BOTTOM_VALUE) + shift,
                   uniform(1, 2));
}

static shaped_call draw_call(void) {
    const bool on_interfaces = !one_of(3), has_kv = !on_interfaces && one_of(2),
               implicit = one_of(2);
    const int layers = 10 + one_of(30), n = layers - on_interfaces;
    shaped_call made = {.count = 0};
    put_number(&made, LAMINA_ARG_ALONE, 1);
    put_array(&made, LAMINA_ARG_FIELD, n, 1, 2);
    put_array(&made, LAMINA_ARG_THICKNESS, layers, 0.3, 30);
    put_array(&made, LAMINA_ARG_DIFFUSIVITY, has_kv ? layers + 1 : layers - 1, 1e-6, 0.1);
    put_array(&made, LAMINA_ARG_SINK, n, implicit ? -1e-4 : 0, 1e-3);
    put_array(&made, LAMINA_ARG_SOURCE, n, -1e-4, 1e-4);
    if (one_of(2)) {
        put_array(&made, LAMINA_ARG_RELAXATION_RATE, n, 1e-7, 1e-2);
        put_array(&made, LAMINA_ARG_RELAXATION_TARGET, n, 1, 2);
    }
    put_number(&made, LAMINA_ARG_ON_INTERFACES, on_interfaces);
    put_number(&made, LAMINA_ARG_IMPLICIT_SINKS, implicit);
    put_number(&made, LAMINA_ARG_SCHEME, one_of(2) ? LAMINA_LUMPED : LAMINA_MONOTONE);
    put_number(&made, LAMINA_ARG_THETA, one_of(2) ? 1 : 0.6);
    put_wall(&made, 0, has_kv);
    put_wall(&made, SHIFT, has_kv);
    return made;
}

static const double *step_copy(shaped_call made, bool alone, lamina_status *status) {
    made.list[0].number = alone;
    made.list[1].data = copy_of(made.list[1].data, (int)made.list[1].extents[0]);
    *status = lamina_diffuse_shaped(600, -1, 0, made.count, made.list);
    return made.list[1].data;
}

/* That the last bits differ shows that the other solver ran. */
TEST(the_lone_solver_agrees_to_round_off) {
    enum { TRIALS = 3000 };
    int differ = 0;
    seed(1);
    for (int trial = 0; trial < TRIALS; trial++) {
        set_context(text("trial %d", trial));
        const shaped_call made = draw_call();
        lamina_status statuses[2];
        const double apart =
            largest_difference(step_copy(made, true, &statuses[0]),
                               step_copy(made, false, &statuses[1]), (int)made.list[1].extents[0]);
        assert_ok(statuses[0]);
        assert_ok(statuses[1]);
        assert_between(apart, 0, 1e-12);
        differ += apart > 0;
    }
    assert_between(differ, TRIALS / 2.0, TRIALS);
}

TEST(bad_input_fails_as_in_the_sweep) {
    const double faults[] = {NAN, INFINITY, -INFINITY, -1};
    int failures = 0;
    seed(2);
    for (int trial = 0; trial < 3000; trial++) {
        set_context(text("trial %d", trial));
        shaped_call made = draw_call();
        lamina_shaped *spoilt = &made.list[1 + one_of(made.count - 1)];
        if (spoilt->rank > 0 && !one_of(4))
            spoilt->extents[0]--;
        else
            *(spoilt->rank ? (double *)spoilt->data + one_of((int)spoilt->extents[0])
                           : &spoilt->number) = faults[one_of(COUNT(faults))];
        lamina_status statuses[2];
        const double *found = step_copy(made, true, &statuses[0]);
        (void)step_copy(made, false, &statuses[1]);
        assert_near(statuses[0], statuses[1], 0);
        failures += statuses[0] != LAMINA_OK;
        if (statuses[0] != LAMINA_OK)
            assert_near(0 != memcmp(found, made.list[1].data,
                                    (size_t)made.list[1].extents[0] * sizeof *found),
                        0, 0);
    }
    assert_between(failures, 1500, 3000);
}

TEST_MAIN(T(the_lone_solver_agrees_to_round_off), T(bad_input_fails_as_in_the_sweep))
