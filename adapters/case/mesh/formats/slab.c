#include "mesh/formats/slab.h"

static int place_in(const variable *source, plane on, int d) {
    return on.dimensions[d] ? place_of(source, on.dimensions[d]) : -1;
}

int64_t count_records(const variable *source, plane on) {
    const int places[] = {place_in(source, on, 0), place_in(source, on, 1)};
    int64_t records = places[0] < source->rank && places[1] < source->rank;
    for (int d = 0; d < source->rank; d++)
        if (d != places[0] && d != places[1] && source->lengths[d] != 1)
            records = records == 1 ? (int64_t)source->lengths[d] : 0;
    return records;
}

lamina_status read_slab(const variable *source, plane on, int64_t record, double **values) {
    const int places[] = {place_in(source, on, 0), place_in(source, on, 1)};
    size_t start[MAX_DIMENSIONS] = {0};
    size_t count[MAX_DIMENSIONS] = {0};
    for (int d = 0; d < source->rank; d++) {
        const bool whole = d == places[0] || d == places[1] || source->lengths[d] == 1;
        start[d] = whole ? 0 : (size_t)record;
        count[d] = whole ? source->lengths[d] : 1;
    }
    TRY(read_values(source, start, count, values));
    if (places[0] > places[1])
        return LAMINA_OK;
    const size_t nx = source->lengths[places[0]];
    const size_t ny = source->lengths[places[1]];
    double *by_rows = NEW(double, (int64_t)(nx * ny));
    for (size_t at = 0; at < nx * ny; at++)
        by_rows[at] = (*values)[at % nx * ny + at / nx];
    *values = by_rows;
    return LAMINA_OK;
}
