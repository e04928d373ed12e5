/* Text tables: finding two columns by their headings, and taking their cells row by row. */
#ifndef CASE_DATA_TABLE_H
#define CASE_DATA_TABLE_H

#include "base/text_input.h"

typedef struct {
    text_file file;
    const char *names[2];
    const char *units[2]; /* as in the heading "depth (m)"; "" if there is none */
    char separator;       /* a blank stands for any run of blanks */
    int places[2], width;
    char decimal_mark; /* once one has been seen */
} text_table;

/* The file and the names must be set. The row that has both names also tells the separator. */
lamina_status find_heading(text_table *table);

/* The two cells of the current line; "" where it has none. Returns how many cells it has in all. */
int split_row(const text_table *table, const char *cells[2]);

/* Sets `*is_number`, and `*value` if it is. */
lamina_status parse_cell(text_table *table, const char *cell, bool *is_number, double *value);

#endif
