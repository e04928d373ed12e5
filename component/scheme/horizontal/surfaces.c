#include "scheme/horizontal/surfaces.h"

#include "base/threads.h"
#include "scheme/across/strata.h"
#include "scheme/horizontal/diffusion.h"

#include <stdlib.h>

/* One thread's work space, and the pieces of its columns' faces. */
typedef struct {
    lm_shaping_room shaping;
    double *buoyancies;
    lm_shape *shapes;
    lm_cutting cutting;
    struct {
        lm_index column, slot;
    } waiting[LM_MOST_CUTS]; /* the faces in that */
    lm_pool pool;            /* of the pieces */
} worker;

/* Arrays run [local column][layer]. */
typedef struct lm_surface_work {
    lm_stack *stacks; /* per column */
    double *h;
    lm_extent *extents;
    lm_index active_count, added;
    lm_active *actives;
    lm_stratum *strata;
    double *values, *derivatives; /* of the field that is being added */
    bool is_buoyancy;
    worker *workers;
} surface_work;

static const double one = 1;

static const lm_cutting_kernel *kernel_of(const lm_surfaces *self) {
    return LM_WIDEST_OF(lm_cutting, self->faces->layers->problem->instructions)();
}

static worker new_worker(const lm_surfaces *self, lm_pool *pool) {
    const lm_index n = self->faces->layers->count;
    const lm_index actives = self->work->active_count;
    lm_slope *slopes = LM_NEW(pool, lm_slope, n + 5);
    return (worker){
        {slopes ? slopes + 2 : NULL, LM_NEW(pool, double, n), LM_NEW(pool, double, n),
         LM_NEW(pool, lm_shape, n)},
        LM_NEW(pool, double, n),
        LM_NEW(pool, lm_shape, n),
        .cutting = {n, actives,
                    .memory = LM_NEW(pool, double, kernel_of(self)->memory_size(n, actives))}};
}

void lm_surfaces_create(lm_surfaces *self, lm_pool *pool, const lm_faces *faces) {
    const lm_layers *layers = faces->layers;
    const lm_problem *problem = layers->problem;
    const lamina_mesh *mesh = layers->mesh;
    const lm_index cells = mesh->local * layers->count;
    const lm_index actives = lm_count_active_fields(problem) + (problem->buoyancy.key != NULL);
    *self = (lm_surfaces){faces, LM_NEW(pool, lm_neutral_face, mesh->graph.starts[mesh->owned]),
                          LM_NEW(pool, surface_work, 1)};
    if (!self->work)
        return;
    *self->work = (surface_work){LM_NEW(pool, lm_stack, mesh->local),
                                 LM_NEW(pool, double, cells),
                                 LM_NEW(pool, lm_extent, cells),
                                 actives,
                                 .actives = LM_NEW(pool, lm_active, (cells * actives)),
                                 .strata = LM_NEW(pool, lm_stratum, cells),
                                 .values = lm_layers_new_array(layers, pool),
                                 .derivatives = lm_layers_new_array(layers, pool),
                                 .workers = LM_NEW(pool, worker, problem->threads)};
    for (int part = 0; !pool->failed && part < problem->threads; part++)
        self->work->workers[part] = new_worker(self, pool);
}

void lm_surfaces_free(lm_surfaces *self) {
    for (int part = 0; self->work && part < self->faces->layers->problem->threads; part++)
        lm_pool_free(&self->work->workers[part].pool);
}

static void run_parts(const lm_surfaces *self, void (*run)(void *, int)) {
    lm_surfaces shared = *self;
    lm_run_parts(self->faces->layers->problem->threads, run, &shared);
}

static lm_interval columns_of(const lm_surfaces *self, int part, lm_index count) {
    const int parts = self->faces->layers->problem->threads;
    return (lm_interval){count * part / parts, count * (part + 1) / parts};
}

static lm_stack find_stack(const lm_layers *layers, lm_index i, double *h, lm_extent *extents) {
    const double empty = lm_max(layers->problem->empty_thickness, LM_EMPTY);
    const lm_range active = layers->active[i];
    lm_water water = {0};
    double z = layers->level_bed[i];
    for (lm_index k = 0; k < layers->count; k++) {
        const double given = layers->thickness[i * layers->count + k];
        const bool full = k >= active.low && k < active.high && given > empty;
        h[k] = full ? given : 0;
        extents[k] = (lm_extent){z, z + h[k], full ? 1 / given : 0};
        if (full && water.end == 0)
            water = (lm_water){.first = (double)k, .low = z};
        z += given;
        if (full)
            water = (lm_water){water.first, (double)k + 1, water.low, z};
    }
    return lm_stack_of(layers->count, water, h, extents);
}

static void find_stacks(void *context, int part) {
    const lm_surfaces *self = context;
    const lm_layers *layers = self->faces->layers;
    const surface_work *work = self->work;
    const lm_interval columns = columns_of(self, part, layers->mesh->local);
    for (lm_index i = columns.first; i < columns.end; i++)
        work->stacks[i] =
            find_stack(layers, i, work->h + i * layers->count, work->extents + i * layers->count);
}

void lm_surfaces_start(const lm_surfaces *self) {
    self->work->added = 0;
    run_parts(self, find_stacks);
}

static lm_strata strata_of(const surface_work *work, lm_index i) {
    const lm_index cell = i * work->stacks[i].n;
    return (lm_strata){work->active_count, work->actives + cell * work->active_count,
                       work->strata + cell};
}

static double count_full_layers(const lm_stack *stack) {
    lm_index count = 0;
    for (lm_index k = 0; k < stack->n; k++)
        count += stack->h[k] > 0;
    return (double)count;
}

static void set_actives(void *context, int part) {
    const lm_surfaces *self = context;
    const surface_work *work = self->work;
    const worker *own = &work->workers[part];
    const lm_interval columns = columns_of(self, part, self->faces->layers->mesh->local);
    for (lm_index i = columns.first; i < columns.end; i++) {
        const lm_stack *stack = &work->stacks[i];
        const double *means = work->values + i * stack->n;
        if (!stack->wet)
            continue;
        lm_find_shapes(stack, count_full_layers(stack), means, own->shaping, own->shapes);
        lm_set_active(stack, strata_of(work, i), work->added, (lm_profile){means, own->shapes},
                      work->is_buoyancy ? (lm_coefficient){&one, 0}
                                        : (lm_coefficient){work->derivatives + i * stack->n, 1});
        if (work->added + 1 == work->active_count)
            lm_stratify(stack, count_full_layers(stack), strata_of(work, i), own->shaping,
                        own->buoyancies, own->shapes);
    }
}

lamina_status lm_surfaces_add(const lm_surfaces *self, const lm_input *values,
                              const lm_input *derivative) {
    const lm_layers *layers = self->faces->layers;
    surface_work *work = self->work;
    work->is_buoyancy = !derivative;
    LM_TRY(lm_layers_read(layers, values, work->values));
    if (derivative)
        LM_TRY(lm_layers_read(layers, derivative, work->derivatives));
    run_parts(self, set_actives);
    work->added++;
    return LAMINA_OK;
}

static void set_face(const lm_surfaces *self, lm_index i, lm_index slot, lm_neutral_face face) {
    const lamina_mesh *mesh = self->faces->layers->mesh;
    const lm_index j = mesh->graph.columns[slot];
    face.side = mesh->ids[j] < mesh->ids[i];
    self->of_slots[slot] = face;
    face.side = !face.side;
    if (j < mesh->owned)
        self->of_slots[lm_graph_slot(&mesh->graph, j, i)] = face;
}

static void cut_waiting(const lm_surfaces *self, worker *own) {
    lm_cutting *job = &own->cutting;
    kernel_of(self)->cut(job);
    for (int lane = 0; lane < job->face_count; lane++)
        set_face(self, own->waiting[lane].column, own->waiting[lane].slot, job->faces[lane]);
    job->face_count = 0;
}

static lm_cut_column cut_column(const surface_work *work, lm_index i) {
    const lm_stack *stack = &work->stacks[i];
    const lm_strata strata = strata_of(work, i);
    return (lm_cut_column){&stack->water, stack->h, stack->extents, strata.actives, strata.layers};
}

/* A face between two owned columns is cut for the one that comes first. */
static void add_face(const lm_surfaces *self, worker *own, lm_index i, lm_index slot) {
    const lamina_mesh *mesh = self->faces->layers->mesh;
    const surface_work *work = self->work;
    const lm_index j = mesh->graph.columns[slot];
    const int side = mesh->ids[j] < mesh->ids[i];
    if (side && j < mesh->owned)
        return;
    if (!(self->faces->weights[slot] > 0 && work->stacks[i].wet && work->stacks[j].wet)) {
        set_face(self, i, slot, (lm_neutral_face){0});
        return;
    }
    const int lane = own->cutting.face_count++;
    own->cutting.columns[side][lane] = cut_column(work, i);
    own->cutting.columns[!side][lane] = cut_column(work, j);
    own->waiting[lane].column = i;
    own->waiting[lane].slot = slot;
    if (own->cutting.face_count == kernel_of(self)->width)
        cut_waiting(self, own);
}

static void cut_faces(void *context, int part) {
    const lm_surfaces *self = context;
    const lamina_mesh *mesh = self->faces->layers->mesh;
    worker *own = &self->work->workers[part];
    own->cutting.count = 0;
    const lm_interval columns = columns_of(self, part, mesh->owned);
    for (lm_index i = columns.first; i < columns.end; i++)
        for (lm_index slot = mesh->graph.starts[i] + 1; slot < mesh->graph.starts[i + 1]; slot++)
            add_face(self, own, i, slot);
    if (own->cutting.face_count > 0)
        cut_waiting(self, own);
}

/* The count of pieces moves with the water. */
static lamina_status make_room(worker *own) {
    lm_cutting *job = &own->cutting;
    const lm_index capacity = job->count + job->count / 4;
    lm_pool_free(&own->pool);
    job->kept = LM_NEW(&own->pool, lm_neutral_piece, capacity);
    job->capacity = job->kept ? capacity : 0;
    return lm_pool_status(&own->pool);
}

lamina_status lm_surfaces_cut_faces(const lm_surfaces *self) {
    const lm_layers *layers = self->faces->layers;
    lamina_status status = LAMINA_OK;
    bool all_fit = true;
    run_parts(self, cut_faces);
    for (int part = 0; status == LAMINA_OK && part < layers->problem->threads; part++) {
        worker *own = &self->work->workers[part];
        if (own->cutting.count <= own->cutting.capacity)
            continue;
        all_fit = false;
        status = make_room(own);
    }
    if (status == LAMINA_OK && !all_fit)
        run_parts(self, cut_faces);
    return lm_agree(layers->exchange.comm, status);
}

bool lm_are_surfaces_aligned(const lm_surfaces *self, lm_index column) {
    const lm_index *starts = self->faces->layers->mesh->graph.starts;
    for (lm_index slot = starts[column] + 1; slot < starts[column + 1]; slot++) {
        const lm_neutral_face face = self->of_slots[slot];
        for (int p = 0; p < face.count; p++)
            if (abs(face.pieces[p].layers[0] - face.pieces[p].layers[1]) > 1)
                return false;
    }
    return true;
}
