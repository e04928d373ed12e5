/* Sends the host's elements to the owners of their nodes, and finds the ghosts. */
#include "mesh/build.h"

#include <inttypes.h>
#include <stdlib.h>

typedef struct {
    int destination, sender;
    lamina_shape shape;
    int64_t ids[LM_MAX_NODES];
    lm_address owners[LM_MAX_NODES];
    double length, distance;
} parcel;

static int node_count(const parcel *element) {
    return lm_reference_of(element->shape)->node_count;
}

/* Which of the host's nodes comes at place `a`, if the corners go from `start` by `turn`. */
static int source_of(const lm_reference *reference, int a, int start, int turn) {
    const int n = reference->corner_count;
    if (a < n)
        return (start + a * turn) % n;
    if (a >= 2 * n || reference->dimension == 1)
        return a;
    return n + (start + (a - n + (turn > 1)) * turn) % n;
}

/* Starts at the smallest id and goes round toward its smaller neighbour, so that copies of an
 * element are equal however the hosts wrote them. */
static void pack(lamina_shape shape, const int64_t *ids, const lm_address *owners,
                 parcel *element) {
    const lm_reference *reference = lm_reference_of(shape);
    element->shape =
        reference->triangle && ids[reference->node_count - 1] < 0 ? reference->triangle : shape;
    reference = lm_reference_of(element->shape);
    const int n = reference->corner_count;
    int start = 0;
    for (int a = 1; a < n; a++)
        start = ids[a] < ids[start] ? a : start;
    const int turn = ids[(start + 1) % n] <= ids[(start + n - 1) % n] ? 1 : n - 1;
    for (int a = 0; a < reference->node_count; a++) {
        element->ids[a] = ids[source_of(reference, a, start, turn)];
        element->owners[a] = owners[source_of(reference, a, start, turn)];
    }
}

static lamina_status check_nodes(const parcel *element, lm_index position) {
    for (int a = 0; a < node_count(element); a++)
        if (element->ids[a] < 0 || element->owners[a].rank < 0)
            return LM_FAIL(LAMINA_BAD_MESH,
                           "element %td of rank %d refers to column %" PRId64 ", which %s",
                           position, element->sender, element->ids[a],
                           element->ids[a] < 0 ? "is negative" : "no rank owns");
    return LAMINA_OK;
}

/* A face from a cell to itself carries nothing. */
static bool is_dropped(lm_host_elements given, const parcel *face) {
    return (given.lengths && face->ids[0] == face->ids[1]) ||
           (given.from_block && (face->owners[0].rank < 0 || face->owners[1].rank < 0));
}

static bool is_first_of_its_rank(const parcel *element, int node) {
    for (int a = 0; a < node; a++)
        if (element->owners[a].rank == element->owners[node].rank)
            return false;
    return true;
}

/* One parcel for each element and each rank that owns a node of it. */
static lamina_status pack_all(int rank, lm_pool *scratch, lm_host_elements given,
                              const lm_address *owners, lm_records *parcels) {
    const int width = lm_reference_of(given.shape)->node_count;
    parcel *packed = LM_NEW(scratch, parcel, given.count * width);
    LM_TRY(lm_pool_status(scratch));
    *parcels = (lm_records){packed, 0, sizeof *packed};
    for (lm_index e = 0; e < given.count; e++) {
        parcel element = {.sender = given.from_block ? 0 : rank,
                          .length = given.lengths ? given.lengths[e] : 0,
                          .distance = given.lengths ? given.distances[e] : 0};
        pack(given.shape, given.nodes + e * width, owners + e * width, &element);
        if (is_dropped(given, &element))
            continue;
        LM_TRY(check_nodes(&element, e));
        for (int a = 0; a < node_count(&element); a++) {
            element.destination = element.owners[a].rank;
            if (is_first_of_its_rank(&element, a))
                packed[parcels->count++] = element;
        }
    }
    return LAMINA_OK;
}

static int compare_parcels(const void *a, const void *b) {
    const parcel *first = a;
    const parcel *second = b;
    for (int node = 0; node < LM_MAX_NODES; node++)
        if (first->ids[node] != second->ids[node])
            return LM_COMPARE(first->ids[node], second->ids[node]);
    return 0;
}

static int compare_faces(const void *a, const void *b) {
    const parcel *first = a;
    const parcel *second = b;
    if (compare_parcels(a, b) != 0)
        return compare_parcels(a, b);
    if (first->sender != second->sender)
        return LM_COMPARE(first->sender, second->sender);
    return first->length != second->length ? LM_COMPARE(first->length, second->length)
                                           : LM_COMPARE(first->distance, second->distance);
}

/* Two cells may share several faces, as in a short periodic row: the first sender's count. */
static void sort_faces(lm_records *parcels) {
    parcel *faces = parcels->items;
    qsort(faces, (size_t)parcels->count, sizeof *faces, compare_faces);
    lm_index kept = 0;
    for (lm_index f = 0; f < parcels->count; f++)
        if (kept == 0 || faces[kept - 1].sender == faces[f].sender ||
            compare_parcels(&faces[kept - 1], &faces[f]) != 0)
            faces[kept++] = faces[f];
    parcels->count = kept;
}

static lamina_status find_ghosts(const lamina_mesh *mesh, lm_pool *scratch,
                                 const lm_records *parcels, lm_records *ghosts) {
    lm_address *foreign = LM_NEW(scratch, lm_address, parcels->count * LM_MAX_NODES);
    LM_TRY(lm_pool_status(scratch));
    *ghosts = (lm_records){foreign, 0, sizeof *foreign};
    const parcel *elements = parcels->items;
    for (lm_index e = 0; e < parcels->count; e++)
        for (int a = 0; a < node_count(&elements[e]); a++)
            if (elements[e].owners[a].rank != mesh->comm.rank)
                foreign[ghosts->count++] = elements[e].owners[a];
    lm_records_sort_unique(ghosts, lm_address_compare);
    return LAMINA_OK;
}

static lamina_status unpack(lamina_mesh *mesh, lm_pool *scratch, lm_records *parcels,
                            lm_records *ghosts) {
    if (mesh->cells)
        sort_faces(parcels);
    else
        lm_records_sort_unique(parcels, compare_parcels);
    LM_TRY(find_ghosts(mesh, scratch, parcels, ghosts));
    mesh->local = mesh->owned + ghosts->count;
    mesh->element_count = parcels->count;
    mesh->elements = LM_NEW(&mesh->pool, lm_element, parcels->count);
    LM_TRY(lm_pool_status(&mesh->pool));
    const parcel *elements = parcels->items;
    for (lm_index e = 0; e < parcels->count; e++) {
        mesh->elements[e] = (lm_element){.reference = lm_reference_of(elements[e].shape),
                                         .length = elements[e].length,
                                         .distance = elements[e].distance};
        mesh->cannot_lump |= elements[e].shape == LAMINA_QUADRATIC_TRIANGLE;
        for (int a = 0; a < node_count(&elements[e]); a++)
            mesh->elements[e].nodes[a] =
                lm_local_index(mesh->comm.rank, mesh->owned, ghosts, elements[e].owners[a]);
    }
    return LAMINA_OK;
}

lamina_status lm_mesh_distribute(lamina_mesh *mesh, lm_host_elements elements) {
    LM_SCOPED_POOL(scratch);
    const lm_comm *comm = &mesh->comm;
    const lm_index corners = elements.count * lm_reference_of(elements.shape)->node_count;
    lm_address *owners = NULL;
    LM_TRY(lm_find_owners(mesh, &scratch, elements.nodes, corners, &owners));

    lm_records parcels = {0};
    lm_records ghosts = {0};
    LM_TRY(lm_agree(comm, pack_all(comm->rank, &scratch, elements, owners, &parcels)));
    LM_TRY(lm_comm_route(comm, &scratch, &parcels));
    LM_TRY(lm_agree(comm, unpack(mesh, &scratch, &parcels, &ghosts)));
    return lm_halo_build(comm, &mesh->pool, mesh->owned, ghosts.items, ghosts.count, &mesh->halo);
}
