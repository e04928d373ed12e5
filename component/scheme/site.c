#include "scheme/site.h"

#include <string.h>

/* Slope terms magnify round-off by the layers' rise across an element over the depth. A film
 * shallower than this fraction of that rise carries no horizontal flux. */
#define FILM 1e-6

/* Elevations that differ by less than this fraction of their size differ by round-off. */
#define ELEVATION_NOISE (16 * DBL_EPSILON)

static bool follows_layers(const lm_assembly *assembly) {
    return assembly->layers->problem->horizontal == LM_ALONG_LAYER;
}

static double knot_at(const lm_site *site, int a, lm_index k) {
    return site->assembly->knot[site->place.columns[a] * site->assembly->layers->count + k];
}

static bool is_film(const lm_site *site) {
    double room = 0;
    const double depth = *lm_interpolate_size(site->place, site->assembly->layers->depth, 1, &room);
    for (int a = 1; a < site->place.count; a++)
        for (int wall = 0; wall < LM_WALL_COUNT; wall++) {
            const lm_index k = lm_wall_layer(site->shared, wall);
            if (depth < FILM * fabs(knot_at(site, a, k) - knot_at(site, 0, k)))
                return true;
        }
    return false;
}

LM_WIDE static void visit_sample(lm_site *site, const lm_sample *sample, lm_site_visitor visit,
                                 void *context) {
    const lm_assembly *assembly = site->assembly;
    const lm_index n = assembly->layers->count;
    site->sample = sample;
    site->place.weights = sample->value;
    const double *h = site->thickness = lm_interpolate_size(
        site->place, assembly->layers->thickness, n, lm_scratch_line(assembly, 0));
    const double *kh =
        lm_interpolate_size(site->place, assembly->kh, n, lm_scratch_line(assembly, 1));
    const double rate = !follows_layers(assembly) && is_film(site) ? 0 : assembly->scheme.rate;
    double *restrict diffusion = site->diffusion = lm_scratch_line(assembly, 2);
    if (site->shared.high - site->shared.low < n)
        memset(diffusion, 0, (size_t)n * sizeof *diffusion);
    for (lm_index k = site->shared.low; k < site->shared.high; k++)
        diffusion[k] = kh[k] * (rate * h[k]);
    for (int a = 0; a < site->place.count; a++)
        if (sample->value[a] != 0)
            site->active = assembly->layers->active[site->place.columns[a]];
    visit(site, context);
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

void lm_visit_elements(const lm_assembly *assembly, lm_site_visitor visit, void *context) {
    const lamina_mesh *mesh = assembly->layers->mesh;
    lm_site site = {.assembly = assembly};
    for (const lm_element *e = mesh->elements; e != mesh->elements + mesh->element_count; e++) {
        site.shared = shared_layers(assembly->layers, e);
        if (site.shared.high <= site.shared.low)
            continue;
        const bool consistent =
            assembly->system.consistent && lm_element_is_whole(assembly->layers, e);
        site.place = (lm_place){.count = e->reference->node_count, .columns = e->nodes};
        site.carries_vertical = consistent;
        for (int a = 0; a < site.place.count; a++)
            for (int b = 0; lm_site_owns(&site, a) && b < site.place.count; b++)
                site.blocks[a][b] =
                    lm_system_block(&assembly->system, e->nodes[a],
                                    lm_graph_slot(&mesh->graph, e->nodes[a], e->nodes[b]));
        lm_sample samples[LM_MAX_POINTS];
        const int count = lm_element_samples(mesh, e, !consistent, samples);
        for (int p = 0; p < count; p++)
            visit_sample(&site, &samples[p], visit, context);
    }
}

void lm_visit_columns(const lm_assembly *assembly, lm_site_visitor visit, void *context) {
    const lm_layers *layers = assembly->layers;
    lm_sample sample = {.value = {1}};
    lm_site site = {.assembly = assembly, .carries_vertical = true};
    for (lm_index i = 0; i < layers->mesh->owned; i++) {
        sample.area = assembly->system.consistent ? layers->lone_area[i] : layers->weight[i];
        site.shared = layers->active[i];
        site.place = lm_place_of_column(&i);
        site.blocks[0][0] = i;
        if (layers->wet[i] && sample.area > 0)
            visit_sample(&site, &sample, visit, context);
    }
}

/* How far node a's knots lie above node 0's. Returns whether any does by more than round-off, which
 * would otherwise set the direction of a wall where kv = 0. */
static bool find_rise(const lm_site *site, int a, double *restrict rise) {
    const lm_layers *layers = site->assembly->layers;
    const double *own = site->assembly->knot + site->place.columns[a] * layers->count;
    const double *first = site->assembly->knot + site->place.columns[0] * layers->count;
    const double noise = ELEVATION_NOISE * (fabs(own[0]) + fabs(own[layers->count - 1]));
    const lm_range shared = site->shared;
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

LM_WIDE lm_slope lm_site_slope(const lm_site *site) {
    const lm_assembly *assembly = site->assembly;
    const lm_index n = assembly->layers->count;
    const int nodes = site->place.count;
    double *squared = lm_scratch_line(assembly, LM_SITE_LINES);
    lm_slope slope = {.flat = true, .squared = memset(squared, 0, (size_t)n * sizeof *squared)};
    const double *rise[LM_MAX_NODES] = {0};
    for (int a = 1; a < nodes && !follows_layers(assembly); a++) {
        double *line = lm_scratch_line(assembly, LM_SITE_LINES + 1 + a);
        slope.flat &= !find_rise(site, a, line);
        rise[a] = line;
    }
    for (int a = 0; a < nodes; a++) {
        double *toward = lm_scratch_line(assembly, LM_SITE_LINES + 1 + LM_MAX_NODES + a);
        slope.toward[a] = slope.flat ? slope.squared : toward;
        if (!slope.flat)
            lm_combine(n, nodes - 1, site->sample->stiffness[a] + 1, rise + 1, toward);
        for (lm_index k = 0; k < n && a > 0 && !slope.flat; k++)
            squared[k] += rise[a][k] * toward[k];
    }
    return slope;
}

lm_wall_data lm_site_wall_data(const lm_site *site, int wall) {
    lm_wall_data sum = {0};
    for (int a = 0; a < site->place.count; a++) {
        const lm_wall_data node = site->assembly->walls[wall][site->place.columns[a]];
        const double weight = site->place.weights[a];
        sum.flux += weight * node.flux;
        sum.value += weight * node.value;
        sum.coefficient += weight * node.coefficient;
    }
    sum.coefficient = lm_max(sum.coefficient, 0);
    return sum;
}
