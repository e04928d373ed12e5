#include "mesh/formats/coordinates.h"

#include "mesh/sphere.h"

#include <math.h>
#include <string.h>

/* As in lon, longitude, lon_rho, lonCell and nav_lon, or NEMO's glamt. */
static bool is_named(const variable *coordinate, horizontal_axis axis) {
    const char *name = coordinate->name + (starts_with(coordinate->name, "nav_") ? 4 : 0);
    if (strcmp(name, axis == ALONG_X ? "glamt" : "gphit") == 0)
        return true;
    return starts_with(name, axis == ALONG_X ? "lon" : "lat") &&
           (is_one_of(name + 3, KEYS("", "gitude", "itude", "Cell", "Vertex")) || name[3] == '_');
}

horizontal_axis axis_of(const variable *coordinate) {
    const char *role = attribute_of(coordinate, "standard_name");
    const char *unit = attribute_of(coordinate, "units");
    const char *axis = attribute_of(coordinate, "axis");
    const char *point = degrees_in(unit) == 1 ? unit + strcspn(unit, "_ EN") : "";
    point += strspn(point, "_ ");
    if (ends_with(role, "longitude") || ends_with(role, "x_coordinate") || starts_with(point, "e"))
        return ALONG_X;
    if (ends_with(role, "latitude") || ends_with(role, "y_coordinate") || starts_with(point, "n"))
        return ALONG_Y;
    if (starts_with(axis, "x") || is_named(coordinate, ALONG_X) ||
        is_one_of(coordinate->name, KEYS("x", "x_rho", "easting")))
        return ALONG_X;
    if (starts_with(axis, "y") || is_named(coordinate, ALONG_Y) ||
        is_one_of(coordinate->name, KEYS("y", "y_rho", "northing")))
        return ALONG_Y;
    return NO_AXIS;
}

coordinate_unit unit_of_coordinate(const variable *coordinate) {
    const char *unit = attribute_of(coordinate, "units");
    if (degrees_in(unit) > 0 || ends_with(attribute_of(coordinate, "standard_name"), "itude"))
        return DEGREES;
    if (metres_in(unit) > 0)
        return METRES;
    return is_named(coordinate, ALONG_X) || is_named(coordinate, ALONG_Y) ? DEGREES : NOT_STATED;
}

double scale_of(const variable *coordinate) {
    const statement unit = {coordinate->file->path, coordinate->name, unit_attribute(coordinate)};
    if (degrees_in(unit.text) > 0 && (has_word(unit.text, KEYS("west", "south", "W", "S")) ||
                                      ends_with(unit.text, "W") || ends_with(unit.text, "eesS")))
        pass_over(unit, "direction", "the numbers are taken as degrees east and north");
    return apply_unit(unit, UNIT_OF_POSITION).scale;
}

void scale_coordinate(const variable *coordinate, int64_t count, double *values) {
    const double scale = scale_of(coordinate);
    for (int64_t i = 0; i < count; i++)
        values[i] *= scale;
}

lamina_status read_coordinate(const variable *coordinate, double **values) {
    const input_file *file = coordinate->file;
    TRY(read_values(coordinate, NULL, NULL, values));
    scale_coordinate(coordinate, (int64_t)coordinate->lengths[0], *values);
    for (size_t i = 0; i < coordinate->lengths[0]; i++)
        if (!isfinite((*values)[i]))
            return REJECT(file->entry, "%s: the coordinate '%s' is missing at place %zu",
                          file->path, coordinate->name, i);
    return LAMINA_OK;
}

static bool find_mapping(const variable *owner, variable *mapping) {
    const char *name = attribute_of(owner, "grid_mapping");
    name = format_text("%.*s", (int)strcspn(name, ": "), name);
    return has_variable(owner->file, name) &&
           find_variable(owner->file, name, mapping) == LAMINA_OK;
}

const char *projection_of(const variable *owner) {
    variable mapping;
    return find_mapping(owner, &mapping) ? attribute_of(&mapping, "grid_mapping_name") : "";
}

static void check_radius(const variable *mapping) {
    const double radius = number_attribute(
        mapping, "earth_radius", number_attribute(mapping, "semi_major_axis", EARTH_RADIUS));
    if (radius > 0 && fabs(radius / EARTH_RADIUS - 1) > 0.01)
        pass_over((statement){mapping->file->path, mapping->name, format_text("%g m", radius)},
                  "radius", "degrees are measured on the Earth");
}

void check_grid_mapping(const variable *owner, const variable *x) {
    variable mapping;
    if (!find_mapping(owner, &mapping) && !find_mapping(x, &mapping))
        return;
    if (unit_of_coordinate(x) == DEGREES) {
        check_radius(&mapping);
        return;
    }
    statement system = {x->file->path, x->name, ""};
    for (const char *const *name = KEYS("crs_wkt", "spatial_ref", "esri_pe_string", "wkt");
         *name && !system.text[0]; name++)
        system.text = attribute_of(&mapping, *name);
    if (!unit_attribute(x)[0])
        check_system_unit(system);
    const char *projection = attribute_of(&mapping, "grid_mapping_name");
    system.text = projection[0] ? projection : projection_in(system.text);
    check_projection(system);
}

void warn_of_position(const variable *const lon_lat[2], bool measures) {
    pass_over((statement){lon_lat[0]->file->path, NULL,
                          format_text("%s, %s", lon_lat[0]->name, lon_lat[1]->name)},
              "position",
              format_text("x and y are the map's%s; choose by `coordinates: degrees` or `metres`",
                          measures ? ", though the cells are measured on the ground" : ""));
}

/* Some models write zeros for the kind of coordinates that they do not use. */
static bool is_in_use(const variable xy[2]) {
    for (int d = 0; d < 2; d++) {
        double *values = NULL;
        if (read_values(&xy[d], NULL, NULL, &values) != LAMINA_OK)
            return false;
        for (size_t i = 1; i < xy[d].lengths[0]; i++)
            if (fabs(values[i] - values[0]) > 0)
                return true;
    }
    return false;
}

bool find_positions(const input_file *file, const char *dimension, bool in_degrees,
                    variable xy[2]) {
    int count = 0;
    const variable *all = list_variables_in(file, &count);
    bool found[] = {false, false, true};
    for (const variable *at = all; at < all + count; at++) {
        if (at->rank != 1 || place_of(at, dimension) != 0)
            continue;
        const horizontal_axis axis = ends_with(at->name, "node_x")   ? ALONG_X
                                     : ends_with(at->name, "node_y") ? ALONG_Y
                                                                     : axis_of(at);
        if (!found[axis] && (unit_of_coordinate(at) == DEGREES) == in_degrees) {
            xy[axis] = *at;
            found[axis] = true;
        }
    }
    return found[ALONG_X] && found[ALONG_Y] && is_in_use(xy);
}

lamina_status read_nodes(const mesh_source *source, const variable listed[2], grid *whole) {
    for (int d = 0; d < 2; d++)
        if (listed[d].rank != 1 || listed[d].lengths[0] == 0 ||
            listed[d].lengths[0] != listed[0].lengths[0])
            return REJECT(source->entry, "%s: '%s' must have one value per node", source->path,
                          listed[d].name);
    const bool degrees = unit_of_coordinate(listed) == DEGREES;
    variable others[2];
    const bool has_others = find_positions(source->netcdf, listed->dimensions[0], !degrees, others);
    const bool wants_others = asked_unit(source) == (degrees ? METRES : DEGREES);
    const variable *xy = has_others && !source->as_released && (wants_others || !is_in_use(listed))
                             ? others
                             : listed;
    whole->departs |= xy != listed;
    if (has_others && xy == listed && !degrees && asked_unit(source) == NOT_STATED)
        warn_of_position((const variable *[]){&others[0], &others[1]}, false);
    else if (!has_others)
        check_grid_mapping(xy, xy);
    TRY(read_coordinate(&xy[ALONG_X], &whole->outline.x));
    TRY(read_coordinate(&xy[ALONG_Y], &whole->outline.y));
    for (int d = 0; d < 2; d++)
        whole->scales[d] = scale_of(&xy[d]);
    whole->outline.node_count = (int64_t)xy->lengths[0];
    whole->node_dimension = xy->dimensions[0];
    return settle_unit(source, unit_of_coordinate(xy), false, whole);
}
