/* Fortran's lamina_diffuse: from the compiler's descriptors to lamina_diffuse_shaped. */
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

static void append(call *self, lamina_shaped made, lm_given given, const char *name) {
    self->list[self->count] = made;
    self->origins[self->count].given = given;
    self->origins[self->count++].name = name;
}

static void take(call *self, lamina_role role, const char *name, lm_given given) {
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

static bool is_copied(const call *self, int a) {
    lm_given given = self->origins[a].given;
    return given && given->rank > 0 && lm_kind_of(given) > LAMINA_INT;
}

#define OR_HAS_ROLE(name, ROLE) || role == LAMINA_ARG_##ROLE

/* A field that has a result is only read. */
static void find_written(call *self) {
    for (int a = 0, field = 0; a < self->count; a++) {
        const lamina_role role = self->list[a].role;
        field = role == LAMINA_ARG_FIELD || role == LAMINA_ARG_SECOND_COMPONENT ? a : field;
        self->origins[a].is_written = false LM_WRITTEN_KEYWORDS(OR_HAS_ROLE);
        if (role == LAMINA_ARG_RESULT)
            self->origins[field].is_written = false;
    }
}

static lamina_status take_copies(call *self, lm_copies *copies) {
    find_written(self);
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

static lamina_status diffuse_copies(call *self, double dt, int layer_axis, bool has_tracers) {
    lm_copies copies = {0};
    lamina_status status = take_copies(self, &copies);
    if (status == LAMINA_OK)
        status = lamina_diffuse_shaped(dt, layer_axis, has_tracers, self->count, self->list);
    for (int a = 0; status == LAMINA_OK && a < self->count; a++)
        if (is_copied(self, a) && self->origins[a].is_written)
            lm_unpack(self->origins[a].given, self->list[a].data);
    lm_copies_free(&copies);
    return status;
}

/* ---- The call ---- */

static lamina_status diffuse(call *self, lm_given step, lm_given q, lm_given layer_dim,
                             lm_given tracers) {
    double dt = 0;
    double has_tracers = q->rank == LAMINA_MAX_RANK;
    int dimension = 0;
    LM_TRY(self->status);
    if (!lm_read_number(step, &dt) ||
        (lm_is_present(tracers) && !lm_read_number(tracers, &has_tracers)))
        return LM_REFUSE("`dt` must be a number, and `tracers` a logical");
    if (lm_is_present(layer_dim) && (!lm_read_int(layer_dim, &dimension) || dimension < 1))
        return LM_REFUSE("`layer_dim` counts from 1, and must be an integer");
    if (self->has_other_kinds)
        return diffuse_copies(self, dt, dimension - 1, has_tracers != 0);
    return lamina_diffuse_shaped(dt, dimension - 1, has_tracers != 0, self->count, self->list);
}

#define PARAMETER(name) lm_given name,
#define LATER_PARAMETER(name) , lm_given name
#define TAKE(name, ROLE)                                                                           \
    if (__builtin_expect(lm_is_present(name), 0))                                                  \
        take(&self, LAMINA_ARG_##ROLE, #name, name);

LAMINA_API lm_fortran_status
lamina_fortran_diffuse_2(LM_ARRAY_ARGUMENTS(PARAMETER) lamina_bed_law bottom_law,
                         lm_given layer_dim, lm_given tracers LM_LATER_ARGUMENTS(LATER_PARAMETER)) {
    if (!lm_is_present(q))
        return LM_REFUSE("`q` is not allocated");
    call self; /* too large to clear */
    self.count = 0;
    self.status = LAMINA_OK;
    self.has_other_kinds = false;
    const lamina_bed_function bed_function = {bottom_law, NULL};
    if (!lm_is_present(index_base))
        append(&self, (lamina_shaped){LAMINA_ARG_INDEX_BASE, .number = 1}, NULL, NULL);
    if (bottom_law)
        append(&self, (lamina_shaped){LAMINA_ARG_BOTTOM_LAW, .data = &bed_function}, NULL, NULL);
    /* An empty expression may have no address. */
    if (!lm_is_present(thickness) && lm_size_of(q) == 0)
        append(&self, (lamina_shaped){LAMINA_ARG_THICKNESS, .number = 1}, NULL, NULL);
    LM_COMMON_KEYWORDS(TAKE)
    LM_FIRST_KEYWORDS(TAKE)
    const int before_v = self.count;
    LM_SECOND_KEYWORDS(TAKE)
    if (self.count > before_v && !lm_is_present(v))
        return LM_REFUSE("arguments that start with `v_` need `v`");
    return diffuse(&self, dt, q, layer_dim, tracers);
}

#define PASS(name) name,
#define ABSENT(name) , NULL

/* For programs that were linked to release 0.2, whose list ends with `tracers`. */
LAMINA_API int lamina_fortran_diffuse_1(LM_ARRAY_ARGUMENTS(PARAMETER) lamina_bed_law bottom_law,
                                        const int *layer_dim, lm_given tracers) {
    const CFI_cdesc_t dimension = {
        .base_addr = (void *)layer_dim, .elem_len = sizeof(int), .type = CFI_type_int};
    return (int)lamina_fortran_diffuse_2(LM_ARRAY_ARGUMENTS(PASS) bottom_law, &dimension,
                                         tracers LM_LATER_ARGUMENTS(ABSENT));
}
