/* From the descriptors of lamina_diffuse's keywords to a list of lamina_shaped. */
#ifndef LM_FORTRAN_CALL_H
#define LM_FORTRAN_CALL_H

#include "descriptors.h"
#include "keywords.h"

/* The arguments that are present. Only they cost time. */
typedef struct {
    int count;
    lamina_status status;
    bool has_other_kinds;
    lamina_shaped list[LM_KEYWORD_COUNT + 1];
    struct {
        lm_given given;
        const char *name;
        bool is_written;
    } origins[LM_KEYWORD_COUNT + 1];
} call;

static inline void append(call *self, lamina_shaped made, lm_given given, const char *name) {
    self->list[self->count] = made;
    self->origins[self->count].given = given;
    self->origins[self->count++].name = name;
}

static inline void take(call *self, lamina_role role, const char *name, lm_given given) {
    const lamina_type kind = lm_kind_of(given);
    lamina_shaped *made = &self->list[self->count];
    if ((int)kind == LM_NO_KIND) {
        self->status = LM_REFUSE("`%s` must hold reals, integers or logicals", name);
    } else if (given->rank == 0 && !(role == LAMINA_ARG_STATIC_HEIGHT && kind <= LAMINA_FLOAT)) {
        append(self, (lamina_shaped){role, .number = lm_kind_load(kind, given->base_addr)}, given,
               name);
    } else {
        append(self, (lamina_shaped){role, kind, given->base_addr, .rank = given->rank}, given,
               name);
        self->has_other_kinds |= kind > LAMINA_INT;
        for (int d = 0; d < given->rank && d < LAMINA_MAX_RANK; d++) {
            made->extents[d] = lm_extent_of(given, d);
            made->strides[d] = given->dim[d].sm;
        }
    }
}

/* ---- Kinds that the library does not read go through doubles ---- */

static inline bool is_copied(const call *self, int a) {
    lm_given given = self->origins[a].given;
    return given && given->rank > 0 && lm_kind_of(given) > LAMINA_INT;
}

static inline lamina_status take_copies(call *self, lm_copies *copies) {
    for (int a = 0; a < self->count; a++) {
        lamina_shaped *array = &self->list[a];
        if (!is_copied(self, a))
            continue;
        if (self->origins[a].is_written && !lm_kind_is_real(array->type))
            return LM_REFUSE("`%s` is written, and must hold reals", self->origins[a].name);
        array->type = LAMINA_DOUBLE;
        array->data = lm_as_doubles(copies, self->origins[a].given);
        for (int d = 0; d < array->rank && d < LAMINA_MAX_RANK; d++)
            array->strides[d] =
                d == 0 ? (ptrdiff_t)sizeof(double) : array->strides[d - 1] * array->extents[d - 1];
    }
    return copies->failed ? LM_OUT_OF_MEMORY() : LAMINA_OK;
}

static inline void put_copies_back(const call *self) {
    for (int a = 0; a < self->count; a++)
        if (is_copied(self, a) && self->origins[a].is_written)
            lm_unpack(self->origins[a].given, self->list[a].data);
}

/* What a call has beside its lists. */
typedef struct {
    double dt;
    int layer_axis;
    bool has_tracers;
} frame;

static inline lamina_status read_frame(lm_given step, lm_given q, lm_given layer_dim,
                                       lm_given tracers, frame *f) {
    double has_tracers = q->rank == LAMINA_MAX_RANK;
    int dimension = 0;
    if (!lm_read_number(step, &f->dt) ||
        (lm_is_present(tracers) && !lm_read_number(tracers, &has_tracers)))
        return LM_REFUSE("`dt` must be a number, and `tracers` a logical");
    if (lm_is_present(layer_dim) && (!lm_read_int(layer_dim, &dimension) || dimension < 1))
        return LM_REFUSE("`layer_dim` counts from 1, and must be an integer");
    f->layer_axis = dimension - 1;
    f->has_tracers = has_tracers != 0;
    return LAMINA_OK;
}

/* It is too large to clear. */
static inline void start(call *self) {
    self->count = 0;
    self->status = LAMINA_OK;
    self->has_other_kinds = false;
}

#define PARAMETER(name) lm_given name,
#define LATER_PARAMETER(name) , lm_given name
#define TAKE(name, ROLE)                                                                           \
    if (__builtin_expect(lm_is_present(name), 0))                                                  \
        take(self, LAMINA_ARG_##ROLE, #name, name);

#define PASS(name) name,
#define PASS_LATER(name) , name

LM_INLINE lamina_status take_keywords(LM_ARRAY_ARGUMENTS(PARAMETER)
                                          const lamina_bed_function *bed_function,
                                      call *self LM_LATER_ARGUMENTS(LATER_PARAMETER)) {
    (void)dt;
    if (!lm_is_present(q))
        return LM_REFUSE("`q` is not allocated");
    start(self);
    if (!lm_is_present(index_base))
        append(self, (lamina_shaped){LAMINA_ARG_INDEX_BASE, .number = 1}, NULL, NULL);
    if (bed_function->law)
        append(self, (lamina_shaped){LAMINA_ARG_BOTTOM_LAW, .data = bed_function}, NULL, NULL);
    /* An empty expression may have no address. */
    if (!lm_is_present(thickness) && lm_size_of(q) == 0)
        append(self, (lamina_shaped){LAMINA_ARG_THICKNESS, .number = 1}, NULL, NULL);
    LM_COMMON_KEYWORDS(TAKE)
    LM_FIRST_KEYWORDS(TAKE)
    const int before_v = self->count;
    LM_SECOND_KEYWORDS(TAKE)
    if (self->count > before_v && !lm_is_present(v))
        return LM_REFUSE("arguments that start with `v_` need `v`");
    return self->status;
}

#endif
