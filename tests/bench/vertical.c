/* The vertical step against a scalar Thomas loop. Each figure is the best of several rounds, and
 * the rounds of the contenders alternate. */
#include "measure.h"
#include "thomas.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { ROUNDS = 7, COLUMNS = 262144, LAYERS = 50, TRACERS = 8, CELLS_PER_ROUND = 4000000 };
#define DT 600.0

typedef struct {
    ptrdiff_t columns, layers;
    int tracers;
    bool layer_fastest;
    double *h, *kv, *q[TRACERS];
} state;

static ptrdiff_t at(const state *s, ptrdiff_t count, ptrdiff_t i, ptrdiff_t k) {
    return s->layer_fastest ? i * count + k : k * s->columns + i;
}

/* Layers of 0.5 to 10 m, and diffusivities over four decades. */
static state make_state(ptrdiff_t columns, ptrdiff_t layers, int tracers, bool layer_fastest) {
    state s = {
        .columns = columns, .layers = layers, .tracers = tracers, .layer_fastest = layer_fastest};
    s.h = allocate(columns * layers, sizeof(double));
    s.kv = allocate(columns * (layers + 1), sizeof(double));
    for (int t = 0; t < tracers; t++)
        s.q[t] = allocate(columns * layers, sizeof(double));
    for (ptrdiff_t i = 0; i < columns; i++) {
        for (ptrdiff_t k = 0; k <= layers; k++) {
            const double phase = 0.37 * (double)i + 0.11 * (double)k;
            s.kv[at(&s, layers + 1, i, k)] = pow(10, -3 + 2 * sin(phase));
            if (k == layers)
                continue;
            s.h[at(&s, layers, i, k)] = 5.25 + 4.75 * cos(1.7 * phase);
            for (int t = 0; t < tracers; t++)
                s.q[t][at(&s, layers, i, k)] = 12 + t + 8 * sin(0.9 * phase);
        }
    }
    return s;
}

static void free_state(const state *s) {
    free(s->h);
    free(s->kv);
    for (int t = 0; t < TRACERS; t++)
        free(s->q[t]);
}

static lamina *start(const state *s, const char *scheme, const char *solver) {
    char yaml[1024];
    int length = snprintf(
        yaml, sizeof yaml,
        "layers: {count: %td, thickness: h}\nscheme: {vertical: %s}\nsolver: {%s}\nfields:",
        s->layers, scheme, solver);
    for (int t = 0; t < s->tracers; t++)
        length += snprintf(yaml + length, sizeof yaml - (size_t)length,
                           "\n  q%d: {vertical_diffusivity: kv}", t);
    lamina_mesh *mesh = NULL;
    lamina *instance = NULL;
    check(lamina_mesh_create_columns(MPI_COMM_SELF, s->columns, &mesh));
    check(lamina_init_string(mesh, yaml, &instance));
    lamina_mesh_destroy(&mesh);
    const ptrdiff_t n = s->layers;
    check(lamina_bind(instance, "h", s->h, at(s, n, 1, 0), at(s, n, 0, 1)));
    check(lamina_bind(instance, "kv", s->kv, at(s, n + 1, 1, 0), at(s, n + 1, 0, 1)));
    for (int t = 0; t < s->tracers; t++) {
        const char name[] = {'q', (char)('0' + t), 0};
        check(lamina_bind(instance, name, s->q[t], at(s, n, 1, 0), at(s, n, 0, 1)));
    }
    return instance;
}

/* Nanoseconds a cell and tracer: of Lamina, else of the loop, else of the streaming pass. */
static double time_round(const state *s, lamina *instance, thomas_loop *loop) {
    const ptrdiff_t cells = s->columns * s->layers;
    const ptrdiff_t calls = 1 + CELLS_PER_ROUND / cells;
    double work[2 * LAYERS];
    const double started = MPI_Wtime();
    for (ptrdiff_t call = 0; call < calls; call++) {
        if (instance)
            check(lamina_step(instance, DT));
        else if (!loop)
            stream(cells, s->h, s->kv, s->q[0]);
        for (int t = 0; loop && t < s->tracers; t++)
            loop(s->columns, s->layers, DT, s->h, s->kv, s->q[t], work);
    }
    return 1e9 * (MPI_Wtime() - started) / (double)(calls * cells * s->tracers);
}

/* The loop is a fair peer only if it solves the same problem as `lumped`. */
static void check_baseline(void) {
    const state theirs = make_state(100, LAYERS, 1, true);
    const state ours = make_state(100, LAYERS, 1, true);
    lamina *instance = start(&ours, "lumped", "");
    double work[2 * LAYERS];
    check(lamina_step(instance, DT));
    thomas_native(theirs.columns, LAYERS, DT, theirs.h, theirs.kv, theirs.q[0], work);
    for (ptrdiff_t cell = 0; cell < ours.columns * LAYERS; cell++)
        require(fabs(ours.q[0][cell] - theirs.q[0][cell]) < 1e-11,
                "the Thomas loop and `lumped` disagree");
    lamina_finalize(&instance);
    free_state(&theirs);
    free_state(&ours);
}

typedef struct {
    const char *solver;
    thomas_loop *same_flags;
} kernel;

/* Those that this processor runs, widest first. */
static int list_kernels(kernel *kernels) {
    int count = 0;
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512vl"))
        kernels[count++] = (kernel){"instructions: avx512", thomas_avx512};
    if (__builtin_cpu_supports("avx2"))
        kernels[count++] = (kernel){"instructions: avx2", thomas_avx2};
#endif
    kernels[count++] = (kernel){"instructions: portable", thomas_portable};
    return count;
}

typedef struct {
    double ours, loop, stream, bytes;
} figures;

static figures compare(const state *baseline, const state *s, kernel chosen) {
    const double watch = watch_memory();
    lamina *instance = start(s, "monotone", chosen.solver);
    figures best = {INFINITY, INFINITY, INFINITY, 0};
    double native = INFINITY;
    for (int round = 0; round < ROUNDS; round++) {
        best.ours = fmin(best.ours, time_round(s, instance, NULL));
        best.loop = fmin(best.loop, time_round(baseline, NULL, chosen.same_flags));
        native = fmin(native, time_round(baseline, NULL, thomas_native));
        best.stream = fmin(best.stream, time_round(s, NULL, NULL));
    }
    best.bytes = memory_since(watch) / (double)(s->columns * s->layers * s->tracers);
    lamina_finalize(&instance);
    printf("%td x %td x %d, %s-fastest, %s: Lamina %.2f ns, loop %.2f (%.2fx), native loop %.2f\n",
           s->columns, s->layers, s->tracers, s->layer_fastest ? "layer" : "column", chosen.solver,
           best.ours, best.loop, best.loop / best.ours, native);
    return best;
}

static void measure(ptrdiff_t columns, ptrdiff_t layers, int tracers, double target) {
    const state layouts[] = {make_state(columns, layers, tracers, true),
                             make_state(columns, layers, tracers, false)};
    kernel kernels[3];
    const int count = list_kernels(kernels);
    for (int i = 0; i < 2; i++) {
        const figures widest = compare(layouts, &layouts[i], kernels[0]);
        report("speed over the loop", "x", widest.loop / widest.ours, AT_LEAST, target);
        if (columns < COLUMNS || tracers > 1)
            continue;
        report("time over a pass that only streams", "x", widest.ours / widest.stream, AT_MOST, 2);
        report("memory a cell", " bytes", widest.bytes, AT_MOST, 16);
        for (int k = 1; k < count; k++)
            compare(layouts, &layouts[i], kernels[k]);
        compare(layouts, &layouts[i], (kernel){"threads: 2", kernels[0].same_flags});
    }
    free_state(&layouts[0]);
    free_state(&layouts[1]);
}

/* COLUMNS is a power of two, which makes a column-fastest array's layers share cache sets. */
static void measure_odd_stride(void) {
    const state baseline = make_state(COLUMNS + 24, LAYERS, 1, true);
    const state across = make_state(COLUMNS + 24, LAYERS, 1, false);
    kernel kernels[3];
    list_kernels(kernels);
    compare(&baseline, &across, kernels[0]);
    free_state(&baseline);
    free_state(&across);
}

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    check_baseline();
    printf("The vertical step: columns x layers x tracers, in ns a cell and tracer\n");
    measure(COLUMNS, LAYERS, 1, 4);
    measure_odd_stride();
    measure(COLUMNS, LAYERS, TRACERS, 8);
    measure(1024, 10, 1, 2);
    MPI_Finalize();
    return EXIT_SUCCESS;
}
