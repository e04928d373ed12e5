/* What lamina_gradient and lamina_tangent cost, in steps of lamina_diffuse on the same columns. */
#include "measure.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* A tile with a halo of 4, which is not stepped. */
enum { NI = 128, NJ = 32, NK = 40, ROW = NI + 8, PLANE = ROW * (NJ + 8), MOST = 24 };
enum { CELLS = NI * NJ * NK, ENTRIES = PLANE * (NK + 1) };

typedef struct {
    double dt;
    int count, varied_count;
    lamina_argument given[MOST], varied[MOST];
} calls;

/* Waves of that size round a mean. */
static lamina_argument array(lamina_role role, double mean, double size) {
    double *values = allocate(ENTRIES, sizeof *values);
    for (int e = 0; e < ENTRIES; e++)
        values[e] = mean * (1 + size * sin(0.37 * e + (int)role));
    return lamina_doubles(role, values, 1, ROW, PLANE);
}

static void vary(calls *c, lamina_role role, double mean, double size) {
    c->given[c->count++] = array(role, mean, size);
    c->varied[c->varied_count++] = array(role, 1e-3 * mean, 1);
}

static void set(calls *c, lamina_role role, double number) {
    c->given[c->count++] = lamina_number(role, number);
}

static void step(void *context) {
    const calls *c = context;
    check(lamina_diffuse(NI, NJ, NK, c->dt, c->count, c->given));
}

static void gradient(void *context) {
    const calls *c = context;
    check(lamina_gradient(NI, NJ, NK, c->dt, c->count, c->given, c->varied_count, c->varied));
}

static void tangent(void *context) {
    const calls *c = context;
    check(lamina_tangent(NI, NJ, NK, c->dt, c->count, c->given, c->varied_count, c->varied));
}

/* An adjoint model keeps the old field, so each step has a result. */
static void compare(const char *name, calls *c, double target) {
    vary(c, LAMINA_ARG_RESULT, 1, 1);
    printf("%s\n", name);
    report_time("gradient", race((contender){gradient, c}, (contender){step, c}, CELLS), target);
    report_time("tangent", race((contender){tangent, c}, (contender){step, c}, CELLS), target);
}

static void compare_linear(const char *name, lamina_scheme scheme, bool drags) {
    calls c = {.dt = 600};
    set(&c, LAMINA_ARG_SCHEME, scheme);
    vary(&c, LAMINA_ARG_THICKNESS, 5, 0.8);
    vary(&c, LAMINA_ARG_DIFFUSIVITY, 1e-2, 0.99);
    if (drags)
        vary(&c, LAMINA_ARG_BOTTOM_QUADRATIC_DRAG, 2.5e-3, 0.1);
    vary(&c, LAMINA_ARG_FIELD, 1, 0.5);
    compare(name, &c, 5);
}

static void compare_granular(const char *name, lamina_scheme scheme) {
    calls c = {.dt = 1e-2};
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
    compare_linear("Derivatives of lumped, by q, kv and thickness", LAMINA_LUMPED, false);
    compare_linear("Of monotone", LAMINA_MONOTONE, false);
    compare_linear("Of monotone with a quadratic drag, by that too", LAMINA_MONOTONE, true);
    compare_granular("Of lumped with mu(I), by q, thickness and 4 parameters", LAMINA_LUMPED);
    compare_granular("Of monotone with mu(I)", LAMINA_MONOTONE);
    return EXIT_SUCCESS;
}
