#include "scheme/column/test_functions.h"

static lm_closure close_wall(lm_scheme scheme, const lm_column_data *data, int wall) {
    const lm_index n = data->column.count;
    const lm_index inward = wall == LM_BOTTOM ? 1 : -1;
    const lm_index outer = wall == LM_BOTTOM ? 0 : n - 1;
    const lm_index next = n > 1 ? outer + inward : outer;
    const double *kv = data->column.kv + (wall == LM_BOTTOM ? 0 : n);
    if (!lm_wall_exchanges(data->kinds[wall]))
        return (lm_closure){.kv = kv[0]};
    const double span = wall == LM_BOTTOM ? lm_knot_span(data->stretched, n, 0) : 1;
    const lm_wall_layers at = {data->kinds[wall],
                               data->coefficients[wall],
                               {span * data->column.thickness[outer], data->column.thickness[next]},
                               {data->retention[outer], data->retention[next]},
                               {kv[0], kv[inward], kv[n > 1 ? 2 * inward : inward]},
                               n == 1};
    lm_closure closure = lm_close_wall(scheme, &at);
    closure.loss *= span;
    return closure;
}

LM_WIDE void lm_find_test_functions(lm_scheme scheme, const lm_column_data *data,
                                    lm_test_functions *found) {
    const lm_index n = data->column.count;
    const double *h = data->column.thickness;
    const double *kv = data->column.kv;
    const double *retention = data->retention;
    const bool stretched = data->stretched;
    double *restrict up = found->up;
    double *restrict down = found->down;
    double *restrict effective = found->kv;
    LM_INDEPENDENT
    for (lm_index k = 1; k < n; k++) {
        const double span = lm_knot_span(stretched, n, k);
        const lm_coupling coupling =
            lm_couple(scheme, (lm_flank){h[k - 1], retention[k - 1], kv[k - 1]}, kv[k],
                      (lm_flank){span * h[k], retention[k], kv[k + 1]});
        up[k - 1] = coupling.from_a;
        down[k] = span * coupling.from_b;
        effective[k] = scheme.high_order ? coupling.conductance / (2 * scheme.rate) *
                                               lm_double_distance(scheme, h[k - 1], h[k])
                                         : kv[k];
    }
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        found->closures[wall] = close_wall(scheme, data, wall);
    down[0] = found->closures[LM_BOTTOM].loss;
    up[n - 1] = found->closures[LM_SURFACE].loss;
    effective[0] = found->closures[LM_BOTTOM].kv;
    effective[n] = found->closures[LM_SURFACE].kv;
}
