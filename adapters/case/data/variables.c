#include "data/variables.h"

#include "base/netcdf_input.h"

#include <inttypes.h>
#include <string.h>

typedef struct {
    const grid *source;
    const lamina_entry *record;
    double **values;
    int64_t index, count; /* or, in a series: the record, and how many there must be */
} variable_request;

static int place_of(const variable *found, const char *dimension) {
    int place = 0;
    while (place < found->rank && strcmp(found->dimensions[place], dimension) != 0)
        place++;
    return place;
}

static lamina_status read_record(const input_file *file, void *context) {
    const variable_request *request = context;
    variable found;
    TRY(find_variable(file, lamina_entry_text(file->entry), &found));
    const grid *source = request->source;
    const bool on_faces = source->areas && place_of(&found, source->face_dimension) < found.rank;
    const int along = place_of(&found, on_faces ? source->face_dimension : source->node_dimension);
    if (along == found.rank || found.rank > 2)
        return REJECT(file->entry, "'%s' must have a value per node ('%s')%s, or a series of them",
                      found.name, source->node_dimension, source->areas ? " or face" : "");
    const int64_t records = found.rank == 2 ? (int64_t)found.lengths[!along] : 1;
    int64_t record = request->index;
    if (request->count > 0 && request->count != records)
        return REJECT(file->entry, "'%s' has %" PRId64 " records, for %" PRId64 " times",
                      found.name, records, request->count);
    if (request->record)
        TRY(read_integer(request->record, 0, records - 1, &record));
    else if (records != 1 && request->count == 0)
        return REJECT(file->entry,
                      "'%s' has %" PRId64
                      " records; choose one with 'record', or name their times with 't'",
                      found.name, records);
    size_t start[2] = {(size_t)record, (size_t)record};
    size_t count[2] = {1, 1};
    start[along] = 0;
    count[along] = found.lengths[along];
    TRY(read_values(&found, start, count, request->values));
    if (!on_faces)
        *request->values = at_columns(source, *request->values);
    return LAMINA_OK;
}

static lamina_status read_heights(const grid *source, const lamina_entry *name, double **values) {
    int choice = 0;
    TRY(read_choice(name, KEYS("z", "depth"), &choice));
    double *heights = NEW(double, source->outline.node_count);
    for (int64_t node = 0; node < source->outline.node_count; node++)
        heights[node] = choice ? -source->heights[node] : source->heights[node];
    *values = at_columns(source, heights);
    return LAMINA_OK;
}

static lamina_status need_netcdf(const grid *source, const lamina_entry *entry) {
    return source->file
               ? LAMINA_OK
               : REJECT(entry, "this comes from a NetCDF mesh file, and this case has none");
}

lamina_status read_file_variable(const grid *source, const lamina_entry *name,
                                 const lamina_entry *record, double **values) {
    if (source->heights && !record)
        return read_heights(source, name, values);
    TRY(need_netcdf(source, name));
    return with_input_file(name, source->file, read_record,
                           &(variable_request){source, record, .values = values});
}

static lamina_status read_times(const input_file *file, void *context) {
    static const struct {
        const char *name;
        double seconds;
    } units[] = {{"s", 1},    {"sec", 1},     {"second", 1}, {"min", 60},   {"minute", 60},
                 {"h", 3600}, {"hour", 3600}, {"d", 86400},  {"day", 86400}};
    series *result = context;
    variable found;
    TRY(find_variable(file, lamina_entry_text(file->entry), &found));
    const char *unit = text_attribute(file, found.id, "units");
    size_t length = strcspn(unit, " ");
    length -= length > 3 && unit[length - 1] == 's';
    double seconds = 0;
    for (size_t u = 0; u < sizeof units / sizeof *units; u++)
        if (length == strlen(units[u].name) && strncmp(unit, units[u].name, length) == 0)
            seconds = units[u].seconds;
    if (seconds == 0 || found.rank != 1 || found.lengths[0] == 0)
        return REJECT(file->entry,
                      "'%s' must list times, with units of seconds, minutes, hours or days",
                      found.name);
    TRY(read_values(&found, NULL, NULL, &result->knots));
    result->count = (int64_t)found.lengths[0];
    for (int64_t i = result->count - 1; i >= 0; i--)
        result->knots[i] = seconds * (result->knots[i] - result->knots[0]);
    return find_disorder(result)
               ? REJECT(file->entry, "the times in '%s' are out of order", found.name)
               : LAMINA_OK;
}

lamina_status read_file_series(const grid *source, const lamina_entry *name,
                               const lamina_entry *times, series *result) {
    TRY(need_netcdf(source, name));
    TRY(with_input_file(times, source->file, read_times, result));
    result->width = source->columns.node_count;
    result->values = NEW(double, (result->count * result->width));
    for (int64_t i = 0; i < result->count; i++) {
        double *record = NULL;
        TRY(with_input_file(name, source->file, read_record,
                            &(variable_request){source, NULL, &record, i, result->count}));
        if (record)
            memcpy(result->values + i * result->width, record,
                   (size_t)result->width * sizeof *record);
    }
    return LAMINA_OK;
}
