/* lamina_mesh: creation from the host's description, and lifetime. */
#include "mesh/mesh.h"

#include "base/floating.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    bool bare;
    int64_t column_count;
    const int64_t *ids;
    const double *x, *y;
    lm_host_elements elements;
} description;

static lamina_status check_count(const char *name, int64_t count) {
    if (count < 0 || count > INT32_MAX)
        return LM_FAIL(LAMINA_BAD_ARGUMENT, "%s is %" PRId64 ", and must be 0 to %d on each rank",
                       name, count, INT32_MAX);
    return LAMINA_OK;
}

static lamina_status check_description(const description *given) {
    LM_TRY(check_count("column_count", given->column_count));
    if (given->bare)
        return LAMINA_OK;
    LM_TRY(check_count("element_count", given->elements.count));
    if (!lm_reference_of(given->elements.shape))
        return LM_FAIL(LAMINA_BAD_ARGUMENT, "%d is not a lamina_shape", given->elements.shape);
    if ((given->column_count > 0 && !given->x) ||
        (given->elements.count > 0 && !given->elements.nodes))
        return LM_FAIL(LAMINA_BAD_ARGUMENT, "`x` and `element_nodes` must not be NULL");
    return LAMINA_OK;
}

static lamina_status copy_columns(lamina_mesh *mesh, const description *given) {
    mesh->ids = LM_NEW(&mesh->pool, int64_t, mesh->owned);
    mesh->x = LM_NEW(&mesh->pool, double, mesh->owned);
    mesh->y = LM_NEW(&mesh->pool, double, mesh->owned);
    mesh->area = LM_NEW(&mesh->pool, double, mesh->owned);
    mesh->perimeter = LM_NEW(&mesh->pool, double, mesh->owned);
    LM_TRY(lm_pool_status(&mesh->pool));
    for (lm_index i = 0; i < mesh->owned; i++) {
        mesh->ids[i] = given->ids ? given->ids[i] : mesh->first + i;
        mesh->x[i] = given->x ? given->x[i] : 0;
        mesh->y[i] = given->y ? given->y[i] : 0;
        mesh->area[i] = given->bare ? 1 : 0;
        if (mesh->ids[i] < 0)
            return LM_FAIL(LAMINA_BAD_MESH, "the id %" PRId64 " is negative", mesh->ids[i]);
        if (!isfinite(mesh->x[i]) || !isfinite(mesh->y[i]))
            return LM_FAIL(LAMINA_BAD_MESH, "the coordinates of column %" PRId64 " are not finite",
                           mesh->ids[i]);
    }
    return LAMINA_OK;
}

/* A copy of an array over the owned columns, with room for the ghosts. */
static void *widen(lamina_mesh *mesh, const void *owned, size_t size) {
    void *local = lm_pool_take(&mesh->pool, mesh->local, size);
    return local ? memcpy(local, owned, (size_t)mesh->owned * size) : NULL;
}

static lamina_status fetch_ghosts(lamina_mesh *mesh) {
    const lm_exchange exchange =
        lm_exchange_new(&mesh->halo, &mesh->comm, &mesh->pool, sizeof(double));
    mesh->ids = widen(mesh, mesh->ids, sizeof *mesh->ids);
    mesh->x = widen(mesh, mesh->x, sizeof *mesh->x);
    mesh->y = widen(mesh, mesh->y, sizeof *mesh->y);
    LM_TRY(lm_agree(&mesh->comm, lm_pool_status(&mesh->pool)));
    LM_TRY(lm_exchange_run(&exchange, mesh->ids, sizeof *mesh->ids));
    LM_TRY(lm_exchange_run(&exchange, mesh->x, sizeof *mesh->x));
    return lm_exchange_run(&exchange, mesh->y, sizeof *mesh->y);
}

static lamina_status build(lamina_mesh *mesh, lm_pool *scratch, const description *given) {
    const lm_comm *comm = &mesh->comm;
    mesh->owned = mesh->local = given->column_count;
    LM_TRY(lm_comm_offset(comm, given->column_count, &mesh->first, &mesh->total));
    LM_TRY(lm_agree(comm, copy_columns(mesh, given)));
    if (!given->bare) {
        LM_TRY(lm_mesh_distribute(mesh, scratch, given->elements));
        LM_TRY(fetch_ghosts(mesh));
        LM_TRY(lm_agree(comm, lm_mesh_measure(mesh, scratch)));
    }
    mesh->connected = mesh->element_count > 0;
    LM_TRY(lm_comm_any(comm, &mesh->connected));
    return lm_agree(comm, lm_mesh_link(mesh, scratch));
}

static lamina_status allocate(const description *given, lamina_mesh **mesh) {
    if (!mesh)
        return LM_FAIL(LAMINA_BAD_ARGUMENT, "the address for the new mesh is NULL");
    LM_TRY(check_description(given));
    *mesh = calloc(1, sizeof **mesh);
    if (!*mesh)
        return LM_OUT_OF_MEMORY();
    atomic_init(&(*mesh)->holders, 1);
    return LAMINA_OK;
}

static lamina_status create(MPI_Comm parent, const description *given, lamina_mesh **mesh) {
    if (mesh)
        *mesh = NULL;
    lm_comm comm;
    LM_TRY(lm_comm_open(parent, &comm));
    fenv_t host;
    lm_floating_enter(&host);
    lm_pool scratch = {0};
    lamina_status status = lm_agree(&comm, allocate(given, mesh));
    if (status == LAMINA_OK) {
        (*mesh)->comm = comm;
        status = build(*mesh, &scratch, given);
    } else {
        lm_comm_close(&comm);
    }
    if (status != LAMINA_OK)
        lamina_mesh_destroy(mesh);
    lm_pool_free(&scratch);
    lm_floating_leave(&host);
    return status;
}

lamina_status lamina_mesh_create_columns(MPI_Comm comm, int64_t column_count, lamina_mesh **mesh) {
    return create(comm, &(description){.bare = true, .column_count = column_count}, mesh);
}

lamina_status lamina_mesh_create_elements(MPI_Comm comm, int64_t column_count, const int64_t *ids,
                                          const double *x, const double *y, lamina_shape shape,
                                          int64_t element_count, const int64_t *element_nodes,
                                          lamina_mesh **mesh) {
    const description given = {.column_count = column_count,
                               .ids = ids,
                               .x = x,
                               .y = y,
                               .elements = {shape, element_count, element_nodes}};
    return create(comm, &given, mesh);
}

lamina_status lamina_mesh_areas(const lamina_mesh *mesh, double *areas) {
    LM_TRY(LM_REQUIRE(mesh));
    if (mesh->owned == 0)
        return LAMINA_OK;
    LM_TRY(LM_REQUIRE(areas));
    memcpy(areas, mesh->area, (size_t)mesh->owned * sizeof *areas);
    return LAMINA_OK;
}

void lamina_mesh_destroy(lamina_mesh **mesh) {
    if (!mesh || !*mesh)
        return;
    if (atomic_fetch_sub(&(*mesh)->holders, 1) == 1) {
        lm_comm_close(&(*mesh)->comm);
        lm_pool_free(&(*mesh)->pool);
        free(*mesh);
    }
    *mesh = NULL;
}
