/* The date of a table's row, which may be spread over columns and have its zone in a heading. */
#ifndef CASE_DATA_ROW_DATES_H
#define CASE_DATA_ROW_DATES_H

#include "data/table.h"

typedef struct {
    const text_table *table;
    int day, clock, zone; /* the places of those columns, or -1 */
    bool zone_is_read;    /* from the headings, as `ahead` */
    double ahead;
    bool warned;
    bool coarse; /* a date had no minutes */
} row_dates;

/* All but the last of the table's names are those of the time. */
row_dates find_date_columns(const text_table *table);

/* In seconds since 1970. Returns false if the current row has no date. */
bool read_row_date(row_dates *from, double *seconds);

#endif
