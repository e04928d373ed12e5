/* Who owns which id. Each rank keeps a hashed share of the answers, so none holds them all. */
#ifndef LM_MESH_DIRECTORY_H
#define LM_MESH_DIRECTORY_H

#include "mesh/halo.h"

typedef struct {
    const lm_comm *comm;
    lm_pool *pool;
    lm_records listings; /* by id */
} lm_directory;

/* Collective. Fails if an id is owned twice. */
lamina_status lm_directory_build(const lm_comm *comm, lm_pool *pool, const int64_t *ids,
                                 lm_index count, lm_directory *directory);

/* Collective. Passes over negative ids. One that nobody owns has the rank -1. */
lamina_status lm_directory_find(const lm_directory *directory, const int64_t *ids, lm_index count,
                                lm_address **addresses);

#endif
