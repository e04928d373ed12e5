/* The values of a datum on a vertical line. */
#include "data/data.h"

#include <muParserDLL.h>

double even_sigma(const data_table *table, lamina_location location, int k) {
    if (is_wall(location))
        return location == LAMINA_AT_SURFACE;
    const double along = (k + (location == LAMINA_AT_LAYERS ? 0.5 : 0)) / table->layer_count;
    return table->top_down ? 1 - along : along;
}

static void update(const data_table *table, datum *item, const line *points, int k) {
    if (item->formula) {
        item->value = mupEval(item->formula);
    } else if (item->profile) {
        const bool last = (points->location == LAMINA_AT_SURFACE) != table->top_down;
        item->value =
            item->profile[is_wall(points->location) && last ? item->profile_length - 1 : k];
    } else if (item->at_nodes || item->table.width > 1) {
        item->value = 0;
        for (int a = 0; a < points->node_count; a++)
            item->value += points->weights[a] *
                           (item->at_nodes ? item->at_nodes[points->nodes[a]]
                                           : interpolate(&item->table, table->t, points->nodes[a]));
    } else if (item->argument) {
        item->value = interpolate(&item->table, *item->argument, 0);
    }
}

/* After the first point of a line, only what varies along it. Leaves `kept` as it is. */
static void run_plan(const data_table *table, const datum *item, const line *points, int k,
                     const datum *kept) {
    for (int i = 0; i < item->plan_length; i++)
        if (item->plan[i] != kept && (k == 0 || (item->plan[i]->varies & ALONG_LINE)))
            update(table, item->plan[i], points, k);
}

static bool needs(const datum *item, const datum *other) {
    for (int i = 0; i < item->plan_length; i++)
        if (item->plan[i] == other)
            return true;
    return false;
}

void evaluate(data_table *table, const datum *item, const line *points, double *values) {
    const datum *thickness = table->thickness;
    if (!thickness || !(thickness->varies & WITH_SIGMA) || !needs(item, thickness))
        thickness = NULL;
    table->x = points->x;
    table->y = points->y;
    for (int k = 0; k < points->count; k++) {
        table->z = points->z[k];
        table->shear = points->shear ? points->shear[k] : 0;
        if (thickness) {
            table->sigma = even_sigma(table, points->location, k);
            run_plan(table, thickness, points, k, NULL);
        }
        table->sigma = points->sigma[k];
        run_plan(table, item, points, k, thickness);
        values[k] = item->value;
    }
}
