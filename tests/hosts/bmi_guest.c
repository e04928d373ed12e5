/* A coupler with floating-point traps, decimal commas, and a bmi.h whose constants are no macros.
 */
#define _GNU_SOURCE /* NOLINT: for feenableexcept */
#include "command.h"

#include <fenv.h>
#include <locale.h>

#define BMI_H
static const int BMI_SUCCESS = 0;
typedef struct Bmi {
    void *data;
    int (*initialize)(struct Bmi *, const char *);
    int (*update)(struct Bmi *);
    int (*update_until)(struct Bmi *, double);
    int (*finalize)(struct Bmi *);
    int (*unused[16])(void);
    int (*get_value)(struct Bmi *, const char *, void *);
    int (*rest[20])(void);
} Bmi;

#include "lamina_bmi.h"

TEST(traps_and_the_locale_stay_and_change_nothing) {
    write_file("flux.csv", "t,f\n0,0.25\n9.5,0.25\n");
    const char *path = write_file(
        "case.yaml",
        "layers: {count: 2, thickness: 0.5}\nfields: {q: {surface: {flux: f}, source: s}}\n"
        "case: {mesh: {columns: 1}, time: {step: 1, count: 2}, data: {q: log(z / 0.25), "
        "s: 1 / (1 + 1 / (t - 1)), f: {csv: flux.csv, t: t, value: f}}}");
    Bmi model;
    double q[2] = {0};
    register_bmi_lamina(&model);
    assert_int_equal(setenv("LOCPATH", BINARY_DIR, 1), 0);
    assert_non_null(setlocale(LC_NUMERIC, "comma"));
    feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
    const int traps = fegetexcept();
    const bool well =
        model.initialize(&model, path) == BMI_SUCCESS && model.update(&model) == BMI_SUCCESS &&
        model.update_until(&model, 2) == BMI_SUCCESS &&
        model.get_value(&model, "q", q) == BMI_SUCCESS && model.finalize(&model) == BMI_SUCCESS;
    assert_int_equal(fegetexcept(), traps);
    fesetenv(FE_DFL_ENV);
    assert_string_equal(localeconv()->decimal_point, ",");
    assert_true(well);
    assert_near(q[0], 0.5, 1e-14);
    assert_near(q[1], log(3) + 0.5 + 1, 1e-14);
}

TEST_MAIN(false, T(traps_and_the_locale_stay_and_change_nothing))
