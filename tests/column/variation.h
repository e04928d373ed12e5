/* Compares a call's tangent with central differences of the step, and its gradient with its
 * tangent, one input at a time. All arrays run [column][entry], and hold doubles. */
#ifndef TESTS_VARIATION_H
#define TESTS_VARIATION_H

#include "plain.h"

enum { ROLES = 128 };

/* By role: the columns that were compared, and those that missed. */
typedef struct {
    int compared[ROLES], missed[ROLES];
    double worst_duality; /* relative */
} tally;

/* `counts` is 1 for the cells whose new values are compared, or NULL for all. The error may be
 * `tolerance` of the difference quotient, besides the `noise` in the step's values, relative. */
void vary_each_input(const call *c, double dt, const double *counts, double tolerance, double noise,
                     tally *sums);

/* Of the tangent by the first array of that role, against a one-sided difference. */
double error_from_above(const call *c, double dt, lamina_role role, const double *direction,
                        double length);

const char *name_of(int role);

/* So many roles must have been compared. Each may have missed in that `part` of its columns, and
 * all together in a twenty-fifth of it. */
void judge(const tally *sums, int roles, double part, double duality);

#endif
