/* FVCOM's input: the triangles and nodes of NAME_grd.dat, with the depths of NAME_dep.dat. */
#include "mesh/formats/numbered.h"

#include <string.h>
#include <unistd.h>

static bool has_key(const text_file *file, const char *key) {
    return starts_with(file->line + strspn(file->line, " \t"), key) && strchr(file->line, '=');
}

static bool recognizes(const mesh_source *source) {
    text_file start = peek_at(source->text);
    return next_line(&start) && (has_key(&start, "Node Number") || has_key(&start, "Cell Number"));
}

/* Reads the lines such as "Node Number = 4", and the next. */
static lamina_status read_counts(text_file *file, int64_t *nodes, int64_t *cells) {
    file->commas = true;
    TRY(need_line(file, "the number of nodes"));
    while (has_key(file, "Node Number") || has_key(file, "Cell Number")) {
        int64_t *count = has_key(file, "Node") ? nodes : cells;
        file->line = strchr(file->line, '=') + 1;
        TRY(take_count(file, "the number of nodes or cells", count));
        TRY(need_line(file, "the first row"));
    }
    return LAMINA_OK;
}

static lamina_status read_node(text_file *file, numbered_node *node, bool *has_depths) {
    TRY(need_line(file, "a node"));
    TRY(take_integer(file, "a node's number", &node->number));
    TRY(take_number(file, "a node's x", &node->x));
    TRY(take_number(file, "a node's y", &node->y));
    const char *depth = take_word(file);
    *has_depths &= depth[0] != '\0';
    if (depth[0] && !parse_number(depth, &node->z))
        return REJECT_LINE(file, "expected a node's depth, not '%.40s'", depth);
    node->z = -node->z;
    if (parse_number(take_word(file), &(double){0}))
        return REJECT_LINE(file, "a node has at most four numbers, with points as decimal marks");
    return LAMINA_OK;
}

/* The model takes its depths from here, whatever the grid's file has. */
static lamina_status read_depths(const mesh_source *source, const char *path, numbered_mesh *mesh) {
    text_file file;
    int64_t count = mesh->node_count;
    TRY(open_text(source->entry, path, &file));
    TRY(read_counts(&file, &count, &(int64_t){0}));
    if (count != mesh->node_count)
        return REJECT(source->entry, "%s has %lld nodes, and the grid %lld", path, (long long)count,
                      (long long)mesh->node_count);
    for (int64_t i = 0; i < count; i++) {
        numbered_node row;
        if (i > 0)
            TRY(need_line(&file, "a node"));
        TRY(take_position(&file, &row));
        mesh->nodes[i].z = -row.z;
    }
    return LAMINA_OK;
}

static lamina_status read_fvcom_grid(const mesh_source *source, grid *result) {
    numbered_mesh mesh = {.file = *source->text};
    int64_t cells = 0;
    TRY(read_counts(&mesh.file, &mesh.node_count, &cells));
    if (cells == 0)
        return REJECT(source->entry, "%s is FVCOM's, but has no cells; name the _grd.dat file",
                      source->path);
    for (int64_t e = 0; e < cells; e++) {
        if (e > 0)
            TRY(need_line(&mesh.file, "a cell"));
        TRY(take_integer(&mesh.file, "a cell's number", &(int64_t){0}));
        TRY(take_element(&mesh, 3, NULL));
    }
    bool has_depths = true;
    mesh.nodes = NEW(numbered_node, mesh.node_count);
    for (int64_t i = 0; i < mesh.node_count; i++)
        TRY(read_node(&mesh.file, &mesh.nodes[i], &has_depths));
    const int stem = (int)strlen(source->path) - (int)strlen("grd.dat");
    const char *depths = format_text("%.*sdep.dat", stem, source->path);
    if (ends_with(source->path, "grd.dat") && access(depths, F_OK) == 0) {
        TRY(read_depths(source, depths, &mesh));
        has_depths = true;
    }
    TRY(number_anew(source, &mesh, result));
    result->heights = has_depths ? result->heights : NULL;
    return settle_unit(source, NOT_STATED, lies_within_degrees(&result->outline), result);
}

const mesh_format fvcom_grid_format = {"FVCOM grid", false, recognizes, read_fvcom_grid};
