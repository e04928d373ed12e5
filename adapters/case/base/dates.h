/* Dates, times of day and time zones. */
#ifndef CASE_BASE_DATES_H
#define CASE_BASE_DATES_H

#include "base/support.h"

typedef struct {
    double seconds; /* since 1970; as if in UTC, if it has no zone */
    bool has_hour, has_minute, has_zone;
} date;

/* As ISO 8601 or UDUNITS has it. With `julian`, a date before 15 October 1582 is of the Julian
 * calendar, as in CF's default. */
bool read_date(const char *text, bool julian, date *result);

/* The same for a date that a person wrote, whose year must have four digits. */
bool parse_date(const char *text, date *result);

/* Whether the text is a time of day with a colon, and perhaps a zone. */
bool is_clock(const char *text);

/* Looks among the words for a zone such as UTC-8 or PST, and gives its seconds ahead of UTC. */
bool find_zone(const char *text, double *ahead);

#endif
