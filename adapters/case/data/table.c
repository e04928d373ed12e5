#include "data/table.h"

#include <string.h>

#define HIDDEN_BREAK '\v'

static bool is_border(char letter) {
    return letter == '\0' || strchr(",;\t\r\n", letter);
}

/* The quote that ends the cell which `open` starts, or NULL. Two ditto marks enclose nothing. */
static char *find_closing(char *open) {
    char *close = strchr(open + 1, '"');
    while (close && close[1] == '"')
        close = strchr(close + 2, '"');
    const bool dittos = close && is_border(open[1]) && is_border(close[-1]);
    return close && is_border(close[1]) && !dittos ? close : NULL;
}

void join_quoted_lines(text_file *file) {
    for (char *at = strchr(file->rest, '"'); at; at = strchr(at + 1, '"')) {
        const bool opens = at == file->rest || is_border(at[-1]) ||
                           (at[-1] == ' ' && at - 1 > file->rest && is_border(at[-2]));
        for (const char *close = opens ? find_closing(at) : NULL; close && at < close; at++)
            if (*at == '\r' || *at == '\n')
                *at = at[0] == '\r' && at[1] == '\n' ? ' ' : HIDDEN_BREAK;
    }
}

bool next_row(text_file *file) {
    if (!next_line(file))
        return false;
    for (char *at = strchr(file->line, HIDDEN_BREAK); at; at = strchr(at, HIDDEN_BREAK)) {
        *at = ' ';
        file->number++;
    }
    return true;
}

/* Whether the blank at `at` stands between a date and its time of day. */
static bool joins_time(const char *cell, const char *at) {
    return at - cell == (ptrdiff_t)strlen("2000-01-01") && (cell[4] == '-' || cell[4] == '/') &&
           at[1 + strspn(at + 1, "0123456789")] == ':';
}

static bool ends_cell(const text_table *table, const char *cell, const char *at, bool is_heading) {
    if (table->separator != ' ')
        return *at == table->separator;
    if (*at != ' ' && *at != '\t')
        return false;
    return is_heading ? at[1] != '(' && at[1] != '[' : table->splits_dates || !joins_time(cell, at);
}

char *take_cell(const text_table *table, char **rest, bool is_heading) {
    char *cell = *rest + strspn(*rest, table->separator == '\t' ? " " : " \t");
    char *to = cell;
    char *from = cell;
    bool quoted = false;
    for (bool bracketed = false;
         *from && (quoted || bracketed || !ends_cell(table, cell, from, is_heading)); from++) {
        if (is_heading && table->separator == ' ' && strchr("()[]", *from))
            bracketed = *from == '(' || *from == '[';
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

/* Of "Depth (raw) [ft]", this is "raw, ft". */
static const char *in_brackets(const char *text) {
    char *found = NEW(char, 2 * (int64_t)strlen(text) + 1);
    char *end = found;
    for (const char *at = strpbrk(text, "(["); at; at = strpbrk(at + 1, "([")) {
        const size_t length = strcspn(at + 1, "()[]");
        end = stpncpy(end > found ? stpcpy(end, ", ") : end, at + 1, length);
    }
    return found;
}

void add_column(text_table *table, const char *heading, const char *description) {
    table->units = with_room(table->units, table->width, sizeof *table->units);
    table->cells = with_room(table->cells, table->width, sizeof *table->cells);
    table->units[table->width] = in_brackets(description);
    *APPEND(table->headings, table->width) = heading;
}

/* A number that fills its width touches the one before it. */
static char *part_cells(const text_table *table, char *line) {
    const size_t step = table->fixed_width;
    bool touching = false;
    if (step == 0 || strlen(line) != step * (size_t)table->width)
        return line;
    for (size_t at = step; line[at - 1]; at += step) {
        if (line[at - 1] == ' ')
            return line;
        touching |= line[at] && line[at] != ' ';
        if (!line[at])
            break;
    }
    char *parted = touching ? NEW(char, (int64_t)(step + 1) * table->width + 1) : line;
    for (size_t c = 0; touching && c < (size_t)table->width; c++)
        *stpncpy(parted + c * (step + 1), line + c * step, step) = ' ';
    return parted;
}

int split_row(text_table *table) {
    int filled = 0;
    char *rest = part_cells(table, table->file.line);
    for (int place = 0; rest || place < table->width; place++) {
        const char *cell = rest ? take_cell(table, &rest, false) : "";
        if (place < table->width)
            table->cells[place] = cell;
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
