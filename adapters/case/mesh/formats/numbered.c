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
    numbered_element *added = APPEND(mesh->elements, mesh->element_count);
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

typedef struct {
    int64_t nodes[4]; /* sorted */
    int64_t place;
} signature;

static int compare_integers(const void *a, const void *b) {
    return (*(const int64_t *)a > *(const int64_t *)b) -
           (*(const int64_t *)a < *(const int64_t *)b);
}

static int compare_signatures(const void *a, const void *b) {
    const signature *first = a;
    const signature *second = b;
    const int order = memcmp(first->nodes, second->nodes, sizeof first->nodes);
    return order ? order : compare_integers(&first->place, &second->place);
}

/* Gmsh lists an element once for each of its physical groups. */
static void drop_repeats(numbered_mesh *mesh, int width) {
    signature *sorted = NEW(signature, mesh->element_count);
    for (int64_t e = 0; e < mesh->element_count; e++) {
        sorted[e].place = e;
        for (int c = 0; c < 4; c++)
            sorted[e].nodes[c] = c < mesh->elements[e].corners ? mesh->elements[e].nodes[c] : -1;
        qsort(sorted[e].nodes, 4, sizeof(int64_t), compare_integers);
    }
    qsort(sorted, (size_t)mesh->element_count, sizeof *sorted, compare_signatures);
    for (int64_t i = 1; i < mesh->element_count; i++) {
        numbered_element *element = &mesh->elements[sorted[i].place];
        if (is_body(element, width) &&
            memcmp(sorted[i].nodes, sorted[i - 1].nodes, sizeof sorted->nodes) == 0)
            *element = (numbered_element){0};
    }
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

static bool has_condition(const mesh_source *source, const char *tag) {
    for (int f = 0; f < lamina_entry_count(source->fields); f++)
        if (lamina_entry_find(lamina_entry_find(lamina_entry_at(source->fields, f), "lateral"),
                              tag))
            return true;
    return false;
}

/* A side has one tag: the first for which a field has a condition, or else the very first. */
static const char *choose_tag(const mesh_source *source, const char *earlier, const char *later) {
    if (!earlier || strcmp(earlier, later) == 0 || !has_condition(source, later))
        return earlier ? earlier : later;
    if (!has_condition(source, earlier))
        return later;
    warn("%s: sides that are in both '%s' and '%s' count as '%s' alone", source->path, earlier,
         later, earlier);
    return earlier;
}

/* Lines inside the mesh tag nothing. */
static void keep_boundary(const mesh_source *source, const numbered_mesh *mesh,
                          const int64_t *places, grid *result) {
    const edge_list edges = list_edges(&result->outline);
    side **side_of = NEW(side *, edges.count);
    result->sides = NEW(side, mesh->element_count);
    for (const numbered_element *e = mesh->elements; e < mesh->elements + mesh->element_count;
         e++) {
        if (!e->tag || is_body(e, result->outline.width))
            continue;
        const side named = {.ends = {places[e->nodes[0]], places[e->nodes[e->corners - 1]]}};
        const edge *found = find_edge(edges, named.ends);
        if (!found || is_inner_edge(edges, found))
            continue;
        side **kept = &side_of[found - edges.items];
        if (!*kept)
            *(*kept = &result->sides[result->side_count++]) = named;
        (*kept)->tag = choose_tag(source, (*kept)->tag, e->tag);
    }
    qsort(result->sides, (size_t)result->side_count, sizeof *result->sides, compare_tags);
}

lamina_status number_anew(const mesh_source *source, numbered_mesh *mesh, grid *result) {
    static const lamina_shape shapes[] = {
        [2] = LAMINA_SEGMENT, [3] = LAMINA_TRIANGLE, [4] = LAMINA_QUADRILATERAL};
    int width = 0;
    for (int64_t e = 0; e < mesh->element_count; e++)
        width = mesh->elements[e].corners > width ? mesh->elements[e].corners : width;
    if (width < 2 || mesh->node_count == 0)
        return REJECT(mesh->file.entry, "%s has no nodes, or no elements", mesh->file.path);
    result->outline = (network){.shape = shapes[width], .width = width};
    TRY(look_up_nodes(mesh));
    drop_repeats(mesh, width);
    keep_boundary(source, mesh, keep_used(mesh, result), result);
    return LAMINA_OK;
}
