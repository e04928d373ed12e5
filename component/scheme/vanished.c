#include "scheme/vanished.h"

static bool is_vanished(lm_column column, lm_index k) {
    return k >= 0 && k < column.count && lm_vanished(column.thickness[k * column.stride]);
}

bool lm_vanished_open_wall(lm_column column, int wall) {
    const lm_index inward = wall == LM_BOTTOM ? 1 : -1;
    bool opened = false;
    for (lm_index k = wall == LM_BOTTOM ? 0 : column.count - 1; is_vanished(column, k);
         k += inward) {
        double *kv = &column.kv[(k + (inward > 0)) * column.stride];
        opened |= *kv == 0;
        *kv = *kv == 0 ? LM_NO_RESISTANCE : *kv;
    }
    return opened;
}

/* What lies at one end of a run of vanished layers. */
typedef struct {
    double conductance, change;
} end;

static end look(lm_column column, const lm_wall walls[LM_WALL_COUNT], const double *u,
                const double *result, lm_index k, lm_index direction) {
    for (;; k += direction) {
        const double kv = column.kv[(k + (direction > 0)) * column.stride];
        const lm_index next = k + direction;
        if (kv == 0)
            return (end){0, 0};
        if (next < 0 || next == column.count) {
            const bool held = walls[next < 0 ? LM_BOTTOM : LM_SURFACE].kind == LM_WALL_VALUE;
            return (end){held ? kv / LM_GAP : 0, 0};
        }
        const lm_index at = next * column.stride;
        if (!is_vanished(column, next))
            return (end){kv / column.thickness[at], result[at] - u[at]};
    }
}

void lm_vanished_finish(lm_column column, const lm_wall walls[LM_WALL_COUNT], const double *u,
                        double *result) {
    double change = 0;
    for (lm_index k = 0; k < column.count; k++) {
        if (!is_vanished(column, k))
            continue;
        const lm_index at = k * column.stride;
        if (!is_vanished(column, k - 1) || column.kv[at] == 0) {
            const end below = look(column, walls, u, result, k, -1);
            const end above = look(column, walls, u, result, k, 1);
            const double both = below.conductance + above.conductance;
            change = below.conductance * below.change + above.conductance * above.change;
            change = both > 0 ? change / both : 0;
        }
        result[at] = u[at] + change;
    }
}
