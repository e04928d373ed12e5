#include "config/keys.h"

#include <limits.h>

#define CHOICES(...)                                                                               \
    .type = LM_KEY_CHOICE, .choices = (const char *const[]) {                                      \
        __VA_ARGS__, NULL                                                                          \
    }
#define IN_PROBLEM(member) .offset = offsetof(lm_problem, member)
#define IN_FIELD(member) .offset = offsetof(lm_field, member)
#define IN_WALL(member) .offset = offsetof(lm_wall, member)
#define PARAMETER(name) LM_KEY_COEFFICIENT, IN_FIELD(parameters[LM_##name])
#define OF_BED(name) LM_KEY_COEFFICIENT, IN_WALL(parameters[LM_##name - LM_FRICTION])

/* clang-format off */
static const lm_key pouliquen_keys[] = {
    {"mu_1", OF_BED(BED_MU_1), .unit = "1", .help = "tan of the angle at which a deep layer stops"},
    {"mu_2", OF_BED(BED_MU_2), .unit = "1", .help = "the same for a thin one, and the limit in fast flow"},
    {"mu_3", OF_BED(BED_MU_3), .unit = "1", .help = "tan of the angle at which a deep layer starts"},
    {"length", OF_BED(BED_LENGTH), .unit = "m", .help = "the depth between deep and thin"},
    {"beta", OF_BED(BED_BETA), .fallback = "0.136", .unit = "1",
     .help = "the Froude number of the slowest steady flow"},
    {0}};

static const lm_key robin_keys[] = {
    {"coefficient", LM_KEY_COEFFICIENT, IN_WALL(coefficient), .nonnegative = true, .unit = "m/s",
     .help = "the inflow is coefficient x (value - the field at the wall)"},
    {"value", LM_KEY_COEFFICIENT, IN_WALL(value), .fallback = "0", .per_component = true, .unit = "[q]",
     .help = "the value outside"},
    {0}};

static const lm_key slip_keys[] = {
    {"length", LM_KEY_COEFFICIENT, IN_WALL(coefficient), .nonnegative = true, .unit = "m",
     .help = "how far beyond the wall the profile reaches `value`"},
    {"value", LM_KEY_COEFFICIENT, IN_WALL(value), .fallback = "0", .per_component = true, .unit = "[q]",
     .help = "the wall's own, such as its velocity"},
    {0}};

static const lm_key wall_keys[] = {
    {"flux", LM_KEY_COEFFICIENT, IN_WALL(flux), .per_component = true,
     .condition = LM_WALL_FLUX, .unit = "[q] m/s",
     .help = "inflow per horizontal area"},
    {"patankar_flux", LM_KEY_COEFFICIENT, IN_WALL(patankar_flux), .unit = "[q] m/s",
     .help = "the same, but an outflow is scaled by the new value over the old"},
    {"stress", LM_KEY_COEFFICIENT, IN_WALL(stress), .per_component = true, .unit = "Pa",
     .help = "a wind stress: the inflow is stress / density"},
    {"density", LM_KEY_COEFFICIENT, IN_WALL(density), .nonnegative = true, .unit = "kg/m3",
     .help = "of the fluid, for `stress`"},
    {"quadratic_drag", LM_KEY_COEFFICIENT, IN_WALL(quadratic_drag), .nonnegative = true,
     .unit = "1", .help = "adds this x the wall layer's speed to the drag"},
    {"roughness", LM_KEY_COEFFICIENT, IN_WALL(roughness), .nonnegative = true, .unit = "m",
     .help = "z0: adds the quadratic drag of the log law"},
    {"friction", OF_BED(FRICTION), .nonnegative = true, .unit = "1",
     .help = "Coulomb's coefficient at the bed"},
    {"resistance", OF_BED(RESISTANCE), .nonnegative = true, .unit = "m2/s2",
     .help = "a stress over the density against the bed's slip, or a host's law for it"},
    {"voellmy", OF_BED(VOELLMY), .unit = "m/s2", .help = "xi: adds gravity x slip^2 / xi at the bed"},
    {"pouliquen", LM_KEY_SECTION, .keys = pouliquen_keys,
     .help = "the bed of Pouliquen and Forterre"},
    {"drag", LM_KEY_COEFFICIENT, IN_WALL(drag), .condition = LM_WALL_FLUX, .nonnegative = true,
     .unit = "m/s", .help = "the outflow is drag x the wall layer's mean"},
    {"value", LM_KEY_COEFFICIENT, IN_WALL(value), .per_component = true,
     .condition = LM_WALL_VALUE, .unit = "[q]",
     .help = "the field at the wall"},
    {"robin", LM_KEY_SECTION, .condition = LM_WALL_ROBIN, .keys = robin_keys,
     .help = "exchange with the outside"},
    {"slip_length", LM_KEY_COEFFICIENT, IN_WALL(coefficient), .condition = LM_WALL_SLIP,
     .nonnegative = true, .unit = "m", .help = "how far beyond the wall the profile reaches zero"},
    {"slip", LM_KEY_SECTION, .condition = LM_WALL_SLIP, .keys = slip_keys,
     .help = "the same, on a wall that moves"},
    {"layer_value", LM_KEY_COEFFICIENT, IN_WALL(value), .per_component = true,
     .condition = LM_WALL_LAYER_VALUE, .unit = "[q]", .help = "the field in the outermost layer"},
    {0}};

static const lm_key lateral_keys[] = {
    {"flux", LM_KEY_COEFFICIENT, IN_WALL(flux), .per_component = true,
     .condition = LM_WALL_FLUX, .unit = "[q] m/s",
     .help = "inflow per area of the side wall"},
    {"value", LM_KEY_COEFFICIENT, IN_WALL(value), .per_component = true,
     .condition = LM_WALL_VALUE, .unit = "[q]",
     .help = "the field on the boundary"},
    {0}};

static const lm_key relaxation_keys[] = {
    {"rate", LM_KEY_COEFFICIENT, IN_FIELD(relaxation.rate), .nonnegative = true, .unit = "1/s",
     .help = "the inverse of the time scale"},
    {"target", LM_KEY_COEFFICIENT, IN_FIELD(relaxation.target), .per_component = true,
     .unit = "[q]", .help = "the profile to relax to"},
    {0}};

static const lm_key settling_keys[] = {
    {"velocity", LM_KEY_COEFFICIENT, IN_FIELD(settling.velocity), .location = LAMINA_AT_INTERFACES,
     .unit = "m/s", .help = "positive downward; negative for what rises"},
    {"bed", CHOICES("closed", "depositing"), IN_FIELD(settling.bed), .fallback = "closed",
     .help = "whether what settles leaves through the bed"},
    {0}};

static const lm_key rheology_keys[] = {
    {"mu_s", PARAMETER(MU_S), .unit = "1", .help = "the friction coefficient at rest"},
    {"mu_2", PARAMETER(MU_2), .unit = "1", .help = "the friction coefficient in fast flow"},
    {"i_0", PARAMETER(I_0), .unit = "1", .help = "the inertial number halfway between them"},
    {"diameter", PARAMETER(DIAMETER), .unit = "m", .help = "of the grains"},
    {"packing", PARAMETER(PACKING), .fallback = "0.6", .unit = "1", .help = "the solid fraction"},
    {"cohesion", PARAMETER(COHESION), .fallback = "0", .unit = "m2/s2",
     .help = "a yield stress besides, over the density"},
    {0}};

static const lm_key viscoplastic_keys[] = {
    {"yield_stress", PARAMETER(YIELD_STRESS), .fallback = "0", .unit = "m2/s2",
     .help = "over the density"},
    {"consistency", PARAMETER(CONSISTENCY), .fallback = "0", .unit = "m2/s",
     .help = "over the density: the viscosity at a shear of 1/s"},
    {"flow_index", PARAMETER(FLOW_INDEX), .fallback = "1", .unit = "1",
     .help = "the shear's exponent; 1 for a Bingham fluid"},
    {0}};

static const lm_key side_wall_keys[] = {
    {"friction", PARAMETER(SIDE_FRICTION), .unit = "1", .help = "Coulomb's coefficient on them"},
    {"width", PARAMETER(WIDTH_BETWEEN_SIDES), .unit = "m", .help = "between them"},
    {0}};

static const lm_key field_keys[] = {
    {"components", LM_KEY_COMPONENTS, .optional = true, .help = "the names of a vector's two fields"},
    {"location", CHOICES("layers", "interfaces"), IN_FIELD(location), .fallback = "layers",
     .help = "where the field, its sources and its sinks lie"},
    {"interfaces", CHOICES("all", "inner"), IN_FIELD(interfaces), .fallback = "all",
     .help = "whether its arrays per interface have the walls' entries"},
    {"content", CHOICES("false", "true"), IN_FIELD(content), .fallback = "false",
     .help = "whether the field holds thickness x value on entry"},
    {"sinks", CHOICES("weighted", "implicit"), IN_FIELD(sinks), .fallback = "weighted",
     .help = "`implicit`: sink and relaxation act on the new value, and the sink may be negative"},
    {"vertical_diffusivity", LM_KEY_COEFFICIENT, IN_FIELD(vertical_diffusivity), .fallback = "0",
     .nonnegative = true, .location = LAMINA_AT_INTERFACES, .unit = "m2/s",
     .help = "kv, bed and surface included"},
    {"distance", LM_KEY_COEFFICIENT, IN_FIELD(distance), .optional = true, .nonnegative = true,
     .location = LAMINA_AT_INTERFACES, .unit = "m",
     .help = "between the layers' centres, in place of their mean thickness"},
    {"conductance", LM_KEY_COEFFICIENT, IN_FIELD(conductance), .optional = true, .nonnegative = true,
     .location = LAMINA_AT_INTERFACES, .unit = "m/s", .help = "kv / distance, in place of both"},
    {"horizontal_diffusivity", LM_KEY_COEFFICIENT, IN_FIELD(horizontal_diffusivity),
     .fallback = "0", .nonnegative = true, .unit = "m2/s", .help = "kh"},
    {"neutral_diffusivity", LM_KEY_COEFFICIENT, IN_FIELD(neutral_diffusivity), .optional = true,
     .nonnegative = true, .unit = "m2/s", .help = "along the surfaces of constant buoyancy; it adds to kh"},
    {"buoyancy_derivative", LM_KEY_COEFFICIENT, IN_FIELD(buoyancy_derivative), .optional = true,
     .unit = "m/s2 / [q]", .help = "of the buoyancy by this field, in place of `layers.buoyancy`"},
    {"source", LM_KEY_COEFFICIENT, IN_FIELD(source), .fallback = "0", .per_component = true,
     .unit = "[q]/s", .help = "rate of gain"},
    {"sink", LM_KEY_COEFFICIENT, IN_FIELD(sink), .fallback = "0", .nonnegative = true,
     .unit = "1/s", .help = "rate of decay"},
    {"relaxation", LM_KEY_SECTION, .optional = true, .keys = relaxation_keys,
     .help = "a pull toward a profile"},
    {"interface_flux", LM_KEY_COEFFICIENT, IN_FIELD(interface_flux), .optional = true,
     .per_component = true, .location = LAMINA_AT_INTERFACES, .unit = "[q] m/s",
     .help = "an explicit upward flux, walls included"},
    {"vertical_velocity", LM_KEY_COEFFICIENT, IN_FIELD(vertical_velocity), .optional = true,
     .location = LAMINA_AT_INTERFACES, .unit = "m/s", .help = "upward; implicit upwind advection"},
    {"settling", LM_KEY_SECTION, .optional = true, .keys = settling_keys,
     .help = "a vertical drift"},
    {"rheology", LM_KEY_SECTION, .optional = true, .location = LAMINA_AT_BED, .keys = rheology_keys,
     .help = "adds the viscosity of the mu(I) law to kv"},
    {"viscoplastic", LM_KEY_SECTION, .optional = true, .location = LAMINA_AT_BED,
     .keys = viscoplastic_keys, .help = "adds that of a Bingham or Herschel-Bulkley fluid"},
    {"side_walls", LM_KEY_SECTION, .optional = true, .location = LAMINA_AT_BED,
     .keys = side_wall_keys, .help = "the friction of a narrow channel"},
    {"material", CHOICES("per-column", "per-layer"), IN_FIELD(per_layer), .fallback = "per-column",
     .help = "where the parameters of those three sections lie"},
    {"gravity", PARAMETER(GRAVITY), .fallback = "9.81", .nonnegative = true,
     .location = LAMINA_AT_BED, .unit = "m/s2", .help = "normal to the bed, for the pressure"},
    {"full_gravity", PARAMETER(FULL_GRAVITY), .optional = true, .nonnegative = true,
     .location = LAMINA_AT_BED, .unit = "m/s2",
     .help = "in place of `gravity` in Voellmy's term and Pouliquen's Froude number"},
    {"bottom_speed", CHOICES("slip", "mean"), IN_FIELD(mean_speed), .fallback = "slip",
     .help = "the speed that the bed's laws take: at the bed, or the depth mean"},
    {"pore_pressure", PARAMETER(PORE_PRESSURE), .optional = true, .location = LAMINA_AT_INTERFACES,
     .unit = "m2/s2", .help = "over the density; it lowers the pressure of every friction"},
    {"pore_interfaces", CHOICES("all", "inner"), IN_FIELD(pore_interfaces), .fallback = "all",
     .help = "whether the pore pressure has the walls' entries"},
    {"regularization", LM_KEY_NUMBER, IN_FIELD(regularization), .low = 1e-30, .high = 1e30,
     .fallback = "1.0e-6", .unit = "1/s", .help = "the shear below which grains creep"},
    {"stops", CHOICES("false", "true"), IN_FIELD(stops), .fallback = "false",
     .help = "whether material below yield comes exactly to rest"},
    {"lagged", CHOICES("false", "true"), IN_FIELD(lagged), .fallback = "false",
     .help = "whether a step is one solve, with the laws at its start"},
    {"diagnostics", CHOICES("false", "true"), IN_FIELD(diagnostics), .fallback = "false",
     .help = "whether steps record fluxes and a budget"},
    {"bottom", LM_KEY_WALL, IN_FIELD(walls[LM_BOTTOM]), .fallback = "{flux: 0}",
     .location = LAMINA_AT_BED, .keys = wall_keys, .help = "the condition at the bed"},
    {"surface", LM_KEY_WALL, IN_FIELD(walls[LM_SURFACE]), .fallback = "{flux: 0}",
     .location = LAMINA_AT_SURFACE, .keys = wall_keys, .help = "the condition at the surface"},
    {"lateral", LM_KEY_LATERAL, IN_FIELD(lateral), .fallback = "{flux: 0}", .keys = lateral_keys,
     .help = "the condition on the mesh's boundary"},
    {0}};

static const lm_key layer_keys[] = {
    {"count", LM_KEY_INTEGER, IN_PROBLEM(layer_count), .low = 1, .high = 100000,
     .help = "layers in each column"},
    {"order", CHOICES("bottom-up", "top-down"), IN_PROBLEM(order), .fallback = "bottom-up",
     .help = "the order of layers and interfaces in the host's arrays"},
    {"thickness", LM_KEY_COEFFICIENT, IN_PROBLEM(thickness), .nonnegative = true, .unit = "m",
     .help = "thickness of each layer"},
    {"empty_thickness", LM_KEY_NUMBER, IN_PROBLEM(empty_thickness), .fallback = "1.0e-9", .high = 1e30,
     .unit = "m", .help = "layers no thicker than this are empty, and a wall acts past them"},
    {"bed", LM_KEY_COEFFICIENT, IN_PROBLEM(bed), .fallback = "0", .location = LAMINA_AT_BED,
     .unit = "m", .help = "elevation of the bed, below the lowest active layer"},
    {"buoyancy", LM_KEY_COEFFICIENT, IN_PROBLEM(buoyancy), .optional = true, .unit = "m/s2",
     .help = "sets the surfaces of neutral diffusion"},
    {"first", LM_KEY_COEFFICIENT, IN_PROBLEM(first), .optional = true, .location = LAMINA_AT_BED,
     .unit = "1", .help = "each column's first active layer, in `order`"},
    {"last", LM_KEY_COEFFICIENT, IN_PROBLEM(last), .optional = true, .location = LAMINA_AT_BED,
     .unit = "1", .help = "its last; before the first, the column is dry"},
    {"index_base", LM_KEY_INTEGER, IN_PROBLEM(index_base), .fallback = "0", .high = 1,
     .help = "where `first`, `last` and messages start counting layers"},
    {0}};

static const lm_key scheme_keys[] = {
    {"vertical", CHOICES("monotone", "consistent", "compact", "lumped", "high-order"), IN_PROBLEM(vertical),
     .fallback = "monotone", .help = "the test functions"},
    {"horizontal", CHOICES("level", "along-layer"), IN_PROBLEM(horizontal), .fallback = "level",
     .help = "the direction of horizontal diffusion"},
    {"slopes", CHOICES("auto", "overlap", "galerkin"), IN_PROBLEM(slopes), .fallback = "auto",
     .help = "how `level` crosses sloping layers; `auto` takes overlaps wherever it can"},
    {"horizontal_time", CHOICES("implicit", "explicit"), IN_PROBLEM(horizontal_time),
     .fallback = "implicit", .help = "`explicit` takes sub-steps before the vertical step"},
    {"horizontal_mass", CHOICES("lumped", "consistent"), IN_PROBLEM(horizontal_mass),
     .fallback = "lumped", .help = "`consistent` couples columns even where kh is 0"},
    {"surface_closure", CHOICES("half-layer", "stretched"), IN_PROBLEM(surface_closure),
     .fallback = "half-layer", .help = "the test space under a surface flux"},
    {"wall_closure", CHOICES("half-layer", "parabolic"), IN_PROBLEM(wall_closure),
     .fallback = "half-layer", .help = "the gradient at a wall with a value: from one layer, or two"},
    {"theta", LM_KEY_NUMBER, IN_PROBLEM(theta), .fallback = "1", .low = 0, .high = 1,
     .help = "implicitness; only 0.5 to 1 is stable at any step"},
    {"time", CHOICES("theta", "two-stage"), IN_PROBLEM(time), .fallback = "theta",
     .help = "`two-stage` is of second order, and does not ring"},
    {"transpose", CHOICES("false", "true"), IN_PROBLEM(transpose), .fallback = "false",
     .help = "whether steps apply the transpose of their linear part"},
    {0}};

static const lm_key solver_keys[] = {
    {"preconditioner", CHOICES("auto", "columns", "layers", "multigrid"), IN_PROBLEM(preconditioner),
     .fallback = "auto", .help = "`auto` chooses in each step, by its stiffness"},
    {"tolerance", LM_KEY_NUMBER, IN_PROBLEM(tolerance), .fallback = "1.0e-10", .low = 1e-16,
     .high = 0.9, .help = "the factor by which GMRES reduces the residual"},
    {"max_iterations", LM_KEY_INTEGER, IN_PROBLEM(max_iterations), .fallback = "1000", .low = 1,
     .high = INT_MAX, .help = "GMRES iterations allowed per field and step"},
    {"restart", LM_KEY_INTEGER, IN_PROBLEM(restart), .fallback = "300", .low = 1, .high = 10000,
     .help = "iterations between restarts"},
    {"nonlinear_tolerance", LM_KEY_NUMBER, IN_PROBLEM(nonlinear_tolerance), .fallback = "1.0e-8",
     .low = 1e-14, .high = 0.9, .help = "the last correction, over the largest speed"},
    {"max_nonlinear_iterations", LM_KEY_INTEGER, IN_PROBLEM(max_nonlinear_iterations),
     .fallback = "100", .low = 1, .high = INT_MAX, .help = "per field and step"},
    {"max_substeps", LM_KEY_INTEGER, IN_PROBLEM(max_substeps), .fallback = "10000", .low = 1,
     .high = INT_MAX, .help = "of explicit horizontal diffusion, per field and step"},
    {"instructions", CHOICES("auto", "avx512", "avx2", "portable"), IN_PROBLEM(instructions),
     .fallback = "auto", .help = "the widest instruction set that the kernels may use"},
    {"threads", LM_KEY_INTEGER, IN_PROBLEM(threads), .fallback = "1", .low = 1,
     .high = LM_MAX_THREADS, .help = "OpenMP threads of the vertical sweep and the horizontal fluxes"},
    {0}};

const lm_key lm_problem_keys[] = {
    {"version", LM_KEY_INTEGER, IN_PROBLEM(version), .fallback = "1", .low = 1,
     .high = LM_FORMAT_VERSION, .help = "the format versions that this release reads"},
    {"layers", LM_KEY_SECTION, .keys = layer_keys, .help = "the vertical grid"},
    {"scheme", LM_KEY_SECTION, .fallback = "{}", .keys = scheme_keys, .help = "the discretization"},
    {"solver", LM_KEY_SECTION, .fallback = "{}", .keys = solver_keys, .help = "the linear solver"},
    {"fields", LM_KEY_FIELDS, .keys = field_keys, .help = "what diffuses, by name"},
    {"case", LM_KEY_HOST, .help = "the host's own settings"},
    {0}};
/* clang-format on */
