/* The sum of each basin's equations, in which all inner fluxes cancel. */
#ifndef LM_SOLVER_BALANCE_H
#define LM_SOLVER_BALANCE_H

#include "scheme/system.h"

/* Collective. GMRES conserves only to its tolerance. Adds to `change`, in each basin that exchanges
 * with no given value, the constant that makes the basin's sum hold to round-off. If u is known to
 * lie within `bounds`, it is put back there, and each cell moves in proportion to its room. */
lamina_status lm_balance_basins(const lm_system *system, const lm_basins *basins,
                                const double *bounds, double *change);

/* Collective. An owned column in a basin whose steady level nothing sets, or -1. */
lamina_status lm_find_floating_basin(const lm_system *system, const lm_basins *basins,
                                     lm_index *column);

#endif
