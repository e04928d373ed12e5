/* Lists the wedges of exchange.h, for each owned column. */
#include "scheme/horizontal/diffusion.h"

/* Wedges read a few entries of each column, which are asked for this many columns ahead. */
enum { AHEAD = 16 };

typedef struct {
    const lm_horizontal *self;
    const lm_field *field;
    lm_wedge *wedges;
    lm_index count, capacity; /* those beyond the capacity are only counted */
} list;

static double own_kv(const lm_layers *layers, const lm_field *field, lm_index i, lm_index k) {
    const double *h = layers->thickness + i * layers->count;
    if (field->conductance.key)
        return lm_read(&field->conductance.view, i, k) * 0.5 * (h[k - 1] + h[k]);
    const lm_array *kv = &field->vertical_diffusivity.view;
    __builtin_prefetch((const char *)kv->data + lm_offset(kv, i + AHEAD, 0, k) * lm_entry_size(kv));
    return lm_read(kv, i, k);
}

/* At the inner interface nearest to k. A column of one layer is well mixed. */
static double kv_near(const list *out, lm_index i, lm_index k) {
    const lm_layers *layers = out->self->faces.layers;
    const lm_range active = layers->active[i];
    if (active.high - active.low == 1)
        return DBL_MAX;
    k = k <= active.low ? active.low + 1 : k >= active.high ? active.high - 1 : k;
    return i < layers->mesh->owned ? own_kv(layers, out->field, i, k)
                                   : out->self->shared_kv[i * (layers->count + 1) + k];
}

static lamina_status share_kv(const lm_horizontal *self, const lm_field *field) {
    const lm_layers *layers = self->faces.layers;
    const lm_halo *halo = &layers->mesh->halo;
    for (const lm_index *i = halo->sent; i < halo->sent + halo->sent_count; i++)
        for (lm_index k = layers->active[*i].low + 1; k < layers->active[*i].high; k++)
            self->shared_kv[*i * (layers->count + 1) + k] = own_kv(layers, field, *i, k);
    return lm_layers_share(layers, self->shared_kv, layers->count + 1);
}

/* The water of column `deep` that lies beyond one wall of column `shallow`. Heights count outward
 * from that wall. */
typedef struct {
    lm_index deep, shallow;
    lm_index outward;         /* in k */
    lm_index outer;           /* the shallow column's layer at the wall */
    double edge, height, gap; /* the wall's z; how far the water reaches, and where it starts */
} wedge;

static double beyond(const lm_horizontal *self, const wedge *w, lm_index interface) {
    return (double)w->outward * (lm_elevations(&self->faces, w->deep)[interface] - w->edge);
}

static double share_that_counts(const list *out, const wedge *w) {
    const lm_layers *layers = out->self->faces.layers;
    const lm_heights water = out->self->faces.water[w->shallow];
    const double h = layers->thickness[w->shallow * layers->count + w->outer];
    return h <= LM_EMPTY ? 0
                         : lm_wedge_share(w->height - w->gap, water.high - water.low, h,
                                          layers->problem->horizontal_time == LM_EXPLICIT);
}

/* Lists the wedge's layers from the wall outward, as column i has them. */
static void add_wedge(list *out, const wedge *w, lm_index i, lm_index slot) {
    const lm_horizontal *self = out->self;
    const lm_range active = self->faces.layers->active[w->deep];
    const lm_index far = w->outward > 0; /* a layer's outer interface, after its own index */
    const lm_index last = far ? active.high - 1 : active.low;
    const double weight = self->faces.weights[slot] * share_that_counts(out, w);
    const double steepness =
        w->height / (self->faces.distances[slot] * self->faces.distances[slot]);
    lm_index k = last;
    while (k != (far ? active.low : active.high - 1) && beyond(self, w, k + !far) > 0)
        k -= w->outward;
    double resistance = 0;
    double reached = 0;
    for (; k != last + w->outward && weight > 0 && resistance < DBL_MAX; k += w->outward) {
        const double start = lm_max(beyond(self, w, k + !far), 0);
        const double end = beyond(self, w, k + far);
        const double per_kv = 1 / kv_near(out, w->deep, k + !far);
        const double middle = lm_wedge_resistance(resistance, reached, 0.5 * (start + end), per_kv);
        resistance = lm_wedge_resistance(resistance, reached, end, per_kv);
        reached = end;
        const double kh = 0.5 * (lm_horizontal_kh(self, w->deep, k) +
                                 lm_horizontal_kh(self, w->shallow, w->outer));
        const double conductance =
            weight * lm_wedge_conductance(end - start, kh, steepness, middle);
        if (!(conductance > 0 && end - start > LM_SLIVER) || out->count++ >= out->capacity)
            continue;
        const lm_index n = self->faces.layers->count;
        const lm_index other = i == w->deep ? w->shallow * n + w->outer : w->deep * n + k;
        out->wedges[out->count - 1] = lm_wedge_of(conductance, i == w->deep ? k : w->outer, other);
    }
}

static void add_face(list *out, lm_index i, lm_index slot, int wall) {
    const lm_faces *faces = &out->self->faces;
    const lm_index j = faces->layers->mesh->graph.columns[slot];
    const lm_heights here = faces->water[i];
    const lm_heights there = faces->water[j];
    const double further = wall == LM_BOTTOM ? there.low - here.low : here.high - there.high;
    if (!(fabs(further) > LM_SLIVER))
        return;
    const lm_heights deep = further > 0 ? here : there;
    const lm_heights shallow = further > 0 ? there : here;
    wedge w = {further > 0 ? i : j, further > 0 ? j : i, wall == LM_BOTTOM ? -1 : 1,
               .edge = wall == LM_BOTTOM ? shallow.low : shallow.high, .height = fabs(further)};
    w.outer = lm_wall_layer(faces->layers->active[w.shallow], wall);
    w.gap = lm_max(wall == LM_BOTTOM ? shallow.low - deep.high : deep.low - shallow.high, 0);
    add_wedge(out, &w, i, slot);
}

LM_INLINE void ask_for_beds(const lm_faces *faces, lm_index i) {
    const lm_layers *layers = faces->layers;
    const lm_graph *graph = &layers->mesh->graph;
    const lm_index j = graph->columns[graph->starts[i + 1] - 1] + AHEAD;
    if (j >= layers->mesh->local)
        return;
    __builtin_prefetch(layers->thickness + j * layers->count + layers->active[j].low, 0, 2);
    __builtin_prefetch(lm_elevations(faces, j) + layers->active[j].low, 0, 2);
    __builtin_prefetch(lm_elevations(faces, j) + layers->active[j].low + LM_LINE_DOUBLES, 0, 2);
}

static lm_index list_wedges(const lm_horizontal *self, const lm_field *field) {
    const lamina_mesh *mesh = self->faces.layers->mesh;
    list out = {self, field, self->conductances.wedges, 0, self->wedge_capacity};
    for (lm_index i = 0; i < mesh->owned; i++) {
        ask_for_beds(&self->faces, i);
        for (int wall = 0; wall < LM_WALL_COUNT; wall++)
            for (lm_index slot = mesh->graph.starts[i] + 1; slot < mesh->graph.starts[i + 1];
                 slot++)
                if (self->faces.weights[slot] > 0)
                    add_face(&out, i, slot, wall);
        self->wedge_starts[i + 1] = out.count;
    }
    return out.count;
}

lamina_status lm_find_wedges(lm_horizontal *self, const lm_field *field) {
    LM_TRY(share_kv(self, field));
    const lm_index count = list_wedges(self, field);
    if (count > self->wedge_capacity) {
        const lm_index capacity = count + count / 2; /* tides change the count */
        lm_pool_free(&self->wedge_pool);
        self->conductances.wedges = LM_NEW(&self->wedge_pool, lm_wedge, capacity);
        self->wedge_capacity = self->conductances.wedges ? capacity : 0;
        list_wedges(self, field);
    }
    self->conductances.wedge_starts = count > 0 ? self->wedge_starts : NULL;
    return lm_agree(self->faces.layers->exchange.comm,
                    count > self->wedge_capacity ? LM_OUT_OF_MEMORY() : LAMINA_OK);
}
