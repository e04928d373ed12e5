#include "scheme/horizontal/cutting.h"

#include "scheme/across/neutral.h"
#include "scheme/horizontal/exchange.h"

#define VECTORS_IN(type) ((lm_index)(sizeof(type) / sizeof(lm_real)))

typedef struct {
    lm_index h, extents, actives, strata, reaches;
} side_places;

/* In vectors. */
typedef struct {
    side_places sides[2];
    lm_index differences, mismatches, pieces, balances, others, ends, size;
} places;

static lm_index take(places *all, lm_index vectors) {
    all->size += vectors;
    return all->size - vectors;
}

/* In unstable water a layer may meet any other. A list is written one piece past its end. */
static places places_for(lm_index n, lm_index active_count) {
    const lm_index most = n * n + 1;
    places all = {0};
    for (side_places *side = all.sides; side < all.sides + 2; side++) {
        side->h = take(&all, n);
        side->extents = take(&all, n * VECTORS_IN(lm_extent));
        side->actives = take(&all, n * active_count * VECTORS_IN(lm_active));
        side->strata = take(&all, n * VECTORS_IN(lm_stratum));
        side->reaches = take(&all, n * VECTORS_IN(lm_reach));
    }
    all.differences = take(&all, n + 2) + 1;
    all.mismatches = take(&all, n + 2) + 1;
    all.ends = take(&all, n);
    all.others = take(&all, most / LM_WIDTH + 1);
    all.balances = take(&all, most);
    all.pieces = take(&all, most * VECTORS_IN(lm_piece));
    return all;
}

static lm_index memory_size(lm_index n, lm_index active_count) {
    return places_for(n, active_count).size * LM_WIDTH;
}

/* From one `member` of a side's columns. The spare lanes repeat the first. */
LM_SEPARATE void load_lanes(const lm_cutting *job, int side, size_t member, lm_index count,
                            lm_real *to) {
    const double *from[LM_WIDTH];
    LM_UNROLLED (lane, LM_WIDTH)
        memcpy((void *)&from[lane],
               (const char *)&job->columns[side][lane < job->face_count ? lane : 0] + member,
               sizeof *from);
    lm_index at = 0;
    for (; at + LM_WIDTH <= count; at += LM_WIDTH) {
        lm_real square[LM_WIDTH];
        LM_UNROLLED (lane, LM_WIDTH)
            square[lane] = lm_load(from[lane] + at);
        lm_transpose(square);
        LM_UNROLLED (lane, LM_WIDTH)
            to[at + lane] = square[lane];
    }
    for (; at < count; at++) {
        double lanes[LM_WIDTH];
        LM_UNROLLED (lane, LM_WIDTH)
            lanes[lane] = from[lane][at];
        to[at] = lm_load(lanes);
    }
}

LM_INLINE lm_stack load_side(const lm_cutting *job, int side, side_places at, lm_strata *strata) {
    lm_real *memory = (lm_real *)job->memory;
    const lm_index n = job->n;
    lm_real water[VECTORS_IN(lm_water)];
    load_lanes(job, side, offsetof(lm_cut_column, water), VECTORS_IN(lm_water), water);
    load_lanes(job, side, offsetof(lm_cut_column, h), n, memory + at.h);
    load_lanes(job, side, offsetof(lm_cut_column, extents), at.actives - at.extents,
               memory + at.extents);
    load_lanes(job, side, offsetof(lm_cut_column, actives), at.strata - at.actives,
               memory + at.actives);
    load_lanes(job, side, offsetof(lm_cut_column, strata), at.reaches - at.strata,
               memory + at.strata);
    *strata = (lm_strata){job->active_count, (lm_active *)(memory + at.actives),
                          (lm_stratum *)(memory + at.strata)};
    return lm_stack_of(n, *(const lm_water *)water, memory + at.h,
                       (const lm_extent *)(memory + at.extents));
}

LM_INLINE double in_lane(const lm_real *vector, int lane) {
    double value;
    memcpy(&value, (const char *)vector + (size_t)lane * sizeof value, sizeof value);
    return value;
}

/* Needs room for all that are listed. Returns how many the lane has. */
LM_INLINE int keep_lane(const lm_face *face, lm_piece_list list, int lane, lm_neutral_piece *kept) {
    int count = 0;
    for (int k = 0, p = 0; k < face->here->n; k++) {
        for (; p < list.ends[k]; p++) {
            const lm_piece *piece = &list.pieces[p];
            const int m = list.others[p];
            const double height = in_lane(&piece->conductance, lane);
            const double h[] = {in_lane(face->here->h + k, lane),
                                in_lane(face->there->h + m, lane)};
            kept[count] = (lm_neutral_piece){
                {k, m},
                height,
                in_lane(list.balances + p, lane),
                {h[0] * in_lane(&piece->here.bottom, lane),
                 h[1] * in_lane(&piece->there.bottom, lane)},
                {h[0] * in_lane(&piece->here.top, lane), h[1] * in_lane(&piece->there.top, lane)}};
            count += height != 0;
        }
    }
    return count;
}

static void cut(lm_cutting *job) {
    const places at = places_for(job->n, job->active_count);
    lm_real *memory = (lm_real *)job->memory;
    lm_strata strata[2];
    const lm_stack stacks[] = {load_side(job, 0, at.sides[0], &strata[0]),
                               load_side(job, 1, at.sides[1], &strata[1])};
    const lm_real one = lm_all(1);
    const lm_face face = {&stacks[0], &stacks[1], one, {&one, 0}, {&one, 0}};
    const lm_piece_list list = {(lm_piece *)(memory + at.pieces), (int *)(memory + at.others),
                                (int *)(memory + at.ends), memory + at.balances};
    lm_list_neutral_pieces(&face, strata[0], strata[1], LM_SLIVER,
                           (lm_neutral_room){(lm_reach *)(memory + at.sides[0].reaches),
                                             (lm_reach *)(memory + at.sides[1].reaches),
                                             memory + at.differences, memory + at.mismatches},
                           list);
    const int listed = list.ends[job->n - 1];
    for (int lane = 0; lane < job->face_count; lane++) {
        const bool fits = listed > 0 && job->count + listed <= job->capacity;
        lm_neutral_piece *kept = fits ? job->kept + job->count : NULL;
        job->faces[lane] =
            (lm_neutral_face){kept, .count = fits ? keep_lane(&face, list, lane, kept) : 0};
        job->count += fits ? job->faces[lane].count : listed;
    }
}

const lm_cutting_kernel *LM_ENTRY(lm_cutting)(void) {
    static const lm_cutting_kernel kernel = {LM_WIDTH, memory_size, cut};
    return &kernel;
}
