#include "variation.h"

static bool starts_field(lamina_role role) {
    return role == LAMINA_ARG_FIELD || role == LAMINA_ARG_SECOND_COMPONENT;
}

static bool is_input(const lamina_argument *argument) {
    lamina_role_kind kind;
    int is_written;
    assert_ok(lamina_role_describe(argument->role, NULL, NULL, NULL, &kind, &is_written));
    return argument->data &&
           (argument->role == LAMINA_ARG_THICKNESS || starts_field(argument->role) ||
            (argument->role > LAMINA_ARG_FIELD && kind >= LAMINA_PER_COLUMN && !is_written));
}

static int cells_of(const call *c) {
    return c->columns * c->layers;
}

/* The new values of up to two fields, with argument `varied` moved along a direction. */
static bool step_along(const call *c, double dt, int varied, const double *direction, double length,
                       double *values) {
    const int count = c->columns * (int)c->arguments[varied].strides[0];
    double *moved = malloc((size_t)count * sizeof *moved);
    assert_between(moved != NULL, 1, 1);
    for (int e = 0; moved && e < count; e++)
        moved[e] = ((const double *)c->arguments[varied].data)[e] + length * direction[e];
    call own = {c->columns, c->layers, .count = 0};
    for (int a = 0, field = 0; a < c->count; a++) {
        add(&own, c->arguments[a]);
        own.arguments[own.count - 1].data = a == varied ? moved : c->arguments[a].data;
        if (starts_field(c->arguments[a].role))
            add_array(&own, LAMINA_ARG_RESULT, values + (ptrdiff_t)field++ * cells_of(c),
                      c->layers);
    }
    const lamina_status status = run(&own, dt);
    free(moved);
    return status == LAMINA_OK;
}

/* The list of derivatives that has these arrays, by argument, where they are not NULL. */
static call derivatives_of(const call *c, double *const *arrays, const double *results) {
    call list = {.count = 0};
    for (int a = 0, field = 0; a < c->count; a++) {
        lamina_argument own = c->arguments[a];
        own.data = arrays[a];
        if (arrays[a] || starts_field(own.role))
            add(&list, arrays[a] ? own : lamina_number(own.role, 0));
        if (starts_field(own.role))
            add_array(&list, LAMINA_ARG_RESULT, results + (ptrdiff_t)field++ * cells_of(c),
                      c->layers);
    }
    return list;
}

typedef struct {
    const call *c;
    double dt;
    const double *counts;
    int varied, each; /* the argument, and its entries in a column */
    double *direction, *tangent;
    double *values[2];
    const double *weights;
    double *gradients[MOST_ARGUMENTS]; /* from one call */
} variation;

/* Where entry e of the two fields' values in a column lies. */
static int place_of(const call *c, int column, int e) {
    return e / c->layers * cells_of(c) + column * c->layers + e % c->layers;
}

/* Of the new value and the first field's old one, on which its round-off depends. */
static double size_at(const variation *v, int at) {
    const lamina_argument *field = v->c->arguments;
    while (!starts_field(field->role))
        field++;
    return fmax(fabs(v->values[0][at]), fabs(((const double *)field->data)[at % cells_of(v->c)]));
}

/* Column by column, sum(weights x tangent) = sum(gradient x direction). */
static double duality_error(const variation *v) {
    const call *c = v->c;
    const double *gradient = v->gradients[v->varied];
    double worst = 0;
    for (int i = 0; i < c->columns; i++) {
        double sum = 0;
        double size = 1e-300;
        for (int e = 0; e < 2 * c->layers; e++) {
            const int at = place_of(c, i, e);
            sum += v->weights[at] * v->tangent[at];
            size += fabs(v->tangent[at]) + 1e-3 * size_at(v, at);
        }
        for (int e = i * v->each; e < (i + 1) * v->each; e++)
            sum -= gradient[e] * v->direction[e];
        assert_between(sum, -1e300, 1e300);
        worst = fmax(worst, fabs(sum) / size);
    }
    return worst;
}

/* Marks the columns in which the central difference over this length agrees. Returns whether both
 * steps converged, which at a tolerance near round-off they may not. */
static bool compare(const variation *v, double length, double tolerance, double noise,
                    bool *agrees) {
    const call *c = v->c;
    if (!step_along(c, v->dt, v->varied, v->direction, length, v->values[0]) ||
        !step_along(c, v->dt, v->varied, v->direction, -length, v->values[1]))
        return false;
    for (int i = 0; i < c->columns; i++) {
        double error = 0;
        double allowed = 0;
        for (int e = 0; e < 2 * c->layers; e++) {
            const int at = place_of(c, i, e);
            if (v->counts && v->counts[at % cells_of(c)] == 0)
                continue;
            const double slope = (v->values[0][at] - v->values[1][at]) / (2 * length);
            error += fabs(slope - v->tangent[at]);
            allowed += tolerance * fabs(slope) + noise * size_at(v, at) / 1e-4;
        }
        agrees[i] |= error <= allowed;
    }
    return true;
}

static void vary_input(variation *v, double tolerance, double noise, tally *sums) {
    const call *c = v->c;
    const lamina_argument *given = &c->arguments[v->varied];
    v->each = (int)given->strides[0];
    v->direction = random_values(c->columns * v->each, -1, 1);
    for (int e = 0; e < c->columns * v->each; e++)
        v->direction[e] *=
            isnan(((const double *)given->data)[e]) ? 0 : ((const double *)given->data)[e];
    double *directions[MOST_ARGUMENTS] = {0};
    directions[v->varied] = v->direction;
    const call list = derivatives_of(c, directions, v->tangent);
    assert_ok(lamina_tangent(c->columns, 1, c->layers, v->dt, c->count, c->arguments, list.count,
                             list.arguments));
    bool *agrees = keep((size_t)c->columns, sizeof *agrees);
    int missed = c->columns;
    bool is_compared = false;
    for (int round = 0; round < 5 && missed > 0; round++) {
        is_compared |=
            compare(v, VALUES(1e-4, 1e-5, 1e-6, 1e-7, 1e-3)[round], tolerance, noise, agrees);
        missed = 0;
        for (int i = 0; i < c->columns; i++)
            missed += !agrees[i];
    }
    for (int i = 0; is_compared && i < c->columns; i++) {
        sums->compared[given->role]++;
        sums->missed[given->role] += !agrees[i];
    }
    sums->worst_duality = fmax(sums->worst_duality, duality_error(v));
}

void vary_each_input(const call *c, double dt, const double *counts, double tolerance, double noise,
                     tally *sums) {
    const int count = 2 * cells_of(c);
    variation v = {c, dt, counts, .tangent = filled(count, 0),
                   .values = {filled(count, 0), filled(count, 0)}};
    v.weights = random_values(count, -1, 1);
    for (int a = 0; a < c->count; a++)
        if (is_input(&c->arguments[a]))
            v.gradients[a] = filled(c->columns * (int)c->arguments[a].strides[0], 0);
    const call list = derivatives_of(c, v.gradients, v.weights);
    assert_ok(lamina_gradient(c->columns, 1, c->layers, dt, c->count, c->arguments, list.count,
                              list.arguments));
    for (v.varied = 0; v.varied < c->count; v.varied++)
        if (v.gradients[v.varied])
            vary_input(&v, tolerance, noise, sums);
}

double error_from_above(const call *c, double dt, lamina_role role, const double *direction,
                        double length) {
    const int count = 2 * cells_of(c);
    double *ends[] = {filled(count, 0), filled(count, 0)};
    double *tangent = filled(count, 0);
    double *directions[MOST_ARGUMENTS] = {0};
    int varied = 0;
    while (c->arguments[varied].role != role)
        varied++;
    directions[varied] = copy_of(direction, c->columns * (int)c->arguments[varied].strides[0]);
    const call list = derivatives_of(c, directions, tangent);
    assert_ok(lamina_tangent(c->columns, 1, c->layers, dt, c->count, c->arguments, list.count,
                             list.arguments));
    for (int end = 0; end < 2; end++)
        assert_near(step_along(c, dt, varied, direction, end * length, ends[end]), 1, 0);
    for (int e = 0; e < count; e++)
        ends[1][e] = (ends[1][e] - ends[0][e]) / length;
    return largest_difference(ends[1], tangent, count);
}

const char *name_of(int role) {
    const char *name = "";
    assert_ok(lamina_role_describe(role, &name, NULL, NULL, NULL, NULL));
    return name;
}

void judge(const tally *sums, int roles, double part, double duality) {
    int compared = 0;
    int missed = 0;
    for (int role = 0; role < ROLES; role++) {
        if (sums->compared[role] == 0)
            continue;
        roles--;
        compared += sums->compared[role];
        missed += sums->missed[role];
        set_context(name_of(role));
        assert_between(sums->missed[role], 0, part * sums->compared[role]);
    }
    printf("  %d of %d missed; tangent against gradient: %.1e\n", missed, compared,
           sums->worst_duality);
    set_context("");
    assert_between(missed, 0, part / 25 * compared);
    assert_between(roles, 0, 0);
    assert_between(sums->worst_duality, 0, duality);
}
