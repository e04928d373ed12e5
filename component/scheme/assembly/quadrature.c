#include "scheme/assembly/quadrature.h"

#include <string.h>

/* Slope terms magnify round-off by the layers' rise across an element over the depth. A film
 * shallower than this fraction of that rise carries no horizontal flux. */
#define FILM 1e-6

/* Elevations that differ by less than this fraction of their size differ by round-off. */
#define ELEVATION_NOISE (16 * DBL_EPSILON)

static bool follows_layers(const lm_assembly *assembly) {
    return !lm_has_slope_terms(assembly);
}

static double knot_at(const lm_quadrature_point *point, int a, lm_index k) {
    return point->assembly->knot[point->place.columns[a] * point->assembly->layers->count + k];
}

static bool is_film(const lm_quadrature_point *point) {
    double room = 0;
    const double depth = *lm_interpolate_size(point->place, point->assembly->depth, 1, &room);
    for (int a = 1; a < point->place.count; a++)
        for (int wall = 0; wall < LM_WALL_COUNT; wall++) {
            const lm_index k = lm_wall_layer(point->shared, wall);
            if (depth < FILM * fabs(knot_at(point, a, k) - knot_at(point, 0, k)))
                return true;
        }
    return false;
}

LM_WIDE static void visit_sample(lm_quadrature_point *point, const lm_sample *sample,
                                 lm_point_visitor visit) {
    const lm_assembly *assembly = point->assembly;
    const lm_index n = assembly->layers->count;
    point->sample = sample;
    point->place.weights = sample->value;
    const double *h = point->thickness = lm_interpolate_size(
        point->place, assembly->layers->thickness, n, assembly->lines.thickness);
    const double *kh = lm_interpolate_size(point->place, assembly->kh, n, assembly->lines.kh);
    const double rate = !follows_layers(assembly) && is_film(point) ? 0 : assembly->scheme.rate;
    const double *thinnest = point->thinnest;
    double *restrict diffusion = point->diffusion = assembly->lines.diffusion;
    if (point->shared.high - point->shared.low < n)
        memset(diffusion, 0, (size_t)n * sizeof *diffusion);
    for (lm_index k = point->shared.low; k < point->shared.high; k++)
        diffusion[k] = kh[k] * (rate * lm_carrying_thickness(h[k], thinnest[k]));
    for (int a = 0; a < point->place.count; a++)
        if (sample->value[a] != 0)
            point->active = assembly->layers->active[point->place.columns[a]];
    visit(point);
}

static lm_range shared_layers(const lm_layers *layers, const lm_element *element) {
    lm_range shared = {0, (int)layers->count};
    for (int a = 0; a < element->reference->node_count; a++) {
        const lm_range own = layers->active[element->nodes[a]];
        shared.low = own.low > shared.low ? own.low : shared.low;
        shared.high = own.high < shared.high ? own.high : shared.high;
    }
    return shared;
}

LM_WIDE static const double *find_thinnest(const lm_assembly *assembly, lm_place place) {
    const lm_index n = assembly->layers->count;
    double *restrict thinnest = assembly->lines.thinnest;
    for (int a = 0; a < place.count; a++) {
        const double *h = assembly->layers->thickness + place.columns[a] * n;
        for (lm_index k = 0; k < n; k++)
            thinnest[k] = a == 0 ? h[k] : lm_min(thinnest[k], h[k]);
    }
    return thinnest;
}

void lm_visit_elements(const lm_assembly *assembly, lm_point_visitor visit) {
    const lamina_mesh *mesh = assembly->layers->mesh;
    lm_quadrature_point point = {.assembly = assembly};
    for (const lm_element *e = mesh->elements; e != mesh->elements + mesh->element_count; e++) {
        point.shared = shared_layers(assembly->layers, e);
        if (point.shared.high <= point.shared.low)
            continue;
        const bool consistent =
            assembly->layers->consistent && lm_element_is_whole(assembly->layers, e);
        point.place = (lm_place){.count = e->reference->node_count, .columns = e->nodes};
        point.carries_vertical = consistent;
        point.thinnest = find_thinnest(assembly, point.place);
        for (int a = 0; a < point.place.count; a++)
            for (int b = 0; lm_point_owns(&point, a) && b < point.place.count; b++)
                point.blocks[a][b] =
                    lm_system_block(&assembly->system, e->nodes[a],
                                    lm_graph_slot(&mesh->graph, e->nodes[a], e->nodes[b]));
        lm_sample samples[LM_MAX_POINTS];
        const int count = lm_element_samples(mesh, e, !consistent, samples);
        for (int p = 0; p < count; p++)
            visit_sample(&point, &samples[p], visit);
    }
}

void lm_visit_columns(const lm_assembly *assembly, lm_point_visitor visit) {
    const lm_layers *layers = assembly->layers;
    lm_sample sample = {.value = {1}};
    lm_quadrature_point point = {.assembly = assembly, .carries_vertical = true};
    for (lm_index i = 0; i < layers->mesh->owned; i++) {
        sample.area = assembly->layers->consistent ? layers->lone_area[i] : layers->weight[i];
        point.shared = layers->active[i];
        point.place = lm_place_of_column(&i);
        point.blocks[0][0] = i;
        point.thinnest = layers->thickness + i * layers->count;
        if (layers->wet[i] && sample.area > 0)
            visit_sample(&point, &sample, visit);
    }
}

/* How far node a's knots lie above node 0's. Returns whether any does by more than round-off. */
static bool find_rise(const lm_quadrature_point *point, int a, double *restrict rise) {
    const lm_layers *layers = point->assembly->layers;
    const double *own = point->assembly->knot + point->place.columns[a] * layers->count;
    const double *first = point->assembly->knot + point->place.columns[0] * layers->count;
    const double noise = ELEVATION_NOISE * (fabs(own[0]) + fabs(own[layers->count - 1]));
    const lm_range shared = point->shared;
    if (shared.high - shared.low < layers->count)
        memset(rise, 0, (size_t)layers->count * sizeof *rise);
    int64_t sloping = 0;
    for (lm_index k = shared.low; k < shared.high; k++) {
        const double difference = own[k] - first[k];
        const bool counts = fabs(difference) > noise;
        rise[k] = counts ? difference : 0;
        sloping += counts;
    }
    return sloping > 0;
}

LM_WIDE lm_knot_slope lm_point_slope(const lm_quadrature_point *point) {
    const lm_assembly *assembly = point->assembly;
    const lm_index n = assembly->layers->count;
    const int nodes = point->place.count;
    double *squared = assembly->lines.squared;
    lm_knot_slope slope = {.flat = true,
                           .squared = memset(squared, 0, (size_t)n * sizeof *squared)};
    const double *rise[LM_MAX_NODES] = {0};
    for (int a = 1; a < nodes && !follows_layers(assembly); a++) {
        double *line = assembly->lines.rise[a];
        slope.flat &= !find_rise(point, a, line);
        rise[a] = line;
    }
    for (int a = 0; a < nodes; a++) {
        double *toward = assembly->lines.toward[a];
        slope.toward[a] = slope.flat ? slope.squared : toward;
        if (!slope.flat)
            lm_combine(n, nodes - 1, point->sample->stiffness[a] + 1, rise + 1, toward);
        for (lm_index k = 0; k < n && a > 0 && !slope.flat; k++)
            squared[k] += rise[a][k] * toward[k];
    }
    return slope;
}

lm_wall_data lm_point_wall_data(const lm_quadrature_point *point, int wall) {
    lm_wall_data sum = {0};
    for (int a = 0; a < point->place.count; a++) {
        const lm_wall_data node = point->assembly->walls[wall][point->place.columns[a]];
        const double weight = point->place.weights[a];
        sum.flux += weight * node.flux;
        sum.value += weight * node.value;
        sum.coefficient += weight * node.coefficient;
    }
    sum.coefficient = lm_max(sum.coefficient, 0);
    return sum;
}
