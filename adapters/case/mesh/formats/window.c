#include "mesh/formats/window.h"

#include "mesh/sphere.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

/* The least that the driver and the library take together, before any layers. */
enum { BYTES_PER_PLACE = 64, BYTES_PER_COLUMN = 1200 };

static lamina_status read_steps(const lamina_entry *thin, int64_t steps[2]) {
    const bool is_list = lamina_entry_kind_of(thin) == LAMINA_LIST;
    if (is_list && lamina_entry_count(thin) != 2)
        return REJECT(thin, "expected one whole number, or one for x and one for y");
    for (int d = 0; d < 2; d++)
        TRY(read_integer(is_list ? lamina_entry_at(thin, d) : thin, 1, INT32_MAX, &steps[d]));
    return LAMINA_OK;
}

/* Longitudes run eastward from the first to the second, so 170 to -170 crosses the date line. */
lamina_status read_window(const mesh_source *source, bool degrees, window *result) {
    const lamina_entry *thin = lamina_entry_find(source->options, "thin");
    *result = (window){lamina_entry_find(source->options, "crop"),
                       {{-INFINITY, INFINITY}, {-INFINITY, INFINITY}},
                       {1, 1},
                       degrees,
                       source->path};
    if (result->crop && lamina_entry_kind_of(result->crop) != LAMINA_MAPPING)
        return REJECT(result->crop, "expected {x: [WEST, EAST], y: [SOUTH, NORTH]}");
    if (result->crop)
        TRY(lamina_entry_check_keys(result->crop, KEYS("x", "y")));
    for (int d = 0; d < 2; d++) {
        const lamina_entry *range = lamina_entry_find(result->crop, d ? "y" : "x");
        double ends[2];
        if (!range)
            continue;
        TRY(read_numbers(range, 2, ends));
        ends[1] += degrees && d == 0 && ends[1] < ends[0] ? 360 : 0;
        result->ranges[d][0] = fmin(ends[0], ends[1]);
        result->ranges[d][1] = fmax(ends[0], ends[1]);
    }
    return thin ? read_steps(thin, result->steps) : LAMINA_OK;
}

/* A longitude in the crop's own numbers. */
static double as_cropped(const window *through, int d, double value) {
    const double *range = through->ranges[d];
    const bool turns = through->degrees && d == 0 && isfinite(range[0]);
    return turns ? longitude_near(value, (range[0] + range[1]) / 2) : value;
}

/* A centre on the crop's end is inside, though the file has rounded it, as to single precision. */
static bool is_within(const window *through, int d, double value) {
    const double *range = through->ranges[d];
    const double cropped = as_cropped(through, d, value);
    bool within = cropped >= range[0] && cropped <= range[1];
    for (int end = 0; end < 2; end++) {
        const double own = range[end] - (cropped - value);
        within |=
            fabs(own) < FLT_MAX && ((float)own == value || fabs(own - value) < 1e-13 * fabs(own));
    }
    return within;
}

bool is_in_crop(const window *through, double x, double y) {
    return is_within(through, 0, x) && is_within(through, 1, y);
}

span thinned(span along, int64_t step) {
    const int64_t skipped = ((step < along.count ? step : along.count) - 1) / 2;
    return (span){(along.first + skipped * along.step) % along.period,
                  (along.count - skipped + step - 1) / step, along.step * step, along.period};
}

int64_t places_in_turn(int64_t count, const double *lon) {
    const double step = count > 1 ? fabs(remainder(lon[1] - lon[0], 360)) : 0;
    double covered = 0;
    for (int64_t i = 1; i < count; i++) {
        covered += remainder(lon[i] - lon[i - 1], 360);
        if (fabs(fabs(covered) - 360) < 0.05 * step)
            return i;
    }
    return fabs(fabs(covered) + step - 360) < 0.05 * step ? count : 0;
}

lamina_status choose_span(const window *through, int d, int64_t count, double *centres,
                          span *result) {
    const bool is_cropped = isfinite(through->ranges[d][0]);
    const bool is_part = is_cropped || through->steps[d] > 1;
    const int64_t turn = is_part && through->degrees && d == 0 ? places_in_turn(count, centres) : 0;
    span found = {.step = 1, .period = turn ? turn : count};
    int64_t inside = 0;
    int64_t outside = -1; /* the last such place */
    for (int64_t i = 0; i < found.period; i++) {
        if (!is_within(through, d, centres[i])) {
            outside = i;
            continue;
        }
        found.first = inside++ == 0 ? i : found.first;
        found.count = i - found.first + 1;
    }
    if (inside == 0)
        return REJECT(through->crop, "no place of the raster lies here; its %c runs from %g to %g",
                      'x' + d, centres[0], centres[count - 1]);
    if (!turn && inside < found.count && through->degrees && d == 0)
        return REJECT(through->crop,
                      "this takes both ends of a raster that does not go round the world; its x "
                      "runs from %g to %g",
                      centres[0], centres[count - 1]);
    if (inside == turn && turn % through->steps[d] != 0)
        warn("%s: `thin` does not divide the %lld longitudes, so the raster is not joined round "
             "the world, and has a gap or an overlap there",
             through->path, (long long)turn);
    if (turn && inside < found.count)
        found = (span){outside + 1, inside, 1, turn};
    *result = thinned(found, through->steps[d]);
    centres[result->first] = as_cropped(through, d, centres[result->first]);
    return LAMINA_OK;
}

double *values_at(span along, const double *values) {
    double *taken = NEW(double, along.count);
    for (int64_t i = 0; i < along.count; i++)
        taken[i] = values[place_at(along, i)];
    return taken;
}

/* The machine's, unless the process or its container has less. */
static double memory_size(void) {
    double bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    bytes = bytes > 0 ? bytes : INFINITY;
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
        bytes = fmin(bytes, (double)limit.rlim_cur);
    char text[32] = "";
    FILE *group = fopen("/sys/fs/cgroup/memory.max", "r");
    if (group && fgets(text, sizeof text, group) && strtod(text, NULL) > 0)
        bytes = fmin(bytes, strtod(text, NULL));
    if (group)
        (void)fclose(group);
    return bytes;
}

static double bytes_needed(const mesh_source *source, const span spans[2], double share) {
    const double layers = fmax(strtod(lamina_entry_text(source->layer_count), NULL), 1);
    const double column = BYTES_PER_COLUMN + layers * (1 + lamina_entry_count(source->fields)) *
                                                 (double)sizeof(double) / world_size();
    return (double)spans[0].count * (double)spans[1].count * (BYTES_PER_PLACE + share * column);
}

bool has_room(const mesh_source *source, const span spans[2], double share) {
    return bytes_needed(source, spans, share) <= memory_size();
}

lamina_status need_room(const mesh_source *source, const span spans[2], double share) {
    if (has_room(source, spans, share))
        return LAMINA_OK;
    return REJECT(
        source->entry,
        "%s: %lld x %lld places need at least %.3g GB of memory, and there are %.3g. Read "
        "a part by `crop: {x: [WEST, EAST], y: [SOUTH, NORTH]}`, or every Nth place by "
        "`thin: N`",
        source->path, (long long)spans[0].count, (long long)spans[1].count,
        1e-9 * bytes_needed(source, spans, share), 1e-9 * memory_size());
}
