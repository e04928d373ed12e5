/* lamina_step_column against a plain scalar loop. */
#include "loops.h"
#include "measure.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST = 400 };

typedef struct {
    int n;
    double h[MOST], kv[MOST + 1], q[MOST], work[2 * MOST];
} column;

static void step_ours(void *context) {
    column *c = context;
    check(lamina_step_column(c->n, 600, 1, LAMINA_MONOTONE, c->h, c->kv, LAMINA_FLUX, 0,
                             LAMINA_FLUX, 0, NULL, NULL, NULL, NULL, c->q));
}

static void step_theirs(void *context) {
    column *c = context;
    loops_native.column(c->n, 600, c->h, c->kv, c->q, c->work);
}

int main(void) {
    static column c;
    const int counts[] = {20, 50, 100, MOST};
    printf("lamina_step_column\n");
    for (int i = 0; i < 4; i++) {
        c.n = counts[i];
        for (int k = 0; k < c.n; k++) {
            c.h[k] = 5.25 + 4.75 * cos(0.2 * k);
            c.kv[k + 1] = pow(10, -3 + 2 * sin(0.11 * k));
            c.q[k] = 12 + 8 * sin(0.1 * k);
        }
        char name[32];
        (void)snprintf(name, sizeof name, "%d layers", c.n);
        report_speed(name, race((contender){step_ours, &c}, (contender){step_theirs, &c}, c.n), 1);
    }
    return EXIT_SUCCESS;
}
