#include "solver/tile/layout.h"

#include "base/processor.h"
#include "scheme/horizontal/parabola.h"

#include <string.h>

static const lm_tile_kernel *kernel_of(const lm_tile *tile) {
    return LM_WIDEST_OF(lm_tile, tile->sweep->instructions)();
}

/* Over the sweep's columns, and with `wider` one more ring of those that there are. */
static lm_walk walk_over(const lm_tile *tile, lm_walk_task task, bool wider) {
    const lm_sweep *sweep = tile->sweep;
    const lm_index columns = tile->extents[sweep->axis];
    lm_walk walk = {tile,
                    task,
                    sweep->first - (wider && sweep->first > 0),
                    sweep->end + (wider && sweep->end < columns),
                    sweep->first_row - (wider && sweep->first_row > 0),
                    .rows = sweep->rows + (wider && sweep->rows < tile->extents[!sweep->axis])};
    walk.first_read = walk.first - (walk.first > 0);
    walk.end_read = walk.end + (walk.end < columns);
    return walk;
}

static lm_walk measure(const lm_tile *tile) {
    lm_walk walk = walk_over(tile, LM_MEASURE, tile->limits_kh);
    for (lm_index row = walk.first_row - 2; row < walk.rows && !walk.has_bad_data; row++)
        kernel_of(tile)->pass_row(&walk, row);
    return walk;
}

static bool must_stop(const lm_walk *walk) {
    return walk->has_bad_data || (!walk->tile->limits_kh && walk->stiffest > LM_EXPLICIT_BOUND);
}

static void take_memory(const lm_tile *tile) {
    double *memory = tile->memory;
    lm_tile_layout *layout = tile->layout;
    layout->memory = memory;
    memset(memory + layout->scratch, 0, (size_t)(layout->cleared * layout->width) * sizeof *memory);
    for (const lm_tile_part *part = layout->parts; part < layout->parts + layout->diffusing;
         part++) {
        lm_array *row = &tile->fields[part->field - tile->fields].row;
        *row = lm_doubles(memory + (part->row - layout->origin), 0,
                          LM_ROWS_AT_ONCE * layout->row_length);
        row->strides[tile->sweep->axis] = 1;
        row->strides[!tile->sweep->axis] = layout->row_length;
    }
}

/* The sweep of a row comes after the next row has been read, so it may write in place. */
static lm_sweep_outcome step_rows(const lm_tile *tile, lm_walk *walk,
                                  lm_sweep_outcome (*run_sweep)(lm_sweep *)) {
    lm_sweep part = *tile->sweep;
    lm_sweep_outcome outcome = {0};
    part.rows = walk->first_row;
    for (lm_index row = walk->first_row - 2; row < walk->rows && !outcome.failed; row++) {
        kernel_of(tile)->pass_row(walk, row);
        if (must_stop(walk)) {
            if (part.rows > walk->first_row)
                lm_sweep_undo(&part);
            break;
        }
        if (row + 1 < part.rows + LM_ROWS_AT_ONCE && row + 1 < walk->rows)
            continue;
        part.first_row = part.rows;
        part.rows = row + 1;
        part.continues = part.first_row > walk->first_row;
        outcome = run_sweep(&part);
    }
    return outcome;
}

lm_tile_outcome lm_tile_step(const lm_tile *tile, lm_sweep_outcome (*run_sweep)(lm_sweep *)) {
    if (tile->sweep->first == tile->sweep->end || tile->sweep->first_row == tile->sweep->rows)
        return (lm_tile_outcome){0};
    take_memory(tile);
    if (tile->limits_kh && measure(tile).has_bad_data)
        return (lm_tile_outcome){.has_bad_data = true};
    lm_walk walk = walk_over(tile, LM_STEP, false);
    const lm_sweep_outcome outcome = step_rows(tile, &walk, run_sweep);
    if (!must_stop(&walk)) {
        if (!outcome.failed)
            kernel_of(tile)->write_fluxes(tile);
        return (lm_tile_outcome){.sweep = outcome};
    }
    if (!walk.has_bad_data)
        walk = measure(tile);
    return (lm_tile_outcome){walk.has_bad_data, .steps = ceil(walk.stiffest / LM_EXPLICIT_BOUND)};
}
