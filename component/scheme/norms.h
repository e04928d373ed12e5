/* The paper's discrete norms, in the reference coordinates (x, y, sigma). */
#ifndef LM_SCHEME_NORMS_H
#define LM_SCHEME_NORMS_H

#include "scheme/points.h"

/* Collective. The relative errors of a field against `exact`, taken at the layers' mid-heights. */
lamina_status lm_error_norms(const lm_layers *layers, lamina_points *points, const lm_field *field,
                             lm_function exact, double *l2, double *h1);

#endif
