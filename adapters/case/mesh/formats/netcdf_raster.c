/* NetCDF rasters, on one-dimensional coordinates as GEBCO's or two-dimensional ones as ROMS's. */
#include "mesh/formats/coordinates.h"
#include "mesh/formats/raster.h"
#include "mesh/formats/slab.h"

#include <math.h>
#include <netcdf.h>
#include <string.h>

typedef struct {
    const mesh_source *source;
    const variable *all;
    int count;
} contents;

typedef struct {
    const variable *values, *coordinates[2];
} choice;

static contents list_contents(const mesh_source *source) {
    contents file = {.source = source};
    file.all = list_variables_in(source->netcdf, &file.count);
    return file;
}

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

/* Lists with a unit are exact. Lists without one may be mere indices beside the real coordinates.
 */
static int merit_of(const variable *coordinate, coordinate_unit preferred) {
    const coordinate_unit unit = unit_of_coordinate(coordinate);
    if (coordinate->rank == 1)
        return unit == NOT_STATED ? 1 : 4;
    return (unit == DEGREES) == (preferred == DEGREES) ? 3 : 2;
}

static choice with_coordinates(const contents *file, const variable *values) {
    choice made = {.values = values};
    const coordinate_unit preferred = is_flat(file) ? METRES : DEGREES;
    for (const variable *at = file->all; values->rank >= 2 && at < file->all + file->count; at++) {
        const horizontal_axis axis = lies_under(at, values) ? axis_of(at) : NO_AXIS;
        if (axis != NO_AXIS &&
            (!made.coordinates[axis] ||
             merit_of(at, preferred) > merit_of(made.coordinates[axis], preferred)))
            made.coordinates[axis] = at;
    }
    const variable *x = made.coordinates[ALONG_X];
    const variable *y = made.coordinates[ALONG_Y];
    const bool complete = x && y && x->rank == y->rank &&
                          (strcmp(x->dimensions[0], y->dimensions[0]) == 0) == (x->rank == 2);
    return complete ? made : (choice){0};
}

/* The one with a usual name for the terrain, or else the first that is no coordinate. */
static choice choose(const contents *file) {
    const char *const *usual =
        KEYS("elevation", "z", "h", "depth", "deptho", "bathymetry", "topo", "Band1");
    const lamina_entry *named = lamina_entry_find(file->source->options, "variable");
    for (int pass = 0; pass < (named ? 1 : 2); pass++) {
        for (const variable *at = file->all; at < file->all + file->count; at++) {
            const bool wanted = named       ? strcmp(at->name, lamina_entry_text(named)) == 0
                                : pass == 0 ? is_one_of(at->name, usual)
                                            : axis_of(at) == NO_AXIS;
            const choice made = wanted ? with_coordinates(file, at) : (choice){0};
            if (made.values)
                return made;
        }
    }
    return (choice){0};
}

static bool recognizes(const mesh_source *source) {
    const contents file = list_contents(source);
    return lamina_entry_find(source->options, "variable") || choose(&file).values;
}

static lamina_status read_first_record(const variable *from, plane on, double **values) {
    if (count_records(from, on) == 0)
        return REJECT(from->file->entry,
                      "%s: '%s' must have one value for each '%s' and '%s', or a series of them",
                      from->file->path, from->name, on.dimensions[0], on.dimensions[1]);
    return read_slab(from, on, 0, values);
}

/* By the case's `mask`, or else by ROMS's if it fits. */
static lamina_status mask_land(const mesh_source *source, plane on, int64_t count, double *values) {
    const lamina_entry *named = lamina_entry_find(source->options, "mask");
    const char *name = named ? lamina_entry_text(named) : "mask_rho";
    variable mask;
    double *water = NULL;
    if (!name[0] || (!named && !has_variable(source->netcdf, name)))
        return LAMINA_OK;
    TRY(find_variable(source->netcdf, name, &mask));
    if (!named && count_records(&mask, on) == 0)
        return LAMINA_OK;
    TRY(read_first_record(&mask, on, &water));
    for (int64_t at = 0; water && at < count; at++)
        values[at] = fabs(water[at]) > 0 ? values[at] : NAN;
    return LAMINA_OK;
}

static lamina_status read_raster(const mesh_source *source, grid *result) {
    const contents file = list_contents(source);
    const choice made = choose(&file);
    if (!made.values)
        return REJECT(lamina_entry_find(source->options, "variable"),
                      "%s has no such variable on two horizontal coordinates", source->path);
    raster given = {.curved = made.coordinates[0]->rank == 2};
    plane on;
    for (int d = 0; d < 2; d++) {
        const variable *coordinate = made.coordinates[d];
        const int place = given.curved ? !d : 0;
        result->raster.dimensions[d] = on.dimensions[d] = coordinate->dimensions[place];
        given.counts[d] = (int64_t)coordinate->lengths[place];
        TRY(read_coordinate(coordinate, &given.centres[d]));
    }
    double *values = NULL;
    TRY(read_first_record(made.values, on, &values));
    TRY(mask_land(source, on, given.counts[0] * given.counts[1], values));
    given.values = values;
    result->format = format_text("%s of '%s'", result->format, made.values->name);
    TRY(settle_unit(source, unit_of_coordinate(made.coordinates[0]), false, result));
    return lay_out_raster(source, &given, result);
}

const mesh_format netcdf_raster_format = {"NetCDF raster", true, recognizes, read_raster};
