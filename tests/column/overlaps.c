/* Arrays that overlap a written one. The right result is that of arrays which lie apart. */
#include "plain.h"

enum { MEMORY = 1200 };

/* A view on the memory, in which entry 0 lies at `start`. */
typedef struct {
    lamina_role role;
    int counts[3];
    int start, strides[3];
} view;

static int cell_count(const view *v) {
    return v->counts[0] * v->counts[1] * v->counts[2];
}

static int place(const view *v, int cell) {
    const int *n = v->counts;
    return v->start + cell % n[0] * v->strides[0] + cell / n[0] % n[1] * v->strides[1] +
           cell / n[0] / n[1] * v->strides[2];
}

/* Mostly as sections have them, with the axes in any order, gaps and reversals. */
static view draw_view(lamina_role role, int ni, int nj, int nk) {
    for (;;) {
        view made = {role, {ni, nj, nk}, .start = MEMORY / 2 - 50 + one_of(100)};
        const int first = one_of(3), turn = 1 + one_of(2), is_wild = one_of(6) == 0;
        for (int a = 0, stride = 1 + one_of(3); a < 3; a++) {
            const int d = (first + a * turn) % 3;
            made.strides[d] = is_wild ? one_of(41) - 20 : one_of(4) ? stride : -stride;
            stride = stride * made.counts[d] + one_of(2);
        }
        bool fits = true;
        for (int cell = 0; cell < cell_count(&made); cell++)
            fits &= place(&made, cell) >= 0 && place(&made, cell) < MEMORY;
        if (fits)
            return made;
    }
}

static lamina_status step_views(const view *views, int count, double *const memories[]) {
    call made = {.count = 0};
    for (int v = 0; v < count; v++)
        add(&made, lamina_doubles(views[v].role, memories[v] + views[v].start, views[v].strides[0],
                                  views[v].strides[1], views[v].strides[2]));
    const int *n = views->counts;
    return lamina_diffuse(n[0], n[1], n[2], 3, made.count, made.arguments);
}

/* Counts the new values that each entry is to get, and looks for an array that is given twice. */
static bool must_be_refused(const view *views, int count, const int written[2]) {
    int hits[MEMORY] = {0};
    bool refused = false;
    for (int w = 0; w < 2; w++) {
        const view *own = &views[written[w]];
        for (int cell = 0; cell < cell_count(own); cell++)
            refused |= hits[place(own, cell)]++ > 0;
        for (int v = 0; v < count; v++)
            refused |= v != written[w] && views[v].start == own->start;
    }
    return refused;
}

TEST(any_views_on_one_memory_are_right_unless_an_entry_is_written_twice) {
    enum { VIEWS = 7 };
    static const int written[] = {3, 6};
    static double apart[VIEWS][MEMORY], shared[MEMORY], expected[MEMORY];
    const double *before = random_values(MEMORY, 0.1, 2);
    int refusals = 0;
    for (int trial = 0; trial < 3000; trial++) {
        const int ni = 1 + one_of(trial % 4 ? 3 : 19), nj = 1 + one_of(3), nk = 1 + one_of(5);
        const view views[VIEWS] = {draw_view(LAMINA_ARG_THICKNESS, ni, nj, nk),
                                   draw_view(LAMINA_ARG_DIFFUSIVITY, ni, nj, nk + 1),
                                   draw_view(LAMINA_ARG_SURFACE_VALUE, ni, nj, 1),
                                   draw_view(LAMINA_ARG_FIELD, ni, nj, nk),
                                   draw_view(LAMINA_ARG_FIELD, ni, nj, nk),
                                   draw_view(LAMINA_ARG_SOURCE, ni, nj, nk),
                                   draw_view(LAMINA_ARG_RESULT, ni, nj, nk)};
        if (views[4].start == views[6].start)
            continue; /* a field may be its own result */
        double *separate[VIEWS], *together[VIEWS];
        for (int v = 0; v < VIEWS; v++) {
            separate[v] = memcpy(apart[v], before, sizeof shared);
            together[v] = shared;
        }
        memcpy(shared, before, sizeof shared);
        memcpy(expected, before, sizeof shared);
        if (must_be_refused(views, VIEWS, written)) {
            assert_fails(step_views(views, VIEWS, together), LAMINA_BAD_ARGUMENT, "`");
            refusals++;
        } else {
            assert_ok(step_views(views, VIEWS, together));
            assert_ok(step_views(views, VIEWS, separate));
            for (const int *w = written; w < written + 2; w++)
                for (int cell = 0; cell < cell_count(&views[*w]); cell++)
                    expected[place(&views[*w], cell)] = apart[*w][place(&views[*w], cell)];
        }
        assert_near(largest_difference(shared, expected, MEMORY), 0, 0);
    }
    assert_between(refusals, 300, 2000);
}

/* With kv dt / h^2 = 1, two layers keep their mean and a third of their difference. */
static call two_layers(int columns) {
    call made = {columns, 2, .count = 0};
    add_number(&made, LAMINA_ARG_THICKNESS, 1);
    add_number(&made, LAMINA_ARG_DIFFUSIVITY, 1);
    add_number(&made, LAMINA_ARG_SCHEME, LAMINA_LUMPED);
    return made;
}

TEST(written_arrays_may_share_what_the_step_leaves_alone) {
    for (int water = 0; water < 2; water++) {
        double q[] = {0, 6, 9, 3, 7, 7};
        call made = two_layers(2);
        add(&made, lamina_ints(LAMINA_ARG_MASK, (int[]){1, water}, 1, 0));
        add_array(&made, LAMINA_ARG_FIELD, q, 2);
        add_array(&made, LAMINA_ARG_FIELD, q + 2, 2);
        assert_fails(run(&made, 1), water ? LAMINA_BAD_ARGUMENT : LAMINA_OK,
                     water ? "`q` and `q` overlap" : "");
        const double *right = water ? VALUES(0, 6, 9, 3, 7, 7) : VALUES(2, 4, 7, 5, 7, 7);
        assert_near(largest_difference(q, right, 6), 0, 1e-14);
    }
}

TEST(a_float_is_seen_in_half_of_a_double) {
    union {
        double doubles[4];
        float floats[8];
    } memory = {{0, 0, 6, 0}};
    memory.floats[3] = 9;
    memory.floats[7] = 3;
    call made = two_layers(1);
    add(&made, lamina_doubles(LAMINA_ARG_FIELD, memory.doubles, 0, 0, 2));
    add(&made, lamina_floats(LAMINA_ARG_FIELD, memory.floats + 3, 0, 0, 4));
    assert_ok(run(&made, 1));
    assert_near(memory.doubles[2], 4, 1e-14);
    assert_near(memory.floats[7], 5, 1e-6);
    made.arguments[made.count - 1].data = memory.floats + 1;
    assert_fails(run(&made, 1), LAMINA_BAD_ARGUMENT, "overlap");
}

TEST(many_tracers_interleave_and_a_vector_shares_a_copied_coefficient) {
    enum { TRACERS = 50 };
    double q[2][TRACERS];
    call made = two_layers(1);
    for (int t = 0; t < TRACERS; t++) {
        q[0][t] = 0;
        q[1][t] = 3 * t;
        const lamina_role role = t == 1 ? LAMINA_ARG_SECOND_COMPONENT : LAMINA_ARG_FIELD;
        add(&made, lamina_doubles(role, &q[0][t], 0, 0, TRACERS));
        if (t < 2)
            add_array(&made, LAMINA_ARG_BOTTOM_DRAG, &q[1][0], 0);
    }
    assert_ok(run(&made, 1));
    for (int t = 0; t < TRACERS; t++)
        assert_near(q[1][t], 2 * t, 1e-13);
}

static void step_column(int n, const double *const inputs[6], double *q) {
    assert_ok(lamina_step_column(n, 1e3, 0.7, LAMINA_MONOTONE, inputs[0], inputs[1], LAMINA_VALUE,
                                 1, LAMINA_FLUX, 1e-3, inputs[2], inputs[3], inputs[4], inputs[5],
                                 q));
}

TEST(the_call_for_one_column_reads_all_as_it_was) {
    for (int trial = 0; trial < 2000; trial++) {
        const int n = 1 + one_of(20);
        double *memory = random_values(3 * n + 1, 1e-3, 1e3);
        memory[one_of(3 * n)] *= one_of(2);
        const double *before = copy_of(memory, 3 * n + 1), *shared[6], *apart[6];
        for (int a = 0; a < 6; a++) {
            shared[a] = memory + one_of(2 * n + 1);
            apart[a] = before + (shared[a] - memory);
        }
        double *expected = copy_of(memory + n, n);
        step_column(n, apart, expected);
        step_column(n, shared, memory + n);
        assert_near(largest_difference(memory + n, expected, n), 0, 0);
    }
}

TEST_MAIN(T(any_views_on_one_memory_are_right_unless_an_entry_is_written_twice),
          T(written_arrays_may_share_what_the_step_leaves_alone),
          T(a_float_is_seen_in_half_of_a_double),
          T(many_tracers_interleave_and_a_vector_shares_a_copied_coefficient),
          T(the_call_for_one_column_reads_all_as_it_was))
