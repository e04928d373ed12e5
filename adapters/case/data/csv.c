#include "data/csv.h"

#include "base/units.h"
#include "data/gaps.h"
#include "data/table.h"

#include <math.h>
#include <string.h>

typedef struct {
    text_table table;
    table_axis axis;
    series *result; /* with NaN for gaps, until they are dropped */
    int64_t *lines;
    const char *unit; /* of the knots */
    /* The first row of words below the numbers. It may close the table, but not interrupt it. */
    text_file words;
} reader;

static lamina_status refuse_cell(const text_file *at, const char *name, const char *cell) {
    return REJECT_LINE(at, "expected a number under '%s', not '%.40s'", name, cell);
}

/* In a row of units, the values' may be the number 1. */
static bool is_unit(const char *knot) {
    return metres_in(knot) > 0 || parse_time_unit(knot, false).seconds > 0 ||
           is_one_of(knot, KEYS("dbar", "decibar", "UTC"));
}

static void take_words(reader *in, const char *knot) {
    if (in->result->count == 0 && !in->unit[0]) {
        knot += strspn(knot, "#([ ");
        in->unit = format_text("%.*s", (int)strcspn(knot, ")]"), knot);
    } else if (in->result->count > 0 && !in->words.line) {
        in->words = in->table.file;
        in->words.line = format_text("%.40s", knot);
    }
}

static lamina_status add_row(reader *in, const double numbers[2], bool is_date) {
    series *result = in->result;
    if (in->words.line)
        return refuse_cell(&in->words, in->table.names[0], in->words.line);
    if (!isnan(numbers[0]) && !is_date && result->dated)
        return REJECT_LINE(&in->table.file, "expected a date under '%s'", in->table.names[0]);
    result->dated |= is_date;
    in->lines[result->count] = in->table.file.number;
    result->knots[result->count] = numbers[0];
    result->values[result->count++] = numbers[1];
    return LAMINA_OK;
}

static lamina_status read_row(reader *in) {
    text_table *table = &in->table;
    const char *cells[2];
    const int filled = split_row(table, cells);
    double numbers[2];
    bool is_number[2];
    for (int c = 0; c < 2; c++)
        TRY(parse_cell(table, cells[c], &is_number[c], &numbers[c]));
    const bool is_date = in->axis == BY_TIME && !is_number[0] && parse_date(cells[0], numbers);
    is_number[0] |= is_date;
    if (!is_number[0] && (!is_number[1] || (in->result->count == 0 && is_unit(cells[0])))) {
        if (!is_gap_word(cells[0]))
            take_words(in, cells[0]);
        return LAMINA_OK;
    }
    if (filled > table->width || (filled < table->width && table->separator == ' '))
        return REJECT_LINE(&table->file, "the row has %d cells, and the heading %d", filled,
                           table->width);
    for (int c = 0; c < 2; c++) {
        if (!is_number[c] && !is_gap_word(cells[c]))
            return c == 0 && in->axis == BY_TIME
                       ? REJECT_LINE(&table->file,
                                     "expected seconds, or a date as in 2020-01-31T12:00, under "
                                     "'%s', not '%.40s'",
                                     table->names[0], cells[0])
                       : refuse_cell(&table->file, table->names[c], cells[c]);
        numbers[c] = is_number[c] ? numbers[c] : NAN;
    }
    return add_row(in, numbers, is_date);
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
    text_file *file = &in->table.file;
    if (used == 0)
        return REJECT(file->entry, "%s has no rows with numbers under '%s' and '%s'", file->path,
                      in->table.names[0], in->table.names[1]);
    if (used < rows)
        warn("%s: '%s' is missing in %lld of %lld rows, which are passed over", file->path,
             in->table.names[1], (long long)(rows - used), (long long)rows);
    file->number = in->lines[find_disorder(table)];
    return find_disorder(table)
               ? REJECT_LINE(file, "'%s' must rise, or fall, from each row to the next",
                             in->table.names[0])
               : LAMINA_OK;
}

/* To seconds, or to metres upward. Decibars pass for metres. */
static lamina_status convert_knots(const reader *in) {
    series *table = in->result;
    double factor = in->axis != BY_SIGMA && metres_in(in->unit) > 0 ? metres_in(in->unit) : 1;
    if (in->axis == BY_TIME && !table->dated) {
        const time_unit unit = parse_time_unit(in->unit, false);
        if (starts_with(in->unit, "month") || starts_with(in->unit, "year"))
            return REJECT(in->table.file.entry, "%s has its times in '%.40s', whose length varies",
                          in->table.file.path, in->unit);
        factor = unit.seconds > 0 ? unit.seconds : 1;
        table->dated = !isnan(unit.origin);
        table->origin = table->dated ? unit.origin : 0;
    }
    for (int64_t i = 0; i < table->count; i++)
        table->knots[i] *= in->axis == BY_DEPTH ? -factor : factor;
    return LAMINA_OK;
}

lamina_status read_csv(const char *case_path, const lamina_entry *datum, const lamina_entry *knots,
                       table_axis axis, series *result) {
    const lamina_entry *file = lamina_entry_find(datum, "csv");
    const lamina_entry *values = lamina_entry_find(datum, "value");
    reader in = {
        {.names = {lamina_entry_text(knots), lamina_entry_text(values)}}, axis, .result = result};
    const char *path = NULL;
    if (!in.table.names[0][0] || !in.table.names[1][0])
        return REJECT(in.table.names[0][0] ? values : knots, "expected a column's heading");
    TRY(read_path(case_path, file, &path));
    TRY(open_text(file, path, &in.table.file));
    const int64_t room = in.table.file.size / 2 + 1;
    TRY(find_heading(&in.table));
    in.unit = in.table.units[0];
    *result = (series){.knots = NEW(double, room), .values = NEW(double, room), .width = 1};
    in.lines = NEW(int64_t, room);
    /* With no blank after it, a # may start a spreadsheet's #N/A. */
    while (next_line(&in.table.file))
        if (!starts_with(in.table.file.line, "# "))
            TRY(read_row(&in));
    TRY(mark_gaps(lamina_entry_find(datum, "missing"), result->count, result->values));
    if (axis == BY_DEPTH)
        mark_gaps_in_coordinate(result->count, result->knots);
    TRY(convert_knots(&in));
    return condense(&in);
}
