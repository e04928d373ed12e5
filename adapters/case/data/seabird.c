/* The header of Sea-Bird's .cnv files, with a line "# name 0 = prDM: Pressure [db]" a column. */
#include "data/table.h"

#include <stdlib.h>
#include <string.h>

enum { CELL_WIDTH = 11 };

/* One with a row of headings of its own, by commas or tabs, has been exported as a plain table. */
bool is_seabird(const text_file *file) {
    const char *end = strstr(file->rest, "*END*");
    const char *name = strstr(file->rest, "# name 0");
    if (!end || !name || name > end)
        return false;
    end += strcspn(end, "\r\n");
    end += strspn(end, "\r\n");
    return strcspn(end, ",;") >= strcspn(end, "\r\n");
}

/* From "Feb 09 2015 08:26:04" to ISO 8601, or NULL. */
static const char *read_start(const char *line) {
    static const char months[] = "JanFebMarAprMayJunJulAugSepOctNovDec";
    text_file words = {.line = format_text("%s", line)};
    const char *name = take_word(&words);
    const char *month = strlen(name) == 3 ? strstr(months, name) : NULL;
    const char *day = take_word(&words);
    const char *year = take_word(&words);
    return month ? format_text("%.4s-%d-%s %s", year, (int)(month - months) / 3 + 1, day,
                               take_word(&words))
                 : NULL;
}

/* Times have their origin by their names. Day 1 of timeJ is 1 January. */
static void date_times(text_table *table, const char *start) {
    for (int c = 0; c < table->width; c++) {
        const char *name = table->headings[c];
        if (is_one_of(name, KEYS("timeK", "timeQ")))
            table->units[c] = "seconds since 2000-01-01";
        else if (start && is_one_of(name, KEYS("timeS", "timeM", "timeH")))
            table->units[c] = format_text("%s since %s", table->units[c], start);
        else if (starts_with(name, "timeJ"))
            table->units[c] =
                start ? format_text("days since %ld-12-31", strtol(start, NULL, 10) - 1) : "days";
    }
}

/* A quantity that was derived again is listed again. */
static lamina_status place_name(text_table *table, int c) {
    int found = 0;
    for (int place = table->width - 1; place >= 0; place--) {
        if (is_one_of(table->headings[place], KEYS(table->names[c]))) {
            table->places[c] = place;
            found++;
        }
    }
    if (found > 1)
        warn("%s has %d columns '%s', and the first is read", table->file.path, found,
             table->names[c]);
    if (found > 0)
        return LAMINA_OK;
    const char *list = "";
    for (int place = 0; place < table->width && place < 60; place++)
        list = format_text("%s %.20s", list, table->headings[place]);
    return REJECT(table->file.entry, "the Sea-Bird file %s has no column '%s', but:%s",
                  table->file.path, table->names[c], list);
}

lamina_status read_seabird_header(text_table *table) {
    text_file *file = &table->file;
    const char *start = NULL;
    while (next_line(file) && !strstr(file->line, "*END*")) {
        char *value = strchr(file->line, '=');
        if (!value)
            continue;
        value += 1 + strspn(value + 1, " \t");
        const char *key = file->line + strspn(file->line, " \t");
        if (starts_with(key, "# name "))
            add_column(table, format_text("%.*s", (int)strcspn(value, ":"), value), value);
        else if (starts_with(key, "# bad_flag"))
            table->gap_mark = strtod(value, NULL);
        else if (starts_with(key, "# start_time"))
            start = read_start(value);
    }
    date_times(table, start);
    table->separator = ' ';
    table->fixed_width = CELL_WIDTH;
    for (int c = 0; c < table->name_count; c++)
        TRY(place_name(table, c));
    return LAMINA_OK;
}
