/* What a step records of each column, on request. */
#ifndef LM_SCHEME_COLUMN_DIAGNOSTICS_H
#define LM_SCHEME_COLUMN_DIAGNOSTICS_H

#include "base/numbers.h"

/* Per area and time. */
enum {
    LM_CHANGE,
    LM_THROUGH_BOTTOM,
    LM_THROUGH_SURFACE,
    LM_BY_SOURCES,
    LM_BY_SINKS,
    LM_DEPOSITED,
    LM_DISSIPATED,
    LM_WAS_WET, /* 1, or else the column's other entries mean nothing */
    LM_COLUMN_TOTALS
};

typedef struct {
    lm_index columns;
    double *flux, *dissipation; /* [interface, from the bed][column] */
    double *totals;             /* [one of the above][column] */
} lm_diagnostics;

/* Between vanished layers the conductance is above this, and the jump is round-off. */
#define LM_NO_WIDTH 1e20

#endif
