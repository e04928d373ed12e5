#include "mesh/basins.h"

#include <string.h>

typedef struct {
    const lamina_mesh *mesh;
    const lm_exchange *exchange;
    lm_index *parent; /* a union-find forest of the local columns */
    int64_t *label;   /* ends as the smallest id in each column's basin */
    bool *spans;      /* at roots: whether the basin reaches another rank */
} search;

static lm_index root_of(lm_index *parent, lm_index column) {
    while (parent[column] != column)
        column = parent[column] = parent[parent[column]];
    return column;
}

static void join_locally(const search *s, const bool *wet) {
    const lamina_mesh *mesh = s->mesh;
    for (lm_index i = 0; i < mesh->local; i++)
        s->parent[i] = i;
    for (lm_index e = 0; e < mesh->element_count; e++) {
        const lm_element *element = &mesh->elements[e];
        if (!lm_element_is_wet(element, wet))
            continue;
        const lm_index root = root_of(s->parent, element->nodes[0]);
        for (int a = 1; a < element->reference->node_count; a++)
            s->parent[root_of(s->parent, element->nodes[a])] = root;
    }
    for (lm_index i = 0; i < mesh->local; i++) {
        s->parent[i] = root_of(s->parent, i);
        s->label[i] = mesh->ids[i];
    }
}

/* Spreads the smallest label through each local tree. Returns whether an owned label changed. */
static bool spread_labels(const search *s, int64_t *smallest) {
    const lamina_mesh *mesh = s->mesh;
    memcpy(smallest, s->label, (size_t)mesh->local * sizeof *smallest);
    for (lm_index i = 0; i < mesh->local; i++)
        if (s->label[i] < smallest[s->parent[i]])
            smallest[s->parent[i]] = s->label[i];
    bool changed = false;
    for (lm_index i = 0; i < mesh->owned; i++) {
        changed |= s->label[i] != smallest[s->parent[i]];
        s->label[i] = smallest[s->parent[i]];
    }
    return changed;
}

/* The sorted labels of all basins that span ranks. */
static lamina_status list_shared(const search *s, lm_pool *scratch, lm_records *shared) {
    const lamina_mesh *mesh = s->mesh;
    for (lm_index i = mesh->owned; i < mesh->local; i++)
        s->spans[s->parent[i]] = true;
    int64_t *labels = shared->items;
    for (lm_index i = 0; i < mesh->owned; i++)
        if (s->spans[s->parent[i]] && s->label[i] == mesh->ids[i])
            labels[shared->count++] = s->label[i];
    LM_TRY(lm_comm_share(s->exchange->comm, scratch, shared));
    lm_records_sort_unique(shared, lm_compare_ids);
    return LAMINA_OK;
}

static void number(lm_basins *basins, const search *s, const lm_records *shared) {
    basins->count = basins->shared = shared->count;
    for (lm_index i = 0; i < s->mesh->owned; i++)
        if (s->parent[i] == i && !s->spans[i])
            basins->of_column[i] = basins->count++;
    for (lm_index i = 0; i < s->mesh->owned; i++)
        basins->of_column[i] = s->spans[s->parent[i]]
                                   ? lm_records_find(shared, &s->label[i], lm_compare_ids)
                                   : basins->of_column[s->parent[i]];
}

static lamina_status find(lm_basins *basins, const lamina_mesh *mesh, const lm_exchange *exchange,
                          const bool *wet) {
    const lm_index local = mesh->local;
    const lm_comm *comm = exchange->comm;
    LM_SCOPED_POOL(scratch);
    const search s = {mesh, exchange, LM_NEW(&scratch, lm_index, local),
                      LM_NEW(&scratch, int64_t, local), LM_NEW(&scratch, bool, local)};
    int64_t *spare = LM_NEW(&scratch, int64_t, local);
    bool *mask = LM_NEW(&basins->pool, bool, local);
    basins->of_column = LM_NEW(&basins->pool, lm_index, local);
    LM_TRY(lm_agree(comm, lm_pools_status(&scratch, &basins->pool)));

    join_locally(&s, wet);
    for (bool changed = true; changed;) {
        LM_TRY(lm_exchange_run(exchange, s.label, sizeof *s.label));
        changed = spread_labels(&s, spare);
        LM_TRY(lm_comm_any(comm, &changed));
    }
    lm_records shared = {spare, 0, sizeof *spare};
    LM_TRY(list_shared(&s, &scratch, &shared));
    number(basins, &s, &shared);
    basins->wet = memcpy(mask, wet, (size_t)local * sizeof *wet);
    return LAMINA_OK;
}

lamina_status lm_basins_update(lm_basins *basins, const lamina_mesh *mesh,
                               const lm_exchange *exchange, const bool *wet) {
    bool stale = !basins->wet || memcmp(basins->wet, wet, (size_t)mesh->local * sizeof *wet) != 0;
    LM_TRY(lm_comm_any(exchange->comm, &stale));
    if (!stale)
        return LAMINA_OK;
    lm_pool_free(&basins->pool);
    basins->wet = NULL;
    return find(basins, mesh, exchange, wet);
}
