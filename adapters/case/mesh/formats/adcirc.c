/* ADCIRC's fort.14 and SCHISM's hgrid.gr3. Boundaries are tagged open_1, ... and land_1, ... */
#include "mesh/formats/numbered.h"

#include <ctype.h>
#include <string.h>

/* How many numbers the current line starts with. This uses the line up. */
static int count_numbers(text_file *file) {
    int count = 0;
    while (parse_number(take_word(file), &(double){0}))
        count++;
    return count;
}

/* Moves to the line of the counts, which follows the title unless that is blank. */
static bool pass_title(text_file *file) {
    file->commas = true;
    return next_line(file) && (file->number > 1 || next_line(file));
}

bool has_adcirc_ending(const char *path) {
    return ends_with(path, ".14") || ends_with(path, ".gr3") || ends_with(path, ".ll");
}

static bool recognizes(const mesh_source *source) {
    text_file start = peek_at(source->text);
    return has_adcirc_ending(source->path) ||
           (pass_title(&start) && count_numbers(&start) >= 2 &&
            (!next_line(&start) || count_numbers(&start) >= 4) && !name_by_ending(source->path));
}

/* Commas part numbers, so decimal commas would make more of them. */
static lamina_status read_node(text_file *file, numbered_node *node) {
    TRY(need_line(file, "a node"));
    const char *comma = strchr(file->line, ',');
    const char *word = comma;
    while (word && word > file->line && !isblank((unsigned char)word[-1]))
        word--;
    char suspect[40] = "";
    if (comma && isdigit((unsigned char)comma[1]))
        (void)snprintf(suspect, sizeof suspect, "%.*s", (int)strcspn(word, " \t"), word);
    TRY(take_integer(file, "a node's number", &node->number));
    TRY(take_position(file, node));
    node->z = -node->z;
    if (suspect[0] && count_numbers(file) > 0)
        return REJECT_LINE(
            file, "a node has four numbers; in '%s' the decimal mark must be a point", suspect);
    return LAMINA_OK;
}

static lamina_status read_body(numbered_mesh *mesh) {
    text_file *file = &mesh->file;
    int64_t elements = 0;
    if (!pass_title(file))
        return REJECT_LINE(file, "the file ends where the numbers of elements and nodes should be");
    TRY(take_count(file, "the number of elements", &elements));
    TRY(take_count(file, "the number of nodes", &mesh->node_count));
    mesh->nodes = NEW(numbered_node, mesh->node_count);
    for (int64_t i = 0; i < mesh->node_count; i++)
        TRY(read_node(file, &mesh->nodes[i]));
    for (int64_t e = 0, number = 0, corners = 0; e < elements; e++) {
        TRY(need_line(file, "an element"));
        TRY(take_integer(file, "an element's number", &number));
        TRY(take_integer(file, "an element's count of nodes", &corners));
        if (corners != 3 && corners != 4)
            return REJECT_LINE(file, "an element has 3 or 4 nodes, not %lld", (long long)corners);
        TRY(take_element(mesh, (int)corners, NULL));
    }
    return LAMINA_OK;
}

static void add_side(numbered_mesh *mesh, const char *tag, int64_t from, int64_t to) {
    numbered_element *added = add_element(mesh, 2, tag);
    added->nodes[0] = from;
    added->nodes[1] = to;
}

/* A string of nodes. An island's closes on itself, and a barrier's has a node on either side. */
static lamina_status read_string(numbered_mesh *mesh, const char *tag, bool land) {
    text_file *file = &mesh->file;
    int64_t count = 0;
    double type = 0;
    TRY(need_line(file, "a boundary"));
    TRY(take_count(file, "the number of a boundary's nodes", &count));
    if (!land || !parse_number(take_word(file), &type) || type < 0 || type > 1000)
        type = 0;
    const int kind = (int)type % 10;
    int64_t first = 0;
    int64_t last[2] = {0};
    for (int64_t i = 0; i < count; i++) {
        TRY(need_line(file, "a boundary's node"));
        for (int bank = 0; bank < (kind == 4 || kind == 5 ? 2 : 1); bank++) {
            const int64_t before = last[bank];
            TRY(take_integer(file, "a boundary's node", &last[bank]));
            if (i > 0)
                add_side(mesh, tag, before, last[bank]);
        }
        first = i == 0 ? last[0] : first;
    }
    if (kind == 1 && count > 0)
        add_side(mesh, tag, last[0], first);
    return LAMINA_OK;
}

static bool starts_with_digit(const text_file *file) {
    return isdigit((unsigned char)file->line[strspn(file->line, " \t")]);
}

/* The models read the open boundaries and the land boundaries that are declared, and no more. */
static lamina_status read_boundaries(numbered_mesh *mesh) {
    text_file *file = &mesh->file;
    bool more = next_line(file);
    for (int land = 0; land < 2 && more && starts_with_digit(file);
         land++, more = next_line(file)) {
        int64_t count = 0;
        TRY(take_count(file, "the number of boundaries", &count));
        if (count == 0)
            next_line(file);
        else
            TRY(need_line(file, "the total of the boundaries' nodes"));
        for (long long b = 1; b <= count; b++)
            TRY(read_string(mesh, format_text("%s_%lld", land ? "land" : "open", b), land));
    }
    if (more && !strstr(file->line, "eneric")) /* which SMS always appends */
        warn("%s: line %lld and all after it are passed over, as ADCIRC and SCHISM do", file->path,
             (long long)file->number);
    return LAMINA_OK;
}

/* These meshes are often in degrees, and do not say. */
static lamina_status read_adcirc(const mesh_source *source, grid *result) {
    numbered_mesh mesh = {.file = *source->text};
    const char *start = mesh.file.rest;
    const statement title = {source->path, NULL,
                             format_text("%.*s", (int)strcspn(start, "\r\n"), start)};
    if (has_word(title.text, KEYS("ft", "feet", "fathoms")))
        pass_over(title, "unit in the title", "lengths and depths are read as metres");
    TRY(read_body(&mesh));
    TRY(read_boundaries(&mesh));
    TRY(number_anew(source, &mesh, result));
    return settle_unit(source, NOT_STATED, lies_within_degrees(&result->outline), result);
}

const mesh_format adcirc_format = {"ADCIRC or SCHISM", false, recognizes, read_adcirc};
