/* A pass of the fluxes over the owned columns. Slopes are found just ahead of the stretch that
 * needs them, so that on a mesh in any sensible order each array comes from memory once. */
#include "scheme/horizontal/diffusion.h"

#include "base/prefetch.h"

/* A stretch is a whole number of the sweep's tiles. */
enum { STRETCH_CELLS = 2560, TILE_COLUMNS = 16 };

lm_index lm_stretch_length(const lm_layers *layers) {
    return (STRETCH_CELLS / TILE_COLUMNS + layers->count - 1) / layers->count * TILE_COLUMNS;
}

lm_index *lm_find_reaches(const lm_layers *layers, lm_pool *pool) {
    const lamina_mesh *mesh = layers->mesh;
    const lm_index length = lm_stretch_length(layers);
    lm_index *reaches = LM_NEW(pool, lm_index, mesh->owned / length + 1);
    for (lm_index i = 0; reaches && i < mesh->owned; i++)
        for (lm_index slot = mesh->graph.starts[i]; slot < mesh->graph.starts[i + 1]; slot++)
            if (mesh->graph.columns[slot] < mesh->owned &&
                mesh->graph.columns[slot] >= reaches[i / length])
                reaches[i / length] = mesh->graph.columns[slot] + 1;
    return reaches;
}

/* The most owned columns whose slopes a pass has found and still needs. */
static lm_index widest_front(const lm_layers *layers, const lm_index *reaches) {
    const lamina_mesh *mesh = layers->mesh;
    lm_index widest = 1;
    lm_index sloped = 0;
    for (lm_index i = 0; i < mesh->owned; i++) {
        const lm_index reach = reaches[i / lm_stretch_length(layers)];
        sloped = reach > sloped ? reach : sloped;
        for (lm_index slot = mesh->graph.starts[i]; slot < mesh->graph.starts[i + 1]; slot++)
            if (sloped - mesh->graph.columns[slot] > widest)
                widest = sloped - mesh->graph.columns[slot];
    }
    return widest;
}

lm_slope_lines lm_new_slope_lines(const lm_layers *layers, const lm_index *reaches, lm_pool *pool) {
    const lamina_mesh *mesh = layers->mesh;
    const lm_index ring = reaches ? widest_front(layers, reaches) : 1;
    lm_index *starts = LM_NEW(pool, lm_index, mesh->local);
    for (lm_index i = 0; starts && i < mesh->local; i++)
        starts[i] = (i < mesh->owned ? i % ring : ring + i - mesh->owned) * layers->count;
    return (lm_slope_lines){
        lm_pool_padded(pool, (ring + mesh->local - mesh->owned) * layers->count), starts};
}

lm_flux_pass lm_flux_pass_start(const lm_horizontal *self, lm_flux_job job, bool limits) {
    const lamina_mesh *mesh = self->faces.layers->mesh;
    lm_flux_pass pass = {self, job, .slopes = self->slopes};
    pass.job.slopes = self->slopes.slopes;
    pass.slopes.x = job.x;
    pass.slopes.limits = limits;
    if (self->faces.level)
        self->kernel->find_slopes(&pass.slopes, (lm_stretch){mesh->owned, mesh->local});
    return pass;
}

static void look_ahead(lm_flux_job *job, const double *from) {
    job->ahead[job->ahead_count++] = from;
}

/* What the next stretch will be the first to touch. */
static void look_past(const lm_flux_pass *pass, lm_index reach, lm_flux_job *job) {
    const lm_horizontal *self = pass->horizontal;
    const lm_layers *layers = self->faces.layers;
    const lm_index cell = reach * layers->count;
    for (int a = 0; a < job->ahead_count; a++)
        job->ahead[a] += pass->columns.first * layers->count;
    look_ahead(job, job->x + cell);
    if (!self->faces.level) {
        look_ahead(job, layers->thickness + cell);
        return;
    }
    look_ahead(job, lm_elevations(&self->faces, reach));
    look_ahead(job, layers->thickness +
                        (pass->slopes.limits ? cell : pass->columns.end * layers->count));
    if (pass->slopes.factors)
        look_ahead(job, pass->slopes.factors + cell);
}

LM_INLINE void ask_for_pages(const lm_flux_job *job, lm_index stretch, lm_index cells) {
    enum { STRETCHES = 4 };
    for (int a = 0; stretch % STRETCHES == 0 && a < job->ahead_count; a++)
        lm_ask_for_pages(job->ahead[a], (STRETCHES + 1) * cells * (ptrdiff_t)sizeof(double));
}

bool lm_flux_pass_continue(lm_flux_pass *pass) {
    const lm_horizontal *self = pass->horizontal;
    const lm_layers *layers = self->faces.layers;
    const lm_index owned = layers->mesh->owned;
    const lm_index first = pass->columns.end;
    const lm_index length = lm_stretch_length(layers);
    const lm_index end = first + length;
    if (first == owned)
        return false;
    pass->columns = (lm_stretch){first, end < owned ? end : owned};
    const lm_index reach = self->reaches[first / length];
    if (self->faces.level && reach > pass->sloped) {
        self->kernel->find_slopes(&pass->slopes, (lm_stretch){pass->sloped, reach});
        pass->sloped = reach;
    }
    lm_flux_job job = pass->job;
    look_past(pass, reach, &job);
    ask_for_pages(&job, first / length, length * layers->count);
    self->kernel->apply(&self->conductances, &job, pass->columns);
    pass->job.stiffest = job.stiffest;
    return true;
}
