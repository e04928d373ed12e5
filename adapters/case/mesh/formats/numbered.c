#include "mesh/formats/numbered.h"

#include "mesh/edges.h"

#include <stdlib.h>
#include <string.h>

lamina_status take_position(text_file *file, numbered_node *node) {
    TRY(take_number(file, "a node's x", &node->x));
    TRY(take_number(file, "a node's y", &node->y));
    return take_number(file, "a node's z or depth", &node->z);
}

numbered_element *add_element(numbered_mesh *mesh, int corners, const char *tag) {
    if (mesh->element_count == mesh->room) {
        numbered_element *larger = NEW(numbered_element, mesh->room = 2 * mesh->room + 64);
        if (mesh->elements)
            memcpy(larger, mesh->elements, (size_t)mesh->element_count * sizeof *larger);
        mesh->elements = larger;
    }
    numbered_element *added = &mesh->elements[mesh->element_count++];
    *added = (numbered_element){corners, .tag = tag, .line = mesh->file.number};
    return added;
}

lamina_status take_element(numbered_mesh *mesh, int corners, const char *tag) {
    numbered_element *added = add_element(mesh, corners, tag);
    for (int c = 0; c < corners; c++)
        TRY(take_integer(&mesh->file, "a node of an element", &added->nodes[c]));
    return LAMINA_OK;
}

static int compare_numbers(const void *a, const void *b) {
    const int64_t first = ((const numbered_node *)a)->number;
    const int64_t second = ((const numbered_node *)b)->number;
    return (first > second) - (first < second);
}

/* Replaces the elements' node numbers by places among the sorted nodes. */
static lamina_status look_up_nodes(numbered_mesh *mesh) {
    qsort(mesh->nodes, (size_t)mesh->node_count, sizeof *mesh->nodes, compare_numbers);
    for (int64_t i = 1; i < mesh->node_count; i++)
        if (mesh->nodes[i].number == mesh->nodes[i - 1].number)
            return REJECT(mesh->file.entry, "%s has two nodes numbered %lld", mesh->file.path,
                          (long long)mesh->nodes[i].number);
    for (numbered_element *e = mesh->elements; e < mesh->elements + mesh->element_count; e++) {
        mesh->file.number = e->line;
        for (int c = 0; c < e->corners; c++) {
            const numbered_node *found =
                bsearch(&(numbered_node){.number = e->nodes[c]}, mesh->nodes,
                        (size_t)mesh->node_count, sizeof *found, compare_numbers);
            if (!found)
                return REJECT_LINE(&mesh->file, "there is no node %lld", (long long)e->nodes[c]);
            e->nodes[c] = found - mesh->nodes;
        }
    }
    return LAMINA_OK;
}

static bool is_body(const numbered_element *element, int width) {
    return element->corners >= (width > 2 ? 3 : 2);
}

/* Returns each node's place in the outline, or -1 if no element uses it. */
static const int64_t *keep_used(const numbered_mesh *mesh, grid *result) {
    network *outline = &result->outline;
    int64_t *places = NEW(int64_t, mesh->node_count);
    for (const numbered_element *e = mesh->elements; e < mesh->elements + mesh->element_count; e++)
        for (int c = 0; is_body(e, outline->width) && c < e->corners; c++)
            places[e->nodes[c]] = 1;
    outline->x = NEW(double, mesh->node_count);
    outline->y = NEW(double, mesh->node_count);
    result->heights = NEW(double, mesh->node_count);
    for (int64_t i = 0; i < mesh->node_count; i++) {
        const int64_t place = places[i] = places[i] ? outline->node_count++ : -1;
        if (place < 0)
            continue;
        outline->x[place] = mesh->nodes[i].x;
        outline->y[place] = mesh->nodes[i].y;
        result->heights[place] = mesh->nodes[i].z;
    }
    outline->elements = NEW(int64_t, (mesh->element_count * outline->width));
    int64_t *next = outline->elements;
    for (const numbered_element *e = mesh->elements; e < mesh->elements + mesh->element_count; e++)
        for (int c = 0; is_body(e, outline->width) && c < outline->width; c++)
            *next++ = c < e->corners ? places[e->nodes[c]] : -1;
    outline->element_count = (next - outline->elements) / outline->width;
    return places;
}

static int compare_tags(const void *a, const void *b) {
    return strcmp(((const side *)a)->tag, ((const side *)b)->tag);
}

/* Lines inside the mesh tag nothing, and a side keeps its first tag. */
static void keep_boundary(const numbered_mesh *mesh, const int64_t *places, grid *result) {
    const edge_list edges = list_edges(&result->outline);
    bool *taken = NEW(bool, edges.count);
    for (int64_t i = 1; i < edges.count; i++)
        if (is_same_edge(&edges.items[i - 1], &edges.items[i]))
            taken[i - 1] = taken[i] = true;
    result->sides = NEW(side, mesh->element_count);
    for (const numbered_element *e = mesh->elements; e < mesh->elements + mesh->element_count;
         e++) {
        if (!e->tag || is_body(e, result->outline.width))
            continue;
        const side named = {e->tag,
                            .ends = {places[e->nodes[0]], places[e->nodes[e->corners - 1]]}};
        const edge *found = find_edge(edges, named.ends);
        if (found && !taken[found - edges.items]) {
            taken[found - edges.items] = true;
            result->sides[result->side_count++] = named;
        }
    }
    qsort(result->sides, (size_t)result->side_count, sizeof *result->sides, compare_tags);
}

lamina_status number_anew(numbered_mesh *mesh, grid *result) {
    static const lamina_shape shapes[] = {
        [2] = LAMINA_SEGMENT, [3] = LAMINA_TRIANGLE, [4] = LAMINA_QUADRILATERAL};
    int width = 0;
    for (int64_t e = 0; e < mesh->element_count; e++)
        width = mesh->elements[e].corners > width ? mesh->elements[e].corners : width;
    if (width < 2 || mesh->node_count == 0)
        return REJECT(mesh->file.entry, "%s has no nodes, or no elements", mesh->file.path);
    result->outline = (network){.shape = shapes[width], .width = width};
    TRY(look_up_nodes(mesh));
    keep_boundary(mesh, keep_used(mesh, result), result);
    return LAMINA_OK;
}
