/* Building the coupled system of one field, and turning its solution into the field's new values.
 *
 * Node i has the test functions lambda_i(x) sigma_i(z), with sigma_i built from its own column. A
 * row is therefore a mix of the 2D residuals of three layers, plus vertical and slope terms. */
#ifndef LM_SCHEME_ASSEMBLY_H
#define LM_SCHEME_ASSEMBLY_H

#include "mesh/element.h"
#include "scheme/column.h"
#include "scheme/system.h"
#include "scheme/vanished.h"

typedef struct {
    const lm_layers *layers;
    lm_system system;
    const lm_field *field;
    lm_scheme scheme;
    bool stretched; /* the top layer's knot is at the surface */
    /* For budgets: each row is just its layer's own gain, without what crosses interfaces and
     * walls. */
    bool unmixed;
    double range[2];  /* of the values that the field starts from or is drawn toward */
    double reference; /* subtracted from q and from all given values */

    /* On the local columns. */
    double *kv;
    double *q, *kh, *sink, *source; /* borrowed */
    double *knot;                   /* borrowed: the elevation of each layer's knot */
    lm_wall_data *walls[LM_WALL_COUNT];

    /* On the owned columns: the fractions of a layer's residual that go to the rows above and
     * below. At a wall they go to no row. */
    double *up, *down;      /* borrowed */
    double *retention;      /* of lm_interface */
    const lm_input **fixed; /* the lateral value that a column is held at, or NULL */
    double *scratch;        /* LM_SCRATCH_LINES lines of a value per interface */
} lm_assembly;

enum { LM_SCRATCH_LINES = 13 + 2 * LM_MAX_NODES };

/* Check the pool afterwards. The borrowed arrays do not outlast an iterative solve. */
void lm_assembly_create(lm_assembly *assembly, lm_pool *pool, lm_loan loan,
                        const lm_layers *layers);

/* Collective. Builds the system from a field's checked inputs. */
lamina_status lm_assemble(lm_assembly *assembly, const lm_field *field, lm_scheme scheme,
                          bool unmixed);

/* Collective. Writes the owned columns' new values to `result`, from the solution's `change`, which
 * has room for the ghosts and becomes u, less the reference. */
lamina_status lm_assembly_finish(lm_assembly *assembly, double *change, double *result);

/* ---- The parts, each in the file of its name ---- */

lamina_status lm_gather_coefficients(lm_assembly *assembly);
void lm_add_layer_terms(const lm_assembly *assembly);

/* Through a side into layer k: given - conductance x u. */
typedef struct {
    double given, conductance;
} lm_inflow;

lm_inflow lm_side_inflow(const lm_assembly *assembly, const lm_side *side, lm_index k);

void lm_add_vertical_terms(const lm_assembly *assembly);
void lm_add_lifting(const lm_assembly *assembly);
void lm_remove_lifting(const lm_assembly *assembly, const double *u, double *result);

/* Each starts on a cache line, and has an entry to spare at its end. */
static inline double *lm_scratch_line(const lm_assembly *assembly, lm_index line) {
    return assembly->scratch + line * lm_whole_lines(assembly->layers->count + 2);
}

static inline double lm_span_below(const lm_assembly *assembly, lm_index k) {
    return lm_knot_span(assembly->stretched, assembly->layers->count, k);
}

/* A wet column's active layers. */
static inline lm_column lm_assembly_column(const lm_assembly *assembly, lm_index i) {
    const lm_layers *layers = assembly->layers;
    const lm_range active = layers->active[i];
    return (lm_column){active.high - active.low, 1,
                       layers->thickness + i * layers->count + active.low,
                       assembly->kv + i * (layers->count + 1) + active.low};
}

#endif
