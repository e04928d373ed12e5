/* Saving what a tile's results replace, before any is written. */
#ifndef LM_SOLVER_SWEEP_SAVING_H
#define LM_SOLVER_SWEEP_SAVING_H

#include "solver/sweep/streams.h"

LM_INLINE void save(saving to, lm_index n, lm_index r, lm_index j, lm_real value) {
    if (to.far)
        lm_store_far(to.rows + (j * n + r) * LM_WIDTH, value);
    else
        lm_store(to.rows + (j * n + r) * LM_WIDTH, value);
}

LM_INLINE void save_rows(const tile *t, saving to, stream from, lm_index first, lm_index last) {
    for (lm_index r = first, n = t->n; r <= last; r++)
        LM_EACH_VECTOR (j)
            save(to, n, r, j, row_of(&from, r, j));
}

/* The rows that an elimination `follows` through are left to it: its arithmetic hides the stores.
 */
LM_INLINE void start_saving(tile *t, member *field, bool follows) {
    const lm_sweep *sweep = t->sweep;
    lm_tracer *tracer = field->tracer;
    field->unsaved.rows = NULL;
    if (!tracer->undo.values || sweep->finds_drag)
        return;
    LM_EACH_VECTOR (j)
        tracer->undo.places[t->count + j] =
            (lm_place_in_rows){t->places[j].start, t->places[j].row, 0};
    LM_EACH_VECTOR (j)
        tracer->undo.count += t->places[j].lanes != 0;
    const saving to = {tracer->undo.values + t->count * t->n * LM_WIDTH, t->is_large};
    ask_for_pages(t, to.rows, t->n * (ptrdiff_t)sizeof(row));
    const lm_index *active = t->active.outermost;
    if (!follows || tracer->result != tracer->values || tracer->content) {
        save_rows(t, to, open_stream(t, tracer->result, AT_UNKNOWNS, field->arrays + REPLACED),
                  active[NEAR], active[FAR]);
        const window replaced = window_on(t, tracer->result, AT_UNKNOWNS);
        if (is_in_place(t, tracer->result))
            look_ahead(t, &replaced);
        return;
    }
    save_rows(t, to, field->q, active[NEAR], t->water.outermost[NEAR]);
    save_rows(t, to, field->q, t->water.outermost[FAR] + 1, active[FAR]);
    field->unsaved = to;
}

#endif
