#include "mesh/partition.h"

#include <metis.h>
#include <string.h>

/* With fewer, METIS leaves parts empty and complains on standard output. */
enum { FEWEST_NODES_PER_PART = 16 };

static lamina_status run_metis(const network *whole, int *owner) {
    if (whole->element_count * whole->width > IDX_MAX)
        return FAIL(LAMINA_BAD_MESH, "the mesh is too large for this build of METIS");
    idx_t elements = (idx_t)whole->element_count;
    idx_t nodes = (idx_t)whole->node_count;
    idx_t *starts = NEW(idx_t, elements + 1);
    idx_t *corners = NEW(idx_t, (whole->element_count * whole->width));
    for (idx_t e = 0, used = 0; e < elements; starts[++e] = used)
        for (int64_t c = 0; c < whole->width; c++)
            if (whole->elements[(int64_t)e * whole->width + c] >= 0)
                corners[used++] = (idx_t)whole->elements[(int64_t)e * whole->width + c];
    idx_t parts = world_size();
    idx_t cut = 0;
    idx_t *node_part = NEW(idx_t, nodes);
    if (METIS_PartMeshNodal(&elements, &nodes, starts, corners, NULL, NULL, &parts, NULL, NULL,
                            &cut, NEW(idx_t, elements), node_part) != METIS_OK)
        return FAIL(LAMINA_DEPENDENCY_FAILED, "METIS could not divide the mesh");
    for (idx_t node = 0; node < nodes; node++)
        owner[node] = (int)node_part[node];
    return LAMINA_OK;
}

lamina_status divide_grid(const grid *mesh, partition *result) {
    const network *whole = &mesh->columns;
    const int64_t ranks = world_size();
    *result = (partition){.whole = mesh, .owner = NEW(int, whole->node_count)};
    if (ranks > 1 && whole->element_count > 0 &&
        whole->node_count >= FEWEST_NODES_PER_PART * ranks) {
        TRY(agree(world_rank() == 0 ? run_metis(whole, result->owner) : LAMINA_OK));
        MPI_Bcast(result->owner, (int)whole->node_count, MPI_INT, 0, world());
    } else {
        for (int64_t node = 0; node < whole->node_count; node++)
            result->owner[node] = (int)(node * ranks / whole->node_count);
    }
    const int rank = world_rank();
    result->place = NEW(int64_t, whole->node_count);
    result->ids = NEW(int64_t, whole->node_count);
    for (int64_t node = 0; node < whole->node_count; node++)
        if (result->owner[node] == rank)
            result->ids[result->place[node] = result->count++] = node;
    return LAMINA_OK;
}

static const double *own_part(const partition *part, const double *values) {
    double *own = NEW(double, part->count);
    for (int64_t i = 0; i < part->count; i++)
        own[i] = values[part->ids[i]];
    return own;
}

/* Sides `first` to `end` - 1, which have one tag. */
static lamina_status name_sides(const partition *part, lamina_mesh *mesh, const side *first,
                                const side *end) {
    int64_t *items = NEW(int64_t, 2 * (end - first));
    double *lengths = NEW(double, end - first);
    double *distances = NEW(double, end - first);
    const int rank = world_rank();
    int64_t count = 0;
    for (const side *at = first; at < end; at++) {
        if (!part->whole->areas && rank == 0) {
            memcpy(items + 2 * count++, at->ends, sizeof at->ends);
        } else if (part->whole->areas && part->owner[at->cell] == rank) {
            lengths[count] = at->length;
            distances[count] = at->distance;
            items[count++] = part->place[at->cell];
        }
    }
    return part->whole->areas
               ? lamina_mesh_add_boundary(mesh, first->tag, count, items, lengths, distances)
               : lamina_mesh_tag_boundary(mesh, first->tag, count, items);
}

static lamina_status create_connected(const partition *part, lamina_mesh **mesh) {
    const grid *whole = part->whole;
    const network *columns = &whole->columns;
    const double *x = own_part(part, whole->plane[0]);
    const double *y = own_part(part, whole->plane[1]);
    if (whole->areas)
        return lamina_mesh_create_cells(world(), part->count, part->ids, x, y,
                                        own_part(part, whole->areas),
                                        world_rank() == 0 ? columns->element_count : 0,
                                        columns->elements, whole->lengths, whole->distances, mesh);
    /* Any rank may pass any element, so each passes a block. */
    const int64_t first = columns->element_count * world_rank() / world_size();
    const int64_t end = columns->element_count * (world_rank() + 1) / world_size();
    return lamina_mesh_create_elements(world(), part->count, part->ids, x, y, columns->shape,
                                       end - first, columns->elements + first * columns->width,
                                       mesh);
}

lamina_status create_mesh(const partition *part, lamina_mesh **mesh) {
    const grid *whole = part->whole;
    if (whole->columns.width == 0)
        return lamina_mesh_create_columns(world(), part->count, mesh);
    TRY(create_connected(part, mesh));
    for (int64_t first = 0, end = 1; first < whole->side_count; first = end++) {
        while (end < whole->side_count &&
               strcmp(whole->sides[end].tag, whole->sides[first].tag) == 0)
            end++;
        TRY(name_sides(part, *mesh, whole->sides + first, whole->sides + end));
    }
    return LAMINA_OK;
}

const double *gather_columns(const partition *part, const double *own, int width) {
    const int ranks = world_size();
    if (ranks == 1)
        return own;
    const int64_t nodes = world_rank() == 0 ? part->whole->columns.node_count : 0;
    int *counts = NEW(int, ranks);
    int *starts = NEW(int, ranks + 1);
    for (int64_t node = 0; node < nodes; node++)
        counts[part->owner[node]]++;
    for (int rank = 0; rank < ranks; rank++)
        starts[rank + 1] = starts[rank] + counts[rank];

    double *by_rank = NEW(double, (nodes * width));
    MPI_Datatype column = MPI_DATATYPE_NULL;
    MPI_Type_contiguous(width, MPI_DOUBLE, &column);
    MPI_Type_commit(&column);
    MPI_Gatherv(own, (int)part->count, column, by_rank, counts, starts, column, 0, world());
    MPI_Type_free(&column);

    double *by_node = NEW(double, (nodes * width));
    for (int64_t node = 0; node < nodes; node++)
        memcpy(by_node + node * width, by_rank + (int64_t)starts[part->owner[node]]++ * width,
               (size_t)width * sizeof *own);
    return by_node;
}
