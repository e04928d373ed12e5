/* The linear system of one field where columns are coupled.
 *
 * All layers share the mesh's graph, so each pair of neighbouring columns (a slot) has a
 * tridiagonal block, stored as three bands that run along z. Conductances across interfaces are
 * kept apart from the bands: between thin layers they are so large that adding anything to them
 * would lose it. */
#ifndef LM_SCHEME_ASSEMBLY_SYSTEM_H
#define LM_SCHEME_ASSEMBLY_SYSTEM_H

#include "scheme/layers.h"

/* Row k multiplies layers k - 1, k and k + 1 of the other column. */
typedef struct {
    double *lower, *same, *upper;
} lm_bands;

typedef struct {
    const lm_layers *layers;
    lm_bands bands; /* each [block][layer]; see lm_graph_block */
    /* [block][the interface above each layer]. The neighbours' blocks need a consistent mass. */
    double *conductance;
    bool drifts;   /* whether the drift may be other than zero */
    double *drift; /* of the owned columns: the upward velocity, as a conductance */
    double *load;  /* [owned column][layer] */
    double *guess; /* [owned column][layer]; the unknown is the change u - guess */
    /* The sum of a closed basin's equations is: sum of storage x change = sum of net gain. */
    double *storage;  /* [owned column][layer] */
    double *net_gain; /* owned */
    bool *open;       /* owned: exchanges with a given value, so that this does not hold */
    bool *anchored;   /* owned: has a sink, a drag or such an exchange */
    struct {
        double *share, *up, *down;
    } lines; /* of lm_system_merged_row */
} lm_system;

/* Check the pool afterwards. */
void lm_system_create(lm_system *system, lm_pool *pool, const lm_layers *layers);

/* All but the lower and upper bands, which the mixing of layers sets. */
void lm_system_clear(lm_system *system);

/* Replaces the equations of a column's layers outside `free` by u = guess. */
void lm_system_fix_layers(const lm_system *system, lm_index column, lm_range free);

static inline lm_bands lm_bands_at(double *block, lm_index n) {
    return (lm_bands){block, block + n, block + 2 * n};
}

/* Block i is column i's own. */
static inline lm_bands lm_system_bands(const lm_system *system, lm_index block) {
    const lm_index at = block * system->layers->count;
    return (lm_bands){system->bands.lower + at, system->bands.same + at, system->bands.upper + at};
}

static inline double *lm_system_conductance(const lm_system *system, lm_index block) {
    return system->conductance + block * system->layers->count;
}

static inline lm_index lm_own_slot(const lm_system *system, lm_index column) {
    return system->layers->mesh->graph.starts[column];
}

static inline lm_index lm_system_block(const lm_system *system, lm_index row, lm_index slot) {
    const lamina_mesh *mesh = system->layers->mesh;
    return lm_graph_block(&mesh->graph, mesh->owned, row, slot);
}

/* result += block x, for one column of x. */
LM_INLINE void lm_bands_apply(lm_bands bands, lm_index n, const double *restrict x,
                              double *restrict result) {
    result[0] += bands.same[0] * x[0] + (n > 1 ? bands.upper[0] * x[1] : 0);
    for (lm_index k = 1; k + 1 < n; k++)
        result[k] += bands.lower[k] * x[k - 1] + bands.same[k] * x[k] + bands.upper[k] * x[k + 1];
    if (n > 1)
        result[n - 1] += bands.lower[n - 1] * x[n - 2] + bands.same[n - 1] * x[n - 1];
}

LM_INLINE double lm_bands_column_sum(lm_bands bands, lm_index n, lm_index k) {
    return bands.same[k] + (k + 1 < n ? bands.lower[k + 1] : 0) + (k > 0 ? bands.upper[k - 1] : 0);
}

/* For preconditioners: writes `scale` times a column's blocks, [slot][band][layer], with the drift
 * and the conductances in the bands. These are held to `cap` times the rest of the diagonal. */
void lm_system_merged_row(const lm_system *system, lm_index column, double cap, double scale,
                          double *blocks);

#endif
