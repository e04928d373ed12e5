/* Values that come with a mesh file. */
#ifndef CASE_DATA_VARIABLES_H
#define CASE_DATA_VARIABLES_H

#include "base/stated.h"
#include "data/series.h"
#include "mesh/grid.h"

typedef struct {
    double *values; /* per column, NaN where the file has none; NULL for a series */
    series records; /* if `t` names their times */
    bool downward;  /* it is a depth, by CF's `positive` */
    int64_t gaps;   /* missing values */
} file_variable;

/* `datum` has the key `variable`, and perhaps `record`, `t` and `positive`. */
lamina_status read_file_variable(const grid *source, const lamina_entry *datum, wanted_unit unit,
                                 file_variable *result);

#endif
