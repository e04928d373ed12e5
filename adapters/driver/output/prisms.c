#include "output/prisms.h"

#include <errno.h>
#include <string.h>

static void raise_pillars(prism_grid *view) {
    const grid *whole = &view->self->whole;
    const network drawn = drawn_network(whole);
    const bool own_corners = whole->areas || drawn.width == 0;
    network *pillars = &view->pillars;
    *pillars = drawn;
    if (drawn.width == 0)
        *pillars = (network){.width = 1, .element_count = drawn.node_count};
    if (own_corners) {
        pillars->node_count = pillars->element_count * pillars->width;
        pillars->elements = NEW(int64_t, pillars->node_count);
        pillars->x = NEW(double, pillars->node_count);
        pillars->y = NEW(double, pillars->node_count);
    }
    int64_t *columns = NEW(int64_t, pillars->node_count);
    for (int64_t p = 0; p < pillars->node_count; p++) {
        columns[p] = own_corners ? p / pillars->width : p;
        if (!own_corners)
            continue;
        const int64_t node = drawn.width == 0 ? p : drawn.elements[p];
        pillars->elements[p] = node < 0 ? -1 : p;
        pillars->x[p] = drawn.x[node < 0 ? drawn.elements[p - 1] : node];
        pillars->y[p] = drawn.y[node < 0 ? drawn.elements[p - 1] : node];
    }
    view->column_of = columns;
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
