/* Steps whose viscosity or friction depends on the flow.
 *
 * Newton's method (kernel.c) solves each column by itself, and leaves the linear coefficients that
 * its laws come to. A linear step with those then gives the result, which so conserves and is
 * bounded as any other. independent.c does that once, and coupling.c until the columns agree with
 * their neighbours. */
#ifndef LM_SOLVER_NONLINEAR_NONLINEAR_H
#define LM_SOLVER_NONLINEAR_NONLINEAR_H

#include "solver/sweep/sweep.h"

typedef enum {
    LM_SOLVED,
    LM_REVERSED, /* by friction, which a theta below 1 lets turn a flow round */
    LM_STALLED   /* its test functions and its viscosity have found no agreement */
} lm_verdict;

/* A column with water in it. Levels are layers as the arrays count them. */
typedef struct {
    lm_index i, j;
    lm_index place;      /* in a plane */
    lm_index active[2];  /* the lowest and the highest level */
    lm_index top, count; /* the level at the surface of the water, and its number of layers */
    double empty_mass[LM_WALL_COUNT];
    lm_verdict verdict;
} lm_wet_column;

/* What Newton's method leaves lies in planes, with an entry for each column. */
enum {
    LM_ACCEPTED, /* not zero where the verdict is LM_SOLVED */
    LM_STATIC_HEIGHT,
    LM_REGULARIZATIONS, /* these three only if the material is differentiated */
    LM_THETAS,
    LM_RAMPS,
    LM_WALL_DRAGS,
    LM_ROBIN_COEFFICIENTS = LM_WALL_DRAGS + LM_WALL_COUNT,
    LM_COLUMN_PLANES = LM_ROBIN_COEFFICIENTS + LM_WALL_COUNT
};

/* These follow, each with a plane for every interface or layer. */
typedef enum {
    LM_VISCOSITIES,
    LM_SINKS,        /* with the side walls */
    LM_CREEP_SPEEDS, /* below which `stops` sets a layer to rest */
    LM_CONTRASTS, /* if a layered material is differentiated: the viscosity above over that below */
    LM_CONDUCTANCES, /* times the scheme's rate; at a wall, in series with the wall's law */
    LM_PROFILES
} lm_profile;

/* What a coupled linear step made of the last coefficients. Each column then starts from there,
 * under the forces that explain it, and so feels its neighbours. */
typedef struct {
    lm_array velocity[LM_MAX_COMPONENTS];
    lm_array retention;         /* with the loss to the neighbours, and without the side walls */
    lm_array slope_conductance; /* per interface: what sloping layers add to the law's */
} lm_linear_step;

/* Turns the shears at a column's interfaces, from the surface down, into a host's viscosities.
 * Returns whether it could. */
typedef bool lm_viscosity_callback(void *context, const lm_wet_column *column, double *values);

typedef enum {
    LM_CONVERGED,
    LM_LAGGED,             /* the laws at the start */
    LM_LAGGED_UNLESS_YIELD /* but converged where something that was at rest starts to move */
} lm_newton_goal;

typedef struct {
    const lm_sweep *sweep; /* of one scalar or one vector */
    lm_scheme scheme;
    lm_newton_goal goal;
    double regularization;
    lm_wet_column *columns;
    lm_index count;
    double *chain; /* lm_chain_size doubles, from the start of a cache line */
    double *planes;
    lm_index plane_size;
    /* For coupled columns. */
    bool is_coupled, is_stretched;
    const lm_linear_step *last_step; /* NULL at first */
    lm_viscosity_callback *viscosity;
    void *context;
    /* Set by the kernel. */
    int iterations; /* the most of any column */
    bool ran_away;  /* the column that failed had an absurd speed */
} lm_newton;

/* The reals that a chain takes for each layer. */
enum { LM_CHAIN_REALS = 128 };

/* What is slower than this many times the regularization's speed may be at rest. */
#define LM_CREEP 100

/* A slow column's regularization is at least this part of its material's. */
#define LM_LEAST_SLOWNESS 1e-12

/* With `stops`, what is below yield creeps far more slowly before it is set to rest. */
static inline double lm_regularization_of(const lm_material *material) {
    return material->regularization * (material->stops ? 1e-6 : 1);
}

/* A flow with more shear than this [1/s] is running away. */
#define LM_ABSURD_SHEAR 1e6

static inline lm_index lm_chain_size(int layers) {
    return (layers + (lm_index)2) * LM_CHAIN_REALS * LM_LINE_DOUBLES;
}

static inline lm_index lm_plane_of(int layers, lm_profile profile, lm_index level) {
    return LM_COLUMN_PLANES + profile * (layers + (lm_index)1) + level;
}

static inline double *lm_entry(const lm_newton *newton, lm_index plane,
                               const lm_wet_column *column) {
    return newton->planes + plane * newton->plane_size + column->place;
}

static inline double *lm_profile_entry(const lm_newton *newton, lm_profile profile, lm_index level,
                                       const lm_wet_column *column) {
    return lm_entry(newton, lm_plane_of(newton->sweep->layers, profile, level), column);
}

static inline lm_array lm_plane_view(const lm_newton *newton, lm_index plane) {
    const lm_sweep *sweep = newton->sweep;
    lm_array view = lm_doubles(newton->planes + plane * newton->plane_size - sweep->first, 0,
                               newton->plane_size);
    view.strides[sweep->axis] = 1;
    view.strides[!sweep->axis] = sweep->end - sweep->first;
    return view;
}

static inline lm_array lm_profile_view(const lm_newton *newton, lm_profile profile) {
    return lm_plane_view(newton, lm_plane_of(newton->sweep->layers, profile, 0));
}

/* In independent.c. All are local. */

lm_sweep_outcome lm_run_newton(lm_newton *newton);

/* After the linear step: sets to zero what only creeps, and writes the material's results. */
void lm_finish_columns(const lm_newton *newton);

static inline lm_index lm_plane_size(const lm_sweep *sweep) {
    return (sweep->end - sweep->first) * sweep->rows;
}

/* An odd number of cache lines, so that a column's entries do not compete for one set of them. */
static inline lm_index lm_plane_stride(lm_index columns) {
    return lm_whole_lines(columns) | LM_LINE_DOUBLES;
}

/* The doubles of a sweep's `law_space`. */
lm_index lm_law_space_size(lm_index columns, int layers);

/* As lm_sweep_run, for tracers of which some have a material. Those need three times the undo. */
lm_sweep_outcome lm_sweep_with_laws(lm_sweep *sweep);

/* The planes that it has left of its last scalar or vector, as a method without columns. */
lm_newton lm_last_newton(const lm_sweep *sweep);

/* kernel.c, once per instruction set. */
lm_sweep_outcome lm_newton_portable(lm_newton *newton);
lm_sweep_outcome lm_newton_avx2(lm_newton *newton);
lm_sweep_outcome lm_newton_avx512(lm_newton *newton);

#endif
