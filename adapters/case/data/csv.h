/* A series from two columns of a text table. */
#ifndef CASE_DATA_CSV_H
#define CASE_DATA_CSV_H

#include "base/stated.h"
#include "data/series.h"

typedef enum { BY_TIME, BY_Z, BY_DEPTH, BY_SIGMA } table_axis;

/* `datum` has the keys `csv` and `value`, and perhaps `missing`; `knots` is its entry for the axis.
 * Rows with a gap are left out, and rows with the same knot give their mean. */
lamina_status read_csv(const char *case_path, const lamina_entry *datum, const lamina_entry *knots,
                       table_axis axis, wanted_unit unit, series *result);

#endif
