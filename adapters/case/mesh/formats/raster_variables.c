#include "mesh/formats/raster_variables.h"

#include <netcdf.h>
#include <string.h>

typedef struct {
    const mesh_source *source;
    const variable *all;
    int count;
} contents;

static bool lies_under(const variable *coordinate, const variable *values) {
    bool under = coordinate != values && (coordinate->rank == 1 || coordinate->rank == 2);
    for (int d = 0; under && d < coordinate->rank; d++) {
        const int place = place_of(values, coordinate->dimensions[d]);
        under = place < values->rank && place >= values->rank - 2;
    }
    return under;
}

/* ROMS writes longitudes also for a plane, and says which it is. */
static bool is_flat(const contents *file) {
    variable flag;
    double *value = NULL;
    char letter = '\0';
    if (!has_variable(file->source->netcdf, "spherical") ||
        find_variable(file->source->netcdf, "spherical", &flag) != LAMINA_OK || flag.rank > 1)
        return false;
    if (nc_get_var1_text(flag.file->id, flag.id, (size_t[]){0}, &letter) == NC_NOERR)
        return letter == 'F' || letter == 'f';
    return flag.rank == 0 && read_values(&flag, NULL, NULL, &value) == LAMINA_OK && *value == 0;
}

static bool is_listed(const variable *coordinate, const variable *values) {
    return strstr(format_text(" %s ", attribute_of(values, "coordinates")),
                  format_text(" %s ", coordinate->name));
}

/* Lists with a unit are exact. Lists without one may be mere indices beside the real coordinates.
 * Among equals, as on a staggered grid, the variable names its own. */
static int merit_of(const contents *file, const variable *coordinate, const variable *values,
                    coordinate_unit preferred) {
    const coordinate_unit unit = unit_of_coordinate(coordinate);
    if (coordinate->rank == 1)
        return unit == NOT_STATED ? 1 : 6;
    return ((unit == DEGREES) == (preferred == DEGREES) ? 4 : 2) +
           (!file->source->as_released && is_listed(coordinate, values));
}

/* Among those of at least that rank. */
static bool find_pair(const contents *file, const variable *values, int rank,
                      coordinate_unit preferred, const variable *xy[2]) {
    int best[] = {0, 0};
    for (const variable *at = file->all; values->rank >= 2 && at < file->all + file->count; at++) {
        const horizontal_axis axis =
            at->rank >= rank && lies_under(at, values) ? axis_of(at) : NO_AXIS;
        if (axis != NO_AXIS && merit_of(file, at, values, preferred) > best[axis]) {
            best[axis] = merit_of(file, at, values, preferred);
            xy[axis] = at;
        }
    }
    return best[0] && best[1] && xy[0]->rank == xy[1]->rank &&
           (strcmp(xy[0]->dimensions[0], xy[1]->dimensions[0]) == 0) == (xy[0]->rank == 2);
}

/* Beside true longitudes, plain degrees can only be those of another pole. */
static bool is_rotated(const raster_variables *made, bool has_geographic) {
    const variable *x = made->own[ALONG_X];
    const char *role = attribute_of(x, "standard_name");
    const bool is_true = strcmp(role, "longitude") == 0 || starts_with(x->name, "lon") ||
                         mentions(attribute_of(x, "units"), KEYS("east", "_E"));
    return x->rank == 1 && unit_of_coordinate(x) == DEGREES &&
           (starts_with(role, "grid_") || starts_with(projection_of(made->values), "rotated") ||
            (has_geographic && !is_true));
}

static raster_variables with_coordinates(const contents *file, const variable *values) {
    const bool flat = is_flat(file);
    const bool in_metres =
        flat || (!file->source->as_released && asked_unit(file->source) == METRES);
    raster_variables made = {.values = values};
    if (!find_pair(file, values, 1, in_metres ? METRES : DEGREES, made.own))
        return (raster_variables){0};
    const bool has_geographic = !flat && made.own[0]->rank == 1 &&
                                find_pair(file, values, 2, DEGREES, made.geographic) &&
                                unit_of_coordinate(made.geographic[0]) == DEGREES;
    made.rotated = is_rotated(&made, has_geographic);
    if (!has_geographic || (unit_of_coordinate(made.own[0]) == DEGREES && !made.rotated))
        made.geographic[0] = made.geographic[1] = NULL;
    return made;
}

/* The one with a usual name for the terrain, or else the first that is no coordinate. */
raster_variables choose_raster(const mesh_source *source) {
    const char *const *usual =
        KEYS("elevation", "z", "h", "depth", "deptho", "bathymetry", "topo", "Band1");
    const lamina_entry *named = lamina_entry_find(source->options, "variable");
    contents file = {.source = source};
    file.all = list_variables_in(source->netcdf, &file.count);
    for (int pass = 0; pass < (named ? 1 : 2); pass++) {
        for (const variable *at = file.all; at < file.all + file.count; at++) {
            const bool wanted = named       ? strcmp(at->name, lamina_entry_text(named)) == 0
                                : pass == 0 ? is_one_of(at->name, usual)
                                            : axis_of(at) == NO_AXIS;
            const raster_variables made =
                wanted ? with_coordinates(&file, at) : (raster_variables){0};
            if (made.values)
                return made;
        }
    }
    return (raster_variables){0};
}
