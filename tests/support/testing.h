/* What the test programs of the whole component share: cmocka and MPI. */
#ifndef TESTS_TESTING_H
#define TESTS_TESTING_H

#include "checks.h"
#include "lamina.h"

#include <setjmp.h>

#include <cmocka.h>

int world_rank(void);
int world_size(void);

extern const char *const vertical_schemes[5];

/* Starts MPI if asked, runs the tests and gives main's result. */
int run_suite(const struct CMUnitTest *tests, int count, bool with_mpi);

#define TEST_MAIN(with_mpi, ...)                                                                   \
    int main(void) {                                                                               \
        const struct CMUnitTest tests[] = {__VA_ARGS__};                                           \
        return run_suite(tests, COUNT(tests), with_mpi);                                           \
    }
#define TEST(name) static void name(void **state __attribute__((unused)))
#define T(name) cmocka_unit_test(name)

#endif
