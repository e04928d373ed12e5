/* The owned columns in strips, and the strips in one part for each thread. */
#include "scheme/horizontal/diffusion.h"

#include "scheme/horizontal/parabola.h"

/* A strip is a whole number of the sweep's tiles. */
enum { STRIP_CELLS = 2560, TILE_COLUMNS = 16 };

lm_index lm_strip_length(const lm_layers *layers) {
    return (STRIP_CELLS / TILE_COLUMNS + layers->count - 1) / layers->count * TILE_COLUMNS;
}

static lm_index *find_fronts(const lm_layers *layers, lm_pool *pool) {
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

static lm_index most_neighbours(const lamina_mesh *mesh) {
    lm_index most = 0;
    for (lm_index i = 0; i < mesh->owned; i++) {
        const lm_index count = mesh->graph.starts[i + 1] - mesh->graph.starts[i];
        most = count > most ? count : most;
    }
    return most;
}

static lm_index first_needed_by(const lamina_mesh *mesh, lm_interval columns) {
    lm_index first = columns.first;
    for (lm_index slot = mesh->graph.starts[columns.first]; slot < mesh->graph.starts[columns.end];
         slot++)
        first = mesh->graph.columns[slot] < first ? mesh->graph.columns[slot] : first;
    return first;
}

/* What the parts' jobs have in common. Each has room for a `ring` of owned columns' profiles. */
static lm_profile_job new_profile_job(const lm_layers *layers, lm_index ring, lm_pool *pool) {
    const lamina_mesh *mesh = layers->mesh;
    const lm_index line = lm_whole_lines(layers->count);
    lm_index *starts = LM_NEW(pool, lm_index, mesh->local);
    for (lm_index i = 0; starts && i < mesh->local; i++)
        starts[i] = (i < mesh->owned ? i % ring : ring + i - mesh->owned) * LM_PROFILE_LINES * line;
    lm_profile_job job = {layers, .share_weight = lm_weight_of_shares(layers->problem->theta),
                          .profiles = {NULL, starts, line}};
    if (layers->problem->horizontal_time != LM_EXPLICIT) {
        job.bottom_shares = lm_layers_new_array(layers, pool);
        job.top_shares = lm_layers_new_array(layers, pool);
    }
    return job;
}

static void make_room(lm_flux_part *part, lm_index ring, lm_pool *pool) {
    lm_profile_job *job = &part->profiles;
    const lamina_mesh *mesh = job->layers->mesh;
    const lm_index size = LM_PROFILE_LINES * job->profiles.line;
    double **const lines[] = {&job->rises,
                              &job->gradients,
                              &job->curvatures,
                              &job->bottoms,
                              &job->tops,
                              &job->packed.h,
                              &job->packed.x,
                              &part->wedge_gains,
                              &part->wedge_conductances,
                              &part->neutral_gains,
                              &part->neutral_conductances};
    for (size_t l = 0; l < sizeof lines / sizeof *lines; l++)
        *lines[l] = lm_pool_padded(pool, job->profiles.line);
    job->packed.profile = lm_pool_padded(pool, size);
    job->profiles.memory = lm_pool_padded(pool, (ring + mesh->local - mesh->owned) * size);
}

void lm_create_parts(lm_horizontal *self, lm_pool *pool) {
    const lm_layers *layers = self->faces.layers;
    const lamina_mesh *mesh = layers->mesh;
    const lm_index length = lm_strip_length(layers);
    const lm_index strips = mesh->owned > 0 ? (mesh->owned + length - 1) / length : 1;
    const int count = strips < layers->problem->threads ? (int)strips : layers->problem->threads;
    self->fronts = find_fronts(layers, pool);
    self->parts = LM_NEW(pool, lm_flux_part, count);
    self->part_count = count;
    if (pool->failed)
        return;
    const lm_index ring = widest_front(layers, self->fronts);
    const bool has_profiles = self->faces.level || self->surfaces.work;
    const lm_profile_job job =
        has_profiles ? new_profile_job(layers, ring, pool) : (lm_profile_job){0};
    for (int p = 0; p < count; p++) {
        const lm_interval columns = {strips * p / count * length,
                                     p + 1 < count ? strips * (p + 1) / count * length
                                                   : mesh->owned};
        self->parts[p] = (lm_flux_part){columns, first_needed_by(mesh, columns), job,
                                        .links = LM_NEW(pool, lm_face_link, most_neighbours(mesh))};
        if (has_profiles)
            make_room(&self->parts[p], ring, pool);
    }
    self->conductances.profiles = self->parts->profiles.profiles;
}
