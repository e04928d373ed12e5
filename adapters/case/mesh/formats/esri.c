/* ESRI's ASCII rasters: a heading of keys and numbers, then the rows from north to south. */
#include "mesh/formats/raster.h"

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
        if (!(count >= 1 && count == floor(count) && heading[DX + d] > 0) ||
            isnan(heading[WEST_CENTRE + d]))
            return REJECT_LINE(file, "the heading needs a positive %s and cellsize, and %s",
                               keys[COLUMNS + d], keys[WEST + d]);
    }
    if (heading[COLUMNS] * heading[ROWS] > (double)file->size / 2)
        return REJECT_LINE(file, "the heading has %g x %g values, which this file cannot hold",
                           heading[COLUMNS], heading[ROWS]);
    return LAMINA_OK;
}

/* Lines may break anywhere. The values are kept from south to north. */
static lamina_status read_rows(text_file *file, const int64_t counts[2], double no_data,
                               double *values) {
    const int64_t total = counts[0] * counts[1];
    int64_t read = 0;
    do {
        for (const char *word = take_word(file); word[0]; word = take_word(file), read++) {
            if (read == total)
                return REJECT_LINE(file, "the file holds more than ncols x nrows values");
            double *value =
                &values[(counts[1] - 1 - read / counts[0]) * counts[0] + read % counts[0]];
            TRY(read_value(file, word, value));
            /* The least float is often written with fewer digits in one place than in the other. */
            if (*value == no_data || (fabs(no_data) > 1e30 && fabs(*value / no_data - 1) < 1e-5))
                *value = NAN;
        }
    } while (next_line(file));
    return read == total ? LAMINA_OK
                         : REJECT_LINE(file, "the file ends after %lld of %lld values",
                                       (long long)read, (long long)total);
}

/* From the .prj file beside it, if there is one. */
static coordinate_unit stated_unit(const char *path) {
    const char *dot = strrchr(path, '.');
    text_file system;
    if (!dot ||
        open_text(NULL, format_text("%.*s.prj", (int)(dot - path), path), &system) != LAMINA_OK)
        return NOT_STATED;
    if (strstr(system.rest, "Foot") || strstr(system.rest, "foot"))
        warn("%s is in feet, by its .prj file, and is read as metres", path);
    return starts_with(system.rest, "GEOG")    ? DEGREES
           : starts_with(system.rest, "PROJC") ? METRES
                                               : NOT_STATED;
}

static lamina_status read_esri(const mesh_source *source, grid *result) {
    double heading[KEY_COUNT];
    TRY(read_heading(source->text, heading));
    raster given = {{(int64_t)heading[COLUMNS], (int64_t)heading[ROWS]},
                    .spacing = {heading[DX], heading[DY]}};
    given.values = result->heights = NEW(double, (given.counts[0] * given.counts[1]));
    TRY(read_rows(source->text, given.counts, heading[NO_DATA], result->heights));
    for (int d = 0; d < 2; d++) {
        given.centres[d] = NEW(double, given.counts[d]);
        for (int64_t i = 0; i < given.counts[d]; i++)
            given.centres[d][i] = heading[WEST_CENTRE + d] + (double)i * heading[DX + d];
    }
    const bool doubtful = (heading[DX] < 1 || heading[DX] * heading[COLUMNS] == 360) &&
                          could_be_degrees(given.centres[0][0], given.centres[1][0]) &&
                          could_be_degrees(given.centres[0][given.counts[0] - 1],
                                           given.centres[1][given.counts[1] - 1]);
    TRY(settle_unit(source, stated_unit(source->path), doubtful, result));
    return lay_out_raster(source, &given, result);
}

const mesh_format esri_format = {"ESRI ASCII", false, recognizes, read_esri};
