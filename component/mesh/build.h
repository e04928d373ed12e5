/* The steps of building a mesh, each in the file of its name. */
#ifndef LM_MESH_BUILD_H
#define LM_MESH_BUILD_H

#include "mesh/mesh.h"

typedef struct {
    lamina_shape shape;
    int64_t count;
    const int64_t *nodes;
    const double *lengths, *distances; /* of faces */
    bool from_block; /* each is passed once, and one that leads to nobody's cell is dropped */
} lm_host_elements;

/* Arrays that are NULL take defaults. A negative id is allowed where `masked`. */
typedef struct {
    int64_t column_count;
    const int64_t *ids;
    const double *x, *y, *areas;
    const bool *masked;
    bool cells;
    lm_host_elements elements; /* no shape for bare columns */
} lm_description;

/* One way of making a mesh: `check` is local, and `build` collective. */
typedef struct {
    lamina_status (*check)(const void *given);
    lamina_status (*build)(lamina_mesh *mesh, const void *given);
    const void *given;
} lm_recipe;

lamina_status lm_mesh_create(MPI_Comm parent, lm_recipe recipe, lamina_mesh **mesh);
lamina_status lm_mesh_build(lamina_mesh *mesh, const lm_description *given);
lamina_status lm_mesh_distribute(lamina_mesh *mesh, lm_host_elements elements);
lamina_status lm_mesh_measure(lamina_mesh *mesh);
lamina_status lm_mesh_link(lamina_mesh *mesh);

/* In directory.c. Collective. Passes over negative ids; one that nobody owns has the rank -1. Fails
 * if any of the mesh's columns is owned twice. */
lamina_status lm_find_owners(const lamina_mesh *mesh, lm_pool *pool, const int64_t *ids,
                             lm_index count, lm_address **owners);

/* Collective. A copy of an array of 8-byte values over the owned columns, with the ghosts. */
lamina_status lm_mesh_fetch_ghosts(const lamina_mesh *mesh, lm_pool *pool, const void *owned,
                                   void **local);

lamina_status lm_check_count(const char *name, int64_t count);

/* For a length, distance or area that belongs to the column with this id. */
lamina_status lm_check_size(const char *what, double size, int64_t id);

/* An lm_order for anything that starts with the two ids of a side's ends, the smaller first. */
int lm_compare_ends(const void *a, const void *b);

#endif
