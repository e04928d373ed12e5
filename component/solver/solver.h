/* The entry to the solvers: a plan of groups, each on its path, and the work space of them all.
 * Nothing here carries a result from one step to the next. */
#ifndef LM_SOLVER_SOLVER_H
#define LM_SOLVER_SOLVER_H

#include "scheme/assembly/assembly.h"
#include "solver/block/block.h"
#include "solver/nonlinear/coupling.h"

/* What a step tells of a field besides its values. */
typedef struct {
    lm_diagnostics diagnostics; /* without arrays unless the field asks for them */
    lm_effort effort;
    double statistics[LM_STATISTICS];
} lm_report;

/* It must not move. */
typedef struct {
    const lm_problem *problem;
    const lamina_mesh *mesh;
    const lm_comm *comm;
    lm_pool *pool;
    lamina_points points;
    lm_columns columns; /* with the step's undo record */
    lm_report *reports; /* per field, as are the next two */
    lm_effective *effective;
    lm_tracer *tracers;

    /* Made when first needed, so that vertical steps never pay for them. */
    lm_pool layers_pool, faces_pool, block_pool, assembled_pool, nonlinear_pool;
    lm_layers layers;
    lm_iteration iteration;
    lm_face_step faces;
    lm_block_step block;
    lm_assembled assembled;
    lm_nonlinear nonlinear;
} lm_solver;

/* A scalar or a vector: the fields from `first` to before `end`. */
typedef struct lm_member {
    int first, end;
    bool is_nonlinear;
    bool neighbours;        /* its implicit part joins columns */
    struct lm_member *next; /* in its group */
} lm_member;

/* What is read of the step's geometry. Each includes those before it. */
typedef enum { LM_NO_GEOMETRY, LM_LAYER_GEOMETRY, LM_FACE_GEOMETRY } lm_geometry;

typedef struct {
    const struct lm_path *path;
    lm_member *members;
} lm_group;

typedef struct lm_path {
    lm_geometry needs;
    bool takes_substeps, ends_in_sweep;
    /* Local. Whether two fields may be in one group. NULL if none may. */
    bool (*can_share)(const lm_problem *problem, const lm_field *a, const lm_field *b);
    /* Collective. Writes the new values and the reports, and the old values to the undo record. */
    lamina_status (*solve)(lm_solver *solver, lm_scheme scheme, const lm_group *group);
} lm_path;

extern const lm_path lm_swept_path;              /* independent columns */
extern const lm_path lm_explicit_path;           /* sub-steps through the faces, then the sweep */
extern const lm_path lm_explicit_assembled_path; /* the same, before what the sweep cannot do */
extern const lm_path lm_block_path;              /* the sweep, after lm_try_block_path */
extern const lm_path lm_implicit_path;           /* the faces and the columns at once, by GMRES */
extern const lm_path lm_assembled_path;          /* the paper's terms, and steady solves */

/* Local. Check the pool afterwards. */
void lm_solver_create(lm_solver *self, lm_pool *pool, const lm_problem *problem,
                      const lamina_mesh *mesh, const lm_comm *comm);

/* Frees what is not in that pool. Safe on a zeroed structure. */
void lm_solver_free(lm_solver *self);

/* Local. Empties the reports and the undo record. */
void lm_solver_start(const lm_solver *self);

/* Collective, before any field is stepped. If a tile can take the whole explicit horizontal step,
 * it does so, and the groups on lm_explicit_path move to lm_block_path. */
lamina_status lm_try_block_path(lm_solver *self, lm_scheme scheme, lm_group *groups, int count);

/* Collective. Reads the layers as they are now, and checks them. */
lamina_status lm_read_geometry(lm_solver *self, lm_geometry needed);

/* Collective, after the faces' geometry and before any field is stepped. Of neutral diffusion. */
lamina_status lm_find_surfaces(lm_solver *self, lm_scheme scheme);

#endif
