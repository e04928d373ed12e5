/* A step with horizontal diffusion against a host's: an explicit five-point flux along the layers,
 * and then the vectorized loop.
 *
 * Arguments, if any: the number of a mode, and kh dt / dx^2. */
#include "tiles.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct {
    const char *name, *scheme;
    double time, bytes; /* the targets */
} mode;

static const mode modes[] = {
    {"along-layer, implicit", "horizontal: along-layer", 12, 150},
    {"level, implicit", "", 25, 150},
    {"along-layer, explicit", "horizontal: along-layer, horizontal_time: explicit", 1.5, 60},
    {"level, explicit", "horizontal_time: explicit", 6, 60}};

/* Sigma layers over hills of 3,000 m, and a stratification with eddies. */
static void fill(tile *t) {
    for (ptrdiff_t column = 0, j = 0; column < t->host.plane; j = ++column / t->host.row) {
        const double x = (double)(column % t->host.row);
        const double y = (double)j;
        const double h = (2000 + 1500 * sin(x / 10) * cos(y / 13)) / (double)t->host.nk;
        t->arrays[BED][column] = -h * (double)t->host.nk;
        for (int k = 0; k < t->host.nk; k++) {
            const ptrdiff_t at = k * t->host.plane + column;
            const double z = -h * (k + 0.5);
            t->arrays[H][at] = h;
            t->arrays[KV][at] = 1e-5 + 1e-2 * exp(z / 50);
            t->arrays[Q][at] = t->arrays[Q + 1][at] = t->arrays[Q + 2][at] =
                4 + 16 * exp(z / 500) + sin(x / 5) * cos(y / 7) * exp(z / 300);
        }
    }
}

static void step_ours(void *instance) {
    check(lamina_step(instance, DT));
}

static void step_theirs(void *host) {
    loops_native.lateral(host, DT, 0.01);
}

typedef struct {
    race_times times;
    double bytes;
} cost;

static cost measure(tile *t, mode chosen, double number, int fields) {
    char yaml[1024];
    int length = snprintf(yaml, sizeof yaml,
                          "layers: {count: %td, order: top-down, thickness: h, bed: bed}\n"
                          "scheme: {%s}\nfields:",
                          t->host.nk, chosen.scheme);
    for (int f = 0; f < fields; f++)
        length += snprintf(yaml + length, sizeof yaml - (size_t)length,
                           "\n  q%d: {vertical_diffusivity: kv, horizontal_diffusivity: %g}", f,
                           number * 1e8 / DT);
    fill(t);
    const double cells = (double)(t->host.ni * t->host.nj * t->host.nk);
    lamina *ours = open_tile(t, yaml, AS_IT_IS);
    const double watch = watch_memory();
    const race_times times =
        race((contender){step_ours, ours}, (contender){step_theirs, &t->host}, cells);
    const cost found = {times, memory_since(watch) / cells};
    lamina_finalize(&ours);
    return found;
}

static void measure_mode(tile *small, tile *large, mode chosen, double number) {
    const cost usual = measure(small, chosen, number, 1);
    report_time(chosen.name, usual.times, chosen.time);
    report("  memory a cell", " bytes", usual.bytes, AT_MOST, chosen.bytes);
    if (chosen.time == modes[3].time) {
        const race_times three = measure(small, chosen, number, 3).times;
        report_time("  each further field",
                    (race_times){(three.ours - usual.times.ours) / 2, three.theirs}, 3);
    }
    if (!large)
        return;
    const cost tenfold = measure(large, chosen, number, 1);
    report("  10 times the columns: time", "x", 10 * tenfold.times.ours / usual.times.ours, AT_MOST,
           12);
    report("  10 times the columns: memory", "x", 10 * tenfold.bytes / usual.bytes, AT_MOST, 12);
}

int main(int argc, char **argv) {
    tile small = new_tile(160, 120, 40);
    if (argc == 3) {
        measure_mode(&small, NULL, modes[strtoul(argv[1], NULL, 10) % 4], strtod(argv[2], NULL));
        return EXIT_SUCCESS;
    }
    tile large = new_tile(500, 384, 40);
    printf("160 x 120 columns of 40 layers, kh dt / dx^2 = 0.01\n");
    for (int i = 0; i < 4; i++)
        measure_mode(&small, &large, modes[i], 0.01);
    free_tile(&small);
    small = new_tile(80, 60, 40);
    printf("80 x 60 columns, stiff steps\n");
    for (int i = 0; i < 6; i++) {
        const double number = pow(10, i % 3);
        const race_times times = measure(&small, modes[i / 3], number, 1).times;
        printf("  %s, kh dt / dx^2 = %g: %.0f times the loop\n", modes[i / 3].name, number,
               times.ours / times.theirs);
    }
    free_tile(&small);
    free_tile(&large);
    return EXIT_SUCCESS;
}
