/* Units, by UDUNITS-2 and by the spellings of instruments and spreadsheets. */
#ifndef CASE_BASE_UNITS_H
#define CASE_BASE_UNITS_H

#include "base/dates.h"

#define PI 3.14159265358979323846
#define DEGREE (PI / 180)

/* A number becomes scale x + offset. The scale is 0 if there is no such conversion. */
typedef struct {
    double scale, offset;
} conversion;

/* `from` may have other words round its unit, as in "salt water, ft" or "feet below datum". */
conversion find_conversion(const char *from, const char *to);

/* Whether it is known, has a dimension, and is a multiple of SI's own unit, as cm/s is. */
bool differs_from_si(const char *unit);

/* Whether free text has a word for a length or pressure other than metres and decibars. */
bool names_other_length(const char *text);

/* Each is 0 for a unit of another kind. */
double metres_in(const char *unit);
double degrees_in(const char *unit);

/* Such as "hours since 2000-01-01". */
typedef struct {
    double seconds; /* 0 if it is no unit of time, or if its length `varies` */
    bool varies;
    const char *since; /* the text of the origin, or NULL */
    date origin;       /* of NaN seconds if there is none that can be read */
} time_unit;

/* `julian` is as for read_date. */
time_unit parse_time_unit(const char *unit, bool julian);

#endif
