/* The state of the sweep in one tile. Part of kernel.c. */
#ifndef LM_SOLVER_SWEEP_TILE_H
#define LM_SOLVER_SWEEP_TILE_H

#include "solver/sweep/rows.h"
#include "solver/sweep/sweep.h"

/* Of a field's values and, for the first member, of thickness and kv too. */
typedef enum { ANY_LAYOUT, ADJACENT_COLUMNS, UPWARD_LAYERS, DOWNWARD_LAYERS } layout;

typedef struct {
    lm_row flux, drag, value, coefficient;
} wall_rows;

typedef struct {
    const lm_sweep *sweep;
    lm_index first, n;
    lm_lanes present, water; /* columns that exist, and that are not masked */
    lm_lanes wet, thin, bad;
    lm_view thickness, diffusivity;
    lm_row *h, *kv; /* a plain pass may leave only the rows at the walls */
    lm_row *sink, *settling;
    /* The factors, by the layer below the interface. */
    lm_row *gain, *inverse, *carry, *sum, *pull, *raised, *lowered;

    /* The current member. */
    const lm_field *field;
    layout layout;
    lm_view values;
    wall_rows *walls;
    lm_row *q, *source, *flux, *saved;
    lm_row *base_share; /* the part of q that the unknown leaves out: 1, or 0 after a collapse */
    lm_row *unknown;    /* inverse x load, until the back substitution */
    lm_row *result;
    lm_lanes collapsed, overflowed;
} tile;

static inline layout layout_of(lm_view view) {
    if (view.column_stride == 1)
        return ADJACENT_COLUMNS;
    if (view.column_stride < 1 || !lm_has_adjacent_layers(view))
        return ANY_LAYOUT;
    return view.layer_stride > 0 ? UPWARD_LAYERS : DOWNWARD_LAYERS;
}

LM_INLINE lm_view assuming(layout known, lm_view view) {
    if (known == ADJACENT_COLUMNS)
        view.column_stride = 1;
    if (known == UPWARD_LAYERS || known == DOWNWARD_LAYERS) {
        view.layer_stride = known == UPWARD_LAYERS ? 1 : -1;
        if (view.column_stride <= 1)
            __builtin_unreachable();
    }
    return view;
}

/* A copy that stores cannot alias, with what is known of a full tile spelled out as constants. */
LM_INLINE tile specialized(const tile *shared, layout known) {
    tile t = *shared;
    if (known != ANY_LAYOUT) {
        t.present = t.wet = lm_first_lanes(LM_LANES);
        if (t.n < LM_BLOCK)
            __builtin_unreachable();
    }
    t.values = assuming(known, t.values);
    return t;
}

/* Zero for a finite value, NaN otherwise. */
LM_INLINE lm_real unless_finite(lm_real value) {
    return value * 0;
}

#endif
