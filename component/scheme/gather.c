#include "scheme/gather.h"

#include "base/lanes.h"

LM_INLINE lm_range entries_of(const lm_gathering *job, lm_index i) {
    return lm_entries_of(job->layers[i], job->extra ? LAMINA_AT_INTERFACES : LAMINA_AT_LAYERS);
}

static void gather_column(const lm_gathering *job, lm_index i) {
    const lm_range entries = entries_of(job, i);
    const lm_array from = *job->from;
    double *to = job->to + i * job->count;
    lm_survey seen = {DBL_MAX, -DBL_MAX, 0};
    if (entries.high - entries.low < job->count)
        memset(to, 0, (size_t)job->count * sizeof *to);
    for (lm_index k = entries.low; k < entries.high; k++) {
        const double value = to[k] = lm_read(&from, i, k);
        seen = (lm_survey){value < seen.least ? value : seen.least,
                           value > seen.greatest ? value : seen.greatest, seen.sum + value};
    }
    job->surveys[i] = seen;
}

typedef struct {
    lm_real low, high;
    lm_real least, greatest, sum;
} vector_survey;

/* Rows from `fresh` on have not been seen yet. */
LM_INLINE void gather_square(const lm_gathering *job, bool floats, lm_index i, lm_index first,
                             lm_index fresh, vector_survey *seen) {
    const ptrdiff_t along = job->from->strides[LM_ALONG_K];
    const ptrdiff_t size = floats ? sizeof(float) : sizeof(double);
    const char *from = (const char *)job->from->data + (i + first * along) * size;
    lm_real square[LM_WIDTH];
    LM_UNROLLED (k, LM_WIDTH) {
        const lm_real here = lm_all((double)(first + k));
        const lm_mask inside = lm_at_most(seen->low, here) & lm_less(here, seen->high);
        const char *at = from + k * along * size;
        __builtin_prefetch(at + 256, 0, 2); /* the processor follows fewer streams than layers */
        const lm_real value = square[k] = lm_where(
            inside, floats ? lm_load_floats((const float *)at) : lm_load((const double *)at));
        seen->least = lm_select(inside, lm_min(value, seen->least), seen->least);
        seen->greatest = lm_select(inside, lm_max(value, seen->greatest), seen->greatest);
        if (first + k >= fresh)
            seen->sum += value;
    }
    lm_transpose(square);
    LM_UNROLLED (lane, LM_WIDTH) {
        double *to = job->to + (i + lane) * job->count + first;
        __builtin_prefetch(to + 2 * job->count * LM_WIDTH, 0, 2);
        lm_store(to, square[lane]);
    }
}

LM_INLINE void gather_vector(const lm_gathering *job, bool floats, lm_index i) {
    double bounds[2][LM_WIDTH];
    LM_UNROLLED (lane, LM_WIDTH) {
        bounds[0][lane] = entries_of(job, i + lane).low;
        bounds[1][lane] = entries_of(job, i + lane).high;
    }
    vector_survey seen = {lm_load(bounds[0]), lm_load(bounds[1]), lm_all(DBL_MAX), lm_all(-DBL_MAX),
                          lm_all(0)};
    for (lm_index k = 0; k < job->count; k += LM_WIDTH)
        gather_square(job, floats, i, k + LM_WIDTH <= job->count ? k : job->count - LM_WIDTH, k,
                      &seen);
    LM_UNROLLED (lane, LM_WIDTH)
        job->surveys[i + lane] = (lm_survey){lm_lane(seen.least, lane),
                                             lm_lane(seen.greatest, lane), lm_lane(seen.sum, lane)};
}

void LM_ENTRY(lm_gather)(const lm_gathering *given) {
    const lm_array from = *given->from;
    lm_gathering job = *given;
    job.from = &from;
    lm_index i = 0;
    if (from.data && from.strides[LM_ACROSS_I] == 1 && job.count >= LM_WIDTH) {
        for (; from.type == LAMINA_DOUBLE && i + LM_WIDTH <= job.columns; i += LM_WIDTH)
            gather_vector(&job, false, i);
        for (; from.type == LAMINA_FLOAT && i + LM_WIDTH <= job.columns; i += LM_WIDTH)
            gather_vector(&job, true, i);
    }
    for (; i < job.columns; i++)
        gather_column(&job, i);
}
