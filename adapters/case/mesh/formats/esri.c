/* ESRI's ASCII rasters: a heading of keys and numbers, then the rows from north to south. */
#include "mesh/formats/raster.h"
#include "mesh/formats/window.h"

#include <math.h>
#include <string.h>

enum { COLUMNS, ROWS, WEST, SOUTH, WEST_CENTRE, SOUTH_CENTRE, DX, DY, SIZE, NO_DATA, KEY_COUNT };

static const char *const keys[KEY_COUNT] = {"ncols",     "nrows",       "xllcorner", "yllcorner",
                                            "xllcenter", "yllcenter",   "dx",        "dy",
                                            "cellsize",  "nodata_value"};

static int key_of(const text_file *file) {
    int key = 0;
    while (key < KEY_COUNT && !starts_with(file->line + strspn(file->line, " \t"), keys[key]))
        key++;
    return key;
}

static bool recognizes(const mesh_source *source) {
    text_file start = peek_at(source->text);
    return next_line(&start) && key_of(&start) < KEY_COUNT && next_line(&start) &&
           key_of(&start) < KEY_COUNT;
}

/* ArcGIS writes decimal commas in some countries. */
static lamina_status read_value(const text_file *file, const char *word, double *value) {
    char digits[128];
    (void)snprintf(digits, sizeof digits, "%s", word);
    char *comma = strchr(digits, ',');
    if (comma)
        *comma = '.';
    *value = NAN;
    if ((strlen(word) < sizeof digits && parse_number(digits, value)) ||
        is_one_of(word, KEYS("nan", "-nan")))
        return LAMINA_OK;
    return REJECT_LINE(file, "expected a number, not '%.40s'", word);
}

/* Leaves the file at its first line of values. */
static lamina_status read_heading(text_file *file, double heading[KEY_COUNT]) {
    for (int key = 0; key < KEY_COUNT; key++)
        heading[key] = key == NO_DATA ? -9999 : NAN;
    TRY(need_line(file, "the heading"));
    for (int key = key_of(file); key < KEY_COUNT; key = key_of(file)) {
        take_word(file);
        TRY(read_value(file, take_word(file), &heading[key]));
        TRY(need_line(file, "the values"));
    }
    for (int d = 0; d < 2; d++) {
        heading[DX + d] = isnan(heading[DX + d]) ? heading[SIZE] : heading[DX + d];
        if (isnan(heading[WEST_CENTRE + d]))
            heading[WEST_CENTRE + d] = heading[WEST + d] + heading[DX + d] / 2;
        const double count = heading[COLUMNS + d];
        if (!(count >= 1 && count <= INT32_MAX && count == floor(count) && heading[DX + d] > 0) ||
            isnan(heading[WEST_CENTRE + d]))
            return REJECT_LINE(file, "the heading needs a positive %s and cellsize, and %s",
                               keys[COLUMNS + d], keys[WEST + d]);
    }
    return LAMINA_OK;
}

/* The least float is often written with fewer digits in one place than in the other. */
static bool is_no_data(double value, double mark) {
    return isnan(value) || value == mark || (fabs(mark) > 1e30 && fabs(value / mark - 1) < 1e-5);
}

/* For each of an axis's places, which of the span's it is, counted from 1; or 0. */
static const int64_t *number_places(span along, int64_t count) {
    int64_t *numbers = NEW(int64_t, count);
    for (int64_t i = 0; i < along.count; i++)
        numbers[place_at(along, i)] = i + 1;
    return numbers;
}

/* Lines may break anywhere. The values are kept from south to north, and none is read below the
 * last row that is kept. */
static lamina_status read_rows(text_file *file, const double heading[KEY_COUNT],
                               const span spans[2], double *values) {
    const int64_t counts[] = {(int64_t)heading[COLUMNS], (int64_t)heading[ROWS]};
    const int64_t *kept[] = {number_places(spans[0], counts[0]),
                             number_places(spans[1], counts[1])};
    const int64_t total = counts[0] * counts[1];
    int64_t read = 0;
    do {
        for (const char *word = take_word(file); word[0]; word = take_word(file), read++) {
            if (read == total)
                return REJECT_LINE(file, "the file holds more than ncols x nrows values");
            const int64_t row = counts[1] - 1 - read / counts[0];
            if (row < spans[1].first)
                return LAMINA_OK;
            if (!kept[1][row] || !kept[0][read % counts[0]])
                continue;
            double *value =
                &values[(kept[1][row] - 1) * spans[0].count + kept[0][read % counts[0]] - 1];
            TRY(read_value(file, word, value));
            *value = is_no_data(*value, heading[NO_DATA]) ? NAN : *value;
        }
    } while (next_line(file));
    return read == total ? LAMINA_OK
                         : REJECT_LINE(file, "the file ends after %lld of %lld values",
                                       (long long)read, (long long)total);
}

/* The share of places with data, from a few words at each of several places of a long file. */
static double sample_share(const text_file *file, double no_data) {
    enum { PARTS = 16, WORDS = 20000 };
    double counts[] = {0, 0};
    for (int p = 0; file->part && p < PARTS; p++) {
        text_file part = part_at(file, (p + 0.5) / PARTS);
        for (int taken = 0; taken < WORDS && next_line(&part);) {
            double value = 0;
            for (const char *word = take_word(&part); word[0]; word = take_word(&part), taken++)
                counts[read_value(&part, word, &value) == LAMINA_OK &&
                       is_no_data(value, no_data)]++;
        }
    }
    return counts[0] + counts[1] > 0 ? counts[0] / (counts[0] + counts[1]) : 1;
}

/* By the .prj file beside it, as well-known text or in ArcInfo's older form. */
static coordinate_unit read_projection(const char *path) {
    const char *dot = strrchr(path, '.');
    text_file system = {0};
    for (const char *const *ending = KEYS("prj", "PRJ"); dot && *ending && !system.rest; ending++)
        if (open_text(NULL, format_text("%.*s.%s", (int)(dot - path), path, *ending), &system) !=
            LAMINA_OK)
            system.rest = NULL;
    if (!system.rest)
        return NOT_STATED;
    check_system_unit((statement){system.path, NULL, system.rest});
    check_projection((statement){system.path, NULL, projection_in(system.rest)});
    return mentions(system.rest, KEYS("PROJC", "UTM", "STATEPLANE")) ? METRES
           : mentions(system.rest, KEYS("GEOG", "GEODCRS"))          ? DEGREES
                                                                     : NOT_STATED;
}

static lamina_status find_unit(const mesh_source *source, const double heading[KEY_COUNT],
                               grid *result) {
    const double east = heading[WEST_CENTRE] + (heading[COLUMNS] - 1) * heading[DX];
    const double north = heading[SOUTH_CENTRE] + (heading[ROWS] - 1) * heading[DY];
    const bool doubtful = (heading[DX] < 1 || heading[DX] * heading[COLUMNS] == 360) &&
                          could_be_degrees(heading[WEST_CENTRE], heading[SOUTH_CENTRE]) &&
                          could_be_degrees(east, north);
    return settle_unit(source, read_projection(source->path), doubtful, result);
}

static lamina_status check_size(const mesh_source *source, const double heading[KEY_COUNT],
                                const window *through) {
    span spans[2];
    for (int d = 0; d < 2; d++) {
        const int64_t count = (int64_t)heading[COLUMNS + d];
        spans[d] = thinned((span){0, count, 1, count}, through->steps[d]);
    }
    if (!through->crop)
        TRY(need_room(source, spans, 0));
    if (heading[COLUMNS] * heading[ROWS] > (double)source->text->size / 2)
        return REJECT_LINE(source->text,
                           "the heading has %g x %g values, which this file cannot hold",
                           heading[COLUMNS], heading[ROWS]);
    return LAMINA_OK;
}

static lamina_status read_esri(const mesh_source *source, grid *result) {
    double heading[KEY_COUNT];
    window through;
    span spans[2];
    TRY(read_heading(source->text, heading));
    TRY(read_window(source, false, &through));
    TRY(check_size(source, heading, &through));
    TRY(find_unit(source, heading, result));
    TRY(read_window(source, result->degrees, &through));
    raster given = {.degrees = result->degrees};
    for (int d = 0; d < 2; d++) {
        const int64_t count = (int64_t)heading[COLUMNS + d];
        double *centres = NEW(double, count);
        for (int64_t i = 0; i < count; i++)
            centres[i] = heading[WEST_CENTRE + d] + (double)i * heading[DX + d];
        TRY(choose_span(&through, d, count, centres, &spans[d]));
        given.centres[d] = values_at(spans[d], centres);
        given.counts[d] = spans[d].count;
        given.spacing[d] = heading[DX + d] * (double)spans[d].step;
    }
    if (!has_room(source, spans, 1))
        TRY(need_room(source, spans, sample_share(source->text, heading[NO_DATA])));
    given.values = result->heights = NEW(double, (given.counts[0] * given.counts[1]));
    TRY(read_rows(source->text, heading, spans, result->heights));
    return lay_out_raster(source, &given, result);
}

const mesh_format esri_format = {"ESRI ASCII", false, recognizes, read_esri};
