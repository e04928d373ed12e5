/* An instance's steps on a block: through a tile, beside the same through the faces.
 *
 * The argument, if any, is the number of one setup. */
#include "tiles.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { ALPHA = RATE, FIELDS = 4 };

/* Stretched z-levels. Eddies tilt the surfaces, and vary the salinity along them. */
static void fill(tile *t) {
    const double n = (double)t->host.nk;
    for (ptrdiff_t column = 0, j = 0; column < t->host.plane; j = ++column / t->host.row) {
        const double wave = sin((double)(column % t->host.row) / 5) * cos((double)j / 7);
        double top = 0;
        for (ptrdiff_t k = 0, at = column; k < t->host.nk; k++, at += t->host.plane) {
            const double h = t->arrays[H][at] = 4000 / n * (0.2 + 1.6 * ((double)k + 0.5) / n);
            const double z = (top -= h) + h / 2;
            const double eddy = wave * exp(z / 500);
            t->arrays[KV][at] = 1e-5 + 1e-2 * exp(z / 50);
            for (int f = 0; f < FIELDS; f++)
                t->arrays[Q + f][at] =
                    f == 1 ? 35 + 0.3 * eddy - z / 1e4 : 4 + 16 * exp(z / 500) + 4 * eddy;
            t->arrays[ALPHA][at] = 7e-4 + 1e-4 * t->arrays[Q][at] - 2.5e-7 * z;
        }
    }
}

typedef struct {
    const char *kind, *time;
    int fields, periodic;
} setup;

/* A tile knows only the default empty thickness. */
static lamina *open_block(tile *t, setup s, bool by_faces) {
    static const char *const active[FIELDS] = {"buoyancy_derivative: alpha",
                                               "buoyancy_derivative: -7.5e-3", "", ""};
    char yaml[1024];
    int length = snprintf(yaml, sizeof yaml,
                          "layers: {count: %td, order: top-down, thickness: h, bed: -4000, "
                          "empty_thickness: %g}\nscheme: {horizontal_time: %s}\nfields:",
                          t->host.nk, by_faces ? 2e-9 : 1e-9, s.time);
    for (int f = 0; f < s.fields; f++)
        length += snprintf(yaml + length, sizeof yaml - (size_t)length,
                           "\n  q%d: {vertical_diffusivity: kv, %s_diffusivity: 1500, %s}", f,
                           s.kind, active[f]);
    const int64_t total[] = {t->host.ni, t->host.nj};
    lamina_mesh *mesh = NULL;
    lamina *instance = NULL;
    check(lamina_mesh_create_block(MPI_COMM_SELF, total, (int64_t[]){0, 0}, total,
                                   (int[]){HALO, HALO}, (int[]){s.periodic, s.periodic}, NULL,
                                   t->arrays[WIDTH], t->arrays[WIDTH], NULL, NULL, NULL, &mesh));
    check(lamina_init_string(mesh, yaml, &instance));
    lamina_mesh_destroy(&mesh);
    const char *const names[] = {"h", "kv", "alpha", "q0", "q1", "q2", "q3"};
    const int arrays[] = {H, KV, ALPHA, Q, Q + 1, Q + 2, Q + 3};
    for (int a = 0; a < 3 + s.fields; a++)
        check(lamina_bind(instance, names[a], t->arrays[arrays[a]], 1, t->host.plane));
    return instance;
}

static void step(void *instance) {
    check(lamina_step(instance, DT));
}

int main(int argc, char **argv) {
    const setup setups[] = {{"horizontal", "explicit", 2, 0}, {"horizontal", "explicit", 2, 1},
                            {"neutral", "explicit", 2, 0},    {"neutral", "explicit", 2, 1},
                            {"neutral", "explicit", 4, 0},    {"neutral", "implicit", 2, 0}};
    tile t = new_tile(80, 60, 40);
    printf("80 x 60 columns of 40 layers, in ns a cell\n");
    for (const setup *s = setups; s < setups + sizeof setups / sizeof *setups; s++) {
        if (argc > 1 && strtol(argv[1], NULL, 10) != s - setups)
            continue;
        fill(&t);
        lamina *usual = open_block(&t, *s, false);
        lamina *faces = open_block(&t, *s, true);
        const race_times times = race((contender){step, usual}, (contender){step, faces},
                                      (double)(t.host.ni * t.host.nj * t.host.nk));
        printf("  %s, %s, %d fields, %s: %.0f, and %.0f through the faces\n", s->kind, s->time,
               s->fields, s->periodic ? "periodic" : "walls", times.ours, times.theirs);
        lamina_finalize(&usual);
        lamina_finalize(&faces);
    }
    free_tile(&t);
    return EXIT_SUCCESS;
}
