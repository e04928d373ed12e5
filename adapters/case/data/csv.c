#include "data/csv.h"

#include "data/cast.h"
#include "data/gaps.h"
#include "data/row_dates.h"
#include "data/table_units.h"

#include <math.h>
#include <string.h>

enum { KNOT, VALUE };

typedef struct {
    text_table table;
    table_axis axis;
    int places[2];
    const char *names[2];
    row_dates dates;
    series *result; /* with NaN for gaps, until they are dropped */
    int64_t *lines;
    bool has_units; /* a row of them has been read */
    /* The first row of words below the numbers. It may close the table, but not interrupt it. */
    text_file words;
} reader;

static lamina_status refuse_cell(const reader *in, const text_file *at, int c, const char *cell) {
    if (c == VALUE || in->axis != BY_TIME)
        return REJECT_LINE(at, "expected a number under '%s', not '%.40s'", in->names[c], cell);
    return REJECT_LINE(at,
                       "expected seconds, or a date as in 2020-01-31T12:00, under '%s'%s, not "
                       "'%.40s'",
                       in->names[c], in->table.name_count > 2 ? " and the next" : "", cell);
}

static void take_words(reader *in) {
    const char *knot = in->table.cells[in->places[KNOT]];
    if (in->result->count == 0 && !in->has_units) {
        in->has_units = take_row_of_units(&in->table);
    } else if (in->result->count > 0 && !in->words.line && !is_gap_word(knot)) {
        in->words = in->table.file;
        in->words.line = format_text("%.40s", knot);
    }
}

static lamina_status add_row(reader *in, const double numbers[2], bool is_date) {
    series *result = in->result;
    if (in->words.line)
        return refuse_cell(in, &in->words, KNOT, in->words.line);
    if (!isnan(numbers[KNOT]) && !is_date && result->dated)
        return REJECT_LINE(&in->table.file, "expected a date under '%s'", in->names[KNOT]);
    if (result->count == 0)
        check_columns_of_units(&in->table);
    result->dated |= is_date;
    in->lines[result->count] = in->table.file.number;
    result->knots[result->count] = numbers[KNOT];
    result->values[result->count++] = numbers[VALUE];
    return LAMINA_OK;
}

static lamina_status read_row(reader *in) {
    text_table *table = &in->table;
    const int filled = split_row(table);
    const char *cells[] = {table->cells[in->places[KNOT]], table->cells[in->places[VALUE]]};
    double numbers[2];
    bool is_number[2];
    for (int c = KNOT; c <= VALUE; c++)
        TRY(parse_cell(table, cells[c], &is_number[c], &numbers[c]));
    is_number[KNOT] &= table->name_count == 2;
    const bool is_date =
        in->axis == BY_TIME && !is_number[KNOT] && read_row_date(&in->dates, &numbers[KNOT]);
    is_number[KNOT] |= is_date;
    /* In a row of units, the values' may be the number 1. */
    if (!is_number[KNOT] &&
        (!is_number[VALUE] || (in->result->count == 0 && is_unit_of_knots(cells[KNOT])))) {
        take_words(in);
        return LAMINA_OK;
    }
    if (filled > table->width || (filled < table->width && table->separator == ' '))
        return REJECT_LINE(&table->file, "the row has %d cells, and the heading %d", filled,
                           table->width);
    for (int c = KNOT; c <= VALUE; c++) {
        if (!is_number[c] && !is_gap_word(cells[c]))
            return refuse_cell(in, &table->file, c, cells[c]);
        numbers[c] = is_number[c] && numbers[c] != table->gap_mark ? numbers[c] : NAN;
    }
    return add_row(in, numbers, is_date);
}

/* With no blank after it, a # may start a spreadsheet's #N/A. */
static lamina_status read_rows(reader *in) {
    text_table *table = &in->table;
    const int64_t room = table->file.size / 2 + 1;
    *in->result = (series){.knots = NEW(double, room), .values = NEW(double, room), .width = 1};
    in->lines = NEW(int64_t, room);
    for (int notes = 0; next_row(&table->file);) {
        if (!starts_with(table->file.line, "# "))
            TRY(read_row(in));
        else if (in->result->count == 0 && notes++ < 8)
            table->notes = format_text("%s\n%s", table->notes, table->file.line);
    }
    return LAMINA_OK;
}

/* Drops the gaps, and gives each run of equal knots its mean. */
static lamina_status condense(reader *in) {
    series *table = in->result;
    const int64_t rows = table->count;
    int64_t used = 0;
    table->count = 0;
    table->first_row = INFINITY;
    for (int64_t row = 0, repeats = 0; row < rows; row++) {
        table->first_row = fmin(table->first_row, table->knots[row]);
        if (isnan(table->knots[row] + table->values[row]))
            continue;
        used++;
        repeats = table->count > 0 && table->knots[table->count - 1] == table->knots[row]
                      ? repeats + 1
                      : 0;
        table->count += repeats == 0;
        double *mean = &table->values[table->count - 1];
        *mean = repeats ? *mean + (table->values[row] - *mean) / (double)(repeats + 1)
                        : table->values[row];
        table->knots[table->count - 1] = table->knots[row];
        in->lines[table->count - 1] = in->lines[row];
    }
    const text_file *file = &in->table.file;
    if (used == 0)
        return REJECT(file->entry, "%s has no rows with numbers under '%s' and '%s'", file->path,
                      in->names[KNOT], in->names[VALUE]);
    if (used < rows)
        warn("%s: '%s' is missing in %lld of %lld rows, which are passed over", file->path,
             in->names[VALUE], (long long)(rows - used), (long long)rows);
    if (table->count < used && in->dates.coarse)
        warn("%s: rows with the same '%s' give their mean. If other columns have their time of "
             "day, list them all under `t`",
             file->path, in->names[KNOT]);
    return LAMINA_OK;
}

static lamina_status put_in_order(reader *in) {
    series *table = in->result;
    text_file *file = &in->table.file;
    const int64_t rows = table->count;
    if (!find_disorder(table))
        return LAMINA_OK;
    const bool is_cast = in->axis == BY_DEPTH || in->axis == BY_Z;
    const int64_t bad = is_cast ? find_leap(table) : find_disorder(table);
    file->number = in->lines[bad];
    if (bad)
        return REJECT_LINE(file, "'%s' must rise, or fall, from each row to the next%s",
                           in->names[KNOT],
                           is_cast ? ", and here a second cast seems to start" : "");
    const bool down = keep_one_way(table);
    warn("%s: '%s' goes back and forth, so the way %s from z = %g to %g m is taken, and %lld of "
         "%lld rows are passed over",
         file->path, in->names[KNOT], down ? "down" : "up", table->knots[0] + 0.0,
         table->knots[table->count - 1] + 0.0, (long long)(rows - table->count), (long long)rows);
    return LAMINA_OK;
}

static lamina_status add_name(text_table *table, const lamina_entry *name) {
    if (lamina_entry_kind_of(name) != LAMINA_SCALAR)
        return REJECT(name, "expected a column's heading");
    table->names[table->name_count++] = lamina_entry_text(name);
    return LAMINA_OK;
}

static lamina_status open_table(reader *in, const char *case_path, const lamina_entry *datum,
                                const lamina_entry *knots) {
    text_table *table = &in->table;
    const lamina_entry *file = lamina_entry_find(datum, "csv");
    const bool is_list = in->axis == BY_TIME && lamina_entry_kind_of(knots) == LAMINA_LIST;
    const int parts = is_list ? lamina_entry_count(knots) : 1;
    if (parts < 1 || parts >= MOST_NAMES)
        return REJECT(knots, "expected the headings of at most %d parts of a date", MOST_NAMES - 1);
    for (int part = 0; part < parts; part++)
        TRY(add_name(table, is_list ? lamina_entry_at(knots, part) : knots));
    TRY(add_name(table, lamina_entry_find(datum, "value")));
    const char *path = NULL;
    TRY(read_path(case_path, file, &path));
    TRY(open_text(file, path, &table->file));
    TRY(is_seabird(&table->file) ? read_seabird_header(table) : find_heading(table));
    for (int c = KNOT; c <= VALUE; c++) {
        in->places[c] = table->places[c == KNOT ? 0 : parts];
        in->names[c] = table->names[c == KNOT ? 0 : parts];
    }
    in->dates = find_date_columns(table);
    return LAMINA_OK;
}

lamina_status read_csv(const char *case_path, const lamina_entry *datum, const lamina_entry *knots,
                       table_axis axis, wanted_unit unit, series *result) {
    reader in = {{.notes = "", .gap_mark = NAN}, axis, .result = result};
    TRY(open_table(&in, case_path, datum, knots));
    TRY(read_rows(&in));
    TRY(mark_gaps(lamina_entry_find(datum, "missing"), in.table.file.path, in.names[VALUE],
                  result->count, result->values));
    if (!lamina_entry_find(datum, "missing"))
        check_noted_gaps(in.table.file.path, in.table.notes, result->count, result->values);
    if (axis == BY_DEPTH)
        mark_gaps_in_coordinate(result->count, result->knots);
    TRY(convert_knots(&in.table, axis, result));
    TRY(convert_values(&in.table, unit, result));
    TRY(condense(&in));
    return put_in_order(&in);
}
