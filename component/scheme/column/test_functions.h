/* One whole column's test functions and conductances, for the code that does not sweep. */
#ifndef LM_SCHEME_COLUMN_TEST_FUNCTIONS_H
#define LM_SCHEME_COLUMN_TEST_FUNCTIONS_H

#include "scheme/column/closure.h"
#include "scheme/column/empty.h"

/* Twice the part of layer k that lies below its knot, in thicknesses; the part above is the rest.
 * The paper's `stretched` Neumann space moves the last knot from mid-height to the surface. */
static inline double lm_knot_span(bool stretched, lm_index count, lm_index k) {
    return stretched && k == count - 1 ? 2 : 1;
}

/* Arrays start at the column's lowest layer, or its bed. */
typedef struct {
    lm_column column; /* with a stride of 1 */
    const double *retention;
    lm_wall_kind kinds[LM_WALL_COUNT];
    double coefficients[LM_WALL_COUNT];
    bool stretched;
} lm_column_data;

typedef struct {
    /* The fractions of a layer's residual that go to the rows above and below. At a wall they go to
     * no row. */
    double *up, *down;
    double *kv; /* per interface: what gives the conductance as kv / d. Only `high-order` differs */
    lm_closure closures[LM_WALL_COUNT];
} lm_test_functions;

void lm_find_test_functions(lm_scheme scheme, const lm_column_data *data, lm_test_functions *found);

#endif
