/* Reference elements: shape functions, facets and quadrature. */
#ifndef LM_MESH_REFERENCE_H
#define LM_MESH_REFERENCE_H

#include "lamina.h"

enum { LM_MAX_NODES = 9, LM_MAX_POINTS = 9, LM_MAX_CORNERS = 4, LM_MAX_FACET_NODES = 3 };

typedef struct {
    int count;
    struct {
        double at[2], weight;
    } points[LM_MAX_POINTS];
} lm_rule;

typedef struct lm_reference {
    int dimension, node_count, corner_count; /* as many facets as corners */
    int nodes_per_facet;
    const double (*nodes)[2];
    const int (*facets)[LM_MAX_FACET_NODES]; /* the two ends, then the middle */
    double facet_shares[LM_MAX_FACET_NODES];
    void (*evaluate)(const double at[2], double value[], double derivative[][2]);
    const struct lm_reference *geometry; /* the linear element that maps a quadratic one */
    lamina_shape triangle;               /* what a quadrilateral may be mixed with */
    const lm_rule *mass_rule;            /* exact for products of two shape functions */
    const lm_rule *fine_rule;            /* degree 5: for sources and errors */
} lm_reference;

/* NULL for an unknown shape. */
const lm_reference *lm_reference_of(lamina_shape shape);

#endif
