/* The commonest calls on one column, without the set-up of a sweep, which would cost more than the
 * column does. All other calls, and all errors, are left to the general one. */
#include "api/column/call.h"
#include "api/column/workspace.h"
#include "base/floating.h"
#include "base/processor.h"
#include "solver/lone/lone.h"

typedef struct {
    lm_lone_column column;
    double scheme, theta, empty_thickness;
    ptrdiff_t unknowns, interfaces; /* entries that the arrays have; 0 before the first */
    bool allowed, has_flux[LM_WALL_COUNT];
} request;

static bool take_wall(request *self, int wall, int role, double number) {
    lm_lone_wall *own = &self->column.walls[wall];
    if (own->kind != LM_WALL_FLUX)
        return false;
    if (role == LAMINA_ARG_BOTTOM_VALUE || role == LAMINA_ARG_BOTTOM_LAYER_VALUE) {
        own->kind = role == LAMINA_ARG_BOTTOM_VALUE ? LM_WALL_VALUE : LM_WALL_LAYER_VALUE;
        own->data = number;
        return !self->has_flux[wall];
    }
    self->has_flux[wall] = true;
    *(role == LAMINA_ARG_BOTTOM_FLUX   ? &own->data
      : role == LAMINA_ARG_BOTTOM_DRAG ? &own->drag
                                       : &own->patankar_flux) = number;
    return role <= LAMINA_ARG_BOTTOM_DRAG;
}

static bool take_number(request *self, lamina_role role, double number) {
    switch (role) {
    case LAMINA_ARG_ALONE:
        return self->allowed = number != 0;
    case LAMINA_ARG_INDEX_BASE:
        return number == 0 || number == 1;
    case LAMINA_ARG_SCHEME:
        self->scheme = number;
        return number >= LAMINA_MONOTONE && number <= LAMINA_LUMPED && number == (int)number;
    case LAMINA_ARG_THETA:
        self->theta = number;
        return lm_is_in_range(role, number);
    case LAMINA_ARG_EMPTY_THICKNESS:
        self->empty_thickness = number;
        return lm_is_in_range(role, number);
    case LAMINA_ARG_ON_INTERFACES:
        self->column.on_interfaces = number != 0;
        return true;
    case LAMINA_ARG_IMPLICIT_SINKS:
        self->column.implicit_sinks = number != 0;
        return true;
    default: {
        const int wall = role < LAMINA_ARG_SURFACE_FLUX ? LM_BOTTOM : LM_SURFACE;
        return role >= LAMINA_ARG_BOTTOM_FLUX &&
               take_wall(self, wall, (int)role - (int)lm_wall_role(0, wall), number);
    }
    }
}

static bool take_array(request *self, const lamina_shaped *given) {
    lm_lone_column *c = &self->column;
    const ptrdiff_t entries = given->extents[0];
    switch (given->role) {
    case LAMINA_ARG_THICKNESS:
        c->thickness = given->data;
        c->layers = entries;
        return true;
    case LAMINA_ARG_DIFFUSIVITY:
        c->kv = given->data;
        self->interfaces = entries;
        return true;
    case LAMINA_ARG_FIELD:
        c->q = (double *)given->data;
        break;
    case LAMINA_ARG_SOURCE:
        c->source = given->data;
        break;
    case LAMINA_ARG_SINK:
        c->sink = given->data;
        break;
    case LAMINA_ARG_RELAXATION_RATE:
        c->rate = given->data;
        break;
    case LAMINA_ARG_RELAXATION_TARGET:
        c->target = given->data;
        break;
    default:
        return false;
    }
    self->unknowns = self->unknowns ? self->unknowns : entries;
    return entries == self->unknowns;
}

static bool is_dense(const lamina_shaped *given) {
    return given->rank == 1 && given->data && given->extents[0] > 0 &&
           given->strides[0] == sizeof(double) && (uintptr_t)given->data % sizeof(double) == 0;
}

/* Each role may stand once. */
static bool take_all(request *self, int count, const lamina_shaped *arguments) {
    bool seen[LAMINA_ARG_SURFACE_LAYER_VALUE + 1] = {false};
    for (const lamina_shaped *at = arguments; at < arguments + count; at++) {
        if ((unsigned)at->role >= sizeof seen || seen[at->role] || at->type != LAMINA_DOUBLE)
            return false;
        seen[at->role] = true;
        if (!(at->rank == 0 && !at->data ? take_number(self, at->role, at->number)
                                         : is_dense(at) && take_array(self, at)))
            return false;
    }
    return true;
}

static bool is_whole(const request *self) {
    const lm_lone_column *c = &self->column;
    const double *q = c->q;
    const bool needs_wall_kv =
        c->walls[LM_BOTTOM].kind == LM_WALL_VALUE || c->walls[LM_SURFACE].kind == LM_WALL_VALUE;
    if (!q || !c->thickness || !c->kv || !c->rate != !c->target || c->layers > INT32_MAX)
        return false;
    if (q == c->thickness || q == c->kv || q == c->source || q == c->sink || q == c->rate ||
        q == c->target)
        return false;
    return self->unknowns == c->layers - c->on_interfaces &&
           (c->inner_kv ? !needs_wall_kv : self->interfaces == c->layers + 1 && !c->on_interfaces);
}

bool lm_step_alone(double dt, int count, const lamina_shaped *arguments) {
    LM_SCOPED_ARITHMETIC();
    request self = {.column.walls = {{.kind = LM_WALL_FLUX}, {.kind = LM_WALL_FLUX}},
                    .scheme = LAMINA_MONOTONE,
                    .theta = 1,
                    .empty_thickness = LM_EMPTY};
    if (!take_all(&self, count, arguments) || !self.allowed || !(dt > 0 && dt <= LM_ORDINARY))
        return false;
    self.column.inner_kv = self.interfaces == self.column.layers - 1;
    if (!is_whole(&self))
        return false;
    lm_scheme scheme = lm_scheme_for_step(
        (lm_method){(int)self.scheme - LAMINA_MONOTONE + LM_MONOTONE, .theta = self.theta}, dt);
    scheme.empty_thickness = self.empty_thickness;
    double *memory =
        lm_workspace(LM_STEP_SPACE, LM_LONE_ARRAYS * lm_whole_lines(self.column.layers));
    return memory && LM_WIDEST_OF(lm_lone, LM_WIDEST)(&scheme, &self.column, memory);
}
