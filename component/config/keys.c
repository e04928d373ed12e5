#include "config/keys.h"

#include <limits.h>

/* clang-format off */
#define CHOICES(...) .type = LM_KEY_CHOICE, .choices = (const char *const[]){__VA_ARGS__, NULL}
#define EITHER(off, on)                                                                            \
    .type = LM_KEY_SWITCH, .choices = (const char *const[]){off, on, NULL}, .fallback = (off)
#define FLAG EITHER("false", "true")
#define IN_PROBLEM(member) .offset = offsetof(lm_problem, member)
#define IN_FIELD(member) .offset = offsetof(lm_field, member)
#define IN_WALL(member) .offset = offsetof(lm_wall, member)

/* Keys that lm_complete_key fills in from the table of roles. */
#define AS(ROLE) .role = LAMINA_ARG_##ROLE
#define TERM(ROLE) LM_KEY_COEFFICIENT, AS(ROLE)
#define OF_WALL(ROLE, input, ...) {#input, TERM(BOTTOM_##ROLE), IN_WALL(input)},
#define OF_FIELD(ROLE, member, input, ...) {#input, TERM(ROLE), IN_FIELD(input), .optional = true},
#define OF_SECTION(section, ROLE, input) {&#input[sizeof(section)], TERM(ROLE), IN_FIELD(input)},
#define OF_RELAXATION(ROLE, member, input, ...) OF_SECTION("relaxation", ROLE, input)
#define OF_SETTLING(ROLE, member, input, ...) OF_SECTION("settling", ROLE, input)

static const lm_key pouliquen_keys[] = {
    {"mu_1", TERM(POULIQUEN_MU_1)},
    {"mu_2", TERM(POULIQUEN_MU_2)},
    {"mu_3", TERM(POULIQUEN_MU_3)},
    {"length", TERM(POULIQUEN_LENGTH)},
    {"beta", TERM(POULIQUEN_BETA)},
    {0}};

static const lm_key robin_keys[] = {
    {"coefficient", TERM(BOTTOM_ROBIN), IN_WALL(coefficient)},
    {"value", TERM(BOTTOM_VALUE), IN_WALL(value), .fallback = "0", .help = "The value outside"},
    {0}};

static const lm_key slip_keys[] = {
    {"length", TERM(BOTTOM_SLIP_LENGTH), IN_WALL(coefficient)},
    {"value", TERM(BOTTOM_VALUE), IN_WALL(value), .fallback = "0",
     .help = "The wall's own, such as its velocity"},
    {0}};

static const lm_key wall_keys[] = {
    LM_WALL_TERMS(OF_WALL)
    {"stress", LM_KEY_COEFFICIENT, IN_WALL(stress), LM_ANY_SIGN, .per_component = true, .unit = "Pa",
     .help = "A wind stress: the inflow is stress / density"},
    {"density", LM_KEY_COEFFICIENT, IN_WALL(density), LM_NONNEGATIVE, .unit = "kg/m3",
     .help = "Of the fluid, for `stress`"},
    {"friction", TERM(BOTTOM_FRICTION)},
    {"resistance", TERM(BOTTOM_RESISTANCE),
     .help = "A stress over the density against the bed's slip, or a host's law for it"},
    {"voellmy", TERM(BOTTOM_VOELLMY)},
    {"pouliquen", LM_KEY_SECTION, .keys = pouliquen_keys, .help = "The bed of Pouliquen and Forterre"},
    {"value", TERM(BOTTOM_VALUE), IN_WALL(value), .condition = LM_WALL_VALUE,
     .help = "The field at the wall"},
    {"robin", LM_KEY_SECTION, .condition = LM_WALL_ROBIN, .keys = robin_keys,
     .help = "Exchange with the outside"},
    {"slip_length", TERM(BOTTOM_SLIP_LENGTH), IN_WALL(coefficient), .condition = LM_WALL_SLIP},
    {"slip", LM_KEY_SECTION, .condition = LM_WALL_SLIP, .keys = slip_keys,
     .help = "The same, on a wall that moves"},
    {"layer_value", TERM(BOTTOM_LAYER_VALUE), IN_WALL(value), .condition = LM_WALL_LAYER_VALUE},
    {0}};

static const lm_key lateral_keys[] = {
    {"flux", LM_KEY_COEFFICIENT, IN_WALL(flux), LM_ANY_SIGN, .per_component = true,
     .condition = LM_WALL_FLUX, .unit = "[q] m/s", .help = "Inflow per area of the side wall"},
    {"value", LM_KEY_COEFFICIENT, IN_WALL(value), LM_ANY_SIGN, .per_component = true,
     .condition = LM_WALL_VALUE, .unit = "[q]", .help = "The field on the boundary"},
    {0}};

static const lm_key relaxation_keys[] = {
    LM_RELAXATION_TERMS(OF_RELAXATION)
    {0}};

static const lm_key settling_keys[] = {
    LM_SETTLING_TERMS(OF_SETTLING)
    {"bed", EITHER("closed", "depositing"), IN_FIELD(depositing), AS(DEPOSITING)},
    {0}};

static const lm_key rheology_keys[] = {
    {"mu_s", TERM(MU_S)},
    {"mu_2", TERM(MU_2)},
    {"i_0", TERM(I_0)},
    {"diameter", TERM(DIAMETER)},
    {"packing", TERM(PACKING)},
    {"cohesion", TERM(COHESION)},
    {0}};

static const lm_key viscoplastic_keys[] = {
    {"yield_stress", TERM(YIELD_STRESS)},
    {"consistency", TERM(CONSISTENCY), .unit = "m2/s",
     .help = "Over the density: the viscosity at a shear of 1/s"},
    {"flow_index", TERM(FLOW_INDEX)},
    {0}};

static const lm_key side_wall_keys[] = {
    {"friction", TERM(SIDE_FRICTION)},
    {"width", TERM(WIDTH)},
    {0}};

static const lm_key field_keys[] = {
    {"components", LM_KEY_COMPONENTS, .optional = true, .help = "The names of a vector's two fields"},
    {"location", EITHER("layers", "interfaces"), IN_FIELD(on_interfaces),
     .help = "Where the field, its sources and its sinks lie"},
    {"interfaces", EITHER("all", "inner"), IN_FIELD(has_inner_arrays),
     .help = "Whether its arrays per interface have the walls' entries"},
    {"content", FLAG, IN_FIELD(content), AS(CONTENT)},
    {"sinks", EITHER("weighted", "implicit"), IN_FIELD(implicit_sinks),
     .help = "`implicit`: sink and relaxation act on the new value, and the sink may be negative"},
    LM_DIFFUSION_TERMS(OF_FIELD)
    {"horizontal_diffusivity", TERM(KH), IN_FIELD(horizontal_diffusivity), .fallback = "0"},
    {"neutral_diffusivity", TERM(NEUTRAL_KH), IN_FIELD(neutral_diffusivity), .optional = true},
    {"buoyancy_derivative", TERM(BUOYANCY_DERIVATIVE), IN_FIELD(buoyancy_derivative), .optional = true},
    LM_SOURCE_TERMS(OF_FIELD)
    {"relaxation", LM_KEY_SECTION, .optional = true, .keys = relaxation_keys,
     .help = "A pull toward a profile"},
    LM_TRANSPORT_TERMS(OF_FIELD)
    {"settling", LM_KEY_SECTION, .optional = true, .keys = settling_keys, .help = "A vertical drift"},
    {"rheology", LM_KEY_SECTION, .optional = true, .keys = rheology_keys,
     .help = "Adds the viscosity of the mu(I) law to kv"},
    {"viscoplastic", LM_KEY_SECTION, .optional = true, .keys = viscoplastic_keys,
     .help = "Adds that of a Bingham or Herschel-Bulkley fluid"},
    {"side_walls", LM_KEY_SECTION, .optional = true, .keys = side_wall_keys,
     .help = "The friction of a narrow channel"},
    {"material", EITHER("per-column", "per-layer"), IN_FIELD(has_layered_material),
     .help = "Where the parameters of those three sections lie"},
    {"gravity", TERM(GRAVITY)},
    {"full_gravity", TERM(FULL_GRAVITY), .optional = true},
    {"bottom_speed", EITHER("slip", "mean"), IN_FIELD(material.mean_speed),
     .help = "The speed that the bed's laws take: at the bed, or the depth mean"},
    {"pore_pressure", TERM(PORE_PRESSURE), .optional = true},
    {"pore_interfaces", EITHER("all", "inner"), IN_FIELD(has_inner_pore_pressure),
     .help = "Whether the pore pressure has the walls' entries"},
    {"regularization", LM_KEY_NUMBER, IN_FIELD(material.regularization), AS(REGULARIZATION)},
    {"stops", FLAG, IN_FIELD(material.stops), AS(STOPS)},
    {"lagged", FLAG, IN_FIELD(material.lagged), AS(LAGGED)},
    {"diagnostics", FLAG, IN_FIELD(diagnostics), .help = "Whether steps record fluxes and a budget"},
    {"bottom", LM_KEY_WALL, IN_FIELD(walls[LM_BOTTOM]), .fallback = "{flux: 0}",
     .location = LAMINA_AT_BED, .keys = wall_keys, .help = "The condition at the bed"},
    {"surface", LM_KEY_WALL, IN_FIELD(walls[LM_SURFACE]), .fallback = "{flux: 0}",
     .location = LAMINA_AT_SURFACE, .keys = wall_keys, .help = "The condition at the surface"},
    {"lateral", LM_KEY_LATERAL, IN_FIELD(lateral), .fallback = "{flux: 0}", .keys = lateral_keys,
     .help = "The condition on the mesh's boundary"},
    {0}};

_Static_assert(sizeof field_keys <= sizeof(lm_key[LM_MAX_SECTION_KEYS]), "too many keys");

static const lm_key layer_keys[] = {
    {"count", LM_KEY_INTEGER, IN_PROBLEM(layer_count), .low = 1, .high = 100000,
     .help = "Layers in each column"},
    {"order", EITHER("bottom-up", "top-down"), IN_PROBLEM(top_down),
     .help = "The order of layers and interfaces in the host's arrays"},
    {"thickness", TERM(THICKNESS), IN_PROBLEM(thickness)},
    {"empty_thickness", LM_KEY_NUMBER, IN_PROBLEM(empty_thickness), AS(EMPTY_THICKNESS)},
    {"bed", TERM(BED), IN_PROBLEM(bed), .fallback = "0"},
    {"buoyancy", TERM(BUOYANCY), IN_PROBLEM(buoyancy), .optional = true},
    {"first", TERM(FIRST), IN_PROBLEM(first), .optional = true, .unit = "1",
     .help = "Each column's first active layer, in `order`"},
    {"last", TERM(LAST), IN_PROBLEM(last), .optional = true, .unit = "1"},
    {"index_base", LM_KEY_INTEGER, IN_PROBLEM(index_base), .fallback = "0", .high = 1,
     .help = "Where `first`, `last` and messages start counting layers"},
    {0}};

static const lm_key scheme_keys[] = {
    {"vertical", CHOICES("monotone", "consistent", "compact", "lumped", "high-order"), IN_PROBLEM(vertical),
     .fallback = "monotone", .help = "The test functions"},
    {"horizontal", CHOICES("level", "along-layer"), IN_PROBLEM(horizontal), .fallback = "level",
     .help = "The direction of horizontal diffusion"},
    {"slopes", CHOICES("auto", "overlap", "galerkin"), IN_PROBLEM(slopes), .fallback = "auto",
     .help = "How `level` crosses sloping layers; `auto` takes overlaps wherever it can"},
    {"horizontal_time", CHOICES("implicit", "explicit"), IN_PROBLEM(horizontal_time),
     .fallback = "implicit", .help = "`explicit` takes sub-steps before the vertical step"},
    {"horizontal_mass", EITHER("lumped", "consistent"), IN_PROBLEM(consistent_mass),
     .help = "`consistent` couples columns even where kh is 0"},
    {"surface_closure", EITHER("half-layer", "stretched"), IN_PROBLEM(stretched_surface),
     .help = "The test space under a surface flux"},
    {"wall_closure", EITHER("half-layer", "parabolic"), IN_PROBLEM(parabolic_walls),
     .help = "The gradient at a wall with a value: from one layer, or two"},
    {"theta", LM_KEY_NUMBER, IN_PROBLEM(theta), AS(THETA)},
    {"time", EITHER("theta", "two-stage"), IN_PROBLEM(two_stage),
     .help = "`two-stage` is of second order, and does not ring"},
    {"transpose", FLAG, IN_PROBLEM(transpose), AS(TRANSPOSE)},
    {0}};

static const lm_key solver_keys[] = {
    {"preconditioner", CHOICES("auto", "columns", "layers", "multigrid"), IN_PROBLEM(preconditioner),
     .fallback = "auto", .help = "`auto` chooses in each step, by its stiffness"},
    {"tolerance", LM_KEY_NUMBER, IN_PROBLEM(tolerance), .fallback = "1.0e-10", .low = 1e-16,
     .high = 0.9, .help = "The factor by which GMRES reduces the residual"},
    {"max_iterations", LM_KEY_INTEGER, IN_PROBLEM(max_iterations), .fallback = "1000", .low = 1,
     .high = INT_MAX, .help = "GMRES iterations allowed per field and step"},
    {"restart", LM_KEY_INTEGER, IN_PROBLEM(restart), .fallback = "300", .low = 1, .high = 10000,
     .help = "Iterations between restarts"},
    {"nonlinear_tolerance", LM_KEY_NUMBER, IN_PROBLEM(nonlinear_tolerance), AS(TOLERANCE),
     .help = "The last correction, over the largest speed"},
    {"max_nonlinear_iterations", LM_KEY_INTEGER, IN_PROBLEM(max_nonlinear_iterations),
     AS(MAX_ITERATIONS)},
    {"max_substeps", LM_KEY_INTEGER, IN_PROBLEM(max_substeps), .fallback = "10000", .low = 1,
     .high = INT_MAX, .help = "Of explicit horizontal diffusion, per field and step"},
    {"instructions", CHOICES("auto", "avx512", "avx2", "portable"), IN_PROBLEM(instructions),
     .fallback = "auto", .help = "The widest instruction set that the kernels may use"},
    {"threads", LM_KEY_INTEGER, IN_PROBLEM(threads), .fallback = "1", .low = 1,
     .high = LM_MAX_THREADS, .help = "OpenMP threads of the vertical sweep and the horizontal fluxes"},
    {0}};

const lm_key lm_problem_keys[] = {
    {"version", LM_KEY_INTEGER, IN_PROBLEM(version), .fallback = "1", .low = 1,
     .high = LM_FORMAT_VERSION, .help = "The format versions that this release reads"},
    {"layers", LM_KEY_SECTION, .keys = layer_keys, .help = "The vertical grid"},
    {"scheme", LM_KEY_SECTION, .fallback = "{}", .keys = scheme_keys, .help = "The discretization"},
    {"solver", LM_KEY_SECTION, .fallback = "{}", .keys = solver_keys, .help = "The linear solver"},
    {"fields", LM_KEY_FIELDS, .keys = field_keys, .help = "What diffuses, by name"},
    {"case", LM_KEY_HOST, .help = "The host's own settings"},
    {0}};
/* clang-format on */

lm_key lm_complete_key(const lm_key *given, lamina_location enclosing) {
    lm_key key = *given;
    const lm_role role = lm_role_of(key.role);
    key.location = key.location ? key.location : enclosing;
    if (role.shape == LM_NO_ROLE)
        return key;
    if (role.shape >= LM_PER_INTERFACE)
        key.location = LAMINA_AT_INTERFACES;
    else if (role.shape == LM_PER_COLUMN && enclosing != LAMINA_AT_SURFACE)
        key.location = LAMINA_AT_BED;
    key.low = role.low;
    key.high = role.high;
    key.per_component = role.enters == LM_IN_LOAD;
    key.fallback = key.fallback ? key.fallback : role.fallback_text;
    key.unit = key.unit ? key.unit : role.unit;
    key.help = key.help ? key.help : role.meaning;
    return key;
}
