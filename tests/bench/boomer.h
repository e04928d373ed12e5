/* The peer of the coupled solvers: hypre's GMRES with BoomerAMG, on Lamina's own matrix. */
#ifndef BENCH_BOOMER_H
#define BENCH_BOOMER_H

#include "scheme/assembly/system.h"

/* The seconds of set-up and solve with the fastest of several settings, each of which must
 * reproduce `solution`. Copying the matrix is not timed. One rank. */
double time_hypre(const lm_system *system, const double *solution);

#endif
