/* The neutral surfaces at the start of a step, and the pieces that they cut the faces into. The
 * formulas are those of across/neutral.h. Edges of negative weight have no pieces.
 */
#ifndef LM_SCHEME_HORIZONTAL_SURFACES_H
#define LM_SCHEME_HORIZONTAL_SURFACES_H

#include "scheme/horizontal/cutting.h"
#include "scheme/horizontal/faces.h"

typedef struct {
    const lm_faces *faces;
    lm_neutral_face *of_slots;
    struct lm_surface_work *work; /* NULL unless a field diffuses along them */
} lm_surfaces;

/* Check the pool afterwards. */
void lm_surfaces_create(lm_surfaces *self, lm_pool *pool, const lm_faces *faces);

/* Frees what is not in that pool. Safe on a zeroed structure. */
void lm_surfaces_free(lm_surfaces *self);

/* In each step, after lm_faces_update: the first, the second for each active field, and the third.
 * The last two are collective. With no `derivative`, the `values` are the buoyancy itself. */
void lm_surfaces_start(const lm_surfaces *self);
lamina_status lm_surfaces_add(const lm_surfaces *self, const lm_input *values,
                              const lm_input *derivative);
lamina_status lm_surfaces_cut_faces(const lm_surfaces *self);

/* As lm_is_aligned. */
bool lm_are_surfaces_aligned(const lm_surfaces *self, lm_index column);

#endif
