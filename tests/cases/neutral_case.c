/* Neutral diffusion from the driver. */
#include "command.h"

static const char front[] =
    "layers: {count: 20, thickness: 50, bed: -1000}\n"
    "fields:\n"
    "  heat: {}\n"
    "  dye: {neutral_diffusivity: 1000}\n"
    "case:\n"
    "  mesh: {interval: {x: [-1.0e6, 1.0e6], cells: 40, element: cell}}\n"
    "  time: {step: 864000, count: 10}\n"
    "  data:\n"
    "    heat: \"15 + 0.01 * z + 2 * tanh(x / 2.5e5)\"\n"
    "    dye: \"exp(-(x / 2e5)^2 - ((0.01 * z + 5 + 2 * tanh(x / 2.5e5)) / 2)^2)\"\n";

static double peak_of_dye(const char *settings) {
    const char *path = write_file("front.yaml", front);
    return number_at(run_json(1, text("%s %s", path, settings)), "fields.dye.max");
}

/* Along the surfaces it is a Gaussian, whose variance grows by 2 kh t. */
TEST(the_surfaces_come_from_a_derivative_a_formula_or_a_field) {
    const double peak = peak_of_dye("--set fields.heat.buoyancy_derivative=2e-3");
    assert_near(peak, 1 / sqrt(1 + 4 * 1000 * 8.64e6 / 4e10), 0.03);
    assert_near(peak_of_dye("--set layers.buoyancy=b --set 'case.data.b=2e-3 * heat'"), peak, 1e-9);
    assert_near(peak_of_dye("--set layers.buoyancy=heat"), peak, 1e-4);
}

TEST_MAIN(false, T(the_surfaces_come_from_a_derivative_a_formula_or_a_field))
