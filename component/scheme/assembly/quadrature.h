/* Assembly works at one quadrature point at a time: a sample of an element, or a lone column. */
#ifndef LM_SCHEME_ASSEMBLY_QUADRATURE_H
#define LM_SCHEME_ASSEMBLY_QUADRATURE_H

#include "scheme/assembly/state.h"

typedef struct {
    const lm_assembly *assembly;
    const lm_sample *sample;
    lm_place place;
    lm_index blocks[LM_MAX_NODES][LM_MAX_NODES]; /* of node b in the row of node a, if a is owned */
    /* Whether kv and the walls act here. If not, the columns carry them, and the point adds only
     * what its slope changes. */
    bool carries_vertical;
    lm_range active;         /* of the sample's own column, or of a whole element */
    lm_range shared;         /* active in all nodes: the layers that diffuse horizontally */
    const double *thickness; /* interpolated */
    const double *thinnest;  /* of the nodes */
    double *diffusion;       /* rate kh h, with the thickness that carries */
} lm_quadrature_point;

typedef void (*lm_point_visitor)(const lm_quadrature_point *point);

/* Visits the samples of every wet element. */
void lm_visit_elements(const lm_assembly *assembly, lm_point_visitor visit);

/* Visits every wet column with the area whose vertical terms no sample carries. */
void lm_visit_columns(const lm_assembly *assembly, lm_point_visitor visit);

static inline bool lm_point_owns(const lm_quadrature_point *point, int a) {
    return point->place.columns[a] < point->assembly->layers->mesh->owned;
}

static inline lm_bands lm_point_bands(const lm_quadrature_point *point, int a, int b) {
    return lm_system_bands(&point->assembly->system, point->blocks[a][b]);
}

/* Zero in a layer that carries nothing. */
static inline double lm_point_kh(const lm_quadrature_point *point, lm_index k) {
    const double scale = point->assembly->scheme.rate * point->thickness[k];
    return scale > 0 ? point->diffusion[k] / scale : 0;
}

/* The slope m of each layer's knots at a point, times the point's area. */
typedef struct {
    bool flat;
    const double *toward[LM_MAX_NODES]; /* m . grad(lambda_a) */
    const double *squared;              /* |m|^2 */
} lm_knot_slope;

lm_knot_slope lm_point_slope(const lm_quadrature_point *point);

lm_wall_data lm_point_wall_data(const lm_quadrature_point *point, int wall);

/* In walls.c: how far the half layer at a wall takes its gradient from the interface next to it. */
double lm_wall_leaning(const lm_quadrature_point *point, const lm_knot_slope *slope,
                       const double *kv, int wall);

/* The terms of the half layer at one wall. `kv` is the point's. */
void lm_add_wall_terms(const lm_quadrature_point *point, const lm_knot_slope *slope,
                       const double *kv, int wall);

#endif
