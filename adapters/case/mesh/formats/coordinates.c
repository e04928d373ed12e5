#include "mesh/formats/coordinates.h"

#include <math.h>
#include <string.h>

static const char *attribute(const variable *owner, const char *name) {
    return text_attribute(owner->file, owner->id, name);
}

/* As in lon, longitude, lon_rho, lonCell and nav_lon. */
static bool is_named(const variable *coordinate, horizontal_axis axis) {
    const char *name = coordinate->name + (starts_with(coordinate->name, "nav_") ? 4 : 0);
    return starts_with(name, axis == ALONG_X ? "lon" : "lat") &&
           (is_one_of(name + 3, KEYS("", "gitude", "itude", "Cell", "Vertex")) || name[3] == '_');
}

horizontal_axis axis_of(const variable *coordinate) {
    const char *role = attribute(coordinate, "standard_name");
    const char *unit = attribute(coordinate, "units");
    const char *axis = attribute(coordinate, "axis");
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
    const char *unit = attribute(coordinate, "units");
    if (degrees_in(unit) > 0 || ends_with(attribute(coordinate, "standard_name"), "itude"))
        return DEGREES;
    if (metres_in(unit) > 0)
        return METRES;
    return is_named(coordinate, ALONG_X) || is_named(coordinate, ALONG_Y) ? DEGREES : NOT_STATED;
}

lamina_status read_coordinate(const variable *coordinate, double **values) {
    const input_file *file = coordinate->file;
    const char *unit = attribute(coordinate, "units");
    const double factor = fmax(degrees_in(unit), metres_in(unit));
    if (factor == 0 && unit[0] && unit_of_coordinate(coordinate) == NOT_STATED)
        warn("%s: '%s' has the unit '%.40s', which is not known here", file->path, coordinate->name,
             unit);
    TRY(read_values(coordinate, NULL, NULL, values));
    size_t count = 1;
    for (int d = 0; d < coordinate->rank; d++)
        count *= coordinate->lengths[d];
    for (size_t i = 0; i < count; i++) {
        (*values)[i] *= factor > 0 ? factor : 1;
        if (!isfinite((*values)[i]))
            return REJECT(file->entry, "%s: the coordinate '%s' is missing at place %zu",
                          file->path, coordinate->name, i);
    }
    return LAMINA_OK;
}
