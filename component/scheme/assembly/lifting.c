/* The lifting of the paper's Neumann space. In the top layer the solution is the unknown plus
 * g (z - z_s), with g = flux / kv. That vanishes at every knot, so it enters through the horizontal
 * term and the sink alone, and the layer's mean is the unknown minus g h / 2. */
#include "scheme/assembly/quadrature.h"
#include "scheme/assembly/terms.h"

#include <string.h>

static double surface_kv(const lm_assembly *assembly, lm_index i) {
    return assembly->kv[(i + 1) * (assembly->layers->count + 1) - 1];
}

static double surface_derivative(const lm_assembly *assembly, lm_index i) {
    const double kv = surface_kv(assembly, i);
    return kv > 0 ? assembly->walls[LM_SURFACE][i].flux / kv : 0;
}

/* Moves a residual of `amount` (z - z_s) / h to the right-hand side. The lower row's test function
 * falls linearly to zero at the surface, so its weight is centred two thirds of the way down. */
static void add_load(const lm_assembly *assembly, lm_index i, double amount) {
    const lm_index top = (i + 1) * assembly->layers->count - 1;
    const double lower = 2.0 / 3 * assembly->down[top];
    assembly->system.load[top] += (0.5 - lower) * amount;
    if (assembly->layers->count > 1)
        assembly->system.load[top - 1] += lower * amount;
}

static void add_horizontal_term(const lm_quadrature_point *point) {
    const lm_index top = point->assembly->layers->count - 1;
    for (int a = 0; a < point->place.count; a++)
        for (int b = 0; lm_point_owns(point, a) && b < point->place.count; b++)
            add_load(point->assembly, point->place.columns[a],
                     point->diffusion[top] * point->thickness[top] *
                         point->sample->stiffness[a][b] *
                         surface_derivative(point->assembly, point->place.columns[b]));
}

void lm_add_lifting(const lm_assembly *assembly) {
    const lm_layers *layers = assembly->layers;
    lm_visit_elements(assembly, add_horizontal_term);
    for (lm_index i = 0; i < layers->mesh->owned; i++) {
        const lm_index top = (i + 1) * layers->count - 1;
        const double h = layers->thickness[top];
        const double area = layers->weight[i];
        const double lifted = h * surface_derivative(assembly, i);
        const double by_sink = area * h * assembly->sink[top] * lifted;
        const double by_drag = area * assembly->walls[LM_SURFACE][i].drag * lifted;
        add_load(assembly, i, by_sink);
        assembly->system.load[top] += by_drag / 2;
        assembly->system.net_gain[i] += (by_sink + by_drag) / 2;
    }
}

/* Sums, over the samples round each owned column, what a slope adds to the wall condition. */
static void add_slope(const lm_quadrature_point *point) {
    const lm_assembly *assembly = point->assembly;
    const lm_index n = assembly->layers->count;
    const lm_knot_slope slope = lm_point_slope(point);
    const double kh = lm_point_kh(point, n - 1);
    double tilt = 0;
    for (int b = 0; b < point->place.count; b++)
        tilt += kh * slope.toward[b][n - 1] * assembly->u[point->place.columns[b] * n + n - 1];
    for (int a = 0; a < point->place.count; a++) {
        if (lm_point_owns(point, a)) {
            assembly->tilt[point->place.columns[a]] += point->place.weights[a] * tilt;
            assembly->normal[point->place.columns[a]] +=
                point->place.weights[a] * kh * slope.squared[n - 1];
        }
    }
}

void lm_remove_lifting(const lm_assembly *assembly, double *result) {
    const lm_layers *layers = assembly->layers;
    const size_t size = (size_t)layers->mesh->owned * sizeof(double);
    memset(assembly->tilt, 0, size);
    memset(assembly->normal, 0, size);
    lm_visit_elements(assembly, add_slope);
    for (lm_index i = 0; i < layers->mesh->owned; i++) {
        const lm_index top = (i + 1) * layers->count - 1;
        const double area = layers->weight[i];
        const double kv = surface_kv(assembly, i);
        const double spread = area > 0 ? 1 / area : 0;
        const double normal = kv + assembly->normal[i] * spread;
        const double flux = kv * surface_derivative(assembly, i);
        if (normal > 0 && !assembly->held[i])
            result[top] -=
                0.5 * layers->thickness[top] * (flux + assembly->tilt[i] * spread) / normal;
    }
}
