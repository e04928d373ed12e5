/* Gmsh's ASCII formats 2 and 4.1. Physical groups tag the boundary, by name or else by number. */
#include "mesh/formats/numbered.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_GROUPS = 16 }; /* of one entity that can tag it */

/* A physical group's name, or one of the groups of an entity. */
typedef struct {
    int64_t dimension, number;
    int64_t place; /* in the file */
    const char *tag;
} label;

typedef struct {
    label *items;
    int64_t count;
} label_list;

typedef struct {
    numbered_mesh *mesh;
    text_file *file;
    bool blocks; /* format 4.1 */
    label_list names, entities;
} reader;

static void add_label(label_list *list, int64_t dimension, int64_t number, const char *tag) {
    const label added = {dimension, number, list->count, tag};
    *APPEND(list->items, list->count) = added;
}

static int compare_labels(const void *a, const void *b) {
    const label *first = a;
    const label *second = b;
    const int64_t order = first->dimension != second->dimension
                              ? first->dimension - second->dimension
                          : first->number != second->number ? first->number - second->number
                                                            : first->place - second->place;
    return (order > 0) - (order < 0);
}

static void sort_labels(label_list list) {
    if (list.items)
        qsort(list.items, (size_t)list.count, sizeof *list.items, compare_labels);
}

static label_list find_labels(label_list list, int64_t dimension, int64_t number) {
    int64_t low = 0;
    for (int64_t high = list.count; low < high;) {
        const int64_t middle = (low + high) / 2;
        if (compare_labels(&list.items[middle], &(label){dimension, number, .place = -1}) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    int64_t end = low;
    while (end < list.count && end - low < MOST_GROUPS && list.items[end].dimension == dimension &&
           list.items[end].number == number)
        end++;
    return (label_list){end > low ? list.items + low : NULL, end - low};
}

static const char *group_tag(const reader *in, int64_t dimension, int64_t group) {
    group = group < 0 ? -group : group; /* the sign is an orientation */
    const label *named = find_labels(in->names, dimension, group).items;
    if (named)
        return named->tag;
    return group == 0 || dimension > 1 ? NULL : format_text("%lld", (long long)group);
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
    if ((!in->blocks && !is_one_of(version, KEYS("2", "2.0", "2.1", "2.2"))) ||
        strcmp(take_word(in->file), "0") != 0)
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
    sort_labels(in->names);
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
            for (int64_t g = 0; g < groups; g++) {
                TRY(take_integer(in->file, "a physical group", &group));
                add_label(&in->entities, dimension, number, group_tag(in, dimension, group));
            }
        }
    }
    sort_labels(in->entities);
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

static lamina_status read_element(reader *in, int64_t block_type, label_list groups) {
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
    numbered_mesh *mesh = in->mesh;
    TRY(take_element(mesh, corners,
                     groups.items ? groups.items->tag : group_tag(in, corners - 1, group)));
    for (int64_t g = 1; corners <= 2 && g < groups.count; g++) {
        numbered_element again = mesh->elements[mesh->element_count - 1];
        again.tag = groups.items[g].tag;
        *add_element(mesh, corners, NULL) = again;
    }
    return LAMINA_OK;
}

static lamina_status read_elements(reader *in) {
    int64_t blocks = 0;
    int64_t left = 0;
    TRY(read_counts(in, &blocks, &left));
    for (int64_t b = 0; b < blocks; b++) {
        int64_t heading[4] = {0};
        TRY(read_heading(in, left, heading));
        const label_list groups = find_labels(in->entities, heading[0], heading[1]);
        for (int64_t i = 0; i < heading[3]; i++, left--)
            TRY(read_element(in, heading[2], groups));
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

static bool recognizes(const mesh_source *source) {
    text_file start = peek_at(source->text);
    return next_line(&start) && take_word(&start)[0] == '$';
}

static lamina_status read_gmsh(const mesh_source *source, grid *result) {
    numbered_mesh mesh = {.file = *source->text};
    reader in = {.mesh = &mesh, .file = &mesh.file};
    while (next_line(in.file)) {
        const char *word = take_word(in.file);
        if (word[0] != '$')
            return REJECT_LINE(in.file, "expected a section such as $Nodes, not '%.40s'", word);
        if (strcmp(word, "$PartitionedEntities") == 0)
            return REJECT_LINE(in.file, "save the mesh without partitions");
        if (is_one_of(word, KEYS("$Periodic", "$Projection")))
            pass_over((statement){source->path, NULL, word}, "section",
                      "the nodes are read as they stand");
        TRY(read_section(&in, word + 1));
    }
    TRY(number_anew(source, &mesh, result));
    if (result->outline.width == 2)
        warn("%s has lines and no faces, so the mesh is one-dimensional: channels 1 m wide. Gmsh "
             "saves a surface's faces only if it is in a Physical Surface",
             source->path);
    return settle_unit(source, NOT_STATED, false, result);
}

const mesh_format gmsh_format = {"Gmsh", false, recognizes, read_gmsh};
