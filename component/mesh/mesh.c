/* lamina_mesh: what all ways of making one share, and its lifetime. */
#include "base/floating.h"
#include "mesh/build.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

lamina_status lm_check_count(const char *name, int64_t count) {
    if (count < 0 || count > INT32_MAX)
        return LM_REFUSE("%s is %" PRId64 ", and must be 0 to %d on each rank", name, count,
                         INT32_MAX);
    return LAMINA_OK;
}

lamina_status lm_check_size(const char *what, double size, int64_t id) {
    if (size > 0 && isfinite(size))
        return LAMINA_OK;
    return LM_FAIL(LAMINA_BAD_MESH,
                   "%s is %g at column %" PRId64 "; it must be finite and positive", what, size,
                   id);
}

static lamina_status copy_column(lamina_mesh *mesh, const lm_description *given, lm_index i) {
    mesh->ids[i] = given->ids ? given->ids[i] : mesh->first + i;
    if (given->masked && given->masked[i]) {
        mesh->masked[i] = true;
        return LAMINA_OK;
    }
    mesh->x[i] = given->x ? given->x[i] : 0;
    mesh->y[i] = given->y ? given->y[i] : 0;
    mesh->area[i] = given->areas ? given->areas[i] : !given->elements.shape;
    if (mesh->ids[i] < 0)
        return LM_FAIL(LAMINA_BAD_MESH, "the id %" PRId64 " is negative", mesh->ids[i]);
    if (!isfinite(mesh->x[i]) || !isfinite(mesh->y[i]))
        return LM_FAIL(LAMINA_BAD_MESH, "the coordinates of column %" PRId64 " are not finite",
                       mesh->ids[i]);
    return given->cells ? lm_check_size("the area", mesh->area[i], mesh->ids[i]) : LAMINA_OK;
}

static lamina_status copy_columns(lamina_mesh *mesh, const lm_description *given) {
    mesh->ids = LM_NEW(&mesh->pool, int64_t, mesh->owned);
    mesh->x = LM_NEW(&mesh->pool, double, mesh->owned);
    mesh->y = LM_NEW(&mesh->pool, double, mesh->owned);
    mesh->area = LM_NEW(&mesh->pool, double, mesh->owned);
    mesh->masked = given->masked ? LM_NEW(&mesh->pool, bool, mesh->owned) : NULL;
    LM_TRY(lm_pool_status(&mesh->pool));
    for (lm_index i = 0; i < mesh->owned; i++)
        LM_TRY(copy_column(mesh, given, i));
    return LAMINA_OK;
}

lamina_status lm_mesh_fetch_ghosts(const lamina_mesh *mesh, lm_pool *pool, const void *owned,
                                   void **local) {
    const lm_exchange exchange = lm_exchange_new(&mesh->halo, &mesh->comm, pool, sizeof(double));
    void *copy = LM_NEW(pool, double, mesh->local);
    LM_TRY(lm_agree(&mesh->comm, lm_pool_status(pool)));
    *local = mesh->owned > 0 ? memcpy(copy, owned, (size_t)mesh->owned * sizeof(double)) : copy;
    return lm_exchange_run(&exchange, copy, sizeof(double));
}

static lamina_status connect(lamina_mesh *mesh, const lm_description *given) {
    void *ids = NULL;
    void *x = NULL;
    void *y = NULL;
    LM_TRY(lm_mesh_distribute(mesh, given->elements));
    LM_TRY(lm_mesh_fetch_ghosts(mesh, &mesh->pool, mesh->ids, &ids));
    LM_TRY(lm_mesh_fetch_ghosts(mesh, &mesh->pool, mesh->x, &x));
    LM_TRY(lm_mesh_fetch_ghosts(mesh, &mesh->pool, mesh->y, &y));
    mesh->ids = ids;
    mesh->x = x;
    mesh->y = y;
    if (!mesh->cells)
        LM_TRY(lm_agree(&mesh->comm, lm_mesh_measure(mesh)));
    mesh->connected = mesh->element_count > 0;
    mesh->quadratic =
        mesh->connected && mesh->elements->reference != mesh->elements->reference->geometry;
    LM_TRY(lm_comm_any(&mesh->comm, &mesh->quadratic));
    LM_TRY(lm_comm_any(&mesh->comm, &mesh->cannot_lump));
    return lm_comm_any(&mesh->comm, &mesh->connected);
}

lamina_status lm_mesh_build(lamina_mesh *mesh, const lm_description *given) {
    const lm_comm *comm = &mesh->comm;
    mesh->owned = mesh->local = given->column_count;
    mesh->cells = given->cells;
    LM_TRY(lm_comm_offset(comm, given->column_count, &mesh->first, &mesh->total));
    LM_TRY(lm_agree(comm, copy_columns(mesh, given)));
    if (given->elements.shape)
        LM_TRY(connect(mesh, given));
    return lm_agree(comm, lm_mesh_link(mesh));
}

static lamina_status allocate(lm_recipe recipe, lamina_mesh **mesh) {
    if (!mesh)
        return LM_REFUSE("the address for the new mesh is NULL");
    LM_TRY(recipe.check(recipe.given));
    *mesh = calloc(1, sizeof **mesh);
    if (!*mesh)
        return LM_OUT_OF_MEMORY();
    atomic_init(&(*mesh)->holders, 1);
    return LAMINA_OK;
}

lamina_status lm_mesh_create(MPI_Comm parent, lm_recipe recipe, lamina_mesh **mesh) {
    if (mesh)
        *mesh = NULL;
    lm_comm comm;
    LM_TRY(lm_comm_open(parent, &comm));
    LM_SCOPED_FLOATING();
    lamina_status status = lm_agree(&comm, allocate(recipe, mesh));
    if (status == LAMINA_OK) {
        (*mesh)->comm = comm;
        status = recipe.build(*mesh, recipe.given);
    } else {
        lm_comm_close(&comm);
    }
    if (status != LAMINA_OK)
        lamina_mesh_destroy(mesh);
    return status;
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
