#include "scheme/column/empty.h"

static bool is_vanished(lm_column column, lm_index k) {
    return k >= 0 && k < column.count && lm_vanished(column.thickness[k * column.stride]);
}

double lm_empty_limit(lm_column column) {
    for (lm_index k = 0; k < column.count; k++)
        if (column.thickness[k * column.stride] > column.empty_thickness)
            return column.empty_thickness;
    return LM_VANISHED;
}

void lm_join_empty_layers(lm_column column, bool sinking, double joining) {
    const double limit = lm_empty_limit(column);
    double *barrier = NULL; /* the one that the current run keeps */
    for (lm_index k = 1; k < column.count; k++) {
        double *kv = &column.kv[k * column.stride];
        if (column.thickness[(k - 1) * column.stride] > limit)
            barrier = NULL;
        if (*kv != 0)
            continue;
        if (barrier)
            *(sinking ? kv : barrier) = joining;
        if (!barrier || !sinking)
            barrier = kv;
    }
}

/* What lies at one end of a run of vanished layers. */
typedef struct {
    double conductance, change;
} end;

static end look(lm_column column, const bool held[LM_WALL_COUNT], const double *u,
                const double *result, lm_index k, lm_index direction) {
    for (;; k += direction) {
        const double kv = column.kv[(k + (direction > 0)) * column.stride];
        const lm_index next = k + direction;
        if (kv == 0)
            return (end){0, 0};
        if (next < 0 || next == column.count)
            return (end){held[next < 0 ? LM_BOTTOM : LM_SURFACE] ? kv / LM_GAP : 0, 0};
        const lm_index at = next * column.stride;
        if (!is_vanished(column, next))
            return (end){kv / column.thickness[at], result[at] - u[at]};
    }
}

void lm_finish_vanished_layers(lm_column column, const bool held[LM_WALL_COUNT], const double *u,
                               double *result) {
    double change = 0;
    for (lm_index k = 0; k < column.count; k++) {
        if (!is_vanished(column, k))
            continue;
        const lm_index at = k * column.stride;
        if (!is_vanished(column, k - 1) || column.kv[at] == 0) {
            const end below = look(column, held, u, result, k, -1);
            const end above = look(column, held, u, result, k, 1);
            const double both = below.conductance + above.conductance;
            change = below.conductance * below.change + above.conductance * above.change;
            change = both > 0 ? change / both : 0;
        }
        result[at] = u[at] + change;
    }
}
