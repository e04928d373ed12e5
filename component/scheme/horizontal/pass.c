/* A pass of the fluxes over the owned columns. Profiles are found just ahead of the strip that
 * needs them, so that on a mesh in any sensible order each array comes from memory once. */
#include "scheme/horizontal/diffusion.h"

#include "base/prefetch.h"

/* A strip is a whole number of the sweep's tiles. */
enum { STRIP_CELLS = 2560, TILE_COLUMNS = 16 };

lm_index lm_strip_length(const lm_layers *layers) {
    return (STRIP_CELLS / TILE_COLUMNS + layers->count - 1) / layers->count * TILE_COLUMNS;
}

lm_index *lm_find_fronts(const lm_layers *layers, lm_pool *pool) {
    const lamina_mesh *mesh = layers->mesh;
    const lm_index length = lm_strip_length(layers);
    lm_index *fronts = LM_NEW(pool, lm_index, mesh->owned / length + 1);
    for (lm_index i = 0; fronts && i < mesh->owned; i++)
        for (lm_index slot = mesh->graph.starts[i]; slot < mesh->graph.starts[i + 1]; slot++)
            if (mesh->graph.columns[slot] < mesh->owned &&
                mesh->graph.columns[slot] >= fronts[i / length])
                fronts[i / length] = mesh->graph.columns[slot] + 1;
    return fronts;
}

/* The most owned columns whose profiles a pass has found and still needs. */
static lm_index widest_front(const lm_layers *layers, const lm_index *fronts) {
    const lamina_mesh *mesh = layers->mesh;
    lm_index widest = 1;
    lm_index profiled = 0;
    for (lm_index i = 0; i < mesh->owned; i++) {
        const lm_index front = fronts[i / lm_strip_length(layers)];
        profiled = front > profiled ? front : profiled;
        for (lm_index slot = mesh->graph.starts[i]; slot < mesh->graph.starts[i + 1]; slot++)
            if (profiled - mesh->graph.columns[slot] > widest)
                widest = profiled - mesh->graph.columns[slot];
    }
    return widest;
}

lm_profiles lm_new_profiles(const lm_layers *layers, const lm_index *fronts, lm_pool *pool) {
    const lamina_mesh *mesh = layers->mesh;
    const lm_index ring = fronts ? widest_front(layers, fronts) : 1;
    const lm_index line = lm_whole_lines(layers->count);
    const lm_index size = LM_PROFILE_LINES * line;
    lm_index *starts = LM_NEW(pool, lm_index, mesh->local);
    for (lm_index i = 0; starts && i < mesh->local; i++)
        starts[i] = (i < mesh->owned ? i % ring : ring + i - mesh->owned) * size;
    return (lm_profiles){lm_pool_padded(pool, (ring + mesh->local - mesh->owned) * size), starts,
                         line};
}

lm_flux_pass lm_flux_pass_start(const lm_horizontal *self, lm_flux_job job) {
    const lamina_mesh *mesh = self->faces.layers->mesh;
    lm_flux_pass pass = {self, job, .profiles = self->profiles};
    pass.profiles.x = job.x;
    pass.profiles.is_frozen = job.task == LM_INFLOWS;
    if (self->faces.level)
        self->kernel->find_profiles(&pass.profiles, (lm_interval){mesh->owned, mesh->local});
    return pass;
}

static void look_ahead(lm_flux_job *job, const double *from) {
    job->ahead[job->ahead_count++] = from;
}

/* What the next strip will be the first to touch. */
static void look_past(const lm_flux_pass *pass, lm_index front, lm_flux_job *job) {
    const lm_horizontal *self = pass->horizontal;
    const lm_layers *layers = self->faces.layers;
    const lm_index cell = front * layers->count;
    for (int a = 0; a < job->ahead_count; a++)
        job->ahead[a] += pass->columns.first * layers->count;
    look_ahead(job, job->x + cell);
    look_ahead(job, layers->thickness + cell);
    if (!self->faces.level)
        return;
    look_ahead(job, lm_elevations(&self->faces, front));
    if (!pass->profiles.top_shares)
        return;
    look_ahead(job, pass->profiles.bottom_shares + cell);
    look_ahead(job, pass->profiles.top_shares + cell);
}

LM_INLINE void ask_for_pages(const lm_flux_job *job, lm_index strip, lm_index cells) {
    enum { STRIPS = 4 };
    for (int a = 0; strip % STRIPS == 0 && a < job->ahead_count; a++)
        lm_ask_for_pages(job->ahead[a], (STRIPS + 1) * cells * (ptrdiff_t)sizeof(double));
}

/* One past the last owned column that the present strip reads. */
static lm_index front_of(const lm_flux_pass *pass) {
    const lm_horizontal *self = pass->horizontal;
    return self->fronts[pass->columns.first / lm_strip_length(self->faces.layers)];
}

/* Moves to the next strip, if there is one, and finds the profiles that it needs. */
static bool enter_next(lm_flux_pass *pass) {
    const lm_horizontal *self = pass->horizontal;
    const lm_index owned = self->faces.layers->mesh->owned;
    const lm_index first = pass->columns.end;
    const lm_index end = first + lm_strip_length(self->faces.layers);
    if (first == owned)
        return false;
    pass->columns = (lm_interval){first, end < owned ? end : owned};
    if (self->faces.level && front_of(pass) > pass->profiled) {
        self->kernel->find_profiles(&pass->profiles, (lm_interval){pass->profiled, front_of(pass)});
        pass->profiled = front_of(pass);
    }
    return true;
}

bool lm_flux_pass_continue(lm_flux_pass *pass) {
    const lm_horizontal *self = pass->horizontal;
    const lm_index length = lm_strip_length(self->faces.layers);
    if (!enter_next(pass))
        return false;
    lm_flux_job job = pass->job;
    look_past(pass, front_of(pass), &job);
    ask_for_pages(&job, pass->columns.first / length, length * self->faces.layers->count);
    self->kernel->apply(&self->conductances, &job, pass->columns);
    pass->job.stiffest = job.stiffest;
    return true;
}

static void pass_negative(const lm_horizontal *self, const lm_negative_job *job) {
    lm_flux_pass pass = lm_flux_pass_start(self, (lm_flux_job){LM_GAINS, .x = job->x});
    while (enter_next(&pass))
        self->kernel->add_negative(&self->conductances, job, pass.columns);
}

lamina_status lm_add_negative_edges(const lm_horizontal *self, const double *x, double dt,
                                    double *result) {
    const lm_layers *layers = self->faces.layers;
    lm_negative_job job = {x, dt, .allowed = self->allowed};
    job.result = result;
    pass_negative(self, &job);
    LM_TRY(lm_layers_share(layers, job.allowed.take, layers->count));
    LM_TRY(lm_layers_share(layers, job.allowed.give, layers->count));
    job.applies = true;
    pass_negative(self, &job);
    return LAMINA_OK;
}
