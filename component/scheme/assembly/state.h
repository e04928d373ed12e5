/* What the parts of the assembly work on. */
#ifndef LM_SCHEME_ASSEMBLY_STATE_H
#define LM_SCHEME_ASSEMBLY_STATE_H

#include "mesh/element.h"
#include "scheme/assembly/system.h"
#include "scheme/column/test_functions.h"
#include "scheme/horizontal/diffusion.h"

/* A wall's data in one place. */
typedef struct {
    double flux, drag, value, coefficient;
} lm_wall_data;

/* At a quadrature point, indexed by the layer below the interface. */
typedef struct {
    const double *kv;
    double *conductance;
    double *below, *above; /* rate kh h / d of the two layers */
    double *span;          /* lm_span_below of the upper one */
    double *low, *high;    /* work space, with a zero on either side */
    /* How far the outer half layers count with the outer interfaces. */
    double leaning[LM_WALL_COUNT];
} lm_interfaces;

/* Lines of a value per interface. Each has an entry to spare at either end. */
typedef struct {
    double *thinnest;                                            /* of an element's nodes */
    double *thickness, *kh, *diffusion, *kv;                     /* at a quadrature point */
    double *rise[LM_MAX_NODES], *toward[LM_MAX_NODES], *squared; /* its slope */
    lm_interfaces interfaces;
    double *column, *gain, *flux; /* of one column */
    double *zeros;
} lm_assembly_lines;

typedef struct {
    const lm_layers *layers;
    lm_system system;
    const lm_field *field;
    lm_scheme scheme;
    bool stretched; /* the top layer's knot is at the surface */
    bool unmixed;
    /* If set, the system is one to precondition these faces with: see face_terms.c. */
    const lm_horizontal *faces;
    double range[2];  /* of the values that the field starts from or is drawn toward */
    double reference; /* subtracted from q and from all given values */

    /* On the local columns. An array of an input that is zero is never touched. */
    double *q, *kv, *kh, *sink, *source;
    bool has_q, has_sink, has_source;
    double *knot; /* the elevation of each layer's knot */
    double *depth;
    lm_wall_data *walls[LM_WALL_COUNT];

    /* On the owned columns. */
    double *up, *down;              /* of lm_test_functions */
    double (*reach)[LM_WALL_COUNT]; /* of lm_closure */
    double *retention;
    const lm_input **held; /* the lateral value that a column is held at, or NULL */
    const double *u;       /* local: the solution, less the reference, once it is known */
    double *tilt, *normal; /* what a slope adds to a stretched surface's condition */
    lm_assembly_lines lines;
} lm_assembly;

static inline bool lm_is_stretched(const lm_problem *problem, const lm_field *field) {
    return problem->stretched_surface && field->walls[LM_SURFACE].kind == LM_WALL_FLUX;
}

static inline bool lm_has_slope_terms(const lm_assembly *assembly) {
    return assembly->layers->problem->horizontal == LM_LEVEL && !assembly->faces &&
           !lm_input_is_zero(&assembly->field->horizontal_diffusivity);
}

/* A column's `up` or `down`, as the rows are mixed. */
static inline const double *lm_mixing(const lm_assembly *assembly, const double *fractions,
                                      lm_index i) {
    return assembly->unmixed ? assembly->lines.zeros : fractions + i * assembly->layers->count;
}

/* Through a side into layer k, times the rate: flux - conductance x (u - reference). */
static inline lm_inflow lm_assembly_inflow(const lm_assembly *assembly, const lm_side *side,
                                           lm_index k) {
    const lm_index at = side->column * assembly->layers->count + k;
    const lm_inflow own =
        lm_side_inflow(assembly->layers, assembly->field, side, k, assembly->kh[at]);
    const double weight = assembly->scheme.rate * assembly->layers->thickness[at];
    return (lm_inflow){weight * (own.flux + own.conductance * (own.value - assembly->reference)),
                       weight * own.conductance, 0};
}

static inline double lm_span_below(const lm_assembly *assembly, lm_index k) {
    return lm_knot_span(assembly->stretched, assembly->layers->count, k);
}

/* A wet column's active layers. */
static inline lm_column lm_assembly_column(const lm_assembly *assembly, lm_index i) {
    return lm_layers_column(assembly->layers, i, assembly->kv + i * (assembly->layers->count + 1));
}

#endif
