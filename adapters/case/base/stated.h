/* The rule for all readers: a unit, zone, mask or position that a file states is applied, or else
 * named in a warning. */
#ifndef CASE_BASE_STATED_H
#define CASE_BASE_STATED_H

#include "base/units.h"

/* What a file says of one of its columns or variables, or of itself if `name` is NULL. An empty
 * text says nothing. */
typedef struct {
    const char *path, *name, *text;
} statement;

/* The warning. `kind` is such as "unit" or "mask", and `instead` tells what is done. */
void pass_over(statement said, const char *kind, const char *instead);

/* A height is a length, or a pressure at a metre to the decibar. A position is a length or an
 * angle. */
typedef enum { UNIT_OF_HEIGHT, UNIT_OF_POSITION, UNIT_OF_TIME, UNIT_OF_SHARE } quantity;

/* Its scale is 0 if the unit is not of that quantity. */
conversion conversion_of(const char *unit, quantity kind);

/* To metres, degrees, seconds or a plain number. */
conversion apply_unit(statement unit, quantity kind);

/* The seconds by which the clock is ahead of UTC. */
double apply_zone(statement zone);

/* Values keep their numbers unless the case asks for a unit, since formulas may convert them. */
typedef struct {
    const lamina_entry *asked; /* the datum's `units`, or NULL */
    const char *of_field;      /* from `case.units`, or "" */
    bool is_bed, is_thickness; /* `layers` takes it as it is, so it must be in metres */
} wanted_unit;

lamina_status apply_value_unit(statement unit, wanted_unit wanted, int64_t count, double *values);

/* For a coordinate system as well-known text. The first warns of a length other than metres. */
void check_system_unit(statement system);
const char *projection_in(const char *system);

/* For a map whose metres are taken as those of the ground. The text names its projection. */
void check_projection(statement projection);

#endif
