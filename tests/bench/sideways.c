/* lamina_diffuse with horizontal diffusion, against the loops that hosts have for it.
 *
 * Arguments, if any: ni, nj, the layers, and the first letter of one comparison. */
#include "tensor.h"
#include "tiles.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define DX 1e4
#define KH 1500.0

enum { Z = SOURCE, ALPHA = RATE, BETA = SETTLING, FIELDS = 4, MANY = MOST_TENSOR_FIELDS };
enum { LEVEL, ALONG_LAYER, NEUTRAL };

typedef struct {
    tile *t;
    int mode, count;
    tensor_tile peer;
    double *fields[MANY], *results[MANY]; /* the second are the peer's */
} runner;

/* Sigma layers over hills of half the depth or, for neutral diffusion, stretched z-levels. Eddies
 * tilt the surfaces by up to 2e-3, and vary the salinity along them. */
static void fill(const runner *self) {
    const tile *t = self->t;
    const int mode = self->mode;
    const double n = (double)t->host.nk;
    for (ptrdiff_t column = 0, j = 0; column < t->host.plane; j = ++column / t->host.row) {
        const double x = (double)(column % t->host.row);
        const double y = (double)j;
        const double depth = mode == NEUTRAL ? 4000 : 2000 + 1000 * sin(x / 10) * cos(y / 13);
        double top = 0;
        t->arrays[BED][column] = -depth;
        for (ptrdiff_t k = 0, at = column; k < t->host.nk; k++, at += t->host.plane) {
            const double h = depth / n * (mode == NEUTRAL ? 0.2 + 1.6 * ((double)k + 0.5) / n : 1);
            const double z = (top -= h) + h / 2;
            const double eddy = sin(x / 5) * cos(y / 7) * exp(z / 500);
            t->arrays[H][at] = h;
            t->arrays[Z][at] = z;
            t->arrays[KV][at] = 1e-5 + 1e-2 * exp(z / 50);
            for (int f = 0; f < self->count; f++)
                self->fields[f][at] =
                    f == 1 ? 35 + 0.3 * eddy - z / 1e4 : 4 + 16 * exp(z / 500) + 4 * eddy;
            t->arrays[ALPHA][at] = 7e-4 + 1e-4 * self->fields[0][at] - 2.5e-7 * z;
            t->arrays[BETA][at] = -7.5e-3;
        }
    }
}

static lamina_argument array_of(const tile *t, lamina_role role, int array) {
    return lamina_doubles(role, t->arrays[array], 1, t->host.row, t->host.plane);
}

static void step_ours(void *context) {
    const runner *self = context;
    const tile *t = self->t;
    lamina_argument arguments[12 + MANY] = {
        lamina_number(LAMINA_ARG_HALO, HALO),
        lamina_number(LAMINA_ARG_TOP_DOWN, 1),
        lamina_number(LAMINA_ARG_SCHEME, LAMINA_LUMPED),
        lamina_number(LAMINA_ARG_HORIZONTAL,
                      self->mode == ALONG_LAYER ? LAMINA_ALONG_LAYER : LAMINA_LEVEL),
        lamina_number(LAMINA_ARG_DX, DX),
        lamina_number(LAMINA_ARG_DY, DX),
        lamina_number(self->mode == NEUTRAL ? LAMINA_ARG_NEUTRAL_KH : LAMINA_ARG_KH, KH),
        array_of(t, LAMINA_ARG_BED, BED),
        array_of(t, LAMINA_ARG_THICKNESS, H),
        array_of(t, LAMINA_ARG_DIFFUSIVITY, KV)};
    int count = 10;
    for (int f = 0; f < self->count; f++) {
        arguments[count++] =
            lamina_doubles(LAMINA_ARG_FIELD, self->fields[f], 1, t->host.row, t->host.plane);
        if (self->mode == NEUTRAL && f < 2)
            arguments[count++] =
                array_of(t, LAMINA_ARG_BUOYANCY_DERIVATIVE, ALPHA + f * (BETA - ALPHA));
    }
    check(lamina_diffuse(t->host.ni + HALO + HALO, t->host.nj + HALO + HALO, (int)t->host.nk, DT,
                         count, arguments));
}

static void step_theirs(void *context) {
    const runner *self = context;
    if (self->mode == ALONG_LAYER)
        loops_native.lateral(&self->t->host, DT, KH * DT / (DX * DX));
    else
        step_by_tensor(&self->peer);
}

static race_times time_fields(tile *t, int mode, int count) {
    const host_tile *host = &t->host;
    const ptrdiff_t inner = HALO * (host->row + 1);
    runner self = {t, mode, count,
                   .peer = {host->ni, host->nj, host->nk, host->row, host->plane, DT, DX, KH,
                            host->h, host->kv, t->arrays[Z] + inner, .count = count}};
    for (int f = 0; f < count; f++) {
        const ptrdiff_t size = host->plane * (host->nk + 1);
        self.fields[f] = f < FIELDS ? t->arrays[Q + f] : allocate(size, sizeof(double));
        self.results[f] = f < FIELDS ? t->arrays[Q + FIELDS + f] : allocate(size, sizeof(double));
        self.peer.old[f] = self.fields[f] + inner;
        self.peer.next[f] = self.results[f] + inner;
    }
    for (int f = 0; mode == NEUTRAL && f < 2; f++)
        self.peer.derivatives[f] = t->arrays[f ? BETA : ALPHA] + inner;
    self.peer.work = allocate(tensor_work_size(&self.peer), sizeof(double));
    fill(&self);
    const race_times times = race((contender){step_ours, &self}, (contender){step_theirs, &self},
                                  (double)(host->ni * host->nj * host->nk));
    free(self.peer.work);
    for (int f = FIELDS; f < count; f++) {
        free(self.fields[f]);
        free(self.results[f]);
    }
    return times;
}

static race_times further(tile *t, race_times two, int count) {
    const race_times all = time_fields(t, NEUTRAL, count);
    return (race_times){(all.ours - two.ours) / (count - 2),
                        (all.theirs - two.theirs) / (count - 2)};
}

static void measure_tile(ptrdiff_t ni, ptrdiff_t nj, ptrdiff_t nk, char chosen) {
    tile t = new_tile(ni, nj, nk);
    printf("%td x %td columns of %td layers\n", ni, nj, nk);
    if (!chosen || chosen == 'l') {
        const race_times one = time_fields(&t, LEVEL, 1);
        const race_times all = time_fields(&t, LEVEL, FIELDS);
        report_time("level", one, 2);
        report_time("  each further tracer, over the peer's first",
                    (race_times){(all.ours - one.ours) / (FIELDS - 1), one.theirs}, 1.3);
    }
    if (!chosen || chosen == 'a')
        report_time("along-layer", time_fields(&t, ALONG_LAYER, 1), 1.2);
    if (!chosen || chosen == 'n') {
        const race_times two = time_fields(&t, NEUTRAL, 2);
        report_time("neutral, temperature and salinity", two, 3);
        report_time("  each further tracer, over the peer's further", further(&t, two, FIELDS),
                    1.5);
        if (ni * nj * nk < 500000) /* or they would take gigabytes */
            report_time("  the same among 30", further(&t, two, MANY), 1.5);
    }
    free_tile(&t);
}

int main(int argc, char **argv) {
    const int sizes[][3] = {
        {40, 30, 15}, {40, 30, 75}, {100, 100, 40}, {360, 180, 15}, {360, 180, 75}};
    if (argc > 3)
        measure_tile(strtol(argv[1], NULL, 10), strtol(argv[2], NULL, 10),
                     strtol(argv[3], NULL, 10), *(argc > 4 ? argv[4] : ""));
    for (int i = 0; i < 5 && argc <= 3; i++)
        measure_tile(sizes[i][0], sizes[i][1], sizes[i][2], 0);
    return EXIT_SUCCESS;
}
