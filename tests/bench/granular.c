/* The mu(I) step against what granular hosts do: one solve a column, with the viscosity of the
 * step's start. Depths run from 0.1 mm to 0.1 m, and slopes from 0.2 to 0.7. */
#include "loops.h"
#include "measure.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { COLUMNS = 4000, LAYERS = 20, CELLS = COLUMNS * LAYERS };
#define DT 1e-3

typedef struct {
    const char *name;
    double wet, target;
    int components;
    bool lagged, rests;
    bool segregated, deposit, rougher; /* by layer: the diameter, and mu_s in one jump or in all */
    bool exchange, results;
} scenario;

typedef struct {
    scenario chosen;
    double h[CELLS], start[2][CELLS], u[2][CELLS];
    double diameter[CELLS], mu_s[CELLS];
    double upward[CELLS + COLUMNS], kv[CELLS + COLUMNS], height[COLUMNS];
    double gravity[COLUMNS], push[2][COLUMNS];
} avalanche;

/* Evenly spread over 0 to 1, in no order. */
static double scattered(int i, double step) {
    return fmod(i * step, 1);
}

static void fill(avalanche *a) {
    for (int i = 0; i < COLUMNS; i++) {
        const double depth =
            i < a->chosen.wet * COLUMNS ? 1e-4 * pow(1e3, scattered(i, 0.7548776662)) : 0;
        const double slope = a->chosen.rests ? 0.2 : 0.2 + 0.5 * scattered(i, 0.5698402910);
        a->gravity[i] = 9.81 / hypot(1, slope);
        a->push[0][i] = a->gravity[i] * slope;
        a->push[1][i] = 0;
        for (int k = 0, cell = i * LAYERS; k < LAYERS; k++, cell++) {
            a->h[cell] = depth / LAYERS;
            a->diameter[cell] = 1e-3 * (0.5 + (k + 0.5) / LAYERS);
            a->mu_s[cell] = a->chosen.deposit ? (k < LAYERS / 4 ? 0.5 : 0.38) : 0.4 - 0.002 * k;
            a->upward[cell + i] = 0.01 * sqrt(9.81 * depth) * sin(3.14159 * k / LAYERS) * cos(i);
            a->start[0][cell] =
                a->chosen.rests ? 0 : sqrt(9.81 * depth) * (1 - pow(1 - (k + 0.5) / LAYERS, 1.5));
            a->start[1][cell] = 0.3 * a->start[0][cell];
        }
    }
}

/* From `start` to `u`. */
static void step_ours(void *context) {
    const avalanche *a = context;
    lamina_argument arguments[18] = {lamina_doubles(LAMINA_ARG_THICKNESS, a->h, LAYERS, 0, 1),
                                     lamina_doubles(LAMINA_ARG_GRAVITY, a->gravity, 1, 0, 0),
                                     lamina_number(LAMINA_ARG_MU_S, 0.38),
                                     lamina_number(LAMINA_ARG_MU_2, 0.64),
                                     lamina_number(LAMINA_ARG_I_0, 0.279),
                                     lamina_number(LAMINA_ARG_DIAMETER, 1e-3),
                                     lamina_number(LAMINA_ARG_BOTTOM_VALUE, 0),
                                     lamina_number(LAMINA_ARG_LAGGED, a->chosen.lagged)};
    int count = 8;
    if (a->chosen.deposit || a->chosen.rougher)
        arguments[2] = lamina_layered(lamina_doubles(LAMINA_ARG_MU_S, a->mu_s, LAYERS, 0, 1));
    if (a->chosen.segregated)
        arguments[5] =
            lamina_layered(lamina_doubles(LAMINA_ARG_DIAMETER, a->diameter, LAYERS, 0, 1));
    if (a->chosen.exchange)
        arguments[count++] = lamina_doubles(LAMINA_ARG_VELOCITY, a->upward, LAYERS + 1, 0, 1);
    if (a->chosen.results) {
        arguments[count++] = lamina_doubles(LAMINA_ARG_KV_RESULT, a->kv, LAYERS + 1, 0, 1);
        arguments[count++] = lamina_doubles(LAMINA_ARG_STATIC_HEIGHT, a->height, 1, 0, 0);
    }
    for (int c = 0; c < a->chosen.components; c++) {
        arguments[count++] = lamina_doubles(c ? LAMINA_ARG_SECOND_COMPONENT : LAMINA_ARG_FIELD,
                                            a->start[c], LAYERS, 0, 1);
        arguments[count++] = lamina_doubles(LAMINA_ARG_RESULT, a->u[c], LAYERS, 0, 1);
        arguments[count++] = lamina_doubles(LAMINA_ARG_SOURCE, a->push[c], 1, 0, 0);
    }
    check(lamina_diffuse(COLUMNS, 1, LAYERS, DT, count, arguments));
}

static void step_theirs(void *context) {
    avalanche *a = context;
    for (ptrdiff_t i = 0, at = 0; i < COLUMNS; i++, at += LAYERS)
        if (a->h[at] > 0)
            loops_native.lagged(LAYERS, DT, a->h + at,
                                memcpy(a->u[0] + at, a->start[0] + at, sizeof(double[LAYERS])),
                                a->gravity[i], a->push[0][i]);
}

int main(void) {
    static const scenario scenarios[] = {
        {"converged", 1, 1.5, .components = 1},
        {"converged, diameter per layer", 1, 1.5, 1, .segregated = true},
        {"converged, over a deposit", 1, 1.5, 1, .deposit = true},
        {"converged, mu_s per layer", 1, 3, 1, .rougher = true},
        {"converged, with exchange", 1, 1.5, 1, .exchange = true},
        {"converged, with results", 1, 1.5, 1, .results = true},
        {"converged, a tenth wet", 0.1, 3, .components = 1},
        {"converged, a hundredth wet", 0.01, 3, .components = 1},
        {"converged, at rest", 1, 3, 1, .rests = true},
        {"converged vector", 1, 5, .components = 2},
        {"lagged", 1, 0.5, 1, .lagged = true}};
    static avalanche a;
    printf("mu(I) in %d columns of %d layers\n", COLUMNS, LAYERS);
    for (size_t s = 0; s < sizeof scenarios / sizeof *scenarios; s++) {
        a.chosen = scenarios[s];
        fill(&a);
        for (int step = 0; step < 3; step++) {
            step_ours(&a);
            memcpy(a.start, a.u, sizeof a.u);
        }
        report_time(a.chosen.name,
                    race((contender){step_ours, &a}, (contender){step_theirs, &a}, CELLS),
                    a.chosen.target);
    }
    return EXIT_SUCCESS;
}
