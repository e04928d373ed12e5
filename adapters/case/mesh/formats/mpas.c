/* MPAS's own meshes: Voronoi cells, on a sphere or a plane. */
#include "mesh/formats/connectivity.h"
#include "mesh/sphere.h"

#include <netcdf.h>

static bool recognizes(const mesh_source *source) {
    return has_variable(source->netcdf, "verticesOnCell");
}

/* `count` is that of an earlier list, or 0. */
static lamina_status read_list(const mesh_source *source, const char *name, variable *found,
                               int64_t *count, double **values) {
    TRY(find_variable(source->netcdf, name, found));
    if (found->rank != 1 || found->lengths[0] == 0 ||
        (*count && (int64_t)found->lengths[0] != *count))
        return REJECT(source->entry, "%s: '%s' has the wrong shape for MPAS", source->path, name);
    *count = (int64_t)found->lengths[0];
    return read_values(found, NULL, NULL, values);
}

/* Longitudes and latitudes are radians unless the file says otherwise. */
static lamina_status read_positions(const mesh_source *source, const char *name, variable *found,
                                    int64_t *count, double **values) {
    TRY(read_list(source, name, found, count, values));
    statement unit = {source->path, name, attribute_of(found, "units")};
    if (name[0] == 'l' && degrees_in(unit.text) == 0)
        unit.text = "radians";
    const double scale = apply_unit(unit, UNIT_OF_POSITION).scale;
    for (int64_t i = 0; i < *count; i++)
        (*values)[i] *= scale;
    return LAMINA_OK;
}

static bool says(const mesh_source *source, const char *attribute, const char *answer) {
    return starts_with(text_attribute(source->netcdf, NC_GLOBAL, attribute), answer);
}

static lamina_status read_mpas(const mesh_source *source, grid *whole) {
    if (says(source, "is_periodic", "yes"))
        return REJECT(source->entry, "%s is a periodic MPAS mesh, which is not read", source->path);
    network *outline = &whole->outline;
    outline->on_sphere = !says(source, "on_a_sphere", "no");
    TRY(settle_unit(source, outline->on_sphere ? DEGREES : METRES, false, whole));
    const double radius =
        number_attribute(&(variable){.file = source->netcdf, .id = NC_GLOBAL}, "sphere_radius", 1);
    whole->radius = !outline->on_sphere ? 0 : radius > 1 ? radius : EARTH_RADIUS;
    whole->in_cells = true;
    connectivity from = {.fewest = 3, .first = 1};
    TRY(find_variable(source->netcdf, "verticesOnCell", &from.source));
    int64_t cells = (int64_t)from.source.lengths[0];
    variable found;
    for (int d = 0; d < 2; d++) {
        const char *axis = outline->on_sphere ? (d ? "lat" : "lon") : (d ? "y" : "x");
        TRY(read_positions(source, format_text("%sCell", axis), &found, &cells,
                           &whole->centres[d]));
        TRY(read_positions(source, format_text("%sVertex", axis), &found, &outline->node_count,
                           d ? &outline->y : &outline->x));
    }
    whole->node_dimension = found.dimensions[0];
    whole->face_dimension = from.source.dimensions[0];
    double *counts = NULL;
    TRY(read_list(source, "nEdgesOnCell", &found, &cells, &counts));
    from.counts = counts;
    return read_connectivity(&from, outline);
}

const mesh_format mpas_format = {"MPAS", true, recognizes, read_mpas};
