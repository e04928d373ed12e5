#include "output/prisms.h"

#include "mesh/sphere.h"

#include <errno.h>
#include <string.h>

/* Gives a piece of an element pillars of its own. On a sphere they stay on one side of the date
 * line. */
static void add_piece(prism_grid *view, int64_t *columns, const network *drawn, int64_t e,
                      int piece) {
    const grid *whole = &view->self->whole;
    network *pillars = &view->pillars;
    const int corners = drawn->width == 0 ? 1 : corner_count(drawn, e);
    const int64_t *nodes = drawn->width == 0 ? &e : drawn->elements + e * drawn->width;
    const int used = corners > 4 ? 3 : corners;
    for (int c = 0; c < pillars->width; c++) {
        const int64_t p = pillars->node_count++;
        const int64_t node = nodes[c == 0 || c >= used ? 0 : c + piece];
        pillars->elements[p] = c < used ? p : -1;
        pillars->x[p] =
            drawn->on_sphere ? longitude_near(drawn->x[node], drawn->x[*nodes]) : drawn->x[node];
        pillars->y[p] = drawn->y[node];
        columns[p] = whole->in_cells ? e : node;
    }
    pillars->element_count++;
}

/* A polygon of more than four sides is drawn as a fan of triangles. */
static void raise_pillars(prism_grid *view) {
    const grid *whole = &view->self->whole;
    const network drawn = drawn_network(whole);
    const bool shared = !whole->areas && drawn.width > 0;
    const int width = drawn.width == 0 ? 1 : drawn.width < 4 ? drawn.width : 4;
    const int64_t elements = drawn.width == 0 ? drawn.node_count : drawn.element_count;
    const int64_t room =
        shared ? drawn.node_count : elements * width * (drawn.width > 4 ? drawn.width - 2 : 1);
    int64_t *columns = NEW(int64_t, room);
    view->column_of = columns;
    view->pillars = shared ? drawn
                           : (network){0, NEW(double, room), NEW(double, room), .width = width,
                                       .elements = NEW(int64_t, room)};
    for (int64_t p = 0; shared && p < room; p++)
        columns[p] = p;
    for (int64_t e = 0; !shared && e < elements; e++) {
        const int corners = corner_count(&drawn, e);
        for (int piece = 0; piece < (corners > 4 ? corners - 2 : 1); piece++)
            add_piece(view, columns, &drawn, e, piece);
    }
}

/* Collective. */
static prism_grid gather_prisms(model *self, const results *outcome) {
    const int n = self->data.layer_count;
    prism_grid view = {self, outcome, n, .fields = NEW(const double *, outcome->field_count)};
    double *z = NEW(double, (self->part.count * (n + 1)));
    for (int64_t i = 0; i < self->part.count; i++)
        memcpy(z + i * (n + 1), column_line(self, i, LAMINA_AT_INTERFACES).z,
               (size_t)(n + 1) * sizeof *z);
    view.z = gather_columns(&self->part, z, n + 1);
    for (int f = 0; f < outcome->field_count; f++)
        view.fields[f] = gather_columns(
            &self->part, masked_where_dry(self, outcome->fields[f].field->values), n);
    raise_pillars(&view);
    return view;
}

double prism_value(const prism_grid *view, int field, int64_t element, int k) {
    const int corners = corner_count(&view->pillars, element);
    const int64_t *pillars = view->pillars.elements + element * view->pillars.width;
    double mean = 0;
    for (int c = 0; c < corners; c++)
        mean += view->fields[field][view->column_of[pillars[c]] * view->layers + k] / corners;
    return mean;
}

void put_xml_text(FILE *out, const char *text) {
    for (const unsigned char *letter = (const unsigned char *)text; *letter; letter++) {
        if (*letter < ' ' || strchr("<>&\"'", *letter))
            put(out, "&#%d;", *letter < ' ' ? ' ' : *letter);
        else
            put(out, "%c", *letter);
    }
}

static lamina_status write_drawing(const prism_grid *view, const char *path,
                                   void (*draw)(const prism_grid *, FILE *)) {
    const char *temporary = temporary_name(path);
    FILE *out = fopen(temporary, "w");
    if (out) {
        draw(view, out);
        const bool failed = ferror(out);
        if (fclose(out) == 0 && !failed && rename(temporary, path) == 0)
            return LAMINA_OK;
    }
    const int cause = errno;
    (void)remove(temporary);
    return FAIL(LAMINA_DEPENDENCY_FAILED, "cannot write %s: %s", path, strerror(cause));
}

lamina_status write_drawings(model *self, const results *outcome) {
    const char *const *files = self->setup.files;
    if (!files[VOLUME] && !files[PLOT])
        return LAMINA_OK;
    const prism_grid view = gather_prisms(self, outcome);
    for (int kind = VOLUME; kind <= PLOT; kind++)
        TRY(agree(files[kind] && world_rank() == 0
                      ? write_drawing(&view, files[kind], kind == VOLUME ? draw_volume : draw_plot)
                      : LAMINA_OK));
    return LAMINA_OK;
}
