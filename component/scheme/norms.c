#include "scheme/norms.h"

#include "mesh/element.h"
#include "scheme/assembly/assembly.h"

#include <string.h>

/* Of the central difference that gives the exact solution's gradient, in element sizes. */
#define DIFFERENCE_STEP 1e-4

enum { FIELD, ERROR, PARTS };

typedef struct {
    const lm_layers *layers;
    lamina_points *points;
    const lm_field *field;
    lm_function exact;
    double *values;           /* the field on the local columns */
    double *line[PARTS];      /* on the current line */
    double *share;            /* each layer's fraction of the depth there */
    lm_sum squares[2][PARTS]; /* [L2 or H1] */
} measure;

static lamina_status evaluate_at(const measure *m, lm_place place, lamina_location location) {
    lm_points_place(m->points, m->layers, place);
    return lm_points_evaluate(m->points, m->exact, location);
}

static double slope_squared(double difference, double distance) {
    return distance > 0 ? difference * difference / distance : 0;
}

/* The half layer at a wall that has a value, where the interpolant is exact. */
static lamina_status add_wall(measure *m, lm_place place, double area, int wall) {
    if (m->field->walls[wall].kind != LM_WALL_VALUE)
        return LAMINA_OK;
    LM_TRY(evaluate_at(m, place, wall == LM_BOTTOM ? LAMINA_AT_BED : LAMINA_AT_SURFACE));
    const lm_index k = lm_wall_layer(m->layers->active[place.columns[0]], wall);
    const double at_wall[PARTS] = {[FIELD] = m->points->values[0]};
    for (int part = 0; part < PARTS; part++)
        lm_sum_add(&m->squares[1][part],
                   area * slope_squared(m->line[part][k] - at_wall[part], m->share[k] / 2));
    return LAMINA_OK;
}

static lamina_status add_line(measure *m, lm_place place, double area) {
    const lm_index n = m->layers->count;
    LM_TRY(evaluate_at(m, place, LAMINA_AT_LAYERS));
    lm_interpolate(place, m->values, n, m->line[FIELD]);
    for (lm_index k = 0; k < n; k++) {
        m->share[k] = m->points->thickness[k] / m->points->depth;
        m->line[ERROR][k] = m->line[FIELD][k] - m->points->values[k];
    }
    const lm_range active = m->layers->active[place.columns[0]];
    const bool stretched = lm_is_stretched(m->layers->problem, m->field);
    for (int part = 0; part < PARTS; part++) {
        const double *v = m->line[part];
        double plain = m->share[active.low] * v[active.low] * v[active.low];
        double vertical = 0;
        for (lm_index k = active.low + 1; k < active.high; k++) {
            const double span = m->share[k] * (stretched && k == n - 1 ? 2 : 1);
            plain += m->share[k] * v[k] * v[k];
            vertical += slope_squared(v[k] - v[k - 1], (m->share[k - 1] + span) / 2);
        }
        lm_sum_add(&m->squares[0][part], area * plain);
        lm_sum_add(&m->squares[1][part], area * vertical);
    }
    LM_TRY(add_wall(m, place, area, LM_BOTTOM));
    return add_wall(m, place, area, LM_SURFACE);
}

/* Adds the current lines, which hold horizontal derivatives, to the H1 norm. */
static void add_squares(measure *m, double weight) {
    for (int part = 0; part < PARTS; part++) {
        double sum = 0;
        for (lm_index k = 0; k < m->layers->count; k++)
            sum += m->share[k] > 0 ? m->share[k] * m->line[part][k] * m->line[part][k] : 0;
        lm_sum_add(&m->squares[1][part], weight * sum);
    }
}

/* The derivative along the layers in one direction. Follows add_line at the same point. */
static lamina_status add_derivative(measure *m, const lm_element *element, const lm_shapes *shapes,
                                    double area, int direction) {
    const lm_index n = m->layers->count;
    const int nodes = element->reference->node_count;
    double weights[LM_MAX_NODES];
    const lm_place place = {nodes, element->nodes, weights};
    double steepest = 0;
    for (int a = 0; a < nodes; a++) {
        weights[a] = shapes->gradient[a][direction];
        steepest = lm_max(steepest, fabs(weights[a]));
    }
    if (steepest == 0)
        return LAMINA_OK;
    lm_interpolate(place, m->values, n, m->line[FIELD]);
    memcpy(m->line[ERROR], m->line[FIELD], (size_t)n * sizeof(double));
    for (int side = -1; side <= 1; side += 2) {
        const double step = side * DIFFERENCE_STEP / steepest;
        for (int a = 0; a < nodes; a++)
            weights[a] = shapes->value[a] + step * shapes->gradient[a][direction];
        LM_TRY(evaluate_at(m, place, LAMINA_AT_LAYERS));
        for (lm_index k = 0; k < n; k++)
            m->line[ERROR][k] -= m->points->values[k] / (2 * step);
    }
    add_squares(m, area);
    return LAMINA_OK;
}

static lamina_status add_element(measure *m, const lm_element *element) {
    const lm_reference *reference = element->reference;
    for (int p = 0; p < reference->fine_rule->count; p++) {
        lm_shapes shapes;
        const double area =
            lm_element_point(m->layers->mesh, element, reference->fine_rule, p, &shapes);
        LM_TRY(add_line(m, (lm_place){reference->node_count, element->nodes, shapes.value}, area));
        LM_TRY(add_derivative(m, element, &shapes, area, 0));
        LM_TRY(add_derivative(m, element, &shapes, area, 1));
    }
    return LAMINA_OK;
}

/* Finite volumes have their horizontal derivatives at the faces. */
static lamina_status add_face(measure *m, const lm_element *face) {
    const lm_index n = m->layers->count;
    for (int a = 0; a < 2; a++) {
        LM_TRY(evaluate_at(m, lm_place_of_column(&face->nodes[a]), LAMINA_AT_LAYERS));
        const double *values = m->values + face->nodes[a] * n;
        for (lm_index k = 0; k < n; k++) {
            const double share = m->points->thickness[k] / m->points->depth;
            m->share[k] = a ? lm_min(m->share[k], share) : share;
            m->line[FIELD][k] = values[k] - (a ? m->line[FIELD][k] : 0);
            m->line[ERROR][k] = values[k] - m->points->values[k] - (a ? m->line[ERROR][k] : 0);
        }
    }
    add_squares(m, face->length / face->distance);
    return LAMINA_OK;
}

static lamina_status add_all(measure *m) {
    const lamina_mesh *mesh = m->layers->mesh;
    for (const lm_element *e = mesh->elements; e < mesh->elements + mesh->element_count; e++)
        if (e->nodes[0] < mesh->owned && (mesh->cells ? lm_element_is_wet(e, m->layers->wet)
                                                      : lm_element_is_whole(m->layers, e)))
            LM_TRY((mesh->cells ? add_face : add_element)(m, e));
    for (lm_index i = 0; i < mesh->owned; i++)
        if (m->layers->lone_area[i] > 0 && mesh->area[i] > 0)
            LM_TRY(add_line(m, lm_place_of_column(&i), m->layers->lone_area[i]));
    return LAMINA_OK;
}

static double relative(const lm_sum squares[PARTS]) {
    const double size = lm_sum_value(squares[FIELD]);
    return sqrt(lm_sum_value(squares[ERROR]) / (size > 0 ? size : 1));
}

lamina_status lm_error_norms(const lm_layers *layers, lamina_points *points, const lm_field *field,
                             lm_function exact, double *l2, double *h1) {
    const lm_comm *comm = layers->exchange.comm;
    const lm_index n = layers->count;
    LM_SCOPED_POOL(scratch);
    measure m = {layers,
                 points,
                 field,
                 exact,
                 .values = LM_NEW(&scratch, double, (layers->mesh->local * n)),
                 .line = {LM_NEW(&scratch, double, n), LM_NEW(&scratch, double, n)},
                 .share = LM_NEW(&scratch, double, n)};
    LM_TRY(lm_agree(comm, lm_pool_status(&scratch)));
    const lm_input plain = {.view = field->values.view}; /* with no empty layers mixed in */
    lm_layers_gather(layers, &plain, m.values);
    LM_TRY(lm_layers_share(layers, m.values, n));
    LM_TRY(lm_agree(comm, add_all(&m)));
    LM_TRY(lm_comm_sum(comm, m.squares[0], PARTS));
    LM_TRY(lm_comm_sum(comm, m.squares[1], PARTS));
    *l2 = relative(m.squares[0]);
    *h1 = relative(m.squares[1]);
    if (!isfinite(*l2) || !isfinite(*h1))
        return LM_FAIL(LAMINA_BAD_DATA, "%s: the exact solution is not finite everywhere",
                       field->values.key);
    return LAMINA_OK;
}
