#include "scheme/horizontal/sides.h"

bool lm_find_held_columns(const lm_layers *layers, const lm_field *field, const lm_input **held) {
    const lamina_mesh *mesh = layers->mesh;
    bool any = false;
    for (lm_index s = 0; s < mesh->side_count; s++)
        held[mesh->sides[s].column] = NULL;
    for (int tag = -1; tag < mesh->tag_count; tag++) {
        const lm_wall *wall = lm_lateral_wall(field, tag);
        for (lm_index s = 0; wall->kind == LM_WALL_VALUE && s < mesh->side_count; s++) {
            const lm_side *side = &mesh->sides[s];
            if (side->tag == tag && side->distance == 0 && layers->wet[side->column]) {
                held[side->column] = &wall->value;
                any = true;
            }
        }
    }
    return any;
}
