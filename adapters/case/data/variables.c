#include "data/variables.h"

#include "base/slab.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

typedef struct {
    const grid *source;
    const lamina_entry *datum;
    file_variable *result;
    const char *positive, *unit, *role; /* as the file has them */
} request;

static double *at_raster_cells(const grid *source, const double *by_rows) {
    double *values = NEW(double, source->columns.node_count);
    for (int64_t i = 0; i < source->columns.node_count; i++)
        values[i] = by_rows[source->raster.places[i]];
    return values;
}

static plane plane_of(const grid *source, const variable *found) {
    if (source->raster.places)
        return source->raster.on;
    const bool on_faces = source->in_cells && place_of(found, source->face_dimension) < found->rank;
    return (plane){.dimensions = {on_faces ? source->face_dimension : source->node_dimension}};
}

static lamina_status read_record(const grid *source, const variable *found, int64_t record,
                                 double **values) {
    const plane on = plane_of(source, found);
    TRY(read_slab(found, on, record, values));
    if (source->raster.places)
        *values = at_raster_cells(source, *values);
    else if (on.dimensions[0] == source->node_dimension)
        *values = at_columns(source, *values);
    return LAMINA_OK;
}

/* Dates of a model's own calendar, such as noleap, cannot be set against a start. */
static lamina_status read_times(const input_file *file, const lamina_entry *name, series *result) {
    variable found;
    TRY(find_variable(file, lamina_entry_text(name), &found));
    const char *calendar = attribute_of(&found, "calendar");
    const bool mixed = is_one_of(calendar, KEYS("", "standard", "gregorian"));
    const char *spelling = unit_attribute(&found);
    const time_unit unit = parse_time_unit(spelling, mixed);
    if (unit.seconds == 0 || found.rank != 1 || found.lengths[0] == 0)
        return REJECT(name,
                      "'%s' must list times in a unit of fixed length, such as seconds, hours or "
                      "days, and has '%.40s'",
                      found.name, spelling);
    TRY(read_values(&found, NULL, NULL, &result->knots));
    result->count = (int64_t)found.lengths[0];
    result->dated = true;
    const statement zone = {file->path, found.name, attribute_of(&found, "time_zone")};
    const double origin = unit.origin.seconds - (unit.origin.has_zone ? 0 : apply_zone(zone));
    result->origin = mixed || starts_with(calendar, "proleptic")
                         ? origin + unit.seconds * result->knots[0]
                         : NAN;
    for (int64_t i = result->count - 1; i >= 0; i--) {
        if (isnan(result->knots[i]))
            return REJECT(name, "time %" PRId64 " of '%s' is missing", i, found.name);
        result->knots[i] = unit.seconds * (result->knots[i] - result->knots[0]);
    }
    return find_disorder(result) ? REJECT(name, "the times in '%s' are out of order", found.name)
                                 : LAMINA_OK;
}

static lamina_status read_records(const request *asked, const variable *found, int64_t records) {
    series *result = &asked->result->records;
    TRY(read_times(found->file, lamina_entry_find(asked->datum, "t"), result));
    if (result->count != records)
        return REJECT(found->file->entry, "'%s' has %" PRId64 " records, for %" PRId64 " times",
                      found->name, records, result->count);
    result->width = asked->source->columns.node_count;
    result->values = NEW(double, (result->count * result->width));
    for (int64_t i = 0; i < records; i++) {
        double *record = NULL;
        TRY(read_record(asked->source, found, i, &record));
        if (record)
            memcpy(result->values + i * result->width, record,
                   (size_t)result->width * sizeof *record);
    }
    return LAMINA_OK;
}

static lamina_status read_from_netcdf(const input_file *file, void *context) {
    request *asked = context;
    const grid *source = asked->source;
    variable found;
    TRY(find_variable(file, lamina_entry_text(file->entry), &found));
    asked->positive = attribute_of(&found, "positive");
    asked->unit = unit_attribute(&found);
    asked->role = attribute_of(&found, "standard_name");
    const plane on = plane_of(source, &found);
    const int64_t records = count_records(&found, on);
    if (records == 0)
        return REJECT(file->entry, "'%s' must have a value per %s ('%s')%s, or a series of them",
                      found.name, source->raster.places ? "place of the raster" : "node",
                      on.dimensions[0],
                      source->in_cells && !source->raster.places ? " or face" : "");
    if (lamina_entry_find(asked->datum, "t"))
        return read_records(asked, &found, records);
    const lamina_entry *chosen = lamina_entry_find(asked->datum, "record");
    int64_t record = 0;
    if (chosen)
        TRY(read_integer(chosen, 0, records - 1, &record));
    else if (records != 1)
        return REJECT(file->entry,
                      "'%s' has %" PRId64
                      " records; choose one with 'record', or name their times with 't'",
                      found.name, records);
    return read_record(source, &found, record, &asked->result->values);
}

static lamina_status read_heights(request *asked, const lamina_entry *name) {
    const grid *source = asked->source;
    int is_depth = 0;
    TRY(read_choice(name, KEYS("z", "depth"), &is_depth));
    double *heights = source->raster.places ? at_raster_cells(source, source->heights)
                                            : at_columns(source, source->heights);
    asked->result->values = NEW(double, source->columns.node_count);
    for (int64_t i = 0; i < source->columns.node_count; i++)
        asked->result->values[i] = is_depth ? -heights[i] : heights[i];
    asked->positive = is_depth ? "down" : "up";
    return LAMINA_OK;
}

/* Turns the values to the unit and the direction that the case asks for, and counts the gaps. */
static lamina_status finish(const request *asked, const char *name, wanted_unit unit) {
    file_variable *result = asked->result;
    const lamina_entry *wanted = lamina_entry_find(asked->datum, "positive");
    const bool stored_downward = starts_with(asked->positive, "down");
    int downward = stored_downward;
    if (wanted)
        TRY(read_choice(wanted, KEYS("up", "down"), &downward));
    if (wanted && !asked->positive[0])
        return REJECT(wanted,
                      "the variable has no attribute `positive` to tell which way it counts");
    result->downward = downward;
    double *values = result->values ? result->values : result->records.values;
    const int64_t count =
        asked->source->columns.node_count * (result->values ? 1 : result->records.count);
    TRY(apply_value_unit((statement){asked->source->file, name, asked->unit}, unit, count, values));
    int64_t above = 0;
    for (int64_t i = 0; i < count; i++) {
        values[i] = result->downward == stored_downward ? values[i] : -values[i];
        result->gaps += isnan(values[i]) != 0;
        above += values[i] > 0;
    }
    if (unit.is_bed && !asked->positive[0] && mentions(asked->role, KEYS("depth")) &&
        2 * above > count - result->gaps)
        pass_over((statement){asked->source->file, name, asked->role}, "standard_name",
                  "layers.bed is an elevation; turn the sign by a formula");
    return LAMINA_OK;
}

lamina_status read_file_variable(const grid *source, const lamina_entry *datum, wanted_unit unit,
                                 file_variable *result) {
    const lamina_entry *name = NULL;
    const lamina_entry *times = lamina_entry_find(datum, "t");
    const lamina_entry *record = lamina_entry_find(datum, "record");
    request asked = {source, datum, result, "", "", ""};
    TRY(lamina_entry_check_keys(datum,
                                KEYS("variable", "record", "t", "positive", "units", "csv")));
    TRY(require(datum, "variable", &name));
    if (times && record)
        return REJECT(times, "give either one record or the times of all");
    if (source->heights && !times && !record)
        TRY(read_heights(&asked, name));
    else if (source->file)
        TRY(with_input_file(name, source->file, read_from_netcdf, &asked));
    else
        return REJECT(name, "this comes from a NetCDF mesh file, or is the height in a text mesh, "
                            "and this case has neither");
    return finish(&asked, lamina_entry_text(name), unit);
}
