#include "mesh/element.h"

#include <math.h>
#include <string.h>

void lm_element_shapes(const lamina_mesh *mesh, const lm_element *element, const double at[2],
                       lm_shapes *shapes) {
    const lm_reference *reference = element->reference;
    double derivative[LM_MAX_NODES][2];
    reference->geometry->evaluate(at, shapes->value, derivative);

    /* Offsets from the first node keep the digits that map coordinates would cancel. */
    const double origin[2] = {mesh->x[element->nodes[0]], mesh->y[element->nodes[0]]};
    double position[2] = {0};
    double u[2] = {0}; /* the images of the reference axes */
    double v[2] = {0};
    for (int a = 1; a < reference->corner_count; a++) {
        const double node[2] = {mesh->x[element->nodes[a]], mesh->y[element->nodes[a]]};
        for (int d = 0; d < 2; d++) {
            position[d] += shapes->value[a] * (node[d] - origin[d]);
            u[d] += derivative[a][0] * (node[d] - origin[d]);
            v[d] += derivative[a][1] * (node[d] - origin[d]);
        }
    }
    if (reference->dimension == 1) { /* a strip of unit width */
        const double length = hypot(u[0], u[1]);
        v[0] = -u[1] / length;
        v[1] = u[0] / length;
    }
    shapes->x = origin[0] + position[0];
    shapes->y = origin[1] + position[1];
    shapes->jacobian = u[0] * v[1] - u[1] * v[0];
    const double inverse = 1 / shapes->jacobian;
    if (reference != reference->geometry)
        reference->evaluate(at, shapes->value, derivative);
    for (int a = 0; a < reference->node_count; a++) {
        shapes->gradient[a][0] = (derivative[a][0] * v[1] - derivative[a][1] * u[1]) * inverse;
        shapes->gradient[a][1] = (derivative[a][1] * u[0] - derivative[a][0] * v[0]) * inverse;
    }
}

double lm_element_point(const lamina_mesh *mesh, const lm_element *element, const lm_rule *rule,
                        int p, lm_shapes *shapes) {
    lm_element_shapes(mesh, element, rule->points[p].at, shapes);
    return rule->points[p].weight * fabs(shapes->jacobian);
}

void lm_element_areas(const lamina_mesh *mesh, const lm_element *element, double area[]) {
    const lm_reference *reference = element->reference;
    memset(area, 0, (size_t)reference->node_count * sizeof *area);
    for (int p = 0; p < reference->mass_rule->count; p++) {
        lm_shapes shapes;
        const double weight = lm_element_point(mesh, element, reference->mass_rule, p, &shapes);
        for (int a = 0; a < reference->node_count; a++)
            area[a] += weight * shapes.value[a];
    }
    if (reference == lm_reference_of(LAMINA_QUADRATIC_TRIANGLE)) /* zero, but for round-off */
        memset(area, 0, (size_t)reference->corner_count * sizeof *area);
}

static void add_share(lm_sample *sample, const lm_shapes *shapes, int nodes, double area) {
    sample->area += area;
    for (int a = 0; a < nodes; a++)
        for (int b = 0; b < nodes; b++)
            sample->stiffness[a][b] += area * (shapes->gradient[a][0] * shapes->gradient[b][0] +
                                               shapes->gradient[a][1] * shapes->gradient[b][1]);
}

static void clear(lm_sample *sample, int nodes) {
    sample->area = 0;
    for (int a = 0; a < nodes; a++) {
        sample->value[a] = 0;
        for (int b = 0; b < nodes; b++)
            sample->stiffness[a][b] = 0;
    }
}

static int sample_face(const lm_element *face, lm_sample *samples) {
    const lm_shapes shapes = {.gradient = {{-1 / face->distance}, {1 / face->distance}}};
    for (int a = 0; a < 2; a++) {
        clear(&samples[a], 2);
        samples[a].value[a] = 1;
        add_share(&samples[a], &shapes, 2, face->length * face->distance / 2);
    }
    return 2;
}

/* Quadratic shape functions change sign, so their nodes serve as a rule of their own. */
static int sample_quadratic_nodes(const lamina_mesh *mesh, const lm_element *element,
                                  lm_sample *samples) {
    const int nodes = element->reference->node_count;
    double area[LM_MAX_NODES];
    lm_element_areas(mesh, element, area);
    int count = 0;
    for (int a = 0; a < nodes; a++) {
        if (area[a] <= 0)
            continue;
        lm_shapes shapes;
        lm_element_shapes(mesh, element, element->reference->nodes[a], &shapes);
        clear(&samples[count], nodes);
        samples[count].value[a] = 1;
        add_share(&samples[count++], &shapes, nodes, area[a]);
    }
    return count;
}

int lm_element_samples(const lamina_mesh *mesh, const lm_element *element, bool lumped,
                       lm_sample samples[LM_MAX_POINTS]) {
    if (mesh->cells)
        return sample_face(element, samples);
    if (lumped && element->reference != element->reference->geometry)
        return sample_quadratic_nodes(mesh, element, samples);
    const lm_rule *rule = element->reference->mass_rule;
    const int nodes = element->reference->node_count;
    const int count = lumped ? nodes : rule->count;
    for (int p = 0; p < count; p++)
        clear(&samples[p], nodes);
    for (int p = 0; p < rule->count; p++) {
        lm_shapes shapes;
        const double area = lm_element_point(mesh, element, rule, p, &shapes);
        if (lumped) {
            for (int a = 0; a < nodes; a++) {
                samples[a].value[a] = 1;
                add_share(&samples[a], &shapes, nodes, area * shapes.value[a]);
            }
        } else {
            memcpy(samples[p].value, shapes.value, (size_t)nodes * sizeof *shapes.value);
            add_share(&samples[p], &shapes, nodes, area);
        }
    }
    return count;
}
