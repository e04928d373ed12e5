/* Lamina: the diffusive substep of a multilayer shallow-flow model,
 *
 *     dq/dt = d/dz(kv dq/dz) + div_H(kh grad_H q) - sink q + source,
 *
 * on the host's own arrays, mesh and communicator.
 *
 * Units: any consistent set; the comments use metres and seconds. z points up. Fluxes are positive
 * into the fluid at every wall.
 *
 * A call marked "Collective" must be made by every rank of the mesh's communicator, and returns the
 * same status and message on each. All others are local. The library never aborts, prints, or
 * starts or stops MPI. Use a handle from one thread at a time. */
#ifndef LAMINA_H
#define LAMINA_H

#include <mpi.h>
#include <stddef.h>
#include <stdint.h>

#if defined(__GNUC__)
#define LAMINA_API __attribute__((visibility("default")))
#else
#define LAMINA_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Status ---------------------------------------------------------------------------------- */

/* Positive: the input is valid, and a smaller step may succeed. Negative: something must be fixed.
 * Later releases may add codes of either sign. */
typedef enum lamina_status {
    LAMINA_OK = 0,
    LAMINA_NOT_CONVERGED = 1, /* GMRES did not reach solver.tolerance */
    LAMINA_OVERFLOW = 2,      /* the result does not fit in a double */
    LAMINA_BAD_ARGUMENT = -1, /* a call's arguments or order, or an unbound name */
    LAMINA_BAD_CONFIG = -2,
    LAMINA_BAD_MESH = -3,
    LAMINA_BAD_DATA = -4, /* a value in a bound array, or from a bound function */
    LAMINA_SINGULAR = -5, /* a steady problem with no unique solution */
    LAMINA_NO_MEMORY = -6,
    LAMINA_DEPENDENCY_FAILED = -7 /* MPI or Trilinos reported an error */
} lamina_status;

/* The cause of this thread's last failure, without a final newline. Valid until its next call. */
LAMINA_API const char *lamina_error_message(void);

/* The release, as "major.minor.patch". */
LAMINA_API const char *lamina_version(void);

/* ---- Meshes ---------------------------------------------------------------------------------- */

/* The horizontal geometry. Each rank owns some columns, possibly none, with all their layers. A
 * mesh copies what it is given and duplicates `comm`. */
typedef struct lamina_mesh lamina_mesh;

typedef enum lamina_shape {
    LAMINA_SEGMENT = 1,      /* 2 nodes, linear: a vertical slice of unit width */
    LAMINA_TRIANGLE = 2,     /* 3 nodes, linear */
    LAMINA_QUADRILATERAL = 3 /* 4 nodes in either sense round a convex face, bilinear */
} lamina_shape;

/* Collective. `column_count` independent columns of unit area on this rank, at x = y = 0. Their ids
 * count from 0 in rank order. */
LAMINA_API lamina_status lamina_mesh_create_columns(MPI_Comm comm, int64_t column_count,
                                                    lamina_mesh **mesh);

/* Collective. Finite elements with a column at each node.
 *
 * `ids`, `x` and `y` [m] describe the `column_count` nodes that this rank owns, in the order of its
 * arrays. Ids are non-negative and unique across ranks, and may have gaps. `ids` may be NULL to
 * count from 0 in rank order; `y` may be NULL for zeros.
 *
 * `element_nodes` holds the node ids of `element_count` elements, one after another. Any rank may
 * pass any element, and several ranks the same one: Lamina sends each where it is needed. Among
 * quadrilaterals, a negative fourth id makes a triangle. */
LAMINA_API lamina_status lamina_mesh_create_elements(
    MPI_Comm comm, int64_t column_count, const int64_t *ids, const double *x, const double *y,
    lamina_shape shape, int64_t element_count, const int64_t *element_nodes, lamina_mesh **mesh);

/* Writes the area [m2] that each owned column stands for: the weights of the conserved total. */
LAMINA_API lamina_status lamina_mesh_areas(const lamina_mesh *mesh, double *areas);

/* Collective. Gives up the caller's hold and sets `*mesh` to NULL; instances keep their own hold,
 * so this may follow lamina_init at once. Accepts NULL. */
LAMINA_API void lamina_mesh_destroy(lamina_mesh **mesh);

/* ---- Init, step, finalize -------------------------------------------------------------------- */

typedef struct lamina lamina;

/* Collective. Makes an instance from the YAML file at `path`, which every rank reads. On failure
 * `*instance` is NULL. */
LAMINA_API lamina_status lamina_init(lamina_mesh *mesh, const char *path, lamina **instance);

/* Collective. The same, from YAML text. */
LAMINA_API lamina_status lamina_init_string(lamina_mesh *mesh, const char *yaml, lamina **instance);

/* Binds a name in the configuration to a host array, borrowed until it is rebound or the instance
 * finalized. Owned column i and layer k are at data[i * column_stride + k * layer_stride], with k
 * in `layers.order`. Strides count doubles and may be negative; for a coefficient, 0 repeats a
 * value. A vertical diffusivity has `layers.count` + 1 entries per column; the bed and the data of
 * the bottom and surface have one, and ignore `layer_stride`. Halos and padding are never touched.
 *
 * `name` may also be the key of one use of a name, such as "fields.salt.surface.flux", to bind that
 * use alone. A rank that owns nothing may pass NULL. Arrays of fields must not overlap others. */
LAMINA_API lamina_status lamina_bind(lamina *instance, const char *name, double *data,
                                     ptrdiff_t column_stride, ptrdiff_t layer_stride);

/* The same for a read-only array, which cannot be a field. */
LAMINA_API lamina_status lamina_bind_const(lamina *instance, const char *name, const double *data,
                                           ptrdiff_t column_stride, ptrdiff_t layer_stride);

/* Collective. Advances every field by `dt` > 0 [s], in place. For second order at theta = 1/2, bind
 * coefficients for the middle of the step and lateral values for its end.
 *
 * All or nothing: after a failure every array on every rank holds what it held, and the instance
 * can take another step. A column whose thicknesses are all zero is dry: its other data are
 * ignored, may be NaN, and are not written. */
LAMINA_API lamina_status lamina_step(lamina *instance, double dt);

/* Collective. As lamina_step, for dq/dt = 0. The fields' previous values are ignored. */
LAMINA_API lamina_status lamina_solve_steady(lamina *instance);

/* Collective. Frees the instance and sets `*instance` to NULL. Accepts NULL. */
LAMINA_API void lamina_finalize(lamina **instance);

/* ---- Functions of position ------------------------------------------------------------------- */

typedef enum lamina_location {
    LAMINA_AT_LAYERS = 1, /* their mid-heights */
    LAMINA_AT_INTERFACES = 2,
    LAMINA_AT_BED = 3,
    LAMINA_AT_SURFACE = 4
} lamina_location;

/* Points on one vertical line, in `layers.order`. Valid during the call that receives them. */
typedef struct lamina_points lamina_points;

/* Writes one value per point and returns 0, or anything else to fail the call that asked. */
typedef int (*lamina_function)(void *context, const lamina_points *points, double *values);

/* Binds a coefficient's name or key to a function, sampled afresh in each step: a source at the
 * elements' quadrature points, anything else at the columns. A source must be bound to a function
 * on every rank or on none. `context` is borrowed. */
LAMINA_API lamina_status lamina_bind_function(lamina *instance, const char *name,
                                              lamina_function function, void *context);

LAMINA_API lamina_location lamina_points_location(const lamina_points *points);
LAMINA_API int lamina_points_count(const lamina_points *points);
LAMINA_API double lamina_points_x(const lamina_points *points);
LAMINA_API double lamina_points_y(const lamina_points *points);

/* Elevations [m]; NaN for the thickness and the bed, which define them. */
LAMINA_API const double *lamina_points_z(const lamina_points *points);

/* Heights from 0 at the bed to 1 at the surface; for the thickness, those of equal layers. */
LAMINA_API const double *lamina_points_sigma(const lamina_points *points);

/* Returns how many columns surround the line, with their ids and interpolation weights. */
LAMINA_API int lamina_points_columns(const lamina_points *points, const int64_t **ids,
                                     const double **weights);

/* ---- Diagnostics ----------------------------------------------------------------------------- */

/* GMRES iterations that `field` took in the last step or steady solve; 0 for a direct solve. */
LAMINA_API lamina_status lamina_iterations(const lamina *instance, const char *field, int *count);

/* Collective. The sum of area x thickness x value over all ranks. */
LAMINA_API lamina_status lamina_total(lamina *instance, const char *field, double *total);

/* Collective. The error of `field` against `exact` in the discrete L2 and H1 norms of
 * docs/method.md, each divided by the field's own norm unless that is zero. */
LAMINA_API lamina_status lamina_error_norms(lamina *instance, const char *field,
                                            lamina_function exact, void *context, double *l2,
                                            double *h1);

/* ---- Configurations: for hosts that override settings or keep their own under `case` --------- */

/* A YAML document, not yet checked. */
typedef struct lamina_config lamina_config;

LAMINA_API lamina_status lamina_config_read(const char *path, lamina_config **config);
LAMINA_API lamina_status lamina_config_parse(const char *yaml, lamina_config **config);

/* Replaces or adds the entry at a dotted `key`, such as "scheme.theta", with the YAML `value`. */
LAMINA_API lamina_status lamina_config_set(lamina_config *config, const char *key,
                                           const char *value);

/* Frees the document and its entries, and sets `*config` to NULL. Accepts NULL. */
LAMINA_API void lamina_config_destroy(lamina_config **config);

/* Collective. As lamina_init, from a copy of `config`. */
LAMINA_API lamina_status lamina_init_config(lamina_mesh *mesh, const lamina_config *config,
                                            lamina **instance);

/* One value of a document, owned by it. The functions below take NULL as an absent entry. */
typedef struct lamina_entry lamina_entry;

typedef enum lamina_entry_kind {
    LAMINA_ABSENT = 0,
    LAMINA_SCALAR = 1,
    LAMINA_LIST = 2,
    LAMINA_MAPPING = 3
} lamina_entry_kind;

LAMINA_API const lamina_entry *lamina_config_root(const lamina_config *config);

/* The settings in force, with defaults filled in and `case` left out. Owned by the instance. */
LAMINA_API const lamina_entry *lamina_settings(const lamina *instance);

LAMINA_API lamina_entry_kind lamina_entry_kind_of(const lamina_entry *entry);

/* The items of a list or mapping, in the document's order. */
LAMINA_API int lamina_entry_count(const lamina_entry *entry);
LAMINA_API const lamina_entry *lamina_entry_at(const lamina_entry *entry, int index);

/* The entry at a dotted `key` below `entry`, or NULL. */
LAMINA_API const lamina_entry *lamina_entry_find(const lamina_entry *entry, const char *key);

/* An entry's key in its mapping, and a scalar's text; otherwise "". */
LAMINA_API const char *lamina_entry_key(const lamina_entry *entry);
LAMINA_API const char *lamina_entry_text(const lamina_entry *entry);

/* Reads a finite number, whatever the locale. */
LAMINA_API lamina_status lamina_entry_number(const lamina_entry *entry, double *number);

/* Fails unless `entry` is a mapping whose keys are all among `keys`, which ends with NULL. */
LAMINA_API lamina_status lamina_entry_check_keys(const lamina_entry *entry,
                                                 const char *const *keys);

/* Returns LAMINA_BAD_CONFIG and makes "file:line: key: reason" the error message. */
LAMINA_API lamina_status lamina_entry_reject(const lamina_entry *entry, const char *reason);

/* ---- Inputs: for generic hosts, which learn from the configuration what to bind -------------- */

/* How many settings name something to bind. A field counts as one, with the key "fields.NAME". */
LAMINA_API int lamina_input_count(const lamina *instance);

/* Describes one of them. The strings belong to the instance; any output may be NULL. */
LAMINA_API lamina_status lamina_input_describe(const lamina *instance, int index, const char **key,
                                               const char **name, lamina_location *location);

#ifdef __cplusplus
}
#endif

#endif
