#include "solver/tile/layout.h"

#include "base/processor.h"
#include "scheme/horizontal/exchange.h"

/* Hands out places. Doubles keep huge counts from overflowing. */
typedef struct {
    const lm_tile *tile;
    lm_tile_layout *layout;
    double block, scratch, doubles; /* what has been handed out of each */
    lm_tile_part *leader;           /* of the last company */
} planner;

#define MOST_DOUBLES ((double)PTRDIFF_MAX / 64)

static lm_index take(double *used, double count) {
    const double place = *used;
    *used += count;
    return (lm_index)lm_min(place, MOST_DOUBLES);
}

static lm_index take_doubles(planner *p, double count) {
    return take(&p->doubles, LM_LINE_DOUBLES * ceil(count / LM_LINE_DOUBLES));
}

static lm_index per_layer(planner *p, double vectors) {
    return take(&p->block, vectors * (double)p->layout->n);
}

static lm_index in_scratch(planner *p, double per_layer_and_margin) {
    return take(&p->scratch, per_layer_and_margin * (double)(p->layout->n + 5));
}

static bool have_same_pieces(const lm_tile_field *a, const lm_tile_field *b) {
    return lm_same_array(a->kh, b->kh) && lm_same_array(a->neutral_kh, b->neutral_kh);
}

static bool have_same_rates(const lm_tile *tile, const lm_tile_field *a, const lm_tile_field *b) {
    return have_same_pieces(a, b) &&
           (tile->along_layers || !a->kh ||
            (lm_same_array(a->kv, b->kv) && lm_same_array(a->conductance, b->conductance)));
}

/* Behind the last part with its rates, or else with its pieces, or else at the end. */
static void insert_part(const planner *p, const lm_tile_field *field) {
    lm_tile_layout *layout = p->layout;
    int at = layout->count;
    for (int kinship = 0; kinship < 2; kinship++)
        for (int other = 0; other < layout->count; other++)
            if (kinship ? have_same_rates(p->tile, layout->parts[other].field, field)
                        : have_same_pieces(layout->parts[other].field, field))
                at = other + 1;
    for (int later = layout->count++; later > at; later--)
        layout->parts[later] = layout->parts[later - 1];
    layout->parts[at] = (lm_tile_part){.field = field};
}

static bool has_neutral(const lm_tile *tile) {
    bool any = false;
    for (int f = 0; f < tile->field_count; f++)
        any |= tile->fields[f].neutral_kh != NULL;
    return any;
}

static void order_parts(const planner *p) {
    const lm_tile *tile = p->tile;
    lm_tile_layout *layout = p->layout;
    for (int f = 0; f < tile->field_count; f++)
        if (lm_diffuses_sideways(&tile->fields[f]))
            insert_part(p, &tile->fields[f]);
    layout->diffusing = layout->count;
    if (!has_neutral(tile))
        return;
    for (int f = 0; f < tile->field_count; f++)
        if (!lm_diffuses_sideways(&tile->fields[f]) && tile->fields[f].buoyancy_derivative)
            layout->parts[layout->count++] = (lm_tile_part){.field = &tile->fields[f]};
    if (tile->buoyancy)
        layout->parts[layout->count++] = (lm_tile_part){.field = &layout->buoyancy};
}

static lm_block_array place_array(planner *p, const lm_array *given) {
    const lm_index step = given && given->data && given->strides[LM_ALONG_K] != 0;
    return (lm_block_array){
        given, given ? take(&p->block, step ? (double)p->layout->n : 1) : LM_NOWHERE, step};
}

static lm_block_array as_loaded(lm_block_array array) {
    array.given = NULL;
    return array;
}

/* Active fields count in the host's order, which no other argument changes. */
static int number_among_actives(const lm_tile *tile, const lm_tile_field *field) {
    int number = 0;
    for (int f = 0; f < tile->field_count && &tile->fields[f] != field; f++)
        number += tile->fields[f].buoyancy_derivative != NULL;
    return number;
}

static void place_what_is_seen(planner *p, lm_tile_part *part) {
    const lm_tile *tile = p->tile;
    const lm_tile_field *field = part->field;
    const lm_tile_part *before = part > p->layout->parts ? part - 1 : NULL;
    const bool is_active = field->buoyancy_derivative && has_neutral(tile);
    const bool has_pieces = before && have_same_pieces(before->field, field);
    const bool measures = !before || !have_same_rates(tile, before->field, field);
    part->lists = !has_pieces || (measures && tile->limits_kh);
    p->leader = measures ? part : p->leader;
    p->leader->company++;
    part->means = per_layer(p, 1);
    part->shapes = is_active || field->neutral_kh || !tile->along_layers
                       ? per_layer(p, LM_SHAPE_SIZE)
                       : LM_NOWHERE;
    part->kh = has_pieces ? as_loaded(before->kh) : place_array(p, field->kh);
    part->neutral_kh =
        has_pieces ? as_loaded(before->neutral_kh) : place_array(p, field->neutral_kh);
    part->derivative = (lm_block_array){.place = LM_NOWHERE};
    part->active = is_active ? number_among_actives(tile, field) : -1;
    p->layout->actives += is_active;
    part->shares = !tile->limits_kh ? LM_NOWHERE : measures ? per_layer(p, 1) : before->shares;
}

/* The sums are shared: the conductances have the first, and a group's gains the others. */
static lm_channel new_channel(planner *p, lm_index sums) {
    const lm_index south = per_layer(p, 1);
    const double vectors = ceil((double)p->layout->n / (double)p->layout->width);
    return (lm_channel){south, take(&p->scratch, vectors), 3 * sums * p->layout->n};
}

static void place_the_rest(planner *p, lm_tile_part *part) {
    const lm_tile_layout *layout = p->layout;
    const lm_array *const *fluxes = part->field->side_fluxes;
    const double row = (double)layout->row_length * (double)layout->n;
    if (part->active >= 0)
        part->derivative = place_array(p, part->field->buoyancy_derivative);
    if (!lm_diffuses_sideways(part->field))
        return;
    part->gains = new_channel(p, 1 + (part - layout->parts) % LM_GROUP_SIZE);
    if (part->company > 0)
        part->conductances = new_channel(p, 0);
    part->row = take_doubles(p, LM_ROWS_AT_ONCE * row +
                                    (double)layout->row_length * (double)p->tile->sweep->rows);
    if (part->company > 0 && p->tile->limits_kh)
        part->all_shares = take_doubles(p, row * (double)layout->rows);
    part->fluxes = LM_NOWHERE;
    if (fluxes[LM_WEST] || fluxes[LM_EAST] || fluxes[LM_SOUTH] || fluxes[LM_NORTH])
        part->fluxes = take_doubles(p, LM_SIDE_COUNT * row * (double)layout->rows);
}

static void place_block(planner *p) {
    lm_tile_layout *layout = p->layout;
    const bool neutral = has_neutral(p->tile);
    p->block = LM_BLOCK_HEAD;
    p->scratch = 3 * (1 + LM_GROUP_SIZE) * (double)layout->n;
    layout->h = per_layer(p, 1);
    layout->extents = neutral || !p->tile->along_layers ? per_layer(p, LM_EXTENT_SIZE) : LM_NOWHERE;
    for (int part = 0; part < layout->count; part++)
        place_what_is_seen(p, &layout->parts[part]);
    layout->active_fields = per_layer(p, LM_ACTIVE_SIZE * (double)layout->actives);
    layout->strata = per_layer(p, neutral ? LM_STRATUM_SIZE : 0);
    layout->seen = take(&p->block, 0);
    for (int part = 0; part < layout->count; part++)
        place_the_rest(p, &layout->parts[part]);
    layout->block_size = take(&p->block, 0) | 1; /* so that blocks do not share cache sets */
}

/* In unstable water a layer may meet any other. A list is written one piece past its end. */
static void place_lists(planner *p) {
    const double n = (double)p->layout->n;
    const double width = (double)p->layout->width;
    const double most = has_neutral(p->tile) ? n * n + 1 : 0;
    for (lm_list_places *list = p->layout->lists; list < p->layout->lists + 2; list++) {
        list->ends = take(&p->scratch, ceil(n / width));
        list->others = take(&p->scratch, ceil(most / width));
        list->balances = take(&p->scratch, most);
        list->pieces = take(&p->scratch, LM_PIECE_SIZE * most);
    }
    p->doubles += most > INT32_MAX ? MOST_DOUBLES : 0;
}

static void place_scratch(planner *p) {
    lm_tile_layout *layout = p->layout;
    const double blocks = (double)layout->row_length / (double)layout->width;
    layout->cleared = take(&p->scratch, 0);
    layout->plane = in_scratch(p, 1);
    layout->slopes = in_scratch(p, LM_SLOPE_SIZE);
    layout->wedges = in_scratch(p, 8);
    layout->differences = in_scratch(p, 2);
    layout->reaches = in_scratch(p, 2 * LM_REACH_SIZE);
    layout->packed = in_scratch(p, 2 + LM_SHAPE_SIZE);
    layout->ring = take(&p->scratch, (blocks + 1) * (p->block + 1));
    place_lists(p);
    layout->scratch = take_doubles(p, p->scratch * (double)layout->width);
}

/* The arrays by column cover all that a walk may read, and have an odd number of cache lines. */
static void start_layout(const lm_tile *tile, lm_tile_layout *layout, lm_tile_part *parts) {
    const lm_sweep *sweep = tile->sweep;
    const lm_index origin = sweep->first > 0 ? sweep->first - 1 : 0;
    const lm_index lead = lm_whole_lines(origin);
    *layout = (lm_tile_layout){
        .width = lm_vector_width(sweep->instructions),
        .n = sweep->layers,
        .sliver = lm_min(2 * sweep->scheme.empty_thickness, LM_SLIVER),
        .parts = parts,
        .buoyancy = {.values = tile->buoyancy, .buoyancy_derivative = &layout->one},
        .one = lm_number(1),
        .origin = origin - lead,
        .first_row = sweep->first_row - 1,
        .rows = sweep->rows - sweep->first_row + 2};
    layout->row_length =
        (lm_whole_lines(sweep->end + 2 - layout->origin) + LM_LINE_DOUBLES) | LM_LINE_DOUBLES;
}

lm_index lm_tile_plan_size(int field_count) {
    const size_t bytes = sizeof(lm_tile_layout) + ((size_t)field_count + 1) * sizeof(lm_tile_part);
    return lm_whole_lines((lm_index)(bytes / sizeof(double)) + 1);
}

lm_index lm_tile_plan(lm_tile *tile, double *memory) {
    tile->layout = (lm_tile_layout *)memory;
    start_layout(tile, tile->layout, (lm_tile_part *)(tile->layout + 1));
    planner p = {tile, .layout = tile->layout};
    order_parts(&p);
    place_block(&p);
    place_scratch(&p);
    return p.doubles < MOST_DOUBLES ? (lm_index)p.doubles : -1;
}
