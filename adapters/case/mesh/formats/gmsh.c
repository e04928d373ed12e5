/* Gmsh's ASCII formats 2.2 and 4.1. Physical groups tag the boundary, by name or else by number. */
#include "mesh/formats/numbered.h"

#include <string.h>

/* A physical group's name, or the group of an entity. */
typedef struct label {
    int64_t dimension, number;
    const char *tag;
    const struct label *next;
} label;

typedef struct {
    numbered_mesh *mesh;
    text_file *file;
    bool blocks; /* format 4.1 */
    const label *names, *entities;
} reader;

static void add_label(const label **list, int64_t dimension, int64_t number, const char *tag) {
    label *added = NEW(label, 1);
    *added = (label){dimension, number, tag, *list};
    *list = added;
}

static const char *find_label(const label *list, int64_t dimension, int64_t number) {
    while (list && (list->dimension != dimension || list->number != number))
        list = list->next;
    return list ? list->tag : NULL;
}

static const char *group_tag(const reader *in, int64_t dimension, int64_t group) {
    group = group < 0 ? -group : group; /* the sign is an orientation */
    const char *name = find_label(in->names, dimension, group);
    return name || group == 0 || dimension > 1 ? name : format_text("%lld", (long long)group);
}

/* The next line, which starts with `count` integers. */
static lamina_status read_row(reader *in, const char *what, int count, int64_t *values) {
    TRY(need_line(in->file, what));
    for (int i = 0; i < count; i++)
        TRY(take_integer(in->file, what, &values[i]));
    return LAMINA_OK;
}

static lamina_status read_format(reader *in) {
    TRY(need_line(in->file, "the version"));
    const char *version = take_word(in->file);
    in->blocks = strcmp(version, "4.1") == 0;
    if ((!in->blocks && strcmp(version, "2.2") != 0) || strcmp(take_word(in->file), "0") != 0)
        return REJECT_LINE(in->file, "save the mesh as ASCII in Gmsh's format 2.2 or 4.1");
    return LAMINA_OK;
}

static lamina_status read_names(reader *in) {
    int64_t count = 0;
    TRY(read_row(in, "the number of names", 1, &count));
    for (int64_t i = 0; i < count; i++) {
        int64_t row[2];
        TRY(read_row(in, "a physical group", 2, row));
        const char *name = strchr(in->file->line, '"');
        if (!name)
            return REJECT_LINE(in->file, "expected a name in quotes");
        add_label(&in->names, row[0], row[1],
                  format_text("%.*s", (int)strcspn(name + 1, "\""), name + 1));
    }
    return LAMINA_OK;
}

static lamina_status read_entities(reader *in) {
    int64_t counts[4];
    TRY(read_row(in, "the numbers of entities", 4, counts));
    for (int dimension = 0; dimension < 4; dimension++) {
        for (int64_t i = 0; i < counts[dimension]; i++) {
            int64_t number = 0;
            int64_t groups = 0;
            int64_t group = 0;
            TRY(read_row(in, "an entity", 1, &number));
            for (int bound = 0; bound < (dimension == 0 ? 3 : 6); bound++)
                take_word(in->file);
            TRY(take_count(in->file, "the number of physical groups", &groups));
            if (groups == 0)
                continue;
            TRY(take_integer(in->file, "a physical group", &group));
            add_label(&in->entities, dimension, number, group_tag(in, dimension, group));
        }
    }
    return LAMINA_OK;
}

/* Format 2.2 has, in effect, one block with no heading. */
static lamina_status read_counts(reader *in, int64_t *blocks, int64_t *total) {
    *blocks = 1;
    TRY(read_row(in, "the number of blocks", in->blocks, blocks));
    return take_count(in->file, "the number of nodes or elements", total);
}

static lamina_status read_heading(reader *in, int64_t left, int64_t heading[4]) {
    heading[3] = left;
    if (in->blocks)
        TRY(read_row(in, "a block's heading", 4, heading));
    if (heading[3] < 0 || heading[3] > left)
        return REJECT_LINE(in->file, "the blocks hold more than the section declares");
    return LAMINA_OK;
}

static lamina_status read_nodes(reader *in) {
    numbered_mesh *mesh = in->mesh;
    int64_t blocks = 0;
    int64_t total = 0;
    if (mesh->nodes)
        return REJECT_LINE(in->file, "a second $Nodes section");
    TRY(read_counts(in, &blocks, &total));
    mesh->nodes = NEW(numbered_node, total);
    for (int64_t b = 0; b < blocks; b++) {
        int64_t heading[4];
        TRY(read_heading(in, total - mesh->node_count, heading));
        numbered_node *nodes = mesh->nodes + mesh->node_count;
        for (int64_t i = 0; in->blocks && i < heading[3]; i++)
            TRY(read_row(in, "a node's number", 1, &nodes[i].number));
        for (int64_t i = 0; i < heading[3]; i++) {
            TRY(read_row(in, "a node", !in->blocks, &nodes[i].number));
            TRY(take_position(in->file, &nodes[i]));
        }
        mesh->node_count += heading[3];
    }
    return LAMINA_OK;
}

static lamina_status read_element(reader *in, int64_t block_type, const char *block_tag) {
    enum { LINE = 1, QUADRANGLE = 3, POINT = 15 };
    int64_t row[3] = {0, block_type, 0}; /* number, type, count of tags */
    int64_t group = 0;
    TRY(read_row(in, "an element", in->blocks ? 1 : 3, row));
    if (row[1] != POINT && (row[1] < LINE || row[1] > QUADRANGLE))
        return REJECT_LINE(in->file,
                           "element type %lld is no first-order line, triangle or quadrangle",
                           (long long)row[1]);
    for (int64_t t = 0, other = 0; t < row[2]; t++)
        TRY(take_integer(in->file, "an element's tag", t == 0 ? &group : &other));
    const int corners = row[1] == POINT ? 1 : (int)row[1] + 1;
    return take_element(in->mesh, corners,
                        in->blocks ? block_tag : group_tag(in, corners - 1, group));
}

static lamina_status read_elements(reader *in) {
    int64_t blocks = 0;
    int64_t left = 0;
    TRY(read_counts(in, &blocks, &left));
    for (int64_t b = 0; b < blocks; b++) {
        int64_t heading[4] = {0};
        TRY(read_heading(in, left, heading));
        const char *tag = find_label(in->entities, heading[0], heading[1]);
        for (int64_t i = 0; i < heading[3]; i++, left--)
            TRY(read_element(in, heading[2], tag));
    }
    return LAMINA_OK;
}

/* The format asks readers to pass over sections that they do not know. */
static lamina_status read_section(reader *in, const char *name) {
    static const struct {
        const char *name;
        lamina_status (*read)(reader *);
    } known[] = {{"MeshFormat", read_format},
                 {"PhysicalNames", read_names},
                 {"Entities", read_entities},
                 {"Nodes", read_nodes},
                 {"Elements", read_elements}};
    const char *end = format_text("$End%s", name);
    bool read = false;
    for (size_t i = 0; i < sizeof known / sizeof *known; i++) {
        if (strcmp(name, known[i].name) == 0) {
            TRY(known[i].read(in));
            read = true;
        }
    }
    do {
        TRY(need_line(in->file, end));
        if (strcmp(take_word(in->file), end) == 0)
            return LAMINA_OK;
    } while (!read);
    return REJECT_LINE(in->file, "expected %s: the section holds more than it declares", end);
}

lamina_status read_gmsh(numbered_mesh *mesh) {
    reader in = {.mesh = mesh, .file = &mesh->file};
    do {
        const char *word = take_word(in.file);
        if (word[0] != '$')
            return REJECT_LINE(in.file, "expected a section such as $Nodes, not '%.40s'", word);
        if (strcmp(word, "$PartitionedEntities") == 0)
            return REJECT_LINE(in.file, "save the mesh without partitions");
        TRY(read_section(&in, word + 1));
    } while (next_line(in.file));
    return LAMINA_OK;
}
