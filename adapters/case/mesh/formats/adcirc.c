/* ADCIRC's fort.14 and SCHISM's hgrid.gr3. Boundaries are tagged open_1, ... and land_1, ... */
#include "mesh/formats/numbered.h"

static lamina_status read_body(numbered_mesh *mesh) {
    text_file *file = &mesh->file;
    int64_t elements = 0;
    if (file->number == 1) /* the title, unless that was blank */
        TRY(need_line(file, "the numbers of elements and nodes"));
    TRY(take_count(file, "ADCIRC's number of elements (the file is neither NetCDF nor Gmsh)",
                   &elements));
    TRY(take_count(file, "the number of nodes", &mesh->node_count));
    mesh->nodes = NEW(numbered_node, mesh->node_count);
    for (numbered_node *node = mesh->nodes; node < mesh->nodes + mesh->node_count; node++) {
        TRY(need_line(file, "a node"));
        TRY(take_integer(file, "a node's number", &node->number));
        TRY(take_position(file, node));
        node->z = -node->z;
    }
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

lamina_status read_adcirc(numbered_mesh *mesh) {
    text_file *file = &mesh->file;
    TRY(read_body(mesh));
    for (int land = 0; land < 2 && next_line(file); land++) {
        int64_t count = 0;
        TRY(take_count(file, "the number of boundaries", &count));
        if (count == 0)
            next_line(file);
        else
            TRY(need_line(file, "the total of the boundaries' nodes"));
        for (long long b = 1; b <= count; b++)
            TRY(read_string(mesh, format_text("%s_%lld", land ? "land" : "open", b), land));
    }
    return next_line(file) ? REJECT_LINE(file, "the file holds more than it declares") : LAMINA_OK;
}
