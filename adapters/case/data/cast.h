/* Raw casts, whose pressure jitters, and which may have a soak before them and an upcast after. */
#ifndef CASE_DATA_CAST_H
#define CASE_DATA_CAST_H

#include "data/series.h"

/* The first row that leaps back over half the profile, as where a second cast starts; or 0. */
int64_t find_leap(const series *profile);

/* Keeps one way between the top and the bottom: the rows that go farther than all before them. The
 * knots are heights. Returns whether that way is down. */
bool keep_one_way(series *profile);

#endif
