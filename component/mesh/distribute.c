/* Sends the host's elements to the owners of their nodes, and finds the ghosts. */
#include "mesh/directory.h"
#include "mesh/mesh.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    int destination;
    lamina_shape shape;
    int64_t ids[LM_MAX_NODES];
    lm_address owners[LM_MAX_NODES];
} parcel;

static int node_count(const parcel *element) {
    return lm_reference_of(element->shape)->node_count;
}

/* Starts at the smallest id and goes round toward its smaller neighbour, so that copies of an
 * element are equal however the hosts wrote them. */
static lamina_status pack(lamina_shape shape, const int64_t *ids, const lm_address *owners,
                          lm_index position, parcel *element) {
    *element = (parcel){.shape = shape};
    if (shape == LAMINA_QUADRILATERAL && ids[3] < 0)
        element->shape = LAMINA_TRIANGLE;
    const int n = node_count(element);
    int start = 0;
    for (int a = 1; a < n; a++)
        start = ids[a] < ids[start] ? a : start;
    if (ids[start] < 0)
        return LM_FAIL(LAMINA_BAD_MESH, "element %td has the negative node id %" PRId64, position,
                       ids[start]);
    const int turn = ids[(start + 1) % n] <= ids[(start + n - 1) % n] ? 1 : n - 1;
    for (int a = 0; a < n; a++) {
        element->ids[a] = ids[(start + a * turn) % n];
        element->owners[a] = owners[(start + a * turn) % n];
    }
    return LAMINA_OK;
}

static bool is_first_of_its_rank(const parcel *element, int node) {
    for (int a = 0; a < node; a++)
        if (element->owners[a].rank == element->owners[node].rank)
            return false;
    return true;
}

/* One parcel for each element and each rank that owns a node of it. */
static lamina_status pack_all(lm_pool *scratch, lm_host_elements given, const lm_address *owners,
                              lm_records *parcels) {
    const int width = lm_reference_of(given.shape)->node_count;
    parcel *packed = LM_NEW(scratch, parcel, given.count * width);
    LM_TRY(lm_pool_status(scratch));
    *parcels = (lm_records){packed, 0, sizeof *packed};
    for (lm_index e = 0; e < given.count; e++) {
        parcel element;
        LM_TRY(pack(given.shape, given.nodes + e * width, owners + e * width, e, &element));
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

static lm_index local_index(const lamina_mesh *mesh, const lm_records *ghosts, lm_address owner) {
    if (owner.rank == mesh->comm.rank)
        return owner.index;
    return mesh->owned + lm_records_find(ghosts, &owner, lm_address_compare);
}

static lamina_status unpack(lamina_mesh *mesh, lm_pool *scratch, lm_records *parcels,
                            lm_records *ghosts) {
    lm_records_sort_unique(parcels, compare_parcels);
    LM_TRY(find_ghosts(mesh, scratch, parcels, ghosts));
    mesh->local = mesh->owned + ghosts->count;
    mesh->element_count = parcels->count;
    mesh->elements = LM_NEW(&mesh->pool, lm_element, parcels->count);
    LM_TRY(lm_pool_status(&mesh->pool));
    const parcel *elements = parcels->items;
    for (lm_index e = 0; e < parcels->count; e++) {
        mesh->elements[e].reference = lm_reference_of(elements[e].shape);
        for (int a = 0; a < node_count(&elements[e]); a++)
            mesh->elements[e].nodes[a] = local_index(mesh, ghosts, elements[e].owners[a]);
    }
    return LAMINA_OK;
}

lamina_status lm_mesh_distribute(lamina_mesh *mesh, lm_pool *scratch, lm_host_elements elements) {
    const lm_comm *comm = &mesh->comm;
    lm_directory directory;
    LM_TRY(lm_directory_build(comm, scratch, mesh->ids, mesh->owned, &directory));
    const lm_index corners = elements.count * lm_reference_of(elements.shape)->node_count;
    lm_address *owners = NULL;
    LM_TRY(lm_directory_find(&directory, elements.nodes, corners, &owners));

    lm_records parcels = {0};
    lm_records ghosts = {0};
    LM_TRY(lm_agree(comm, pack_all(scratch, elements, owners, &parcels)));
    LM_TRY(lm_comm_route(comm, scratch, &parcels));
    LM_TRY(lm_agree(comm, unpack(mesh, scratch, &parcels, &ghosts)));
    return lm_halo_build(comm, &mesh->pool, mesh->owned, ghosts.items, ghosts.count, &mesh->halo);
}
