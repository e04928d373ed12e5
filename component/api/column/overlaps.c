/* Arrays of lamina_diffuse that overlap a written one. Usually their spans lie apart, and that is
 * all there is to do. Otherwise the strides tell whether they merely interleave. */
#include "api/column/call.h"
#include "api/column/workspace.h"
#include "base/footprint.h"
#include "solver/sweep/bad_values.h"

#include <string.h>

/* What the call does with one argument. */
typedef struct {
    lm_span span;     /* empty for a number */
    ptrdiff_t period; /* 0 until it is needed */
    bool written, needs_copy;
} use;

typedef struct {
    const lm_call *call;
    const lm_sweep *sweep;
    use *uses;
    bool needs_copies, may_write_twice;
} survey;

static const char *name_of(const survey *s, int a) {
    return lm_role_of(s->call->arguments[a].role).name;
}

LM_INLINE lm_footprint footprint_of(const survey *s, int a) {
    const lm_array *array = &s->call->arguments[a];
    const lm_index entries = lm_entries_per_column(array, s->call->layers, s->sweep->on_interfaces);
    return (lm_footprint){array, {s->call->ni, s->call->nj, entries}};
}

/* A field with a result is only read. If the result is the field itself, it stands for both. */
LM_INLINE void find_uses(const survey *s) {
    const lm_array *arguments = s->call->arguments;
    for (int a = 0, field = 0; a < s->call->count; a++) {
        const lm_role role = lm_role_of(arguments[a].role);
        const bool is_array = arguments[a].data && role.shape >= LM_PER_COLUMN;
        field = lm_starts_field(arguments[a].role) ? a : field;
        s->uses[a] = (use){is_array ? lm_span_of(footprint_of(s, a)) : (lm_span){0},
                           .written = role.written};
        if (arguments[a].role != LAMINA_ARG_RESULT)
            continue;
        s->uses[field].written = false;
        if (lm_same_array(&arguments[field], &arguments[a]))
            s->uses[field].span = (lm_span){0};
    }
}

/* A quick answer for tracers on the fastest axis of one array, of which there are many pairs. */
LM_INLINE bool take_turns(const use *a, const use *b) {
    const uintptr_t gap = a->span.start < b->span.start ? b->span.start - a->span.start
                                                        : a->span.start - b->span.start;
    return a->period == b->period && gap >= sizeof(double) &&
           gap + sizeof(double) <= (uintptr_t)a->period;
}

/* The same array in two roles is far more often a slip than a wish. */
__attribute__((noinline)) static lamina_status compare(survey *s, int written, int other) {
    const lm_array *arguments = s->call->arguments;
    if (arguments[written].data == arguments[other].data)
        return LM_REFUSE("the array of `%s` is written, and is `%s` too", name_of(s, written),
                         name_of(s, other));
    s->uses[other].period = lm_period_of(footprint_of(s, other));
    s->uses[written].period = lm_period_of(footprint_of(s, written));
    if (s->uses[other].written ? other < written || s->may_write_twice : s->uses[other].needs_copy)
        return LAMINA_OK;
    if (!lm_may_overlap(footprint_of(s, written), footprint_of(s, other)))
        return LAMINA_OK;
    if (s->uses[other].written)
        s->may_write_twice = true;
    else
        s->needs_copies = s->uses[other].needs_copy = true;
    return LAMINA_OK;
}

/* ---- Written arrays may share the entries that the step leaves alone ---- */

/* False for land and dry columns, and for a range that the sweep will refuse. */
static bool find_active_layers(const lm_sweep *sweep, const lm_index at[2], lm_index active[2]) {
    if (lm_read_or(sweep->water, at[0], at[1], 0, 1) == 0 ||
        lm_read_active_layers(sweep, at[0], at[1], active))
        return false;
    for (lm_index k = active[0]; k <= active[1]; k++)
        if (lm_read_or(sweep->thickness, at[0], at[1], k, 0) != 0)
            return true;
    return false;
}

static lm_cell *list_cells(const survey *s, int a, const lm_index at[2], const lm_index active[2],
                           lm_cell *cell) {
    const lm_array *array = &s->call->arguments[a];
    const lm_role_shape shape = lm_role_of(array->role).shape;
    const lm_index inner = array->form == LAMINA_INNER;
    lm_index first = active[0] + (shape == LM_PER_UNKNOWN && s->sweep->on_interfaces);
    lm_index last = active[1] + (shape >= LM_PER_INTERFACE);
    if (shape == LM_PER_COLUMN)
        first = last = 0;
    for (lm_index k = first; k <= last; k++)
        if (k >= inner && k <= s->call->layers - inner)
            *cell++ = lm_cell_at(array, lm_offset(array, at[0], at[1], k), a);
    return cell;
}

static lamina_status check_written_once(const survey *s) {
    const lm_call *call = s->call;
    lm_index most = 0;
    for (int a = 0; a < call->count; a++)
        most += s->uses[a].written ? call->ni * call->nj * (call->layers + (lm_index)1) : 0;
    lm_cell *cells = (lm_cell *)lm_workspace(LM_COPY_SPACE, most * (lm_index)sizeof *cells / 8 + 1);
    if (!cells)
        return LM_OUT_OF_MEMORY();
    lm_cell *end = cells;
    for (lm_index column = 0, active[2] = {0}; column < call->ni * call->nj; column++) {
        const lm_index at[] = {column % call->ni, column / call->ni};
        if (find_active_layers(s->sweep, at, active))
            for (int a = 0; a < call->count; a++)
                end = s->uses[a].written ? list_cells(s, a, at, active, end) : end;
    }
    const lm_cell *shared = lm_find_shared_cell(cells, end - cells);
    if (!shared)
        return LAMINA_OK;
    if (shared[0].owner == shared[1].owner)
        return LM_REFUSE("the strides of `%s` put two cells in one place",
                         name_of(s, shared->owner));
    return LM_REFUSE("the arrays of `%s` and `%s` overlap, and both are written",
                     name_of(s, shared[0].owner), name_of(s, shared[1].owner));
}

/* ---- Arrays that are read get copies ---- */

/* Sets the strides of a dense copy, in which what is repeated stands once. Returns its length. */
static lm_index lay_out(lm_footprint *of, ptrdiff_t strides[3]) {
    lm_index length = 1;
    for (int d = 0; d < 3; d++) {
        of->counts[d] = of->array->strides[d] == 0 ? 1 : of->counts[d];
        strides[d] = of->array->strides[d] == 0 ? 0 : length;
        length *= of->counts[d];
    }
    return length;
}

/* Returns the end of the copy. */
static double *copy_array(lm_footprint of, double *memory, lm_array *copy) {
    (void)lay_out(&of, copy->strides);
    copy->type = LAMINA_DOUBLE;
    copy->data = memory;
    for (lm_index k = 0; k < of.counts[LM_ALONG_K]; k++)
        for (lm_index j = 0; j < of.counts[LM_ACROSS_J]; j++)
            for (lm_index i = 0; i < of.counts[LM_ACROSS_I]; i++)
                *memory++ = lm_read_at(of.array, lm_offset(of.array, i, j, k + lm_is_inner(copy)));
    return memory;
}

/* Fields that share a coefficient must share its copy too. Returns the first that has it. */
static int first_use_of(const survey *s, int a) {
    const lm_array *arguments = s->call->arguments;
    int first = 0;
    while (first < a && !(s->uses[first].needs_copy && arguments[first].role == arguments[a].role &&
                          lm_same_array(&arguments[first], &arguments[a])))
        first++;
    return first;
}

static lamina_status take_copies(const survey *s, lm_call *call) {
    const lm_index list_size = lm_whole_lines(call->count * (lm_index)sizeof(lm_array) / 8 + 1);
    lm_index size = list_size;
    for (int a = 0; a < call->count; a++) {
        lm_footprint of = footprint_of(s, a);
        if (s->uses[a].needs_copy && first_use_of(s, a) == a)
            size += lay_out(&of, (ptrdiff_t[3]){0});
    }
    double *memory = lm_workspace(LM_COPY_SPACE, size);
    if (!memory)
        return LM_OUT_OF_MEMORY();
    lm_array *list = memcpy(memory, call->arguments, (size_t)call->count * sizeof *list);
    memory += list_size;
    for (int a = 0; a < call->count; a++) {
        if (s->uses[a].needs_copy && first_use_of(s, a) == a)
            memory = copy_array(footprint_of(s, a), memory, &list[a]);
        else if (s->uses[a].needs_copy)
            list[a] = list[first_use_of(s, a)];
    }
    call->arguments = list;
    return LAMINA_OK;
}

lamina_status lm_separate_arrays(lm_call *call, const lm_sweep *sweep) {
    enum { FEW = 32 };
    use few[FEW];
    const int count = call->count;
    survey s = {call, sweep, .uses = few};
    if (count > FEW)
        s.uses = (use *)lm_workspace(LM_SPAN_SPACE, count * (lm_index)sizeof(use) / 8 + 1);
    if (!s.uses)
        return LM_OUT_OF_MEMORY();
    find_uses(&s);
    for (int written = 0; written < count; written++) {
        if (!s.uses[written].written)
            continue;
        const lm_span span = s.uses[written].span;
        s.may_write_twice |= span.end && lm_may_overlap_itself(footprint_of(&s, written));
        for (int other = 0; other < count; other++)
            if (lm_spans_meet(span, s.uses[other].span) && other != written &&
                !take_turns(&s.uses[written], &s.uses[other]))
                LM_TRY(compare(&s, written, other));
    }
    if (s.may_write_twice)
        LM_TRY(check_written_once(&s));
    return s.needs_copies ? take_copies(&s, call) : LAMINA_OK;
}
