/* Horizontal diffusion as two-point fluxes, with no matrix. A face joins two columns: two finite
 * volumes, or the ends of a linear element's edge, with minus its stiffness entry as the weight
 * length / distance. Faces are the slots of the mesh's graph, so each stands once for either side.
 *
 * Along the layers, a face joins layer k to layer k. On the level it is cut at both columns'
 * interfaces, and a piece of height dz carries
 *
 *     kh dz weight (q_there(z) - q_here(z)),
 *
 * where q(z) is a layer's parabola; see parabola.h. So nothing passes through rock or an empty
 * layer, and level layers give the usual flux. */
#ifndef LM_SCHEME_HORIZONTAL_FACES_H
#define LM_SCHEME_HORIZONTAL_FACES_H

#include "scheme/horizontal/exchange.h"
#include "scheme/layers.h"

/* Elevations. */
typedef struct {
    double low, high;
} lm_heights;

/* A vector of layers from k on meets the other column's from k + first to before k + end. */
typedef struct {
    int first, end;
} lm_shifts;

/* The geometry of a step, which all fields share. */
typedef struct {
    const lm_layers *layers;
    bool level;
    double *weights, *distances; /* per slot; no weight where a column or an element is dry */
    bool *weighed_for;           /* local: which columns were wet then */
    bool has_negative; /* weights, on any rank: obtuse triangles and long rectangles have them */
    /* On the level. */
    lm_index width, vectors; /* of the kernel's vectors, and their count in a column */
    lm_heights *water;       /* local */
    double *z;               /* of the interfaces; see lm_elevations */
    lm_heights *windows; /* per slot, for negative weights: where the whole element holds water */
    lm_shifts *shifts;   /* [slot that is not a column's own][vector] */
} lm_faces;

/* NaN stands between the columns, so that a vector which overhangs one overlaps nothing there. */
static inline double *lm_elevations(const lm_faces *faces, lm_index column) {
    return faces->z + faces->width + column * (faces->layers->count + faces->width);
}

static inline lm_shifts *lm_shifts_of(const lm_faces *faces, lm_index column, lm_index slot) {
    return faces->shifts +
           lm_graph_block(&faces->layers->mesh->graph, 0, column, slot) * faces->vectors;
}

/* Check the pool afterwards. */
void lm_faces_create(lm_faces *faces, lm_pool *pool, const lm_layers *layers);

/* Collective. For the layers as they are now. */
lamina_status lm_faces_update(lm_faces *faces);

/* On the level: whether each layer of an owned column meets only those of its neighbours that are
 * at most one number away. */
bool lm_is_aligned(const lm_faces *faces, lm_index column);

#endif
