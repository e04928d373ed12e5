/* Named parts of the boundary. A failed call leaves the mesh as it was. */
#include "base/floating.h"
#include "mesh/build.h"

#include <inttypes.h>
#include <string.h>

typedef struct {
    lamina_mesh *mesh;
    const char *tag;
    int64_t count;
    const int64_t *items;
    const double *lengths, *distances;
    bool cells;
} request;

static lamina_status check_request(const request *asked) {
    if (!asked->tag || !asked->tag[0] || strchr(asked->tag, '.'))
        return LM_REFUSE("a tag is a name without dots");
    if (asked->mesh->cells != asked->cells)
        return LM_REFUSE("finite elements take lamina_mesh_tag_boundary, and "
                         "finite volumes lamina_mesh_add_boundary");
    if (atomic_load(&asked->mesh->holders) > 1)
        return LM_REFUSE("the boundary must be named before lamina_init");
    if (asked->count > 0 &&
        (!asked->items || (asked->cells && !(asked->lengths && asked->distances))))
        return LM_REFUSE("the arrays of the boundary '%s' are NULL", asked->tag);
    return lm_check_count("count", asked->count);
}

int lm_mesh_tag_index(const lamina_mesh *mesh, const char *tag) {
    int index = 0;
    while (index < mesh->tag_count && strcmp(mesh->tags[index], tag) != 0)
        index++;
    return index;
}

/* Makes room for the tag and `added` sides, and counts neither yet. */
static lamina_status make_room(const request *asked, lm_index added) {
    lamina_mesh *mesh = asked->mesh;
    mesh->pool.failed = false;
    const char **tags = LM_NEW(&mesh->pool, const char *, mesh->tag_count + 1);
    const char *tag = lm_pool_text(&mesh->pool, asked->tag, strlen(asked->tag));
    lm_side *sides = added ? LM_NEW(&mesh->pool, lm_side, mesh->side_count + added) : mesh->sides;
    LM_TRY(lm_pool_status(&mesh->pool));
    for (int t = 0; t <= mesh->tag_count; t++)
        tags[t] = t < mesh->tag_count ? mesh->tags[t] : tag;
    for (lm_index s = 0; added && s < mesh->side_count; s++)
        sides[s] = mesh->sides[s];
    mesh->tags = tags;
    mesh->sides = sides;
    return LAMINA_OK;
}

static lamina_status write_faces(const request *asked) {
    lamina_mesh *mesh = asked->mesh;
    LM_TRY(make_room(asked, asked->count));
    for (lm_index f = 0; f < asked->count; f++) {
        const int64_t column = asked->items[f];
        if (column < 0 || column >= mesh->owned)
            return LM_FAIL(LAMINA_BAD_MESH,
                           "the boundary '%s' has the column %" PRId64 ", but rank %d has %td",
                           asked->tag, column, mesh->comm.rank, mesh->owned);
        LM_TRY(lm_check_size("a boundary face's length", asked->lengths[f], mesh->ids[column]));
        LM_TRY(lm_check_size("a boundary face's distance", asked->distances[f], mesh->ids[column]));
        mesh->sides[mesh->side_count + f] =
            (lm_side){column, lm_mesh_tag_index(mesh, asked->tag), asked->lengths[f],
                      .distance = asked->distances[f]};
    }
    return LAMINA_OK;
}

static lamina_status add_faces(const request *asked) {
    LM_TRY(lm_agree(&asked->mesh->comm, write_faces(asked)));
    asked->mesh->side_count += asked->count;
    asked->mesh->connected = true;
    return LAMINA_OK;
}

typedef int64_t pair[2];

static lamina_status check_all_found(const request *asked, const pair *sides, const double *found,
                                     lm_index count) {
    for (lm_index s = 0; s < count; s++)
        if (found[s] == 0)
            return LM_FAIL(LAMINA_BAD_MESH,
                           "the side from node %" PRId64 " to %" PRId64
                           " in '%s' is not on the boundary",
                           sides[s][0], sides[s][1], asked->tag);
    return LAMINA_OK;
}

/* Every rank sees the tag's whole list for a moment; a boundary is small beside its mesh. */
static lamina_status tag_sides(const request *asked) {
    LM_SCOPED_POOL(scratch);
    lamina_mesh *mesh = asked->mesh;
    pair *own = LM_NEW(&scratch, pair, asked->count);
    LM_TRY(lm_agree(&mesh->comm, own ? make_room(asked, 0) : LM_OUT_OF_MEMORY()));
    for (lm_index s = 0; s < asked->count; s++) {
        const int64_t *ends = asked->items + 2 * s;
        own[s][0] = ends[ends[1] < ends[0]];
        own[s][1] = ends[ends[1] >= ends[0]];
    }
    lm_records all = {own, asked->count, sizeof *own};
    LM_TRY(lm_comm_share(&mesh->comm, &scratch, &all));
    lm_records_sort_unique(&all, lm_compare_ends);
    double *found = LM_NEW(&scratch, double, all.count);
    LM_TRY(lm_agree(&mesh->comm, lm_pool_status(&scratch)));
    for (lm_index s = 0; s < mesh->side_count; s++) {
        const lm_index place = lm_records_find(&all, mesh->sides[s].ends, lm_compare_ends);
        if (place >= 0)
            found[place] = 1;
    }
    LM_TRY(lm_comm_max(&mesh->comm, found, (int)all.count));
    LM_TRY(check_all_found(asked, (const pair *)all.items, found, all.count));
    for (lm_index s = 0; s < mesh->side_count; s++)
        if (lm_records_find(&all, mesh->sides[s].ends, lm_compare_ends) >= 0)
            mesh->sides[s].tag = lm_mesh_tag_index(mesh, asked->tag);
    return LAMINA_OK;
}

static lamina_status name_boundary(const request *asked) {
    lamina_mesh *mesh = asked->mesh;
    if (!mesh)
        return LM_REFUSE("the mesh is NULL");
    LM_TRY(lm_comm_usable(&mesh->comm));
    LM_SCOPED_FLOATING();
    bool same = false;
    LM_TRY(lm_agree(&mesh->comm, check_request(asked)));
    LM_TRY(lm_comm_same(&mesh->comm, lm_hash_text(0, asked->tag), &same));
    if (!same)
        return LM_REFUSE("the ranks disagree on the boundary's tag");
    LM_TRY(asked->cells ? add_faces(asked) : tag_sides(asked));
    mesh->tag_count += lm_mesh_tag_index(mesh, asked->tag) == mesh->tag_count;
    return LAMINA_OK;
}

lamina_status lamina_mesh_tag_boundary(lamina_mesh *mesh, const char *tag, int64_t count,
                                       const int64_t *ends) {
    return name_boundary(&(request){mesh, tag, count, .items = ends});
}

lamina_status lamina_mesh_add_boundary(lamina_mesh *mesh, const char *tag, int64_t count,
                                       const int64_t *columns, const double *lengths,
                                       const double *distances) {
    return name_boundary(&(request){mesh, tag, count, columns, lengths, distances, true});
}
