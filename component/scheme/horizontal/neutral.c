/* One field's fluxes through the pieces of surfaces.h. They are added to what the kernel has found,
 * while a pass still has the columns' profiles. */
#include "scheme/across/pieces.h"
#include "scheme/horizontal/diffusion.h"

#include <string.h>

/* A field in one column. */
typedef struct {
    const double *x, *profile;
    lm_coefficient kh;
} column_data;

static lm_coefficient kh_in(const lm_horizontal *self, lm_index i) {
    const lm_diffusivity *kh = &self->neutral_kh;
    return kh->varies ? (lm_coefficient){kh->values + i * self->faces.layers->count, 1}
                      : (lm_coefficient){&kh->uniform, 0};
}

static column_data data_of(const lm_flux_pass *pass, lm_index i) {
    return (column_data){pass->job.x + i * pass->horizontal->faces.layers->count,
                         lm_profile_of(pass->profiles.profiles, i), kh_in(pass->horizontal, i)};
}

/* The piece's value on one side, less that layer's mean. */
LM_INLINE double deviation(const lm_neutral_piece *piece, int side, column_data in, lm_index line) {
    const double *at = in.profile + piece->layers[side];
    return lm_weigh_edges((lm_edges){piece->bottoms[side], piece->tops[side]},
                          (lm_edges){at[LM_BOTTOM_LINE * line], at[LM_TOP_LINE * line]});
}

LM_INLINE lm_surroundings surroundings(column_data in, lm_index k, lm_index line) {
    return (lm_surroundings){in.x[k], in.profile[LM_LEAST_LINE * line + k],
                             in.profile[LM_GREATEST_LINE * line + k]};
}

LM_INLINE void add_face(const lm_flux_pass *pass, bool only_inflows, lm_index i, lm_index slot) {
    const lm_horizontal *self = pass->horizontal;
    const lm_neutral_face cut = self->surfaces.of_slots[slot];
    const column_data here = data_of(pass, i);
    const column_data there = data_of(pass, self->faces.layers->mesh->graph.columns[slot]);
    const lm_face face = {.weight = self->faces.weights[slot], here.kh, there.kh};
    const lm_index line = pass->profiles.profiles.line;
    const bool is_active = self->field->buoyancy_derivative.key;
    double *restrict gains = pass->part->neutral_gains;
    double *restrict conductances = pass->part->neutral_conductances;
    for (int p = 0; p < cut.count; p++) {
        const lm_neutral_piece *piece = &cut.pieces[p];
        const lm_index k = piece->layers[cut.side];
        const lm_index m = piece->layers[!cut.side];
        const double conductance = lm_weighted_kh(&face, k, m) * piece->height;
        const double jump =
            (there.x[m] - (only_inflows ? 0 : here.x[k])) +
            (deviation(piece, !cut.side, there, line) - deviation(piece, cut.side, here, line));
        gains[k] +=
            conductance * (only_inflows ? jump
                                        : lm_limited_jump(is_active ? piece->balance * jump : jump,
                                                          surroundings(here, k, line),
                                                          surroundings(there, m, line)));
        if (!only_inflows)
            conductances[k] += conductance;
    }
}

/* Returns the largest rate of any layer that has a piece, with all that it had before. */
LM_INLINE double add_column(const lm_flux_pass *pass, bool only_inflows, lm_index i) {
    const lm_layers *layers = pass->horizontal->faces.layers;
    const lm_flux_job *job = &pass->job;
    const lm_index n = layers->count;
    const lm_index *starts = layers->mesh->graph.starts;
    double *gains = memset(pass->part->neutral_gains, 0, (size_t)n * sizeof *gains);
    double *conductances = memset(pass->part->neutral_conductances, 0, (size_t)n * sizeof *gains);
    for (lm_index slot = starts[i] + 1; slot < starts[i + 1]; slot++)
        add_face(pass, only_inflows, i, slot);
    double *result = job->result + (i - pass->columns.first) * n;
    double stiffest = 0;
    for (lm_index k = layers->active[i].low; k < layers->active[i].high; k++) {
        const double h = layers->thickness[i * n + k];
        if (h <= LM_EMPTY)
            continue;
        const double per_volume = 1 / (layers->weight[i] * h);
        result[k] += (only_inflows ? 1 : job->scale) * per_volume * gains[k];
        if (job->task == LM_GAINS_AND_RATES)
            stiffest = lm_max(job->rates[i * n + k] += per_volume * conductances[k], stiffest);
    }
    return stiffest;
}

void lm_add_neutral_fluxes(lm_flux_pass *pass) {
    for (lm_index i = pass->columns.first; i < pass->columns.end; i++)
        pass->job.stiffest = lm_max(pass->job.task == LM_INFLOWS ? add_column(pass, true, i)
                                                                 : add_column(pass, false, i),
                                    pass->job.stiffest);
}

void lm_add_neutral_totals(const lm_horizontal *self, lm_index i, lm_index slot,
                           double *const totals[3]) {
    const lm_neutral_face cut = self->surfaces.of_slots[slot];
    const lm_face face = {.weight = self->faces.weights[slot],
                          kh_in(self, i),
                          kh_in(self, self->faces.layers->mesh->graph.columns[slot])};
    for (int p = 0; p < cut.count; p++) {
        const lm_index k = cut.pieces[p].layers[cut.side];
        const lm_index m = cut.pieces[p].layers[!cut.side];
        totals[1 + LM_COMPARE(m, k)][k] += lm_weighted_kh(&face, k, m) * cut.pieces[p].height;
    }
}
