/* The ways in which tables say that a value is missing. */
#ifndef CASE_DATA_GAPS_H
#define CASE_DATA_GAPS_H

#include "base/entries.h"

/* Empty, NaN, NA and their kin. */
bool is_gap_word(const char *cell);

/* Puts NaN for each number that `listed` has. If that is NULL, for -999 and its kin instead, where
 * they lie far from all the other values. The path and the name are for warnings. */
lamina_status mark_gaps(const lamina_entry *listed, const char *path, const char *name,
                        int64_t count, double *values);

/* The same for -999 and its kin among coordinates that are otherwise not negative, or barely. */
void mark_gaps_in_coordinate(int64_t count, double *values);

/* Warns of a number among the values that the notes above a table give as its mark for gaps. */
void check_noted_gaps(const char *path, const char *notes, int64_t count, const double *values);

#endif
