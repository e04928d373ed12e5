/* A sweep is all or nothing in a single pass over the host's arrays: it saves what it replaces. */
#include "solver/sweep/sweep.h"

enum { WIDEST = 8 };

/* A row's last vector may be nearly empty, and a tile's last wholly so. */
static lm_index padded_columns(lm_index columns, lm_index rows) {
    return (columns + (columns > 1 ? WIDEST : 1)) * rows + LM_TILE_LANES;
}

static lm_index value_count(lm_index columns, lm_index rows, int layers) {
    return lm_whole_lines(padded_columns(columns, rows) * layers);
}

lm_index lm_sweep_undo_size(lm_index columns, lm_index rows, int layers) {
    const lm_index per_place = sizeof(lm_place_in_rows) / sizeof(double);
    return value_count(columns, rows, layers) +
           lm_whole_lines(padded_columns(columns, rows) * per_place);
}

lm_undo lm_sweep_undo_in(double *memory, lm_index columns, lm_index rows, int layers) {
    return (lm_undo){memory, (lm_place_in_rows *)(memory + value_count(columns, rows, layers)), 0};
}

void lm_sweep_active_levels(const lm_sweep *sweep, lm_index column, lm_index row,
                            lm_index levels[2]) {
    const lm_array *ends[] = {sweep->first_layer, sweep->last_layer};
    const bool turned = sweep->counted_down != sweep->top_down;
    for (int e = 0; e < 2; e++) {
        lm_index counted = e ? sweep->layers - 1 : 0;
        if (ends[e])
            counted =
                (lm_index)lm_read_at(ends[e], lm_sweep_offset(sweep, ends[e], column, row, 0)) -
                sweep->index_base;
        levels[e != turned] = turned ? sweep->layers - 1 - counted : counted;
    }
    levels[0] += sweep->on_interfaces;
}

/* Of an array that has `count` rows in a record: the unknowns, or the interfaces. */
static void undo_column(const lm_sweep *sweep, const lm_array *array, lm_index column, lm_index row,
                        lm_index count, const double *saved) {
    const lm_index first = sweep->on_interfaces;
    const lm_index width = lm_sweep_width(sweep);
    lm_index levels[2];
    lm_sweep_active_levels(sweep, column, row, levels);
    for (lm_index k = levels[0]; k <= levels[1] + (count > sweep->layers); k++)
        if (!lm_is_inner(array) || (k > 0 && k < sweep->layers))
            lm_write_at(array, lm_sweep_offset(sweep, array, column, row, k),
                        saved[lm_sweep_level(sweep, k - first, count) * width]);
}

void lm_sweep_undo_place(const lm_sweep *sweep, const lm_tracer *tracer, lm_index place,
                         unsigned lanes) {
    const lm_index width = lm_sweep_width(sweep);
    const lm_index n = lm_sweep_rows(sweep);
    const lm_place_in_rows at = tracer->undo.places[place];
    for (lm_index lane = 0; lane < width; lane++) {
        if (!((lanes & at.lanes) >> lane & 1U))
            continue;
        undo_column(sweep, tracer->result, at.start + lane, at.row, n,
                    tracer->undo.values + place * n * width + lane);
        if (tracer->flux_result)
            undo_column(sweep, tracer->flux_result, at.start + lane, at.row, n + 1,
                        tracer->old_fluxes + place * (n + 1) * width + lane);
    }
}

void lm_sweep_undo(const lm_sweep *sweep) {
    for (const lm_tracer *tracer = sweep->tracers; tracer < sweep->tracers + sweep->tracer_count;
         tracer++)
        for (lm_index place = 0; place < tracer->undo.count; place++)
            lm_sweep_undo_place(sweep, tracer, place, ~0U);
}
