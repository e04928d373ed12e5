#include "mesh/element.h"

#include <math.h>
#include <string.h>

void lm_element_shapes(const lamina_mesh *mesh, const lm_element *element, const double at[2],
                       lm_shapes *shapes) {
    const lm_reference *reference = element->reference;
    double derivative[LM_MAX_NODES][2];
    reference->evaluate(at, shapes->value, derivative);

    /* Offsets from the first node keep the digits that map coordinates would cancel. */
    const double origin[2] = {mesh->x[element->nodes[0]], mesh->y[element->nodes[0]]};
    double position[2] = {0};
    double u[2] = {0}; /* the images of the reference axes */
    double v[2] = {0};
    for (int a = 1; a < reference->node_count; a++) {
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
}

static void add_share(lm_sample *sample, const lm_shapes *shapes, int nodes, double area) {
    sample->area += area;
    for (int a = 0; a < nodes; a++)
        for (int b = 0; b < nodes; b++)
            sample->stiffness[a][b] += area * (shapes->gradient[a][0] * shapes->gradient[b][0] +
                                               shapes->gradient[a][1] * shapes->gradient[b][1]);
}

int lm_element_samples(const lamina_mesh *mesh, const lm_element *element, bool lumped,
                       lm_sample samples[LM_MAX_POINTS]) {
    const lm_rule *rule = element->reference->mass_rule;
    const int nodes = element->reference->node_count;
    const int count = lumped ? nodes : rule->count;
    memset(samples, 0, (size_t)count * sizeof *samples);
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
