/* Basins: the sets of columns that wet elements join, across ranks. */
#ifndef LM_MESH_BASINS_H
#define LM_MESH_BASINS_H

#include "mesh/mesh.h"

typedef struct {
    lm_pool pool;
    bool *wet;           /* local: the mask that the basins were found for */
    lm_index *of_column; /* local */
    lm_index count;      /* on this rank */
    lm_index shared;     /* the first basins span ranks, and have the same number on all */
} lm_basins;

static inline bool lm_element_is_wet(const lm_element *element, const bool *wet) {
    for (int a = 0; a < element->reference->node_count; a++)
        if (!wet[element->nodes[a]])
            return false;
    return true;
}

/* Collective. Cheap if no rank's mask has changed. `basins` starts zeroed; free its pool. */
lamina_status lm_basins_update(lm_basins *basins, const lamina_mesh *mesh,
                               const lm_exchange *exchange, const bool *wet);

#endif
