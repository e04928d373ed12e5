/* Units of length, angle and time as UDUNITS spells them, and dates. */
#ifndef CASE_BASE_UNITS_H
#define CASE_BASE_UNITS_H

#include "base/support.h"

#define PI 3.14159265358979323846
#define DEGREE (PI / 180)

/* Each is 0 for a unit of another kind. */
double metres_in(const char *unit);
double degrees_in(const char *unit);

/* Such as "hours since 2000-01-01". */
typedef struct {
    double seconds; /* 0 if it is no unit of time, or one of varying length */
    double origin;  /* as from parse_date; NaN if there is none that can be read */
} time_unit;

/* With `julian`, a date before 15 October 1582 is of the Julian calendar, as in CF's default. */
time_unit parse_time_unit(const char *unit, bool julian);

/* From ISO 8601 to seconds since 1970. The time of day is optional, and so is its zone: UTC. */
bool parse_date(const char *text, double *seconds);

#endif
