#include "data/table.h"

#include <string.h>

/* Whether the blank at `at` stands between a date and its time of day. */
static bool joins_time(const char *cell, const char *at) {
    return at - cell == (ptrdiff_t)strlen("2000-01-01") && (cell[4] == '-' || cell[4] == '/') &&
           at[1 + strspn(at + 1, "0123456789")] == ':';
}

static bool ends_cell(const char *cell, const char *at, char separator) {
    return separator != ' ' ? *at == separator
                            : (*at == ' ' || *at == '\t') && !joins_time(cell, at);
}

/* Cuts the next cell off `*rest`, which becomes NULL after the last. Drops quotes and outer blanks.
 */
static char *take_cell(char **rest, char separator) {
    char *cell = *rest + strspn(*rest, separator == '\t' ? " " : " \t");
    char *to = cell;
    char *from = cell;
    for (bool quoted = false; *from && (quoted || !ends_cell(cell, from, separator)); from++) {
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

/* Returns NULL if the cell is not that heading, and else the unit that follows it in brackets. A
 * `lenient` match ignores the case of letters, and may have a unit. */
static const char *match(const char *cell, const char *name, bool lenient) {
    if (!lenient || !starts_with(cell, name))
        return strcmp(cell, name) == 0 ? "" : NULL;
    const char *rest = cell + strlen(name) + strspn(cell + strlen(name), " ");
    if (*rest == '(' || *rest == '[')
        return format_text("%.*s", (int)strcspn(rest + 1, ")]"), rest + 1);
    return *rest ? NULL : "";
}

/* `scratch` has room for the line. A heading may be a comment, as NumPy writes it. */
static lamina_status try_heading(text_table *table, char *scratch, char separator, bool lenient) {
    int found[2] = {0};
    const char *line = table->file.line + (lenient ? strspn(table->file.line, "#%") : 0);
    table->width = 0;
    for (char *rest = memcpy(scratch, line, strlen(line) + 1); rest;) {
        const char *cell = take_cell(&rest, separator);
        for (int c = 0; c < 2; c++) {
            const char *unit = match(cell, table->names[c], lenient);
            table->places[c] = unit ? table->width : table->places[c];
            table->units[c] = unit ? unit : table->units[c];
            found[c] += unit != NULL;
        }
        table->width += separator != ' ' || cell[0];
    }
    if (found[0] && found[1])
        table->separator = separator;
    return found[0] * found[1] > 1 ? REJECT_LINE(&table->file, "two columns are headed '%s'",
                                                 table->names[found[1] > 1])
                                   : LAMINA_OK;
}

/* Words of a title could pass for a heading with blanks, so that needs a row of numbers soon after.
 */
static bool has_row_below(text_table *table) {
    text_table ahead = *table;
    char start[2048];
    (void)snprintf(start, sizeof start, "%s", table->file.rest ? table->file.rest : "");
    ahead.file.rest = start;
    for (int row = 0; row < 4 && next_line(&ahead.file); row++) {
        const char *cells[2];
        if (split_row(&ahead, cells) == table->width && strpbrk(cells[0], "0123456789"))
            return true;
    }
    return false;
}

/* Columns that are set apart by eye may have tabs in one row and blanks in the next. */
static lamina_status try_separator(text_table *table, char *scratch, char separator, bool lenient) {
    TRY(try_heading(table, scratch, separator, lenient));
    const bool is_comment = !lenient && table->file.line[0] == '#';
    if (table->separator == ' ' && (is_comment || !has_row_below(table)))
        table->separator = '\0';
    if (table->separator != '\t' || has_row_below(table))
        return LAMINA_OK;
    text_table by_blanks = *table;
    by_blanks.separator = '\0';
    if (try_separator(&by_blanks, scratch, ' ', lenient) == LAMINA_OK && by_blanks.separator)
        *table = by_blanks;
    return LAMINA_OK;
}

static lamina_status search(text_table *table, const char *separators, bool lenient) {
    char *scratch = NEW(char, table->file.size + 1);
    table->file.rest = format_text("%s", table->file.rest);
    while (!table->separator && next_line(&table->file))
        for (const char *separator = separators; *separator && !table->separator; separator++)
            TRY(try_separator(table, scratch, *separator, lenient));
    return LAMINA_OK;
}

/* An exact heading anywhere in the file comes before a lenient one. */
lamina_status find_heading(text_table *table) {
    const text_file start = table->file;
    for (int pass = 0; pass < 3 && !table->separator; pass++) {
        table->file = start;
        TRY(search(table, pass == 0 ? ",;\t" : pass == 1 ? " " : ",;\t ", pass == 2));
    }
    if (table->separator)
        return LAMINA_OK;
    return REJECT(start.entry, "%s has no row with the headings '%s' and '%s'", start.path,
                  table->names[0], table->names[1]);
}

int split_row(const text_table *table, const char *cells[2]) {
    int filled = 0;
    cells[0] = cells[1] = "";
    char *rest = table->file.line;
    for (int place = 0; rest; place++) {
        const char *cell = take_cell(&rest, table->separator);
        for (int c = 0; c < 2; c++)
            cells[c] = place == table->places[c] ? cell : cells[c];
        filled = cell[0] ? place + 1 : filled;
    }
    return filled;
}

/* A file with both marks uses one of them to group thousands. */
lamina_status parse_cell(text_table *table, const char *cell, bool *is_number, double *value) {
    char digits[128] = "";
    memcpy(digits, cell, strnlen(cell, sizeof digits - 1));
    char *place = strpbrk(digits, table->separator == ',' ? "." : ".,");
    const char *mark = place ? cell + (place - digits) : NULL;
    if (place)
        *place = '.';
    *is_number = strlen(cell) < sizeof digits && parse_number(digits, value);
    if (!*is_number || !mark)
        return LAMINA_OK;
    if (table->decimal_mark && *mark != table->decimal_mark)
        return REJECT_LINE(&table->file,
                           "'%.40s' has another decimal mark than the numbers before it", cell);
    table->decimal_mark = *mark;
    return LAMINA_OK;
}
