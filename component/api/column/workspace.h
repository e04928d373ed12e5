/* Each thread's memory for the calls that have no instance. */
#ifndef LM_API_COLUMN_WORKSPACE_H
#define LM_API_COLUMN_WORKSPACE_H

#include "base/numbers.h"

typedef enum {
    LM_STEP_SPACE,
    LM_ARGUMENT_SPACE,
    LM_SPAN_SPACE,
    LM_COPY_SPACE,
    LM_TILE_PLAN_SPACE,
    LM_TILE_SPACE,
    LM_DERIVATIVE_SPACE,
    LM_TAPE_SPACE,
    LM_SPACE_COUNT
} lm_space;

/* At least `count` doubles from the start of a cache line, or NULL. They keep their contents until
 * a call asks for more, and are freed when the thread ends or the library is unloaded. */
double *lm_workspace(lm_space space, lm_index count);

typedef struct lm_spaces lm_spaces;

/* Round code that may call the host: until the release, lm_workspace gives other memory. The thread
 * must have some already. */
lm_spaces *lm_hold_spaces(void);
void lm_release_spaces(lm_spaces *held);

#endif
