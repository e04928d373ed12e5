/* A structured block, turned into cells and faces. Places in the halo become masked columns, so
 * that one stride leads through the host's arrays. */
#include "mesh/build.h"

#include <inttypes.h>

typedef struct {
    const int64_t *total, *first, *count;
    int halos[2][2]; /* [before or after the cells][direction] */
    bool periodic[2];
    const int *mask;
    const double *widths[2], *areas, *x, *y;
} block;

/* A place in the host's arrays. */
typedef struct {
    lm_index column;
    int64_t cell[2];
    bool water;
} place;

static lm_index with_halos(const block *b, int d) {
    return b->count[d] + b->halos[0][d] + b->halos[1][d];
}

/* A block without cells has no columns, whatever its halo. */
static lm_index extent(const block *b, int d) {
    return b->count[0] > 0 && b->count[1] > 0 ? with_halos(b, d) : 0;
}

static lamina_status check(const void *given) {
    const block *b = given;
    if (!b->total || !b->first || !b->count)
        return LM_REFUSE("`total`, `first` and `count` must not be NULL");
    for (int d = 0; d < 2; d++) {
        LM_TRY(lm_check_count("total", b->total[d]));
        LM_TRY(lm_check_count("count", b->count[d]));
        LM_TRY(lm_check_count("halo", b->halos[0][d]));
        LM_TRY(lm_check_count("upper_halo", b->halos[1][d]));
        LM_TRY(lm_check_count("the block's width", extent(b, d)));
        if (b->count[d] > 0 && (b->first[d] < 0 || b->first[d] > b->total[d] - b->count[d]))
            return LM_FAIL(LAMINA_BAD_MESH,
                           "%" PRId64 " cells from %" PRId64 " on do not fit in %" PRId64,
                           b->count[d], b->first[d], b->total[d]);
    }
    if (extent(b, 0) > 0 && !(b->widths[0] && b->widths[1]))
        return LM_REFUSE("`dx` and `dy` must not be NULL");
    return lm_check_count("the block's size", extent(b, 0) * extent(b, 1));
}

static place place_of(const block *b, lm_index column) {
    const lm_index row = with_halos(b, 0);
    const lm_index local[2] = {column % row - b->halos[0][0], column / row - b->halos[0][1]};
    place at = {column, {b->first[0] + local[0], b->first[1] + local[1]}, true};
    for (int d = 0; d < 2; d++)
        at.water &= local[d] >= 0 && local[d] < b->count[d];
    at.water = at.water && (!b->mask || b->mask[column]);
    return at;
}

static int64_t id_of(const block *b, const int64_t cell[2]) {
    return cell[0] + cell[1] * b->total[0];
}

typedef struct {
    int64_t *ids, *faces;
    bool *masked;
    double *areas;
    double *directions; /* stand in for the faces' sizes until both cells' widths are known */
    int64_t face_count;
} lists;

/* Each cell lists the faces to its east and north. Land has no id, so faces to it are dropped. */
static lamina_status list_cell(const block *b, place at, lists *out) {
    out->masked[at.column] = !at.water;
    out->ids[at.column] = at.water ? id_of(b, at.cell) : -1;
    if (!at.water)
        return LAMINA_OK;
    out->areas[at.column] =
        b->areas ? b->areas[at.column] : b->widths[0][at.column] * b->widths[1][at.column];
    for (int d = 0; d < 2; d++) {
        LM_TRY(lm_check_size(d ? "dy" : "dx", b->widths[d][at.column], out->ids[at.column]));
        int64_t next[2] = {at.cell[0], at.cell[1]};
        next[d] = (next[d] + 1) % b->total[d];
        if (next[d] == 0 && !b->periodic[d])
            continue;
        out->faces[2 * out->face_count] = out->ids[at.column];
        out->faces[2 * out->face_count + 1] = id_of(b, next);
        out->directions[out->face_count++] = d;
    }
    return LAMINA_OK;
}

static lamina_status list_cells(const block *b, lm_pool *scratch, lm_index count, lists *out) {
    *out = (lists){LM_NEW(scratch, int64_t, count),    LM_NEW(scratch, int64_t, 4 * count),
                   LM_NEW(scratch, bool, count),       LM_NEW(scratch, double, count),
                   LM_NEW(scratch, double, 2 * count), 0};
    LM_TRY(lm_pool_status(scratch));
    for (lm_index column = 0; column < count; column++)
        LM_TRY(list_cell(b, place_of(b, column), out));
    return LAMINA_OK;
}

static lamina_status size_faces(lamina_mesh *mesh, const block *b) {
    void *widths[2];
    for (int d = 0; d < 2; d++) {
        LM_TRY(lm_mesh_fetch_ghosts(mesh, &mesh->pool, b->widths[d], &widths[d]));
        mesh->block.widths[d] = widths[d];
    }
    for (lm_element *face = mesh->elements; face < mesh->elements + mesh->element_count; face++) {
        const int direction = (int)face->length; /* as list_cell left it */
        const double *along = widths[direction];
        const double *across = widths[1 - direction];
        face->distance = (along[face->nodes[0]] + along[face->nodes[1]]) / 2;
        face->length = (across[face->nodes[0]] + across[face->nodes[1]]) / 2;
    }
    return LAMINA_OK;
}

static lm_index neighbour_of(const lamina_mesh *mesh, const block *b, place at, int d, int end) {
    at.cell[d] += end ? 1 : -1;
    if (!at.water || (!b->periodic[d] && (at.cell[d] < 0 || at.cell[d] == b->total[d])))
        return -1;
    at.cell[d] = (at.cell[d] + b->total[d]) % b->total[d];
    const lm_graph *graph = &mesh->graph;
    for (lm_index slot = graph->starts[at.column] + 1; slot < graph->starts[at.column + 1]; slot++)
        if (mesh->ids[graph->columns[slot]] == id_of(b, at.cell))
            return graph->columns[slot];
    return -1;
}

static void find_beyond(lamina_mesh *mesh, const block *b, int d, int end) {
    const lm_index length = mesh->owned > 0 ? b->count[!d] : 0;
    lm_index *beyond = mesh->block.beyond[d][end] = LM_NEW(&mesh->pool, lm_index, length);
    for (lm_index along = 0; beyond && along < length; along++) {
        lm_index local[2];
        local[d] = b->halos[0][d] + end * (b->count[d] - 1);
        local[!d] = b->halos[0][!d] + along;
        beyond[along] =
            neighbour_of(mesh, b, place_of(b, local[0] + local[1] * with_halos(b, 0)), d, end);
    }
}

static lamina_status add_edge(lamina_mesh *mesh, const block *b, int d, int end) {
    LM_SCOPED_POOL(scratch);
    static const char *const tags[2][2] = {{"west", "east"}, {"south", "north"}};
    int64_t *columns = LM_NEW(&scratch, int64_t, extent(b, !d));
    double *lengths = LM_NEW(&scratch, double, extent(b, !d));
    double *distances = LM_NEW(&scratch, double, extent(b, !d));
    LM_TRY(lm_agree(&mesh->comm, lm_pool_status(&scratch)));
    int64_t count = 0;
    for (lm_index column = 0; column < mesh->owned; column++) {
        const place at = place_of(b, column);
        if (!at.water || at.cell[d] != end * (b->total[d] - 1))
            continue;
        lengths[count] = b->widths[!d][column];
        distances[count] = b->widths[d][column] / 2;
        columns[count++] = column;
    }
    return lamina_mesh_add_boundary(mesh, tags[d][end], count, columns, lengths, distances);
}

static lamina_status check_same_grid(const lm_comm *comm, const block *b) {
    for (int d = 0; d < 2; d++) {
        bool same = false;
        LM_TRY(lm_comm_same(comm, (double)(2 * b->total[d] + b->periodic[d]), &same));
        if (!same)
            return LM_FAIL(LAMINA_BAD_MESH, "the ranks disagree on `total` or `periodic`");
    }
    return LAMINA_OK;
}

static lamina_status build(lamina_mesh *mesh, const void *given) {
    const block *b = given;
    const lm_index count = extent(b, 0) * extent(b, 1);
    LM_SCOPED_POOL(scratch);
    lists listed;
    LM_TRY(check_same_grid(&mesh->comm, b));
    LM_TRY(lm_agree(&mesh->comm, list_cells(b, &scratch, count, &listed)));
    const lm_description cells = {count,
                                  listed.ids,
                                  b->x,
                                  b->y,
                                  listed.areas,
                                  listed.masked,
                                  true,
                                  {LAMINA_SEGMENT, listed.face_count, listed.faces,
                                   listed.directions, listed.directions, true}};
    LM_TRY(lm_mesh_build(mesh, &cells));
    mesh->block = (lm_block_shape){true,
                                   {with_halos(b, 0), with_halos(b, 1)},
                                   {b->halos[0][0], b->halos[0][1]},
                                   .count = {b->count[0], b->count[1]}};
    LM_TRY(size_faces(mesh, b));
    for (int edge = 0; edge < 4; edge++)
        find_beyond(mesh, b, edge / 2, edge % 2);
    LM_TRY(lm_agree(&mesh->comm, lm_pool_status(&mesh->pool)));
    for (int edge = 0; edge < 4; edge++)
        if (!b->periodic[edge / 2])
            LM_TRY(add_edge(mesh, b, edge / 2, edge % 2));
    return LAMINA_OK;
}

lamina_status lamina_mesh_create_uneven_block(MPI_Comm comm, const int64_t total[2],
                                              const int64_t first[2], const int64_t count[2],
                                              const int halo[2], const int upper_halo[2],
                                              const int periodic[2], const int *mask,
                                              const double *dx, const double *dy,
                                              const double *areas, const double *x, const double *y,
                                              lamina_mesh **mesh) {
    block given = {total, first, count, .mask = mask, {dx, dy}, areas, x, y};
    for (int d = 0; d < 2; d++) {
        given.halos[0][d] = halo ? halo[d] : 0;
        given.halos[1][d] = upper_halo ? upper_halo[d] : 0;
        given.periodic[d] = periodic && periodic[d];
    }
    return lm_mesh_create(comm, (lm_recipe){check, build, &given}, mesh);
}

lamina_status lamina_mesh_create_block(MPI_Comm comm, const int64_t total[2],
                                       const int64_t first[2], const int64_t count[2],
                                       const int halo[2], const int periodic[2], const int *mask,
                                       const double *dx, const double *dy, const double *areas,
                                       const double *x, const double *y, lamina_mesh **mesh) {
    return lamina_mesh_create_uneven_block(comm, total, first, count, halo, halo, periodic, mask,
                                           dx, dy, areas, x, y, mesh);
}
