/* Reading NetCDF variables the way CF describes them. */
#ifndef CASE_BASE_NETCDF_INPUT_H
#define CASE_BASE_NETCDF_INPUT_H

#include "base/support.h"

#include <stddef.h>

enum { MAX_DIMENSIONS = 4 };

typedef struct {
    const lamina_entry *entry; /* what messages point at */
    const char *path;
    int id;
} input_file;

typedef struct {
    const input_file *file;
    const char *name;
    int id, rank;
    const char *dimensions[MAX_DIMENSIONS];
    size_t lengths[MAX_DIMENSIONS];
} variable;

/* Turns one of NetCDF's codes into a status. */
lamina_status checked(const input_file *file, const char *what, int code);

/* Opens the file, calls `read` and closes it. */
lamina_status with_input_file(const lamina_entry *entry, const char *path,
                              lamina_status (*read)(const input_file *, void *), void *context);

lamina_status find_variable(const input_file *file, const char *name, variable *result);

bool has_variable(const input_file *file, const char *name);

/* All of the file's variables that have few enough dimensions. */
variable *list_variables_in(const input_file *file, int *count);

/* `owner->rank` if it has no such dimension. */
int place_of(const variable *owner, const char *dimension);

/* "" if there is none. */
const char *text_attribute(const input_file *file, int variable_id, const char *name);
const char *attribute_of(const variable *owner, const char *name);

/* From `units`, or a misspelling of it; "" if there is none. Warns of one that only `long_name`
 * has. */
const char *unit_attribute(const variable *owner);

double number_attribute(const variable *owner, const char *name, double fallback);

/* In netcdf_values.c. Unpacked, with NaN for missing values. `start` may be NULL for the whole
 * variable; otherwise its `count` is a slab's. */
lamina_status read_values(const variable *source, const size_t *start, const size_t *count,
                          double **values);

/* The same for every `stride`th value along each dimension. */
lamina_status read_strided(const variable *source, const size_t *start, const size_t *count,
                           const ptrdiff_t *stride, double **values);

/* Also there. `*count` is 0 if there is no such attribute. */
const double *list_attribute(const variable *owner, const char *name, int *count);

#endif
