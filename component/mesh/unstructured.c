/* Meshes that the host lists: bare columns, finite elements, and cells with faces. */
#include "mesh/build.h"

static lamina_status build(lamina_mesh *mesh, const void *given) {
    return lm_mesh_build(mesh, given);
}

static lamina_status check_columns(const void *given) {
    return lm_check_count("column_count", ((const lm_description *)given)->column_count);
}

static lamina_status check_elements(const void *description) {
    const lm_description *given = description;
    LM_TRY(check_columns(given));
    LM_TRY(lm_check_count("element_count", given->elements.count));
    if (!lm_reference_of(given->elements.shape))
        return LM_REFUSE("%d is not a lamina_shape", given->elements.shape);
    if ((given->column_count > 0 && !given->x) ||
        (given->elements.count > 0 && !given->elements.nodes))
        return LM_REFUSE("`x` and `element_nodes` must not be NULL");
    return LAMINA_OK;
}

static lamina_status check_cells(const void *description) {
    const lm_description *given = description;
    const lm_host_elements faces = given->elements;
    LM_TRY(check_columns(given));
    LM_TRY(lm_check_count("face_count", faces.count));
    if ((given->column_count > 0 && !given->areas) ||
        (faces.count > 0 && !(faces.nodes && faces.lengths && faces.distances)))
        return LM_REFUSE("`areas` and the faces' arrays must not be NULL");
    for (int64_t f = 0; f < faces.count; f++) {
        LM_TRY(lm_check_size("a face's length", faces.lengths[f], faces.nodes[2 * f]));
        LM_TRY(lm_check_size("a face's distance", faces.distances[f], faces.nodes[2 * f]));
    }
    return LAMINA_OK;
}

lamina_status lamina_mesh_create_columns(MPI_Comm comm, int64_t column_count, lamina_mesh **mesh) {
    const lm_description given = {.column_count = column_count};
    return lm_mesh_create(comm, (lm_recipe){check_columns, build, &given}, mesh);
}

lamina_status lamina_mesh_create_elements(MPI_Comm comm, int64_t column_count, const int64_t *ids,
                                          const double *x, const double *y, lamina_shape shape,
                                          int64_t element_count, const int64_t *element_nodes,
                                          lamina_mesh **mesh) {
    const lm_description given = {column_count, ids, x, y,
                                  .elements = {shape, element_count, .nodes = element_nodes}};
    return lm_mesh_create(comm, (lm_recipe){check_elements, build, &given}, mesh);
}

lamina_status lamina_mesh_create_cells(MPI_Comm comm, int64_t column_count, const int64_t *ids,
                                       const double *x, const double *y, const double *areas,
                                       int64_t face_count, const int64_t *face_cells,
                                       const double *lengths, const double *distances,
                                       lamina_mesh **mesh) {
    const lm_description given = {
        column_count,
        ids,
        x,
        y,
        areas,
        .cells = true,
        .elements = {LAMINA_SEGMENT, face_count, face_cells, lengths, .distances = distances}};
    return lm_mesh_create(comm, (lm_recipe){check_cells, build, &given}, mesh);
}
