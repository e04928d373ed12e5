/* Each thread's memory for the calls that have no instance. */
#ifndef LM_API_COLUMN_WORKSPACE_H
#define LM_API_COLUMN_WORKSPACE_H

#include "base/numbers.h"

typedef enum { LM_STEP_SPACE, LM_ARGUMENT_SPACE, LM_SPACE_COUNT } lm_space;

/* At least `count` doubles from the start of a cache line, or NULL. They keep their contents only
 * while no later call asks for more, and are freed when the thread ends. */
double *lm_workspace(lm_space space, lm_index count);

#endif
