/* Wind deepens a mixed layer in stratified water for a day, with a closure of one equation. */
#ifndef BENCH_ENTRAINMENT_H
#define BENCH_ENTRAINMENT_H

#include "lamina_column.h"

#define ENTRAINMENT_DEPTH 60.0

/* At the end, on stretched_layers. */
double *entrained_buoyancy(int n, double stretch, lamina_scheme scheme);

#endif
