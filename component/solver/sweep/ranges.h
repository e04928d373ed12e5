/* Columns whose active layers differ within a tile. Part of kernel.c.
 *
 * Inactive layers become vanished ones that join the wall's condition to the last active layer
 * without resistance. That is the shorter column exactly, and the passes need not know. */
#ifndef LM_SOLVER_SWEEP_RANGES_H
#define LM_SOLVER_SWEEP_RANGES_H

#include "scheme/vanished.h"
#include "solver/sweep/tile.h"

typedef struct {
    lm_row low, high;
} range_rows;

static inline range_rows read_ranges(const tile *t) {
    range_rows active = {0};
    for (int lane = 0; lane < LM_LANES && (t->present >> lane & 1U); lane++) {
        const lm_range range = lm_active_layers(t->sweep->problem, t->first + lane);
        active.low.lane[lane] = range.low;
        active.high.lane[lane] = range.high;
    }
    return active;
}

/* Entries from low + `below` to high - 1 + `above` stay; the others become `value`. */
static inline void fill_outside(const range_rows *active, int below, int above, lm_index count,
                                double value, lm_row *rows) {
    for (lm_index k = 0; k < count; k++) {
        LM_EACH_VECTOR (j) {
            const lm_mask inside = (active->low.v[j] <= (double)(k - below)) &
                                   (active->high.v[j] > (double)(k - above));
            rows[k].v[j] = lm_select(inside, rows[k].v[j], lm_all(value));
        }
    }
}

/* Repeats the outermost active entries outward. */
static inline void extend_outward(const range_rows *active, int above, lm_index count,
                                  lm_row *rows) {
    for (lm_index k = 1; k < count; k++)
        LM_EACH_VECTOR (j)
            rows[k].v[j] =
                lm_select(active->high.v[j] > (double)(k - above), rows[k].v[j], rows[k - 1].v[j]);
    for (lm_index k = count - 2; k >= 0; k--)
        LM_EACH_VECTOR (j)
            rows[k].v[j] = lm_select(active->low.v[j] <= (double)k, rows[k].v[j], rows[k + 1].v[j]);
}

/* A flux or a drag acts on the layer's mean, so there the half layer has no resistance either. */
static inline void fold_matrix(const tile *t, const range_rows *active) {
    const lm_wall *walls = t->field->walls;
    fill_outside(active, 0, 0, t->n, 0, t->h);
    if (!lm_input_is_zero(&t->field->sink))
        fill_outside(active, 0, 0, t->n, 0, t->sink);
    if (!lm_input_is_zero(&t->field->settling.velocity))
        fill_outside(active, 1, 0, t->n + 1, 0, t->settling);
    extend_outward(active, 1, t->n + 1, t->kv);
    fill_outside(active, (walls[LM_BOTTOM].kind == LM_WALL_FLUX) - 1,
                 -(walls[LM_SURFACE].kind == LM_WALL_FLUX), t->n - 1, LM_NO_RESISTANCE, t->kv + 1);
}

static inline void fold_member(const tile *t, const range_rows *active) {
    extend_outward(active, 0, t->n, t->q);
    if (!lm_input_is_zero(&t->field->source))
        fill_outside(active, 0, 0, t->n, 0, t->source);
    if (!lm_input_is_zero(&t->field->interface_flux))
        extend_outward(active, 1, t->n + 1, t->flux);
}

static inline void store_active(const tile *t, const range_rows *active) {
    for (int lane = 0; lane < LM_LANES; lane++)
        for (lm_index k = (lm_index)active->low.lane[lane];
             (t->wet >> lane & 1U) && k < (lm_index)active->high.lane[lane]; k++)
            *lm_at(t->values, lane, k) = t->result[k].lane[lane];
}

#endif
