/* The calls that the manual tells hosts to make, beside the loop that each replaces. Both solve the
 * same finite volumes, and each call gets fresh values, as after the host's advection.
 *
 * Arguments, if any: NI NJ NK, to measure that tile alone. */
#include "tiles.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum {
    BY_CONDUCTANCE = 1, /* or else by kv and distance */
    CONTENT = 2,
    STEPPED = 4,
    FILMS = 8, /* of 1e-10 m under the water */
    AS_GIVEN = 16,
    BY_SLABS = 32,
    TWO_TRACERS = 64,
    STRONG_DRAG = 128,
    WITH_SINK = 256,
    WITH_VELOCITY = 512,
    WITH_FLUXES = 1024
};

enum { START = Q + 2, EXPECTED = Q + 4 }; /* two arrays each */

typedef struct {
    const char *name;
    int how;
    const char *yaml; /* of the field, if it is measured with AVX2 too */
} recipe;

static const recipe recipes[] = {
    {"MITgcm", STEPPED, "vertical_diffusivity: kv, distance: distance"},
    {"NEMO", STEPPED | CONTENT, NULL},
    {"ROMS", CONTENT, "vertical_diffusivity: kv, distance: distance, content: true"},
    {"ROMS, by slabs", CONTENT | BY_SLABS, NULL},
    {"MOM6, with empty layers", BY_CONDUCTANCE | FILMS, NULL},
    {"MOM6, films as given", BY_CONDUCTANCE | FILMS | AS_GIVEN, "conductance: conductance"},
    {"MOM6, two tracers", BY_CONDUCTANCE | FILMS | AS_GIVEN | TWO_TRACERS, NULL}};

typedef struct {
    tile *t;
    int how;
    const host_loops *loops; /* of the peer; NULL for Lamina */
    lamina *instance;        /* in place of the call */
} runner;

/* Layers of 2 to 150 m, kv over three decades, and a bed with shelves. */
static void fill_column(tile *t, ptrdiff_t column, int how) {
    const host_tile *host = &t->host;
    const double relief = relief_at(t, column);
    const double phase = (double)column;
    const double layers = (double)host->nk;
    const int wet = (int)fmin(
        layers, how & (STEPPED | FILMS) ? layers * (0.12 + 1.8 * fabs(relief)) + 1 : layers);
    double *const *a = t->arrays;
    t->last[column] = wet - 1;
    a[FLUX][column] = 1e-5 * sin(phase);
    for (int k = 0; k <= host->nk; k++) {
        const ptrdiff_t at = k * host->plane + column;
        const double level = 50.0 * k / layers;
        a[H][at] = how & FILMS && k >= wet
                       ? 1e-10
                       : (2 + 0.06 * level * level) * (1 + 0.1 * sin(0.1 * phase));
        a[KV][at] = k < (how & STEPPED ? wet : host->nk)
                        ? 1e-5 + 1e-2 * exp(-0.2 * level) * (1.5 + sin(phase))
                        : 0;
        a[DISTANCE][at] = k ? 0.49 * (a[H][at] + a[H][at - host->plane]) : 1;
        a[CONDUCTANCE][at] = a[KV][at] / a[DISTANCE][at];
        a[RATE][at] = 1e-6;
        a[SETTLING][at] = 1e-4 * sin(phase + k);
        for (int f = 0; f < 2; f++)
            a[START + f][at] =
                (20 - 0.3 * level + 0.1 * sin(phase + k + f)) * (how & CONTENT ? a[H][at] : 1);
    }
}

static double *inside(const tile *t, int array) {
    return t->arrays[array] + (t->host.h - t->arrays[H]);
}

static lamina_argument view_of(const tile *t, lamina_role role, int array, ptrdiff_t at) {
    return lamina_doubles(role, inside(t, array) + at, 1, t->host.row, t->host.plane);
}

static void call_on_rows(const tile *t, int how, ptrdiff_t first, ptrdiff_t rows) {
    const ptrdiff_t at = first * t->host.row, inner = at + t->host.plane;
    lamina_argument list[16];
    lamina_argument *end = list;
    *end++ = lamina_number(LAMINA_ARG_SCHEME, LAMINA_LUMPED);
    *end++ = lamina_number(LAMINA_ARG_TOP_DOWN, 1);
    *end++ = view_of(t, LAMINA_ARG_THICKNESS, H, at);
    *end++ = view_of(t, LAMINA_ARG_SURFACE_FLUX, FLUX, at);
    if (how & BY_CONDUCTANCE) {
        *end++ = lamina_inner(view_of(t, LAMINA_ARG_CONDUCTANCE, CONDUCTANCE, inner));
    } else {
        *end++ = lamina_inner(view_of(t, LAMINA_ARG_DIFFUSIVITY, KV, inner));
        *end++ = lamina_inner(view_of(t, LAMINA_ARG_DISTANCE, DISTANCE, inner));
    }
    if (how & CONTENT)
        *end++ = lamina_number(LAMINA_ARG_CONTENT, 1);
    if (how & STEPPED)
        *end++ =
            lamina_ints(LAMINA_ARG_LAST, t->last + (t->host.h - t->arrays[H]) + at, 1, t->host.row);
    if (how & AS_GIVEN)
        *end++ = lamina_number(LAMINA_ARG_EMPTY_THICKNESS, 0);
    if (how & STRONG_DRAG)
        *end++ = lamina_number(LAMINA_ARG_BOTTOM_DRAG, 10);
    if (how & WITH_SINK)
        *end++ = view_of(t, LAMINA_ARG_SINK, RATE, at);
    if (how & WITH_VELOCITY)
        *end++ = lamina_inner(view_of(t, LAMINA_ARG_VELOCITY, SETTLING, inner));
    *end++ = view_of(t, LAMINA_ARG_FIELD, Q, at);
    if (how & WITH_FLUXES)
        *end++ = view_of(t, LAMINA_ARG_FLUX_RESULT, NEXT, at);
    if (how & TWO_TRACERS)
        *end++ = view_of(t, LAMINA_ARG_FIELD, Q + 1, at);
    check(lamina_diffuse(t->host.ni, rows, (int)t->host.nk, DT, (int)(end - list), list));
}

static void step(const runner *who) {
    const tile *t = who->t;
    if (who->instance) {
        check(lamina_step(who->instance, DT));
    } else if (who->loops) {
        host_tile host = t->host;
        host.distance = inside(t, DISTANCE);
        host.conductance = who->how & BY_CONDUCTANCE ? inside(t, CONDUCTANCE) : NULL;
        host.second = who->how & TWO_TRACERS ? inside(t, Q + 1) : NULL;
        host.content = who->how & CONTENT;
        who->loops->volumes(&host, DT);
    } else {
        const ptrdiff_t rows = who->how & BY_SLABS ? 1 : t->host.nj;
        for (ptrdiff_t first = 0; first < t->host.nj; first += rows)
            call_on_rows(t, who->how, first, rows);
    }
}

static void copy_fields(const runner *who, int to, int from) {
    const tile *t = who->t;
    for (int f = 0; f < (who->how & TWO_TRACERS ? 2 : 1); f++)
        memcpy(t->arrays[to + f], t->arrays[from + f],
               (size_t)(t->host.plane * t->host.nk) * sizeof(double));
}

static double cells_of(const tile *t) {
    return (double)(t->host.ni * t->host.nj * t->host.nk);
}

/* Nanoseconds a cell. The wall clock is read without a system call, which a small tile would feel.
 */
static double time_afresh(const runner *who) {
    struct timespec start, end;
    copy_fields(who, Q, START);
    clock_gettime(CLOCK_MONOTONIC, &start);
    step(who);
    clock_gettime(CLOCK_MONOTONIC, &end);
    return (1e9 * (double)(end.tv_sec - start.tv_sec) + (double)(end.tv_nsec - start.tv_nsec)) /
           cells_of(who->t);
}

/* Each one's best call, of rounds in which the two take turns. */
static race_times race_afresh(runner ours, runner theirs) {
    race_times best = {INFINITY, INFINITY};
    const int calls = 2 + (int)(5e5 / cells_of(ours.t));
    for (int round = 0; round < 9; round++) {
        for (int call = 0; call < calls; call++)
            best.ours = fmin(best.ours, time_afresh(&ours));
        for (int call = 0; call < calls; call++)
            best.theirs = fmin(best.theirs, time_afresh(&theirs));
    }
    return best;
}

static void compare(const char *name, runner ours, runner peer, double target) {
    const tile *t = ours.t;
    (void)time_afresh(&peer);
    copy_fields(&peer, EXPECTED, Q);
    (void)time_afresh(&ours);
    for (int f = 0; f < (ours.how & TWO_TRACERS ? 2 : 1); f++)
        for (ptrdiff_t at = 0; at < t->host.plane * t->host.nk; at++)
            require(at / t->host.plane > t->last[at % t->host.plane] ||
                        fabs(t->arrays[Q + f][at] - t->arrays[EXPECTED + f][at]) < 1e-7,
                    "the loop and `lumped` disagree");
    report_speed(name, race_afresh(ours, peer), target);
}

/* Only an instance can be told to leave AVX-512 alone. */
static void compare_with_avx2(tile *t, recipe r, double target) {
    char yaml[512], name[64];
    (void)snprintf(yaml, sizeof yaml,
                   "layers: {count: %td, order: top-down, thickness: h, empty_thickness: 0, %s}\n"
                   "scheme: {vertical: lumped}\nsolver: {instructions: avx2}\n"
                   "fields: {q0: {%s, surface: {flux: flux}}}",
                   t->host.nk, r.how & STEPPED ? "last: last" : "", r.yaml);
    (void)snprintf(name, sizeof name, "%s, AVX2", r.name);
    lamina *instance = open_tile(t, yaml, AS_IT_IS);
    compare(name, (runner){t, r.how, .instance = instance},
            (runner){t, r.how, .loops = &loops_avx2}, target);
    lamina_finalize(&instance);
}

static void fill(tile *t, int how) {
    for (ptrdiff_t column = 0; column < t->host.plane; column++)
        fill_column(t, column, how);
}

static void measure_additions(tile *t) {
    const int films = BY_CONDUCTANCE | FILMS | AS_GIVEN;
    const struct {
        const char *name;
        int how, more;
        double target;
    } additions[] = {{"a strong drag, added to MOM6", films, STRONG_DRAG, 1.25},
                     {"a sink, added to MOM6", films, WITH_SINK, 1.25},
                     {"a velocity, added to MITgcm", STEPPED, WITH_VELOCITY, 1.25},
                     {"flux_result, added to MITgcm", STEPPED, WITH_FLUXES, 1.33}};
    for (size_t i = 0; i < sizeof additions / sizeof *additions; i++) {
        fill(t, additions[i].how);
        report_time(additions[i].name,
                    race_afresh((runner){t, .how = additions[i].how | additions[i].more},
                                (runner){t, .how = additions[i].how}),
                    additions[i].target);
    }
}

static void measure_tile(ptrdiff_t ni, ptrdiff_t nj, ptrdiff_t nk) {
    tile t = new_tile(ni, nj, nk);
    const bool is_large = ni * nj > 20000;
    printf("The recipes, on %td x %td columns of %td layers\n", ni, nj, nk);
    for (const recipe *r = recipes; r < recipes + sizeof recipes / sizeof *recipes; r++) {
        fill(&t, r->how);
        compare(r->name, (runner){&t, .how = r->how}, (runner){&t, r->how, .loops = &loops_native},
                is_large && !(r->how & TWO_TRACERS) ? 1.2 : 1);
        if (r->yaml)
            compare_with_avx2(&t, *r, is_large ? 1.1 : 0.8);
    }
    measure_additions(&t);
    free_tile(&t);
}

int main(int argc, char **argv) {
    const int sizes[][3] = {{24, 24, 15}, {40, 30, 50}, {100, 100, 75}, {360, 180, 50}};
    if (argc > 3)
        measure_tile(strtol(argv[1], NULL, 10), strtol(argv[2], NULL, 10),
                     strtol(argv[3], NULL, 10));
    for (int i = 0; i < 4 && argc <= 3; i++)
        measure_tile(sizes[i][0], sizes[i][1], sizes[i][2]);
    return EXIT_SUCCESS;
}
