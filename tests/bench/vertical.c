/* The vertical step against a host's loop that is vectorized across each row. That loop adds a
 * source, and does no drag, settling or diagnostics.
 *
 * Arguments, if any: NI NJ NK [SCENARIO], to measure that alone. */
#include "tiles.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LAND = 1, STEPPED = 2, TOKEN_BED = 4, ZERO_BED = 8 };

typedef struct {
    const char *name, *settings, *field;
    int bed;
    binding how;
    double targets[2]; /* on a small tile, and on a large one */
} scenario;

#define USUAL .targets = {1, 1.5}

static const scenario scenarios[] = {
    {"plain", "", "", USUAL},
    {"land", "", "", LAND, USUAL},
    {"source", "", "source: source", USUAL},
    {"stepped", "", "", LAND | STEPPED, USUAL},
    {"stepped+source", "", "source: source", LAND | STEPPED, USUAL},
    {"vanished", "", "", LAND | TOKEN_BED, USUAL},
    {"zero-thickness", "", "", LAND | ZERO_BED, USUAL},
    {"quadratic-drag", "", "bottom: {quadratic_drag: 2.5e-3}", USUAL},
    {"theta-half", "scheme: {theta: 0.5}", "", USUAL},
    {"sink", "", "sink: rate", USUAL},
    {"relaxation", "", "relaxation: {rate: rate, target: source}", USUAL},
    {"explicit-flux", "", "interface_flux: source", USUAL},
    {"single", "", "", 0, AS_FLOATS, USUAL},
    {"avx2", "solver: {instructions: avx2}", "", USUAL},
    {"layer-fastest", "", "", 0, LAYER_FASTEST, {0.8, 1.3}},
    {"settling", "", "settling: {velocity: settling}", .targets = {0.5, 0.5}},
    {"diagnostics", "", "diagnostics: true", .targets = {0.4, 0.4}}};

/* Layers of 2 to 150 m, kv over three decades, and a bed with shelves and islands. */
static void fill_column(tile *t, ptrdiff_t column, int bed) {
    const host_tile *host = &t->host;
    const double relief = relief_at(t, column);
    const double phase = (double)column;
    const int wet = (int)((double)host->nk * (bed > LAND ? fmin(1, 0.12 + 1.8 * fabs(relief)) : 1));
    t->mask[column] = !(bed & LAND) || relief > 0;
    t->last[column] = wet - 1;
    t->arrays[FLUX][column] = 1e-5 * sin(phase);
    for (int k = 0; k <= host->nk; k++) {
        const ptrdiff_t at = k * host->plane + column;
        const double level = 50.0 * k / (double)host->nk;
        const double own = (2 + 0.06 * level * level) * (1 + 0.1 * sin(0.1 * phase));
        const bool open = t->mask[column] && (k < wet || !(bed & STEPPED));
        t->arrays[KV][at] = open ? 1e-5 + 1e-2 * exp(-0.2 * level) * (1.5 + sin(phase)) : 0;
        t->arrays[H][at] = k < wet || bed & STEPPED ? own : bed & TOKEN_BED ? 1e-10 : 0;
        t->arrays[SOURCE][at] = 1e-7 * exp(-level);
        t->arrays[RATE][at] = 1e-8;
        t->arrays[SETTLING][at] = 1e-4;
        for (int tracer = 0; tracer < MOST_TRACERS; tracer++)
            t->arrays[Q + tracer][at] = 20 - 0.3 * level + 0.1 * sin(phase + k + tracer);
    }
}

static lamina *start(tile *t, scenario s, int tracers) {
    for (ptrdiff_t column = 0; column < t->host.plane; column++)
        fill_column(t, column, s.bed);
    t->host.source =
        strstr(s.field, ": source") ? t->arrays[SOURCE] + (t->host.h - t->arrays[H]) : NULL;
    char yaml[2048];
    int length =
        snprintf(yaml, sizeof yaml,
                 "layers: {count: %td, order: top-down, thickness: h, %s}\n%s\nfields:", t->host.nk,
                 s.bed & STEPPED ? "last: last" : "", s.settings);
    for (int tracer = 0; tracer < tracers; tracer++)
        length += snprintf(yaml + length, sizeof yaml - (size_t)length,
                           "\n  q%d: {vertical_diffusivity: kv, surface: {flux: flux}, %s}", tracer,
                           s.field);
    return open_tile(t, yaml, s.how);
}

static void step_instance(void *instance) {
    check(lamina_step(instance, DT));
}

typedef struct {
    const host_loops *loops;
    host_tile tile;
} peer;

static void step_peer(void *context) {
    const peer *own = context;
    own->loops->rows(&own->tile, DT);
}

static void step_peer_by_tracer(void *context) {
    const tile *t = context;
    host_tile one = t->host;
    for (int tracer = 0; tracer < MOST_TRACERS; tracer++) {
        one.q = t->arrays[Q + tracer] + (t->host.h - t->arrays[H]);
        loops_native.rows(&one, DT);
    }
}

static void step_without_state(void *context) {
    const host_tile *t = context;
    const lamina_argument arguments[] = {
        lamina_number(LAMINA_ARG_TOP_DOWN, 1),
        lamina_doubles(LAMINA_ARG_THICKNESS, t->h, 1, t->row, t->plane),
        lamina_doubles(LAMINA_ARG_FIELD, t->q, 1, t->row, t->plane),
        lamina_doubles(LAMINA_ARG_DIFFUSIVITY, t->kv, 1, t->row, t->plane),
        lamina_doubles(LAMINA_ARG_SURFACE_FLUX, t->flux, 1, t->row, 0)};
    check(lamina_diffuse(t->ni, t->nj, (int)t->nk, DT, 5, arguments));
}

static double cells_of(const tile *t) {
    return (double)(t->host.ni * t->host.nj * t->host.nk);
}

static bool is_large(const tile *t) {
    return cells_of(t) > 1e6;
}

static void measure(tile *t, scenario s) {
    lamina *ours = start(t, s, 1);
    peer theirs = {strstr(s.settings, "avx2") ? &loops_avx2 : &loops_native, t->host};
    if (s.bed & ZERO_BED) { /* the loop would divide by zero */
        memcpy(t->arrays[NEXT], t->arrays[H],
               (size_t)(t->host.plane * t->host.nk) * sizeof(double));
        for (ptrdiff_t at = 0; at < t->host.plane * t->host.nk; at++)
            t->arrays[NEXT][at] += 1e-10;
        theirs.tile.h = t->host.next;
    }
    report_speed(
        s.name,
        race((contender){step_instance, ours}, (contender){step_peer, &theirs}, cells_of(t)),
        s.targets[is_large(t)]);
    lamina_finalize(&ours);
}

/* The loop is a fair peer only if it solves the same problem as `lumped`. */
static void check_peer(tile *t) {
    lamina *ours =
        start(t, (scenario){"", "scheme: {vertical: lumped}", .field = "source: source"}, 1);
    const ptrdiff_t count = t->host.plane * t->host.nk;
    host_tile copy = t->host;
    memcpy(t->arrays[NEXT], t->arrays[Q], (size_t)count * sizeof(double));
    copy.q = copy.next;
    loops_native.rows(&copy, DT);
    step_instance(ours);
    for (ptrdiff_t at = 0; at < count; at++)
        require(fabs(t->arrays[NEXT][at] - t->arrays[Q][at]) < 1e-11,
                "the loop and `lumped` disagree");
    lamina_finalize(&ours);
}

static void measure_tracers(tile *t) {
    lamina *all = start(t, scenarios[0], MOST_TRACERS);
    report_speed("8 tracers on one kv, against 8 calls",
                 race((contender){step_instance, all}, (contender){step_peer_by_tracer, t},
                      MOST_TRACERS * cells_of(t)),
                 is_large(t) ? 2.5 : 2);
    lamina_finalize(&all);
}

static void measure_against_monotone(tile *t) {
    lamina *plain = start(t, scenarios[0], 1);
    const contender usual = {step_instance, plain};
    report_time("lamina_diffuse, over an instance",
                race((contender){step_without_state, &t->host}, usual, cells_of(t)), 1.1);
    const char *const others[] = {"scheme: {vertical: high-order}", "scheme: {time: two-stage}"};
    for (int i = 0; i < 2; i++) {
        lamina *other = start(t, (scenario){"", others[i], .field = ""}, 1);
        report_time(others[i], race((contender){step_instance, other}, usual, cells_of(t)),
                    i ? 2 : 1.6);
        lamina_finalize(&other);
    }
    lamina_finalize(&plain);
}

static void measure_tile(ptrdiff_t ni, ptrdiff_t nj, ptrdiff_t nk, const char *only) {
    tile t = new_tile(ni, nj, nk);
    printf("%td x %td columns of %td layers\n", ni, nj, nk);
    check_peer(&t);
    for (size_t i = 0; i < sizeof scenarios / sizeof *scenarios; i++)
        if (!only || strcmp(only, scenarios[i].name) == 0)
            measure(&t, scenarios[i]);
    if (!only || strcmp(only, "tracers") == 0)
        measure_tracers(&t);
    if (!only || strcmp(only, "schemes") == 0)
        measure_against_monotone(&t);
    free_tile(&t);
}

int main(int argc, char **argv) {
    if (argc > 3) {
        measure_tile(strtol(argv[1], NULL, 10), strtol(argv[2], NULL, 10),
                     strtol(argv[3], NULL, 10), argv[4]);
        return EXIT_SUCCESS;
    }
    measure_tile(40, 30, 50, NULL);
    measure_tile(360, 180, 50, NULL);
    const int others[][3] = {
        {40, 30, 15}, {40, 30, 100}, {90, 90, 50}, {360, 180, 15}, {360, 180, 100}};
    for (int i = 0; i < 5; i++)
        measure_tile(others[i][0], others[i][1], others[i][2], "plain");
    measure_tile(32, 1, 50, "schemes");
    return EXIT_SUCCESS;
}
