/* A pass of the fluxes over the owned columns. Profiles are found just ahead of the strip that
 * needs them, so that on a mesh in any sensible order each array comes from memory once. */
#include "scheme/horizontal/diffusion.h"

#include "base/prefetch.h"
#include "base/threads.h"

/* A part finds again the profiles of others' columns, but only its own shares. The last part has
 * those of the ghosts. */
static void find_profiles(const lm_flux_pass *pass, lm_index first, lm_index end) {
    const lm_horizontal *self = pass->horizontal;
    const lm_interval own = pass->part->columns;
    const lm_index ends[] = {own.first, own.end < self->faces.layers->mesh->owned ? own.end : end,
                             end};
    for (int piece = 0; piece < 3; piece++) {
        const lm_interval columns = {first, ends[piece] < end ? ends[piece] : end};
        if (columns.end <= first)
            continue;
        lm_profile_job job = pass->profiles;
        if (piece != 1 && !job.is_frozen)
            job.bottom_shares = job.top_shares = NULL;
        self->kernel->find_profiles(&job, columns);
        first = columns.end;
    }
}

/* Along layers of uneven thickness they can make an implicit system indefinite. Only neutral
 * diffusion brings such a step from the elements to the faces. */
static bool lacks_negative_edges(const lm_horizontal *self) {
    return !self->faces.level && self->faces.layers->problem->horizontal_time == LM_IMPLICIT;
}

lm_flux_pass lm_flux_pass_start(const lm_horizontal *self, int part, lm_flux_job job) {
    const lamina_mesh *mesh = self->faces.layers->mesh;
    const lm_flux_part *own = &self->parts[part];
    lm_flux_pass pass = {self,
                         own,
                         job,
                         self->conductances,
                         own->profiles,
                         {own->columns.first, own->columns.first},
                         own->first_needed};
    pass.conductances.profiles = own->profiles.profiles;
    pass.conductances.wedge_gains = own->wedge_gains;
    pass.conductances.wedge_conductances = own->wedge_conductances;
    pass.conductances.links = own->links;
    pass.job.only_positive |= lacks_negative_edges(self);
    pass.profiles.x = job.x;
    pass.profiles.is_frozen = job.task == LM_INFLOWS;
    pass.profiles.noise = self->noise;
    if (lm_has_profiles(self))
        find_profiles(&pass, mesh->owned, mesh->local);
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
    const lm_index last = pass->part->columns.end;
    const lm_index first = pass->columns.end;
    const lm_index end = first + lm_strip_length(self->faces.layers);
    if (first == last)
        return false;
    pass->columns = (lm_interval){first, end < last ? end : last};
    if (lm_has_profiles(self) && front_of(pass) > pass->profiled) {
        find_profiles(pass, pass->profiled, front_of(pass));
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
    self->kernel->apply(&pass->conductances, &job, pass->columns);
    pass->job.stiffest = job.stiffest;
    if (self->is_neutral)
        lm_add_neutral_fluxes(pass);
    return true;
}

typedef struct {
    const lm_horizontal *horizontal;
    lm_flux_job job;
    const lm_negative_job *negative;
    double *stiffest; /* per part */
} shared_job;

static void pass_part(void *context, int part) {
    const shared_job *all = context;
    const lm_index n = all->horizontal->faces.layers->count;
    lm_flux_pass pass = lm_flux_pass_start(all->horizontal, part, all->job);
    do
        pass.job.result = all->job.result + pass.columns.end * n;
    while (lm_flux_pass_continue(&pass));
    all->stiffest[part] = pass.job.stiffest;
}

double lm_pass_all_parts(const lm_horizontal *self, lm_flux_job job) {
    const lm_index strip = lm_strip_length(self->faces.layers) * self->faces.layers->count;
    job.ahead[job.ahead_count++] = job.result + strip;
    if (job.rates)
        job.ahead[job.ahead_count++] = job.rates + strip;
    double stiffest[LM_MAX_THREADS] = {0};
    lm_run_parts(self->part_count, pass_part, &(shared_job){self, job, .stiffest = stiffest});
    for (int part = 1; part < self->part_count; part++)
        stiffest[0] = lm_max(stiffest[part], stiffest[0]);
    return stiffest[0];
}

static void pass_negative(void *context, int part) {
    const shared_job *all = context;
    lm_flux_pass pass = lm_flux_pass_start(all->horizontal, part, all->job);
    while (enter_next(&pass))
        all->horizontal->kernel->add_negative(&pass.conductances, all->negative, pass.columns);
}

lamina_status lm_add_negative_edges(const lm_horizontal *self, const double *x, double dt,
                                    double *result) {
    const lm_layers *layers = self->faces.layers;
    lm_negative_job job = {x, dt, .allowed = self->allowed};
    job.result = result;
    shared_job all = {self, {LM_GAINS, .x = x}, .negative = &job};
    lm_run_parts(self->part_count, pass_negative, &all);
    LM_TRY(lm_layers_share(layers, job.allowed.take, layers->count));
    LM_TRY(lm_layers_share(layers, job.allowed.give, layers->count));
    job.applies = true;
    lm_run_parts(self->part_count, pass_negative, &all);
    return LAMINA_OK;
}
