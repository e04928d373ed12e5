/* The sum of each basin's equations, in which all inner fluxes cancel. */
#ifndef LM_SOLVER_BALANCE_H
#define LM_SOLVER_BALANCE_H

#include "scheme/system.h"

/* Collective. GMRES conserves only to its tolerance. Adds to `change`, in each basin that exchanges
 * with no given value, the constant that makes the basin's sum hold to round-off. */
lamina_status lm_balance_basins(const lm_system *system, const lm_basins *basins, double *change);

/* Collective. An owned column in a basin whose steady level nothing sets, or -1. */
lamina_status lm_find_floating_basin(const lm_system *system, const lm_basins *basins,
                                     lm_index *column);

#endif
