/* A float would lose most of a long sum, such as the gradient by a number that all cells share. So
 * doubles stand in for arrays of floats that repeat their entries. */
#ifndef LM_API_COLUMN_SUMS_H
#define LM_API_COLUMN_SUMS_H

#include "api/column/call.h"

/* Gives `list` a copy of the gradients' arguments with those zeros in it, if it needs any. */
lamina_status lm_start_sums(lm_call *list);

/* Adds them to the arrays that were `given`. */
void lm_finish_sums(const lm_call *given, const lm_call *list);

#endif
