#include "mesh/formats/raster.h"

#include "mesh/formats/window.h"
#include "mesh/sphere.h"

#include <math.h>

typedef struct {
    const raster *given;
    grid *mesh;
    int64_t nx, ny;
    int64_t *node_of; /* each corner, from 1; 0 until a cell has it */
} layout;

static void add_cell(const layout *l, int64_t i, int64_t j) {
    grid *mesh = l->mesh;
    network *outline = &mesh->outline;
    const int64_t e = outline->element_count++;
    const int64_t place = mesh->raster.places[e] = j * l->given->counts[0] + i;
    for (int d = 0; d < 2; d++)
        mesh->centres[d][e] = l->given->centres[d][l->given->curved ? place : d ? j : i];
    for (int c = 0; c < 4; c++) {
        const int64_t corner[] = {i + (c == 1 || c == 2), j + c / 2};
        int64_t *node = &l->node_of[corner[1] * (l->nx + 1) + corner[0]];
        if (*node == 0) {
            place_corner(l->given, corner[0], corner[1], mesh->centres[0][e],
                         &outline->x[outline->node_count], &outline->y[outline->node_count]);
            *node = ++outline->node_count;
        }
        outline->elements[4 * e + c] = *node - 1;
    }
    /* A row of places on a pole has half the height. */
    if (mesh->degrees && !l->given->curved && fabs(mesh->centres[1][e]) > 90 - 1e-4)
        mesh->centres[1][e] =
            (outline->y[outline->elements[4 * e]] + outline->y[outline->elements[4 * e + 2]]) / 2;
}

static bool has_data(const layout *l, int64_t i, int64_t j) {
    return !isnan(l->given->values[j * l->given->counts[0] + i]);
}

/* The sides at the low or the high `end` of axis d. Round the world, only those that meet water. */
static void tag_sides(const layout *l, int d, int end) {
    static const char *const tags[2][2] = {{"west", "east"}, {"south", "north"}};
    const bool falls =
        !l->given->curved && centre_on_axis(l->given, d, 1) < centre_on_axis(l->given, d, 0);
    const bool high = end != falls;
    for (int64_t along = 0; along < (d ? l->nx : l->ny); along++) {
        const int64_t i = d ? along : high * l->nx;
        const int64_t j = d ? high * l->ny : along;
        if (!has_data(l, i - (!d && high), j - (d && high)) ||
            (l->mesh->periodic[d] && !(has_data(l, 0, j) && has_data(l, l->nx - 1, j))))
            continue;
        const int64_t *node = l->node_of + j * (l->nx + 1) + i;
        *APPEND(l->mesh->sides, l->mesh->side_count) =
            (side){tags[d][end], .ends = {node[0] - 1, node[d ? 1 : l->nx + 1] - 1}};
    }
}

/* Makes the longitudes run on across the date line, and finds whether they go round the world. */
static void follow_longitudes(layout *l) {
    double *lon = l->given->centres[0];
    for (int64_t i = 1; i < l->nx; i++)
        lon[i] = longitude_near(lon[i], lon[i - 1]);
    const int64_t turn = places_in_turn(l->nx, lon);
    l->nx = turn ? turn : l->nx;
    l->mesh->periodic[0] = turn > 1;
}

static lamina_status check_axes(const mesh_source *source, const raster *given) {
    for (int d = 0; d < 2; d++) {
        if (given->counts[d] < 2 && given->spacing[d] == 0)
            return REJECT(source->entry, "%s: a raster needs two places along each axis",
                          source->path);
        const double *at = given->centres[d];
        for (int64_t i = 1; !given->curved && i < given->counts[d]; i++)
            if (!((at[i] - at[i - 1]) * (at[1] - at[0]) > 0))
                return REJECT(source->entry, "%s: the raster's %c must rise, or fall, all along",
                              source->path, 'x' + d);
    }
    return LAMINA_OK;
}

static lamina_status lay_out(const mesh_source *source, layout *l) {
    grid *result = l->mesh;
    const int64_t corners = (l->nx + 1) * (l->ny + 1);
    TRY(check_axes(source, l->given));
    l->node_of = NEW(int64_t, corners);
    result->in_cells = true;
    result->degrees = l->given->degrees;
    result->radius = result->degrees ? EARTH_RADIUS : 0;
    result->outline = (network){0,
                                NEW(double, corners),
                                NEW(double, corners),
                                LAMINA_QUADRILATERAL,
                                4,
                                .elements = NEW(int64_t, 4 * corners),
                                .on_sphere = result->degrees && l->given->curved};
    result->raster.places = NEW(int64_t, corners);
    for (int d = 0; d < 2; d++)
        result->centres[d] = NEW(double, corners);
    for (int64_t place = 0; place < l->nx * l->ny; place++)
        if (has_data(l, place % l->nx, place / l->nx))
            add_cell(l, place % l->nx, place / l->nx);
    if (result->outline.element_count == 0)
        return REJECT(source->entry, "%s has no data anywhere, so all of it is land", source->path);
    for (int64_t node = 0; node < result->outline.node_count; node++)
        if (isnan(result->outline.x[node]))
            return REJECT(source->entry, "%s has too few positions to tell the size of its cells",
                          source->path);
    return LAMINA_OK;
}

static lamina_status lay_out_tagged(const mesh_source *source, layout *l) {
    if (l->given->degrees && !l->given->curved && l->nx > 1)
        follow_longitudes(l);
    TRY(lay_out(source, l));
    for (int edge = 0; edge < 4; edge++)
        tag_sides(l, edge / 2, edge % 2);
    return LAMINA_OK;
}

lamina_status lay_out_raster(const mesh_source *source, const raster *given, grid *result) {
    return lay_out_tagged(source,
                          &(layout){given, result, given->counts[0], given->counts[1], NULL});
}

/* Both number their cells and corners alike, so the sides of the first serve the second. */
lamina_status lay_out_twice(const mesh_source *source, const raster *own, const raster *geographic,
                            bool measures_geographic, grid *result) {
    layout l = {own, result, own->counts[0], own->counts[1], NULL};
    TRY(lay_out_tagged(source, &l));
    grid *shown = NEW(grid, 1);
    *shown = *result;
    result->shown = shown;
    return lay_out(source,
                   &(layout){geographic, measures_geographic ? result : shown, l.nx, l.ny, NULL});
}
