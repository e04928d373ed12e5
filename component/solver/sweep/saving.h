/* Saving what a tile's results replace, before any is written. */
#ifndef LM_SOLVER_SWEEP_SAVING_H
#define LM_SOLVER_SWEEP_SAVING_H

#include "solver/sweep/streams.h"

LM_INLINE void save(saving to, lm_index r, row values) {
    double *rows = to.rows + r * LM_WIDTH;
    if (to.far)
        LM_EACH_VECTOR (j)
            lm_store_far(rows + j * to.count * LM_WIDTH, values.v[j]);
    else
        LM_EACH_VECTOR (j)
            lm_store(rows + j * to.count * LM_WIDTH, values.v[j]);
}

LM_INLINE void save_rows(saving to, const stream *from, lm_index first, lm_index last) {
    for (lm_index r = first; r <= last; r++)
        save(to, r, fetch_row(from, r));
}

LM_INLINE saving saving_in(const tile *t, double *record, lm_index count) {
    double *rows = record + t->count * count * LM_WIDTH;
    const saving to = {rows, count, t->is_large};
    ask_for_pages(t, to.rows, count * (ptrdiff_t)sizeof(row));
    return to;
}

/* The rows of water are left to the elimination, whose arithmetic hides the stores. */
LM_INLINE void start_saving(tile *t, member *field) {
    lm_tracer *tracer = field->tracer;
    field->unsaved.rows = field->unsaved_fluxes.rows = NULL;
    if (!tracer->undo.values || t->sweep->finds_drag)
        return;
    LM_EACH_VECTOR (j) {
        tracer->undo.places[t->count + j] =
            (lm_place_in_rows){t->places[j].start, t->places[j].row, 0};
        tracer->undo.count += t->places[j].lanes != 0;
    }
    const lm_index *active = t->active.outermost;
    const saving to = field->unsaved = saving_in(t, tracer->undo.values, t->n);
    if (field->terms & WITH_RESULT)
        open_rows(t, tracer->result, AT_UNKNOWNS, field->arrays + REPLACED, ANY_TYPE,
                  &field->replaced);
    if (t->has_empties[NEAR] || t->has_empties[FAR]) {
        const stream *old = field->terms & WITH_RESULT ? &field->replaced : &field->q;
        save_rows(to, old, active[NEAR], t->water.outermost[NEAR] - 1);
        save_rows(to, old, t->water.outermost[FAR] + 1, active[FAR]);
    }
    if (tracer->flux_result)
        field->unsaved_fluxes = saving_in(t, tracer->old_fluxes, t->n + 1);
}

#endif
