#include "tiles.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char *const names[ARRAYS] = {
    "h",    "kv",     "q0",   "q1",       "q2",       "q3",          "q4",    "q5",  "q6",  "q7",
    "flux", "source", "rate", "settling", "distance", "conductance", "width", "bed", "next"};

tile new_tile(ptrdiff_t ni, ptrdiff_t nj, ptrdiff_t nk) {
    const ptrdiff_t row = ni + 2L * HALO;
    const ptrdiff_t plane = row * (nj + 2L * HALO);
    const ptrdiff_t inner = HALO * row + HALO;
    tile self = {.mask = allocate(plane, sizeof(int)), .last = allocate(plane, sizeof(int))};
    for (int a = 0; a < ARRAYS; a++)
        self.arrays[a] =
            allocate(a == WIDTH || a == BED ? plane : plane * (nk + 1), sizeof(double));
    for (ptrdiff_t column = 0; column < plane; column++) {
        self.mask[column] = 1;
        self.arrays[WIDTH][column] = 1e4;
    }
    self.host = (host_tile){ni,
                            nj,
                            nk,
                            row,
                            plane,
                            self.arrays[H] + inner,
                            self.arrays[KV] + inner,
                            self.arrays[Q] + inner,
                            self.arrays[FLUX] + inner,
                            NULL,
                            self.arrays[NEXT] + inner,
                            .work = allocate(ni * (nk + 2), sizeof(double))};
    return self;
}

void free_tile(tile *self) {
    for (int a = 0; a < ARRAYS; a++) {
        free(self->arrays[a]);
        free(self->copies[a]);
    }
    free(self->mask);
    free(self->last);
    free(self->host.work);
}

double relief_at(const tile *self, ptrdiff_t column) {
    const host_tile *host = &self->host;
    const ptrdiff_t j = column / host->row;
    const double x = (double)(column % host->row) / (double)host->row;
    const double y = (double)j / (double)(host->nj + 2L * HALO);
    return sin(9 * x + 2 * sin(7 * y)) * cos(5 * y) + 0.4 * sin(23 * x + 17 * y) + 0.35;
}

static void bind_copy(tile *self, lamina *instance, int a, binding how) {
    const ptrdiff_t plane = self->host.plane;
    const ptrdiff_t count = self->host.nk + (a == KV);
    free(self->copies[a]);
    void *copy = self->copies[a] = allocate(plane * count, sizeof(double));
    for (ptrdiff_t at = 0; at < plane * count; at++) {
        if (how == AS_FLOATS)
            ((float *)copy)[at] = (float)self->arrays[a][at];
        else
            ((double *)copy)[at % plane * count + at / plane] = self->arrays[a][at];
    }
    check(how == AS_FLOATS ? lamina_bind_float(instance, names[a], copy, 1, plane)
                           : lamina_bind(instance, names[a], copy, count, 1));
}

static void bind_name(tile *self, lamina *instance, const char *name, binding how) {
    int a = 0;
    while (a < ARRAYS && strcmp(names[a], name) != 0)
        a++;
    if (a == ARRAYS)
        check(lamina_bind_int(instance, name, self->last, 1));
    else if (how != AS_IT_IS && a < FLUX)
        bind_copy(self, instance, a, how);
    else
        check(lamina_bind(instance, name, self->arrays[a], 1, self->host.plane));
}

lamina *open_tile(tile *self, const char *yaml, binding how) {
    const int64_t total[] = {self->host.ni, self->host.nj};
    lamina_mesh *mesh = NULL;
    lamina *instance = NULL;
    check(lamina_mesh_create_block(MPI_COMM_SELF, total, (int64_t[]){0, 0}, total,
                                   (int[]){HALO, HALO}, NULL, self->mask, self->arrays[WIDTH],
                                   self->arrays[WIDTH], NULL, NULL, NULL, &mesh));
    check(lamina_init_string(mesh, yaml, &instance));
    lamina_mesh_destroy(&mesh);
    for (int i = 0; i < lamina_input_count(instance); i++) {
        const char *name = NULL;
        check(lamina_input_describe(instance, i, NULL, &name, NULL));
        bind_name(self, instance, name, how);
    }
    return instance;
}
