/* The vertical step against a scalar Thomas loop on one core. Each figure is the best of several
 * rounds, and the rounds of the contenders alternate. */
#include "lamina.h"
#include "thomas.h"

#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

enum { ROUNDS = 9, COLUMNS = 262144, LAYERS = 50 };
#define DT 600.0

typedef struct {
    double *h, *kv, *q;
    ptrdiff_t columns, layers;
    bool layer_fastest;
} state;

static void check(lamina_status status) {
    if (status != LAMINA_OK) {
        (void)fprintf(stderr, "%s\n", lamina_error_message());
        exit(EXIT_FAILURE);
    }
}

static ptrdiff_t at(const state *s, ptrdiff_t count, ptrdiff_t i, ptrdiff_t k) {
    return s->layer_fastest ? i * count + k : k * s->columns + i;
}

static double *new_array(const state *s) {
    double *array = calloc((size_t)(s->columns * (s->layers + 1)), sizeof *array);
    if (!array)
        exit(EXIT_FAILURE);
    return array;
}

/* Layers of 0.5 to 10 m, and diffusivities over four decades. */
static state make_state(ptrdiff_t columns, ptrdiff_t layers, bool layer_fastest) {
    state s = {.columns = columns, .layers = layers, .layer_fastest = layer_fastest};
    s.h = new_array(&s);
    s.kv = new_array(&s);
    s.q = new_array(&s);
    for (ptrdiff_t i = 0; i < columns; i++) {
        for (ptrdiff_t k = 0; k <= layers; k++) {
            const double phase = 0.37 * (double)i + 0.11 * (double)k;
            s.kv[at(&s, layers + 1, i, k)] = pow(10, -3 + 2 * sin(phase));
            if (k < layers) {
                s.h[at(&s, layers, i, k)] = 5.25 + 4.75 * cos(1.7 * phase);
                s.q[at(&s, layers, i, k)] = 12 + 8 * sin(0.9 * phase);
            }
        }
    }
    return s;
}

static void free_state(const state *s) {
    free(s->h);
    free(s->kv);
    free(s->q);
}

static lamina *start(const state *s, const char *scheme, const char *instructions) {
    char yaml[256];
    (void)snprintf(yaml, sizeof yaml,
                   "{layers: {count: %td, thickness: h}, scheme: {vertical: %s},"
                   " solver: {instructions: %s}, fields: {q: {vertical_diffusivity: kv}}}",
                   s->layers, scheme, instructions);
    lamina_mesh *mesh = NULL;
    lamina *instance = NULL;
    check(lamina_mesh_create_columns(MPI_COMM_SELF, s->columns, &mesh));
    check(lamina_init_string(mesh, yaml, &instance));
    lamina_mesh_destroy(&mesh);
    const ptrdiff_t n = s->layers;
    check(lamina_bind(instance, "h", s->h, at(s, n, 1, 0), at(s, n, 0, 1)));
    check(lamina_bind(instance, "q", s->q, at(s, n, 1, 0), at(s, n, 0, 1)));
    check(lamina_bind(instance, "kv", s->kv, at(s, n + 1, 1, 0), at(s, n + 1, 0, 1)));
    return instance;
}

static double time_loop(thomas_loop *loop, const state *s) {
    double work[2 * LAYERS];
    const double started = MPI_Wtime();
    loop(s->columns, s->layers, DT, s->h, s->kv, s->q, work);
    return 1e9 * (MPI_Wtime() - started) / (double)(s->columns * s->layers);
}

static double time_step(lamina *instance, const state *s) {
    const double started = MPI_Wtime();
    check(lamina_step(instance, DT));
    return 1e9 * (MPI_Wtime() - started) / (double)(s->columns * s->layers);
}

/* The loop is a fair peer only if it solves the same problem as `lumped`. */
static void check_baseline(void) {
    const state theirs = make_state(100, LAYERS, true);
    const state ours = make_state(100, LAYERS, true);
    lamina *instance = start(&ours, "lumped", "auto");
    time_step(instance, &ours);
    time_loop(thomas_native, &theirs);
    for (ptrdiff_t cell = 0; cell < ours.columns * LAYERS; cell++)
        if (!(fabs(ours.q[cell] - theirs.q[cell]) < 1e-11))
            check(lamina_entry_reject(NULL, "the Thomas loop and `lumped` disagree"));
    lamina_finalize(&instance);
    free_state(&theirs);
    free_state(&ours);
}

static void compare(const state *baseline, const state *s, const char *instructions,
                    thomas_loop *same_flags) {
    lamina *instance = start(s, "monotone", instructions);
    double ours = INFINITY;
    double same = INFINITY;
    double native = INFINITY;
    for (int round = 0; round < ROUNDS; round++) {
        ours = fmin(ours, time_step(instance, s));
        same = fmin(same, time_loop(same_flags, baseline));
        native = fmin(native, time_loop(thomas_native, baseline));
    }
    printf("%-9s %-15s %7.2f %11.2f %6.2fx %14.2f %6.2fx\n", instructions,
           s->layer_fastest ? "layer-fastest" : "column-fastest", ours, same, same / ours, native,
           native / ours);
    lamina_finalize(&instance);
}

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    check_baseline();
    const state layouts[] = {make_state(COLUMNS, LAYERS, true), make_state(COLUMNS, LAYERS, false)};
    printf("Vertical step, monotone, %d columns x %d layers, in ns a cell\n", COLUMNS, LAYERS);
    printf("%-9s %-15s %7s %19s %22s\n", "kernel", "layout", "Lamina", "loop, same flags",
           "loop, -march=native");
    for (int i = 0; i < 2; i++) {
#ifdef __x86_64__
        if (__builtin_cpu_supports("avx512vl"))
            compare(layouts, &layouts[i], "avx512", thomas_avx512);
        if (__builtin_cpu_supports("avx2"))
            compare(layouts, &layouts[i], "avx2", thomas_avx2);
#endif
        compare(layouts, &layouts[i], "portable", thomas_portable);
    }
    free_state(&layouts[0]);
    free_state(&layouts[1]);
    MPI_Finalize();
    return EXIT_SUCCESS;
}
