/* What lamina_gradient and lamina_tangent cost, in steps of lamina_diffuse on the same columns. */
#include "measure.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST = 24, HALO = 4 };

/* Arrays with the layers slowest have a halo, which is not stepped. */
typedef struct {
    int ni, nj, nk;
    bool layers_fastest;
} tile;

typedef struct {
    tile shape;
    double dt;
    int count, varied_count;
    lamina_argument given[MOST], varied[MOST];
} calls;

/* Waves of that size round a mean. */
static lamina_argument array(tile t, lamina_role role, double mean, double size) {
    const ptrdiff_t row = t.ni + 2 * HALO;
    const ptrdiff_t plane = row * (t.nj + 2 * HALO);
    const ptrdiff_t column = t.nk + 1;
    double *values = allocate(plane * column, sizeof *values);
    for (ptrdiff_t e = 0; e < plane * column; e++)
        values[e] = mean * (1 + size * sin(0.37 * (double)e + (int)role));
    return t.layers_fastest ? lamina_doubles(role, values, column, column * t.ni, 1)
                            : lamina_doubles(role, values, 1, row, plane);
}

static void vary(calls *c, lamina_role role, double mean, double size) {
    c->given[c->count++] = array(c->shape, role, mean, size);
    c->varied[c->varied_count++] = array(c->shape, role, 1e-3 * mean, 1);
}

static void set(calls *c, lamina_role role, double number) {
    c->given[c->count++] = lamina_number(role, number);
}

static void step(void *context) {
    const calls *c = context;
    check(lamina_diffuse(c->shape.ni, c->shape.nj, c->shape.nk, c->dt, c->count, c->given));
}

static void gradient(void *context) {
    const calls *c = context;
    check(lamina_gradient(c->shape.ni, c->shape.nj, c->shape.nk, c->dt, c->count, c->given,
                          c->varied_count, c->varied));
}

static void tangent(void *context) {
    const calls *c = context;
    check(lamina_tangent(c->shape.ni, c->shape.nj, c->shape.nk, c->dt, c->count, c->given,
                         c->varied_count, c->varied));
}

/* An adjoint model keeps the old field, so each step has a result. */
static void compare(const char *name, calls *c, double target) {
    vary(c, LAMINA_ARG_RESULT, 1, 1);
    const tile t = c->shape;
    const double cells = (double)t.ni * t.nj * t.nk;
    printf("%s, on %d x %d x %d%s\n", name, t.ni, t.nj, t.nk,
           t.layers_fastest ? ", layers fastest" : "");
    report_time("gradient", race((contender){gradient, c}, (contender){step, c}, cells), target);
    report_time("tangent", race((contender){tangent, c}, (contender){step, c}, cells), target);
    for (int a = 0; a < c->count; a++)
        free((void *)c->given[a].data);
    for (int a = 0; a < c->varied_count; a++)
        free((void *)c->varied[a].data);
}

static void compare_linear(tile shape, const char *name, lamina_scheme scheme, bool drags) {
    calls c = {shape, .dt = 600};
    set(&c, LAMINA_ARG_SCHEME, scheme);
    vary(&c, LAMINA_ARG_THICKNESS, 5, 0.8);
    vary(&c, LAMINA_ARG_DIFFUSIVITY, 1e-2, 0.99);
    if (drags)
        vary(&c, LAMINA_ARG_BOTTOM_QUADRATIC_DRAG, 2.5e-3, 0.1);
    vary(&c, LAMINA_ARG_FIELD, 1, 0.5);
    compare(name, &c, 5);
}

static void compare_granular(tile shape, const char *name, lamina_scheme scheme) {
    calls c = {shape, .dt = 1e-2};
    set(&c, LAMINA_ARG_SCHEME, scheme);
    set(&c, LAMINA_ARG_BOTTOM_VALUE, 0);
    set(&c, LAMINA_ARG_SOURCE, 4.5);
    vary(&c, LAMINA_ARG_THICKNESS, 1e-3, 0.2);
    vary(&c, LAMINA_ARG_MU_S, 0.38, 0.05);
    vary(&c, LAMINA_ARG_MU_2, 0.64, 0.05);
    vary(&c, LAMINA_ARG_I_0, 0.28, 0.05);
    vary(&c, LAMINA_ARG_DIAMETER, 1e-3, 0.05);
    vary(&c, LAMINA_ARG_FIELD, 0, 0);
    for (int n = 0; n < 20; n++)
        step(&c);
    compare(name, &c, 2);
}

int main(void) {
    const tile tiles[] = {{40, 30, 50, false}, {360, 180, 50, false}, {128, 32, 40, true}};
    for (const tile *t = tiles; t < tiles + sizeof tiles / sizeof *tiles; t++) {
        compare_linear(*t, "Derivatives of lumped, by q, kv and thickness", LAMINA_LUMPED, false);
        compare_linear(*t, "Of monotone", LAMINA_MONOTONE, false);
        compare_linear(*t, "Of monotone with a quadratic drag, by that too", LAMINA_MONOTONE, true);
        compare_granular(*t, "Of lumped with mu(I), by q, thickness and 4 parameters",
                         LAMINA_LUMPED);
        compare_granular(*t, "Of monotone with mu(I)", LAMINA_MONOTONE);
    }
    return EXIT_SUCCESS;
}
