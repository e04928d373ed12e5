/* Text tables: finding columns by their headings, and taking their cells row by row. */
#ifndef CASE_DATA_TABLE_H
#define CASE_DATA_TABLE_H

#include "base/text_input.h"

enum { MOST_NAMES = 7 }; /* the six parts of a date, and the value */

typedef struct {
    text_file file;
    const char *names[MOST_NAMES]; /* of the columns that the case asks for */
    int places[MOST_NAMES], name_count;

    char separator;     /* a blank stands for any run of blanks */
    bool splits_dates;  /* a blank also parts a date from its time of day */
    size_t fixed_width; /* of each cell, where cells may touch; or 0 */
    char decimal_mark;  /* once one has been seen */

    int width;
    const char **headings;
    const char **units; /* from brackets in the heading, and from a row of units; or "" */
    const char **cells; /* of the current row; "" where it has none */
    const char *notes;  /* the text above the heading */
    double gap_mark;    /* as the file declares it, or NaN */
} text_table;

/* In headings.c. The file and the names must be set. The row that has all the names also tells
 * the separator. */
lamina_status find_heading(text_table *table);

/* In seabird.c. The same for Sea-Bird's .cnv files, whose header lists the columns. */
bool is_seabird(const text_file *file);
lamina_status read_seabird_header(text_table *table);

/* Makes room for a column, whose unit is what `description` has in brackets. */
void add_column(text_table *table, const char *heading, const char *description);

/* Lets cells in quotes run over line breaks. Call it once, before the first row is taken. */
void join_quoted_lines(text_file *file);
bool next_row(text_file *file);

/* Cuts the next cell off `*rest`, which becomes NULL after the last. Drops quotes and outer blanks.
 * In a heading, a unit in brackets stays with its name. */
char *take_cell(const text_table *table, char **rest, bool is_heading);

/* Sets the cells from the current row. Returns how many it has, up to its last that is filled. */
int split_row(text_table *table);

/* Sets `*is_number`, and `*value` if it is. */
lamina_status parse_cell(text_table *table, const char *cell, bool *is_number, double *value);

#endif
