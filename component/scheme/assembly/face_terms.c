/* A matrix like that of the faces, for the preconditioners. It has no parabolas within the layers,
 * and what a layer exchanges with a neighbour's layers above or below its own number goes to the
 * next one there. So its blocks are tridiagonal, and the columns' own are those of the sweep. */
#include "scheme/assembly/terms.h"

enum { BELOW, SAME, ABOVE };

typedef struct {
    double *of[3];
} totals;

static totals find_totals(const lm_assembly *assembly, lm_index i, lm_index slot) {
    const lm_conductances *faces = &assembly->faces->conductances;
    const lm_graph *graph = &assembly->layers->mesh->graph;
    const totals found = {{assembly->lines.gain, assembly->lines.column, assembly->lines.flux}};
    assembly->faces->kernel->face_totals(faces, i, slot, found.of);
    if (assembly->faces->is_neutral)
        lm_add_neutral_totals(assembly->faces, i, slot, found.of);
    for (lm_index w = faces->wedge_starts ? faces->wedge_starts[i] : 0;
         faces->wedge_starts && w < faces->wedge_starts[i + 1]; w++) {
        const lm_wedge wedge = faces->wedges[w];
        const lm_index n = assembly->layers->count;
        const lm_index own = lm_own_layer(wedge);
        if (lm_other_cell(wedge) / n == graph->columns[slot])
            found.of[SAME + LM_COMPARE(lm_other_cell(wedge) % n, own)][own] += wedge.conductance;
    }
    return found;
}

static lm_range active_beyond(const lm_assembly *assembly, lm_index slot) {
    return assembly->layers->active[assembly->layers->mesh->graph.columns[slot]];
}

void lm_add_face_totals(const lm_assembly *assembly, lm_index i) {
    const lm_system *system = &assembly->system;
    for (lm_index slot = lm_own_slot(system, i) + 1; slot < lm_own_slot(system, i + 1); slot++) {
        const totals found = find_totals(assembly, i, slot);
        const lm_range there = active_beyond(assembly, slot);
        double *other = lm_system_bands(system, lm_system_block(system, i, slot)).same;
        for (int band = BELOW; band <= ABOVE; band++) {
            lm_add_scaled(assembly->layers->count, assembly->scheme.rate, found.of[band],
                          lm_system_bands(system, i).same);
            lm_add_scaled(there.high - there.low, -assembly->scheme.rate,
                          found.of[band] + there.low, other + there.low);
        }
    }
}

void lm_shift_face_totals(const lm_assembly *assembly, lm_index i) {
    const lm_system *system = &assembly->system;
    const lm_index n = assembly->layers->count;
    const double rate = assembly->scheme.rate;
    for (lm_index slot = lm_own_slot(system, i) + 1; slot < lm_own_slot(system, i + 1); slot++) {
        const totals found = find_totals(assembly, i, slot);
        const lm_range there = active_beyond(assembly, slot);
        const lm_bands bands = lm_system_bands(system, lm_system_block(system, i, slot));
        for (lm_index k = there.low + 1; k <= there.high && k < n; k++)
            bands.lower[k] -= rate * found.of[BELOW][k];
        for (lm_index k = there.low > 0 ? there.low - 1 : 0; k + 1 < there.high; k++)
            bands.upper[k] -= rate * found.of[ABOVE][k];
        for (lm_index k = there.low; k < there.high; k++)
            bands.same[k] += rate * (found.of[BELOW][k] + found.of[ABOVE][k]);
    }
}
