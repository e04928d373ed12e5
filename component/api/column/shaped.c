/* lamina_diffuse_shaped: from arrays with shapes to the arguments of lamina_diffuse. */
#include "api/column/call.h"
#include "api/column/workspace.h"

#include <stdio.h>

/* What the first field says of every array. */
typedef struct {
    const lamina_shaped *field;
    int rank; /* without the tracers' axis */
    int layer_axis;
    bool has_tracers, on_interfaces;
    ptrdiff_t extents[2], layers, tracers;
} frame;

typedef struct {
    lamina_argument first;   /* of the first tracer */
    ptrdiff_t tracer_stride; /* in bytes */
    ptrdiff_t tracers;       /* that it has; the passive ones need no derivative */
    bool per_tracer;
} unpacked;

enum { SHAPE_TEXT_SIZE = 128 };

static const char *describe_shape(const lamina_shaped *array, char text[SHAPE_TEXT_SIZE]) {
    int length = 0;
    for (int d = 0; d < array->rank; d++)
        length += snprintf(text + length, (size_t)(SHAPE_TEXT_SIZE - length), "%s%td",
                           d > 0 ? ", " : "", array->extents[d]);
    return text;
}

static lamina_status refuse_shape(const frame *f, const lamina_shaped *given) {
    const lm_role role = lm_role_of(given->role);
    char shapes[2][SHAPE_TEXT_SIZE] = {"", ""}, need[128] = "one entry a column";
    if (lm_is_per_interface(role.shape, f->on_interfaces))
        (void)snprintf(need, sizeof need, "%td entries a column, or %td without the walls",
                       f->layers + 1, f->layers - 1);
    else if (lm_role_may_be_layered(given->role) || lm_is_sideways_diffusivity(given->role))
        (void)snprintf(need, sizeof need, "one entry a column, or %td", f->layers);
    else if (role.shape != LM_PER_COLUMN)
        (void)snprintf(need, sizeof need, "%td entries a column", f->layers);
    return LM_REFUSE("`%s` has the shape (%s), and the field has (%s); it needs %s", role.name,
                     describe_shape(given, shapes[0]), describe_shape(f->field, shapes[1]), need);
}

static lamina_status check_array(const lamina_shaped *given) {
    const lm_role role = lm_role_of(given->role);
    if (role.shape == LM_NO_ROLE)
        return LM_REFUSE("this release does not know the role %d", (int)given->role);
    if (given->rank < 0 || given->rank > LAMINA_MAX_RANK)
        return LM_REFUSE("`%s` has %d axes; at most 4 are possible", role.name, given->rank);
    if ((unsigned)given->type > LAMINA_INT)
        return LM_REFUSE("`%s` must hold doubles, floats or 4-byte integers", role.name);
    if (given->rank > 0 && role.shape <= LM_FUNCTION_ROLE)
        return LM_REFUSE("`%s` cannot be an array", role.name);
    const ptrdiff_t size = lm_entry_size(&(lm_array){.type = given->type});
    uintptr_t bits = (uintptr_t)given->data;
    for (int d = 0; d < given->rank; d++)
        bits |= given->extents[d] > 1 ? (uintptr_t)given->strides[d] : 0;
    return bits & (uintptr_t)(size - 1) ? LM_REFUSE("`%s` is not aligned in memory", role.name)
                                        : LAMINA_OK;
}

/* Fields on interfaces may lack the walls, so only the thickness tells the number of layers. */
static ptrdiff_t count_layers(const frame *f, const lamina_shaped *thickness) {
    const ptrdiff_t entries = f->field->extents[f->layer_axis];
    if (!f->on_interfaces)
        return entries;
    if (!thickness || (thickness->rank != 1 && thickness->rank != f->rank))
        return entries - 1;
    return thickness->extents[thickness->rank == 1 ? 0 : f->layer_axis];
}

static lamina_status find_frame(frame *f, int count, const lamina_shaped *arguments) {
    const lamina_shaped *thickness = NULL;
    for (const lamina_shaped *at = arguments; at < arguments + count; at++) {
        LM_TRY(check_array(at));
        f->field = !f->field && lm_starts_field(at->role) ? at : f->field;
        thickness = at->role == LAMINA_ARG_THICKNESS ? at : thickness;
        f->on_interfaces |= at->role == LAMINA_ARG_ON_INTERFACES && at->number != 0;
    }
    f->rank = f->field ? f->field->rank - f->has_tracers : 0;
    if (!f->field || f->rank < 1 || f->rank > 3)
        return LM_REFUSE("the call needs a field with 1 to 3 axes, besides one for tracers");
    if (f->layer_axis < -1 || f->layer_axis >= f->rank)
        return LM_REFUSE("the field has %d axes in space, and the layers' is none of them",
                         f->rank);
    f->layer_axis = f->layer_axis < 0 ? f->rank - 1 : f->layer_axis;
    for (int d = 0, across = 0; d < f->rank; d++)
        if (d != f->layer_axis)
            f->extents[across++] = f->field->extents[d];
    f->layers = count_layers(f, thickness);
    f->tracers = f->has_tracers ? f->field->extents[f->rank] : 1;
    return f->layers > INT32_MAX || f->tracers < 0 || (double)f->tracers * count > INT32_MAX
               ? LM_REFUSE("there cannot be %td layers of %td tracers", f->layers, f->tracers)
               : LAMINA_OK;
}

static bool fits_layers(const frame *f, lm_role_shape shape, ptrdiff_t entries, lm_array *array) {
    if (!lm_is_per_interface(shape, f->on_interfaces))
        return entries == f->layers;
    array->form = entries == f->layers - 1 ? LAMINA_INNER : LAMINA_ARRAY;
    return entries == f->layers + 1 || entries == f->layers - 1;
}

static bool fits_shape(const frame *f, lm_role_shape shape, const lamina_shaped *given,
                       unpacked *made) {
    *made = (unpacked){
        .first = {given->role, given->type, given->data, .number = given->number,
                  .form = given->data || given->rank > 0 ? LAMINA_ARRAY : LAMINA_NUMBER}};
    if (given->rank == 0)
        return true;
    const int full_rank = f->rank - (shape == LM_PER_COLUMN);
    made->per_tracer =
        f->has_tracers && given->rank == full_rank + 1 && !lm_is_of_the_call(given->role);
    const int rank = given->rank - made->per_tracer;
    const bool is_profile = rank == 1 && shape != LM_PER_COLUMN;
    const int layer_axis = shape == LM_PER_COLUMN ? -1 : is_profile ? 0 : f->layer_axis;
    bool fits = rank == full_rank || is_profile;
    for (int d = 0, across = 0; fits && d < rank; d++) {
        const int index = d == layer_axis ? LM_ALONG_K : across++;
        made->first.strides[index] = given->strides[d] / lm_entry_size(&made->first);
        fits = d == layer_axis ? fits_layers(f, shape, given->extents[d], &made->first)
                               : given->extents[d] == f->extents[index];
    }
    if (made->per_tracer) {
        made->tracer_stride = given->strides[rank];
        made->tracers = given->extents[rank];
        fits &= made->tracers == f->tracers ||
                (made->tracers < f->tracers && given->role == LAMINA_ARG_BUOYANCY_DERIVATIVE);
    } else if (f->has_tracers && lm_role_of(given->role).written)
        fits = false;
    return fits;
}

/* A material's parameter is per layer if it cannot be per column. A horizontal diffusivity with
 * fewer axes than the field is a map if it can be, and otherwise a profile. */
static lamina_status unpack(const frame *f, const lamina_shaped *given, unpacked *made) {
    if (lm_is_sideways_diffusivity(given->role) && given->rank < f->rank &&
        fits_shape(f, LM_PER_COLUMN, given, made))
        return LAMINA_OK;
    if (fits_shape(f, lm_role_of(given->role).shape, given, made))
        return LAMINA_OK;
    if (!lm_role_may_be_layered(given->role) || !fits_shape(f, LM_PER_LAYER, given, made))
        return refuse_shape(f, given);
    made->first.form = LAMINA_LAYERED;
    return LAMINA_OK;
}

static bool has_tracer(const unpacked *array, ptrdiff_t tracer) {
    return !array->per_tracer || tracer < array->tracers;
}

static lamina_argument of_tracer(const unpacked *array, ptrdiff_t tracer) {
    lamina_argument made = array->first;
    if (made.data)
        made.data = (const char *)made.data + tracer * array->tracer_stride;
    return made;
}

/* What comes before the first field holds for all, unless it differs between tracers. */
static int list_arguments(const frame *f, int common, int count, const unpacked *arrays,
                          lamina_argument *list) {
    int listed = 0;
    for (int a = 0; a < common; a++)
        if (!arrays[a].per_tracer)
            list[listed++] = arrays[a].first;
    for (ptrdiff_t tracer = 0; tracer < f->tracers; tracer++)
        for (int a = common; a < count; a++) {
            if (has_tracer(&arrays[a], tracer))
                list[listed++] = of_tracer(&arrays[a], tracer);
            for (int c = 0; c < common && lm_starts_field(arrays[a].first.role); c++)
                if (arrays[c].per_tracer && has_tracer(&arrays[c], tracer))
                    list[listed++] = of_tracer(&arrays[c], tracer);
        }
    return listed;
}

/* Gives the call these arguments, which then lie in that work space. */
static lamina_status list_shaped(const frame *f, int count, const lamina_shaped *arguments,
                                 lm_space space, lm_call *call) {
    int common = 0;
    while (common < count && !lm_starts_field(arguments[common].role))
        common++;
    const double most = common + (double)f->tracers * (count - common) * (1.0 + common);
    const double bytes = count * (double)sizeof(unpacked) + most * (double)sizeof(lamina_argument);
    unpacked *arrays =
        most > INT32_MAX ? NULL : (unpacked *)lm_workspace(space, (lm_index)bytes / 8 + 1);
    if (!arrays)
        return LM_OUT_OF_MEMORY();
    for (int a = 0; a < count; a++)
        LM_TRY(unpack(f, &arguments[a], &arrays[a]));
    lamina_argument *list = (lamina_argument *)(arrays + count);
    call->count = list_arguments(f, common, count, arrays, list);
    call->arguments = list;
    return LAMINA_OK;
}

static lamina_status read_shaped(frame *f, int count, const lamina_shaped *arguments,
                                 lm_call *call) {
    f->extents[0] = f->extents[1] = 1;
    LM_TRY(find_frame(f, count, arguments));
    *call = (lm_call){f->extents[0], f->extents[1], (int)f->layers, .dt = call->dt};
    return list_shaped(f, count, arguments, LM_ARGUMENT_SPACE, call);
}

lamina_status lamina_diffuse_shaped(double dt, int layer_axis, int has_tracers, int count,
                                    const lamina_shaped *arguments) {
    LM_TRY(LM_REQUIRE(arguments));
    if (!has_tracers && (layer_axis == 0 || layer_axis == -1) &&
        lm_step_alone(dt, count, arguments))
        return LAMINA_OK;
    frame f = {.layer_axis = layer_axis, .has_tracers = has_tracers != 0};
    lm_call call = {.dt = dt};
    LM_TRY(read_shaped(&f, count, arguments, &call));
    return f.tracers == 0 ? LAMINA_OK : lm_diffuse(call);
}

static lamina_status differentiate_shaped(double dt, frame f, int count,
                                          const lamina_shaped *arguments, int derivative_count,
                                          const lamina_shaped *derivatives, bool is_gradient) {
    LM_TRY(LM_REQUIRE(arguments));
    LM_TRY(LM_REQUIRE(derivatives));
    if (derivative_count < 0)
        return LM_REFUSE("there cannot be %d derivatives", derivative_count);
    lm_call call = {.dt = dt};
    lm_call varied = {0};
    LM_TRY(read_shaped(&f, count, arguments, &call));
    for (int a = 0; a < derivative_count; a++)
        LM_TRY(check_array(&derivatives[a]));
    LM_TRY(list_shaped(&f, derivative_count, derivatives, LM_DERIVATIVE_SPACE, &varied));
    return f.tracers == 0 ? LAMINA_OK
                          : lm_differentiate(call, varied.count, varied.arguments, is_gradient);
}

lamina_status lamina_gradient_shaped(double dt, int layer_axis, int has_tracers, int count,
                                     const lamina_shaped *arguments, int derivative_count,
                                     const lamina_shaped *derivatives) {
    const frame f = {.layer_axis = layer_axis, .has_tracers = has_tracers != 0};
    return differentiate_shaped(dt, f, count, arguments, derivative_count, derivatives, true);
}

lamina_status lamina_tangent_shaped(double dt, int layer_axis, int has_tracers, int count,
                                    const lamina_shaped *arguments, int derivative_count,
                                    const lamina_shaped *derivatives) {
    const frame f = {.layer_axis = layer_axis, .has_tracers = has_tracers != 0};
    return differentiate_shaped(dt, f, count, arguments, derivative_count, derivatives, false);
}
