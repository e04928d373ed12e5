/* Reference elements: shape functions, facets and quadrature. */
#ifndef LM_MESH_REFERENCE_H
#define LM_MESH_REFERENCE_H

#include "lamina.h"

enum { LM_MAX_NODES = 4, LM_MAX_POINTS = 9, LM_MAX_FACETS = 4, LM_MAX_FACET_NODES = 2 };

typedef struct {
    int count;
    struct {
        double at[2], weight;
    } points[LM_MAX_POINTS];
} lm_rule;

typedef struct {
    int dimension, node_count;
    double nodes[LM_MAX_NODES][2];
    int facet_count, nodes_per_facet;
    int facets[LM_MAX_FACETS][LM_MAX_FACET_NODES];
    void (*evaluate)(const double at[2], double value[], double derivative[][2]);
    const lm_rule *mass_rule; /* exact for products of two shape functions */
    const lm_rule *fine_rule; /* degree 5: for sources and errors */
} lm_reference;

/* NULL for an unknown shape. */
const lm_reference *lm_reference_of(lamina_shape shape);

#endif
