/* Two columns of a CSV file. The heading that names both also tells the separator. */
#include "base/text_input.h"
#include "data/series.h"

#include <string.h>

typedef struct {
    text_file file;
    const char *names[2];
    char separator;
    int places[2], width;
    char decimal_mark; /* once one has been seen */
} table;

/* Cuts the next cell off `*rest`, which becomes NULL after the last. Drops quotes and outer blanks.
 */
static char *take_cell(char **rest, char separator) {
    char *cell = *rest + strspn(*rest, " ");
    char *to = cell;
    char *from = cell;
    for (bool quoted = false; *from && (quoted || *from != separator); from++) {
        if (*from != '"')
            *to++ = *from;
        else if (quoted && from[1] == '"')
            *to++ = *from++;
        else
            quoted = !quoted;
    }
    *rest = *from ? from + 1 : NULL;
    while (to > cell && (to[-1] == ' ' || to[-1] == '\t'))
        to--;
    *to = '\0';
    return cell;
}

static lamina_status try_heading(table *in, char separator) {
    int found[2] = {0};
    in->width = 0;
    for (char *rest = format_text("%s", in->file.line); rest; in->width++) {
        const char *cell = take_cell(&rest, separator);
        for (int c = 0; c < 2; c++) {
            if (strcmp(cell, in->names[c]) == 0) {
                in->places[c] = in->width;
                found[c]++;
            }
        }
    }
    if (found[0] && found[1])
        in->separator = separator;
    return found[0] * found[1] > 1
               ? REJECT_LINE(&in->file, "two columns are headed '%s'", in->names[found[1] > 1])
               : LAMINA_OK;
}

static lamina_status find_heading(table *in) {
    while (!in->separator && next_line(&in->file))
        for (const char *separator = ",;\t"; *separator && !in->separator; separator++)
            TRY(try_heading(in, *separator));
    if (in->separator)
        return LAMINA_OK;
    return REJECT(in->file.entry, "%s has no row with the headings '%s' and '%s'", in->file.path,
                  in->names[0], in->names[1]);
}

/* A file with both marks uses one of them to group thousands. */
static lamina_status read_cell(table *in, int c, const char *cell, double *value) {
    char digits[128] = "";
    memcpy(digits, cell, strnlen(cell, sizeof digits - 1));
    char *mark = strpbrk(digits, in->separator == ',' ? "." : ".,");
    if (mark && in->decimal_mark && *mark != in->decimal_mark)
        return REJECT_LINE(&in->file, "'%.40s' has another decimal mark than the numbers before it",
                           cell);
    if (mark) {
        in->decimal_mark = *mark;
        *mark = '.';
    }
    if (strlen(cell) < sizeof digits && parse_number(digits, value))
        return LAMINA_OK;
    return REJECT_LINE(&in->file, "expected a number under '%s', not '%.40s'", in->names[c], cell);
}

static lamina_status read_row(table *in, series *result) {
    const char *cells[2] = {"", ""};
    int width = 0;
    int filled = 0;
    for (char *rest = in->file.line; rest;) {
        const char *cell = take_cell(&rest, in->separator);
        for (int c = 0; c < 2; c++)
            cells[c] = width == in->places[c] ? cell : cells[c];
        width++;
        filled = cell[0] ? width : filled;
    }
    if (filled == 0)
        return LAMINA_OK;
    if (filled > in->width)
        return REJECT_LINE(&in->file, "the row has %d cells, and the heading %d", filled,
                           in->width);
    TRY(read_cell(in, 0, cells[0], &result->knots[result->count]));
    TRY(read_cell(in, 1, cells[1], &result->values[result->count++]));
    const int64_t recent = result->count < 3 ? result->count : 3;
    if (find_disorder(&(series){.count = recent, .knots = result->knots + result->count - recent}))
        return REJECT_LINE(&in->file, "'%s' must rise, or fall, from each row to the next",
                           in->names[0]);
    return LAMINA_OK;
}

lamina_status read_csv(const char *case_path, const lamina_entry *file, const lamina_entry *knots,
                       const lamina_entry *values, series *result) {
    table in = {.names = {lamina_entry_text(knots), lamina_entry_text(values)}};
    const char *path = NULL;
    if (!in.names[0][0] || !in.names[1][0])
        return REJECT(in.names[0][0] ? values : knots, "expected a column's heading");
    TRY(read_path(case_path, file, &path));
    TRY(open_text(file, path, &in.file));
    TRY(find_heading(&in));
    *result = (series){.knots = NEW(double, in.file.size / 2),
                       .values = NEW(double, in.file.size / 2),
                       .width = 1};
    while (next_line(&in.file))
        if (strncmp(in.file.line, "# ", 2) != 0) /* with no blank, it may be a spreadsheet's #N/A */

            TRY(read_row(&in, result));
    return result->count > 0 ? LAMINA_OK : REJECT(file, "%s has no rows below its heading", path);
}
