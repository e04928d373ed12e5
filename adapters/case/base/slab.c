#include "base/slab.h"

static int place_in(const variable *source, plane on, int d) {
    return on.dimensions[d] ? place_of(source, on.dimensions[d]) : -1;
}

bool has_plane(const variable *source, plane on) {
    return place_in(source, on, 0) < source->rank && place_in(source, on, 1) < source->rank;
}

int64_t count_records(const variable *source, plane on) {
    const int places[] = {place_in(source, on, 0), place_in(source, on, 1)};
    int64_t records = has_plane(source, on);
    for (int d = 0; d < source->rank; d++)
        if (d != places[0] && d != places[1] && source->lengths[d] != 1)
            records = records == 1 ? (int64_t)source->lengths[d] : 0;
    return records;
}

/* Of spans that do not start again, as the file orders them. */
static lamina_status read_piece(const variable *source, plane on, int64_t record, double **values) {
    size_t start[MAX_DIMENSIONS] = {0};
    size_t count[MAX_DIMENSIONS] = {0};
    ptrdiff_t stride[MAX_DIMENSIONS] = {0};
    for (int d = 0; d < source->rank; d++) {
        span along = {source->lengths[d] == 1 ? 0 : record, 1, 1, 0};
        for (int axis = 0; axis < 2; axis++)
            if (d == place_in(source, on, axis))
                along = on.dimensions[1] ? on.spans[axis]
                                         : (span){0, (int64_t)source->lengths[d], 1, 0};
        start[d] = (size_t)along.first;
        count[d] = (size_t)along.count;
        stride[d] = along.count > 1 ? along.step : 1;
    }
    return read_strided(source, start, count, stride, values);
}

lamina_status read_slab(const variable *source, plane on, int64_t record, double **values) {
    const span row = on.spans[0];
    const int64_t rows = on.spans[1].count;
    const bool by_rows = place_in(source, on, 0) > place_in(source, on, 1);
    if (!on.dimensions[1] || (by_rows && row.first + (row.count - 1) * row.step < row.period))
        return read_piece(source, on, record, values);
    *values = NEW(double, (row.count * rows));
    for (int64_t done = 0, width = 0; done < row.count; done += width) {
        const int64_t first = place_at(row, done);
        const int64_t fitting = (row.period - first + row.step - 1) / row.step;
        double *piece = NULL;
        width = fitting < row.count - done ? fitting : row.count - done;
        on.spans[0] = (span){first, width, row.step, row.period};
        TRY(read_piece(source, on, record, &piece));
        for (int64_t at = 0; piece && at < width * rows; at++)
            (*values)[at / width * row.count + done + at % width] =
                piece[by_rows ? at : at % width * rows + at / width];
    }
    return LAMINA_OK;
}

lamina_status read_first_record(const variable *source, plane on, double **values) {
    if (!has_plane(source, on))
        return REJECT(source->file->entry,
                      "%s: '%s' must have one value for each '%s' and '%s', or a series of them",
                      source->file->path, source->name, on.dimensions[0], on.dimensions[1]);
    return read_slab(source, on, 0, values);
}
