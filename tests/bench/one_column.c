/* lamina_step_column against a plain scalar loop. */
#include "loops.h"
#include "measure.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST = 400, COLUMNS = 32 };

typedef struct {
    int n;
    double h[COLUMNS][MOST], kv[COLUMNS][MOST + 1], q[COLUMNS][MOST], work[2 * MOST];
} columns;

static void step_ours(void *context) {
    columns *c = context;
    for (int i = 0; i < COLUMNS; i++)
        check(lamina_step_column(c->n, 600, 1, LAMINA_MONOTONE, c->h[i], c->kv[i], LAMINA_FLUX, 0,
                                 LAMINA_FLUX, 0, NULL, NULL, NULL, NULL, c->q[i]));
}

static void step_theirs(void *context) {
    columns *c = context;
    for (int i = 0; i < COLUMNS; i++)
        loops_native.column(c->n, 600, c->h[i], c->kv[i], c->q[i], c->work);
}

static void fill(columns *c) {
    for (int i = 0; i < COLUMNS; i++) {
        for (int k = 0; k < c->n; k++) {
            c->h[i][k] = 5.25 + 4.75 * cos(0.2 * k + i);
            c->kv[i][k + 1] = pow(10, -3 + 2 * sin(0.11 * k + i));
            c->q[i][k] = 12 + 8 * sin(0.1 * k + i);
        }
    }
}

int main(void) {
    static columns c;
    const int counts[] = {20, 50, 100, MOST};
    printf("lamina_step_column\n");
    for (int i = 0; i < 4; i++) {
        c.n = counts[i];
        fill(&c);
        char name[32];
        (void)snprintf(name, sizeof name, "%d layers", c.n);
        report_speed(
            name, race((contender){step_ours, &c}, (contender){step_theirs, &c}, COLUMNS * c.n), 1);
    }
    return EXIT_SUCCESS;
}
