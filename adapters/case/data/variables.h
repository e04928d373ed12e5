/* Values that come with a mesh file. */
#ifndef CASE_DATA_VARIABLES_H
#define CASE_DATA_VARIABLES_H

#include "data/series.h"
#include "mesh/grid.h"

/* A value per column, NaN where the file has none. `record` may be NULL. */
lamina_status read_file_variable(const grid *source, const lamina_entry *name,
                                 const lamina_entry *record, double **values);

/* All its records, at the seconds since the first that the variable `times` gives. */
lamina_status read_file_series(const grid *source, const lamina_entry *name,
                               const lamina_entry *times, series *result);

#endif
