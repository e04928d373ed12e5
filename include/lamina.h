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
 * starts or stops MPI. Use a handle from one thread at a time.
 *
 * A serial host passes MPI_COMM_SELF, from any thread. Only `preconditioner: layers` then needs MPI
 * to be running. */
#ifndef LAMINA_H
#define LAMINA_H

#include "lamina_column.h" /* statuses, and the calls that need no mesh */

#include <mpi.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Meshes ---------------------------------------------------------------------------------- */

/* The horizontal geometry. Each rank owns some columns, possibly none, with all their layers. A
 * mesh copies what it is given and duplicates `comm`. */
typedef struct lamina_mesh lamina_mesh;

typedef enum lamina_shape {
    LAMINA_SEGMENT = 1,       /* 2 nodes, linear: a vertical slice of unit width */
    LAMINA_TRIANGLE = 2,      /* 3 nodes, linear */
    LAMINA_QUADRILATERAL = 3, /* 4 nodes in either sense round a convex face, bilinear */
    /* Straight-sided: the corners, the middle of the side after each, and a quadrilateral's centre.
     */
    LAMINA_QUADRATIC_SEGMENT = 4,      /* 3 nodes */
    LAMINA_QUADRATIC_TRIANGLE = 5,     /* 6 nodes */
    LAMINA_QUADRATIC_QUADRILATERAL = 6 /* 9 nodes */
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
 * quadrilaterals, a negative last id makes a triangle of the first 3 ids, or 6 if quadratic. */
LAMINA_API lamina_status lamina_mesh_create_elements(
    MPI_Comm comm, int64_t column_count, const int64_t *ids, const double *x, const double *y,
    lamina_shape shape, int64_t element_count, const int64_t *element_nodes, lamina_mesh **mesh);

/* Collective. Finite volumes with a column in each cell; totals are conserved with `areas` [m2].
 * `ids` is as above. `x` and `y` serve only functions of position, and may be NULL.
 *
 * A face joins the two cells whose ids stand in `face_cells`, and has a length and a distance
 * between their centres [m]. Any rank may pass the faces between two cells, if it passes them all.
 * Cells are closed wherever they have no face. */
LAMINA_API lamina_status lamina_mesh_create_cells(MPI_Comm comm, int64_t column_count,
                                                  const int64_t *ids, const double *x,
                                                  const double *y, const double *areas,
                                                  int64_t face_count, const int64_t *face_cells,
                                                  const double *lengths, const double *distances,
                                                  lamina_mesh **mesh);

/* Collective. A structured grid of total[0] x total[1] finite volumes, of which this rank owns
 * count[0] x count[1] from (first[0], first[1]) on, counting from 0. Cell (i, j) has the id
 * i + j total[0]. Cells that no rank owns are land.
 *
 * The columns are the places of the host's 2D arrays, halo[0] and halo[1] deep halos included, with
 * i fastest. Bound arrays, and those here, start at the halo's corner; what stands in the halo and
 * on land is ignored, and never written.
 *
 * `periodic` tells for each direction whether it wraps; where not, its sides have the tags "west"
 * and "east", or "south" and "north". `mask` is 0 on land. `dx` and `dy` are the cells' widths [m],
 * and faces take the mean of their two cells'. NULL means: no `halo`, not `periodic`, no land,
 * `areas` of dx dy, and `x` and `y` zero. */
LAMINA_API lamina_status lamina_mesh_create_block(
    MPI_Comm comm, const int64_t total[2], const int64_t first[2], const int64_t count[2],
    const int halo[2], const int periodic[2], const int *mask, const double *dx, const double *dy,
    const double *areas, const double *x, const double *y, lamina_mesh **mesh);

/* The same for arrays with `halo` places before the cells in each direction, and `upper_halo`
 * places after them. NULL means none. */
LAMINA_API lamina_status lamina_mesh_create_uneven_block(
    MPI_Comm comm, const int64_t total[2], const int64_t first[2], const int64_t count[2],
    const int halo[2], const int upper_halo[2], const int periodic[2], const int *mask,
    const double *dx, const double *dy, const double *areas, const double *x, const double *y,
    lamina_mesh **mesh);

/* Collective, before lamina_init, with the same `tag` on every rank. Names part of the boundary of
 * finite elements, for `lateral` conditions. `ends` holds the ids of the two corners of each of
 * `count` sides, from any rank; the end of a segment is its node's id twice. */
LAMINA_API lamina_status lamina_mesh_tag_boundary(lamina_mesh *mesh, const char *tag, int64_t count,
                                                  const int64_t *ends);

/* The same for finite volumes: gives `count` owned columns, by their place in this rank's arrays, a
 * boundary face each, with a length and a distance from the centre [m]. */
LAMINA_API lamina_status lamina_mesh_add_boundary(lamina_mesh *mesh, const char *tag, int64_t count,
                                                  const int64_t *columns, const double *lengths,
                                                  const double *distances);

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
 * value. A vertical diffusivity has `layers.count` + 1 entries per column, or two fewer with
 * `interfaces: inner`. The bed and the data of the bottom and surface have one, and ignore
 * `layer_stride`. Halos and padding are never touched.
 *
 * `name` may also be the key of one use of a name, such as "fields.salt.surface.flux", to bind that
 * use alone. A rank that owns nothing may pass NULL. Two fields must not share an entry. */
LAMINA_API lamina_status lamina_bind(lamina *instance, const char *name, double *data,
                                     ptrdiff_t column_stride, ptrdiff_t layer_stride);

/* The same for single precision; strides count floats. A step computes in double, and rounds up or
 * down so that each column keeps its total. Only a field is written. */
LAMINA_API lamina_status lamina_bind_float(lamina *instance, const char *name, float *data,
                                           ptrdiff_t column_stride, ptrdiff_t layer_stride);

/* The same for an integer per column, such as `layers.first` or `layers.last`. */
LAMINA_API lamina_status lamina_bind_int(lamina *instance, const char *name, const int *data,
                                         ptrdiff_t column_stride);

/* The same for a read-only array, which cannot be a field. */
LAMINA_API lamina_status lamina_bind_const(lamina *instance, const char *name, const double *data,
                                           ptrdiff_t column_stride, ptrdiff_t layer_stride);

/* For lamina_bind_shaped, in place of an axis's number. */
enum {
    LAMINA_LAST_AXIS = -1,
    LAMINA_FIND_AXIS = -2, /* the first, the last or none, whichever fits */
    LAMINA_NO_AXIS = -3    /* one value for each column holds in all its layers */
};

/* The same for an array of 1 to 3 axes, whose shape is checked. Its strides count bytes, and its
 * `role` and `number` are ignored. Axis number `layer_axis`, from 0, runs through the layers, and
 * the others through the columns, i before j. An array with only the layers' axis is one profile.
 *
 * On a block the array has the mesh's halo, or none: then it starts at this rank's first cell, and
 * may be the interior of any larger array. Each step copies such an array, and one whose columns
 * are not evenly spaced, and writes back what it changed. Only a field is written. */
LAMINA_API lamina_status lamina_bind_shaped(lamina *instance, const char *name, int layer_axis,
                                            const lamina_shaped *array);

/* Collective. Advances every field by `dt` > 0 [s], in place. For second order at theta = 1/2, bind
 * coefficients for the middle of the step and lateral values for its end.
 *
 * All or nothing: after a failure every array on every rank holds what it held, and the instance
 * can take another step. A column whose thicknesses are all zero is dry: its other data are
 * ignored, may be NaN, and are not written. So it is with layers outside `layers.first` to
 * `layers.last`. */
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
    LAMINA_AT_SURFACE = 4,
    LAMINA_AT_INNER_INTERFACES = 5 /* without the two walls */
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

/* Writes a viscosity [m2/s] for each interface from the size of the shear there [1/s], and returns
 * 0 or, to fail the step, anything else. The stress, viscosity x shear, must rise with the shear.
 */
typedef int (*lamina_viscosity)(void *context, const lamina_points *points, const double *shear,
                                double *viscosity);

/* Binds a vertical diffusivity to a law, on every rank, which makes the step nonlinear. */
LAMINA_API lamina_status lamina_bind_viscosity(lamina *instance, const char *name,
                                               lamina_viscosity law, void *context);

/* Binds a bottom's `resistance` to a law. It is asked with i as the column's place in this rank's
 * arrays, from 0, and j = 0; with `solver.threads`, by several at once. */
LAMINA_API lamina_status lamina_bind_bed_law(lamina *instance, const char *name, lamina_bed_law law,
                                             void *context);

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

/* The iterations of `field` in the last step or steady solve, as solver.max_iterations counts them:
 * GMRES's, or the sweeps that precondition it, in stiff steps five as one. 0 for a direct solve. */
LAMINA_API lamina_status lamina_iterations(const lamina *instance, const char *field, int *count);

typedef enum lamina_statistic {
    LAMINA_RESIDUAL = 1,             /* GMRES's relative residual; 0 for a direct solve */
    LAMINA_NONLINEAR_ITERATIONS = 2, /* 0 for a linear step */
    /* With `diagnostics: true`, the budget over all ranks: what the step added to the total
     * [field x m3], or a steady solve's rates. The change is the sum of the five after it. */
    LAMINA_CHANGE = 3,
    LAMINA_THROUGH_BOTTOM = 4,
    LAMINA_THROUGH_SURFACE = 5,
    LAMINA_THROUGH_SIDES = 6,
    LAMINA_BY_SOURCES = 7,        /* and relaxation, toward its target */
    LAMINA_BY_SINKS = 8,          /* and relaxation, from the field */
    LAMINA_TOTAL_DEPOSITED = 9,   /* the part of the loss at the bottom that settled */
    LAMINA_TOTAL_DISSIPATED = 10, /* [field^2 x m3] */
    /* These need no diagnostics. */
    LAMINA_CORRECTION = 11, /* [field]: at most how far restoring bounds and totals moved a value */
    LAMINA_SUBSTEPS = 12,   /* of explicit horizontal diffusion; otherwise 0 */
    LAMINA_SWEEPS = 13, /* block Jacobi sweeps that preconditioned GMRES; 0 if there were none */
    LAMINA_GMRES_ITERATIONS = 14 /* iterations of GMRES itself */
} lamina_statistic;

/* A figure of the last step or steady solve, which must have succeeded. */
LAMINA_API lamina_status lamina_get_statistic(const lamina *instance, const char *field,
                                              lamina_statistic statistic, double *value);

typedef enum lamina_diagnostic {
    LAMINA_INTERFACE_FLUX = 1, /* per interface, upward [field x m/s]: all that crossed it */
    LAMINA_DISSIPATION = 2,    /* per interface [field^2 x m/s]: kv (dq/dz)^2 dz, and drag q^2 */
    LAMINA_BED_STRESS = 3,     /* per column: the flux out through the bottom */
    LAMINA_DEPOSITED = 4,      /* per column [field x m]: what settled out in the step */
    /* Of a field with a law of the flow. */
    LAMINA_TOTAL_VISCOSITY = 5, /* per interface [m2/s]: kv, with what the laws add */
    LAMINA_STATIC_HEIGHT = 6    /* per column [m]: of the layers at rest on the bed */
} lamina_diagnostic;

/* With `diagnostics: true`, copies a result of the last step to an array laid out as for
 * lamina_bind. It is zero in dry columns and inactive layers. */
LAMINA_API lamina_status lamina_get_diagnostic(const lamina *instance, const char *field,
                                               lamina_diagnostic diagnostic, double *data,
                                               ptrdiff_t column_stride, ptrdiff_t layer_stride);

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

/* The unit of the input with this `key`, such as "m2/s" or "[q] m/s", and the name of the field
 * whose unit [q] stands for; "" under `layers`. */
LAMINA_API lamina_status lamina_input_unit(const lamina *instance, const char *key,
                                           const char **unit, const char **field);

#ifdef __cplusplus
}
#endif

#endif
