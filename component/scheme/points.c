#include "scheme/points.h"

#include "mesh/element.h"
#include "scheme/check.h"
#include "scheme/column/terms.h"

#include <string.h>

void lm_points_create(lamina_points *points, lm_pool *pool, const lm_problem *problem,
                      const lamina_mesh *mesh) {
    const lm_index room = problem->layer_count + 1;
    *points = (lamina_points){.problem = problem,
                              .mesh = mesh,
                              .thickness = LM_NEW(pool, double, room),
                              .z = LM_NEW(pool, double, room),
                              .sigma = LM_NEW(pool, double, room),
                              .shear = LM_NEW(pool, double, room),
                              .values = LM_NEW(pool, double, room)};
}

void lm_points_place(lamina_points *points, const lm_layers *layers, lm_place place) {
    points->place = place;
    lm_interpolate(place, layers->bed, 1, &points->bed);
    const double *h =
        lm_interpolate_size(place, layers->thickness, layers->count, points->thickness);
    memmove(points->thickness, h, (size_t)layers->count * sizeof *h);
}

static void reverse(double *values, int count) {
    for (int low = 0, high = count - 1; low < high; low++, high--) {
        const double swapped = values[low];
        values[low] = values[high];
        values[high] = swapped;
    }
}

LM_WIDE static void set_heights(lamina_points *points, lamina_location location) {
    const lm_problem *problem = points->problem;
    const lm_index n = problem->layer_count;
    const double middle = location == LAMINA_AT_LAYERS ? 0.5 : 0;
    double *heights = points->sigma;
    double depth = 0;
    for (lm_index k = 0; k < n; k++) {
        heights[k] = depth + middle * points->thickness[k];
        depth += points->thickness[k];
    }
    heights[location == LAMINA_AT_SURFACE ? 0 : n] = depth;
    points->depth = depth;
    points->location = location;
    points->count = (int)lm_values_per_column(problem, location);
    if (problem->top_down)
        reverse(heights, points->count);
    const double bed = points->bed;
    LM_INDEPENDENT
    for (lm_index k = 0; k < points->count; k++) {
        points->z[k] = bed + heights[k];
        points->sigma[k] = heights[k] / depth;
    }
}

lamina_status lm_points_evaluate(lamina_points *points, lm_function function,
                                 lamina_location location) {
    lm_interpolate(points->place, points->mesh->x, 1, &points->x);
    lm_interpolate(points->place, points->mesh->y, 1, &points->y);
    for (int a = 0; a < points->place.count; a++)
        points->ids[a] = points->mesh->ids[points->place.columns[a]];
    set_heights(points, location);
    if (function.law && points->problem->top_down)
        reverse(points->shear, points->count);
    const int code = function.law
                         ? function.law(function.context, points, points->shear, points->values)
                         : function.call(function.context, points, points->values);
    if (code != 0)
        return LM_FAIL(LAMINA_BAD_DATA, "the function for '%s' returned %d at x = %g, y = %g",
                       function.name, code, points->x, points->y);
    if (points->problem->top_down)
        reverse(points->values, points->count);
    return LAMINA_OK;
}

void lm_points_enter_column(lamina_points *points, const lm_index *column) {
    const lm_problem *problem = points->problem;
    const lm_range active = lm_active_layers(problem, *column);
    points->place = lm_place_of_column(column);
    points->bed = lm_read(&problem->bed.view, *column, 0);
    for (lm_index k = 0; k < problem->layer_count; k++)
        points->thickness[k] =
            k >= active.low && k < active.high ? lm_read(&problem->thickness.view, *column, k) : 0;
}

lamina_status lm_sample_columns(lamina_points *points, lm_function function, const lm_input *input,
                                double *array) {
    const lm_problem *problem = points->problem;
    const bool before_wetness =
        input == &problem->thickness || input == &problem->first || input == &problem->last;
    for (lm_index i = 0; i < points->mesh->owned; i++) {
        if (before_wetness ? problem->masked && problem->masked[i] : !lm_column_is_wet(problem, i))
            continue;
        if (before_wetness || input == &problem->bed) {
            points->place = lm_place_of_column(&i);
            points->bed = NAN;
            for (lm_index k = 0; k < problem->layer_count; k++)
                points->thickness[k] = 1;
        } else {
            lm_points_enter_column(points, &i);
        }
        LM_TRY(lm_points_evaluate(points, function, input->location));
        memcpy(array + i * points->count, points->values, (size_t)points->count * sizeof *array);
    }
    return LAMINA_OK;
}

LM_WIDE static void add_to_column(const lamina_points *points, const lm_layers *layers,
                                  lm_index column, double area, double *array) {
    const lm_index n = layers->count;
    const double share = area / layers->weight[column];
    const bool weighted = layers->consistent;
    for (lm_index k = layers->active[column].low; k < layers->active[column].high; k++) {
        /* The cap keeps a thin layer beside a thick one from taking its neighbour's load. */
        const double own = lm_max(layers->thickness[column * n + k], LM_VANISHED);
        const double relative = weighted ? lm_min(points->thickness[k] / own, 2) : 1;
        array[column * n + k] += share * relative * points->values[k];
    }
}

static lamina_status project_element(lamina_points *points, lm_function function,
                                     const lm_layers *layers, const lm_element *element,
                                     double *array) {
    const lm_reference *reference = element->reference;
    for (int p = 0; p < reference->fine_rule->count; p++) {
        lm_shapes shapes;
        const double area =
            lm_element_point(layers->mesh, element, reference->fine_rule, p, &shapes);
        lm_points_place(points, layers,
                        (lm_place){reference->node_count, element->nodes, shapes.value});
        LM_TRY(lm_points_evaluate(points, function, LAMINA_AT_LAYERS));
        for (int a = 0; a < reference->node_count; a++)
            if (element->nodes[a] < layers->mesh->owned)
                add_to_column(points, layers, element->nodes[a], area * shapes.value[a], array);
    }
    return LAMINA_OK;
}

lamina_status lm_project_source(lamina_points *points, lm_function function,
                                const lm_layers *layers, double *array) {
    const lamina_mesh *mesh = layers->mesh;
    memset(array, 0, (size_t)(mesh->owned * layers->count) * sizeof *array);
    for (lm_index e = 0; e < mesh->element_count; e++)
        if (lm_element_is_whole(layers, &mesh->elements[e]))
            LM_TRY(project_element(points, function, layers, &mesh->elements[e], array));
    for (lm_index i = 0; i < mesh->owned; i++) {
        if (layers->lone_area[i] == 0)
            continue;
        lm_points_place(points, layers, lm_place_of_column(&i));
        LM_TRY(lm_points_evaluate(points, function, LAMINA_AT_LAYERS));
        add_to_column(points, layers, i, layers->lone_area[i], array);
    }
    return LAMINA_OK;
}

lamina_location lamina_points_location(const lamina_points *points) {
    return points->location;
}

int lamina_points_count(const lamina_points *points) {
    return points->count;
}

double lamina_points_x(const lamina_points *points) {
    return points->x;
}

double lamina_points_y(const lamina_points *points) {
    return points->y;
}

const double *lamina_points_z(const lamina_points *points) {
    return points->z;
}

const double *lamina_points_sigma(const lamina_points *points) {
    return points->sigma;
}

int lamina_points_columns(const lamina_points *points, const int64_t **ids,
                          const double **weights) {
    if (ids)
        *ids = points->ids;
    if (weights)
        *weights = points->place.weights;
    return points->place.count;
}
