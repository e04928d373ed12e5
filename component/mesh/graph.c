/* The horizontal sparsity pattern, which all layers share. */
#include "mesh/build.h"

/* Sets ends[i] to where the room for row i ends, for rows that list every node of every element. */
static void bound_rows(const lamina_mesh *mesh, lm_index *ends) {
    for (lm_index e = 0; e < mesh->element_count; e++) {
        const lm_element *element = &mesh->elements[e];
        for (int a = 0; a < element->reference->node_count; a++)
            if (element->nodes[a] < mesh->owned)
                ends[element->nodes[a] + 1] += element->reference->node_count - 1;
    }
    for (lm_index i = 0; i < mesh->owned; i++)
        ends[i + 1] += ends[i] + 1;
}

static void add_once(lm_index *row, lm_index *length, lm_index column) {
    for (lm_index i = 0; i < *length; i++)
        if (row[i] == column)
            return;
    row[(*length)++] = column;
}

static void fill_rows(const lamina_mesh *mesh, lm_graph roomy, lm_index *lengths) {
    for (lm_index i = 0; i < mesh->owned; i++)
        add_once(roomy.columns + roomy.starts[i], &lengths[i], i);
    for (lm_index e = 0; e < mesh->element_count; e++) {
        const lm_element *element = &mesh->elements[e];
        for (int a = 0; a < element->reference->node_count; a++) {
            const lm_index i = element->nodes[a];
            for (int b = 0; i < mesh->owned && b < element->reference->node_count; b++)
                add_once(roomy.columns + roomy.starts[i], &lengths[i], element->nodes[b]);
        }
    }
}

lamina_status lm_mesh_link(lamina_mesh *mesh) {
    LM_SCOPED_POOL(scratch);
    lm_graph *graph = &mesh->graph;
    lm_graph roomy = {.starts = LM_NEW(&scratch, lm_index, mesh->owned + 1)};
    lm_index *lengths = LM_NEW(&scratch, lm_index, mesh->owned);
    LM_TRY(lm_pool_status(&scratch));
    bound_rows(mesh, roomy.starts);
    roomy.columns = LM_NEW(&scratch, lm_index, roomy.starts[mesh->owned]);
    graph->starts = LM_NEW(&mesh->pool, lm_index, mesh->owned + 1);
    LM_TRY(lm_pools_status(&scratch, &mesh->pool));
    fill_rows(mesh, roomy, lengths);

    for (lm_index i = 0; i < mesh->owned; i++)
        graph->starts[i + 1] = graph->starts[i] + lengths[i];
    graph->columns = LM_NEW(&mesh->pool, lm_index, graph->starts[mesh->owned]);
    LM_TRY(lm_pool_status(&mesh->pool));
    for (lm_index i = 0; i < mesh->owned; i++)
        for (lm_index j = 0; j < lengths[i]; j++)
            graph->columns[graph->starts[i] + j] = roomy.columns[roomy.starts[i] + j];
    return LAMINA_OK;
}
