/* The mesh's boundary. */
#ifndef LM_SCHEME_HORIZONTAL_SIDES_H
#define LM_SCHEME_HORIZONTAL_SIDES_H

#include "scheme/layers.h"

/* Through a side into one layer, per thickness: flux + conductance (value - u). */
typedef struct {
    double flux, conductance, value;
} lm_inflow;

static inline bool lm_is_closed(const lm_wall *wall) {
    return wall->kind == LM_WALL_FLUX && lm_input_is_zero(&wall->flux);
}

static inline bool lm_has_open_sides(const lamina_mesh *mesh, const lm_field *field) {
    for (int tag = -1; mesh->connected && tag < mesh->tag_count; tag++)
        if (!lm_is_closed(lm_lateral_wall(field, tag)))
            return true;
    return false;
}

/* A node on the boundary has no conductance: a value holds its whole column instead. */
static inline lm_inflow lm_side_inflow(const lm_layers *layers, const lm_field *field,
                                       const lm_side *side, lm_index k, double kh) {
    const lm_wall *wall = lm_lateral_wall(field, side->tag);
    const lm_index i = side->column;
    /* A quadratic triangle's corner among dry elements has no area to spread an inflow over. */
    if (layers->weight[i] != layers->mesh->area[i] ||
        (layers->thickness[i * layers->count + k] <= LM_EMPTY && layers->has_empties[i]))
        return (lm_inflow){0};
    if (wall->kind == LM_WALL_FLUX)
        return (lm_inflow){.flux = side->length * lm_read(&wall->flux.view, i, k)};
    return (lm_inflow){0, side->distance > 0 ? side->length * kh / side->distance : 0,
                       lm_read(&wall->value.view, i, k)};
}

/* Sets, for each owned column, the lateral value that holds it, or NULL. Where two values meet at
 * a node, the later tag's holds. Returns whether there is any. */
bool lm_find_held_columns(const lm_layers *layers, const lm_field *field, const lm_input **held);

#endif
