/* Finding a table's row of headings, below whatever stands above it. */
#include "data/table.h"

#include <string.h>

enum { NO_MATCH, LOOSE, EXACT };

/* A loose match ignores the case of letters, and may have a unit in brackets. pandas leaves its
 * first heading empty, and calls it "Unnamed: 0" when it reads it back. */
static int match(const char *cell, int place, const char *name) {
    if (place == 0 && !cell[0] && is_one_of(name, KEYS("", "Unnamed: 0")))
        return EXACT;
    if (!name[0] || !starts_with(cell, name))
        return NO_MATCH;
    const char *rest = cell + strlen(name) + strspn(cell + strlen(name), " ");
    return strcmp(cell, name) == 0 ? EXACT : !*rest || strchr("([", *rest) ? LOOSE : NO_MATCH;
}

typedef struct {
    text_table *table;
    char *scratch; /* with room for any line */
    int least;     /* match that counts */
} search;

/* A heading may be a comment, as NumPy writes it. */
static char *copy_heading(const search *by) {
    const char *line = by->table->file.line;
    line += by->least == LOOSE ? strspn(line, "#%") : 0;
    return memcpy(by->scratch, line, strlen(line) + 1);
}

/* Returns the number of headings if the line has all the names, and else 0. */
static int match_line(const search *by, const char **repeated) {
    text_table *table = by->table;
    int best[MOST_NAMES] = {0};
    bool twice[MOST_NAMES] = {0};
    int width = 0;
    for (char *rest = copy_heading(by); rest;) {
        const char *cell = take_cell(table, &rest, true);
        for (int c = 0; c < table->name_count; c++) {
            const int quality = match(cell, width, table->names[c]);
            if (quality < best[c])
                continue;
            twice[c] = quality == best[c];
            best[c] = quality;
            table->places[c] = width;
        }
        width += table->separator != ' ' || cell[0];
    }
    for (int c = 0; c < table->name_count; c++) {
        if (best[c] < by->least)
            return 0;
        *repeated = twice[c] ? table->names[c] : *repeated;
    }
    return width;
}

static bool has_row_below(const text_table *table, int width) {
    char start[2048];
    (void)snprintf(start, sizeof start, "%s", table->file.rest ? table->file.rest : "");
    text_file ahead = {.rest = start};
    for (int row = 0; row < 4 && next_row(&ahead); row++) {
        int filled = 0;
        bool has_digit = false;
        for (int place = 0; ahead.line; place++) {
            const char *cell = take_cell(table, &ahead.line, false);
            filled = cell[0] ? place + 1 : filled;
            has_digit |= place == table->places[0] && strpbrk(cell, "0123456789");
        }
        if (filled == width && has_digit)
            return true;
    }
    return false;
}

/* Words of a title could pass for headings between blanks, so those need a row of numbers soon
 * after. */
static bool fits_blanks(const search *by, int width) {
    text_table *table = by->table;
    if (by->least == EXACT && table->file.line[0] == '#')
        return false;
    if (has_row_below(table, width))
        return true;
    table->splits_dates = true;
    return table->splits_dates = has_row_below(table, width);
}

/* Leaves the table's separator set if the line is the heading. Columns that are set apart by eye
 * may have tabs in one row and blanks in the next. */
static lamina_status try_separator(const search *by, char separator) {
    text_table *table = by->table;
    const char *repeated = NULL;
    table->separator = separator;
    const int width = match_line(by, &repeated);
    if (width > 0 && repeated)
        return REJECT_LINE(&table->file, "two columns are headed '%s'", repeated);
    if (width == 0 || (separator == ' ' && !fits_blanks(by, width)))
        table->separator = '\0';
    if (table->separator != '\t' || has_row_below(table, width))
        return LAMINA_OK;
    text_table by_blanks = *table;
    if (try_separator(&(search){&by_blanks, by->scratch, by->least}, ' ') == LAMINA_OK &&
        by_blanks.separator)
        *table = by_blanks;
    return LAMINA_OK;
}

static lamina_status scan(const search *by, const char *separators) {
    text_table *table = by->table;
    const char *whole = table->file.rest;
    const char *copy = table->file.rest = format_text("%s", whole);
    while (!table->separator && next_row(&table->file))
        for (const char *separator = separators; *separator && !table->separator; separator++)
            TRY(try_separator(by, *separator));
    if (!table->separator)
        return LAMINA_OK;
    table->notes = format_text("%.*s", (int)(table->file.line - copy), whole);
    for (char *rest = copy_heading(by); rest;) {
        const char *cell = take_cell(table, &rest, true);
        if (table->separator != ' ' || cell[0])
            add_column(table, cell, cell);
    }
    return LAMINA_OK;
}

/* An exact heading anywhere in the file comes before a loose one. */
lamina_status find_heading(text_table *table) {
    join_quoted_lines(&table->file);
    const text_file start = table->file;
    search by = {table, NEW(char, start.size + 1), EXACT};
    for (int pass = 0; pass < 3 && !table->separator; pass++) {
        table->file = start;
        by.least = pass == 2 ? LOOSE : EXACT;
        TRY(scan(&by, pass == 0 ? ",;\t" : pass == 1 ? " " : ",;\t "));
    }
    if (table->separator)
        return LAMINA_OK;
    const char *first = table->names[0];
    for (int c = 1; c + 1 < table->name_count; c++)
        first = format_text("%s', '%s", first, table->names[c]);
    return REJECT(start.entry, "%s has no row with the headings '%s' and '%s'", start.path, first,
                  table->names[table->name_count - 1]);
}
