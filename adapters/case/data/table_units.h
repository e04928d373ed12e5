/* Where a table states the units of its columns: in brackets, in a row, or as a heading's end. */
#ifndef CASE_DATA_TABLE_UNITS_H
#define CASE_DATA_TABLE_UNITS_H

#include "data/csv.h"
#include "data/table.h"

bool is_unit_of_knots(const char *cell);

/* Adds the current row to the table's units, unless it is a mere rule or blank. */
bool take_row_of_units(text_table *table);

/* To seconds, or to metres upward. */
lamina_status convert_knots(const text_table *table, table_axis axis, series *result);
lamina_status convert_values(const text_table *table, wanted_unit wanted, series *result);

/* Warns of a unit that the current row has in a column of its own. */
void check_columns_of_units(const text_table *table);

#endif
