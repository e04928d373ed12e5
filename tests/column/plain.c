#include "plain.h"

void add(call *self, lamina_argument argument) {
    assert_between(self->count, 0, MOST_ARGUMENTS - 1);
    self->arguments[self->count++] = argument;
}

void add_number(call *self, lamina_role role, double number) {
    add(self, lamina_number(role, number));
}

void add_array(call *self, lamina_role role, const double *values, int count) {
    add(self, lamina_doubles(role, values, count, 0, 1));
}

call start_call(int columns, int layers, const double *h, lamina_scheme scheme) {
    call self = {columns, layers, .count = 0};
    add_array(&self, LAMINA_ARG_THICKNESS, h, layers);
    add_number(&self, LAMINA_ARG_SCHEME, scheme);
    return self;
}

lamina_status run(const call *self, double dt) {
    return lamina_diffuse(self->columns, 1, self->layers, dt, self->count, self->arguments);
}

double *solve_rows(row *rows, int count) {
    double *x = filled(count, 0);
    for (int k = 1; k < count; k++) {
        const long double factor = rows[k].below / rows[k - 1].own;
        rows[k].own -= factor * rows[k - 1].above;
        rows[k].load -= factor * rows[k - 1].load;
    }
    long double next = 0;
    for (int k = count - 1; k >= 0; k--) {
        next = (rows[k].load - rows[k].above * next) / rows[k].own;
        x[k] = (double)next;
    }
    return x;
}

void fail_test(const char *reason, const char *file, int line) {
    (void)fflush(stdout);
    (void)fprintf(stderr, "%s:%d: %s\n", file, line, reason);
    exit(EXIT_FAILURE);
}

int run_tests(const named_test *tests, int count) {
    const char *filter = getenv("LAMINA_TEST_FILTER");
    for (int t = 0; t < count; t++) {
        if (filter && strncmp(tests[t].name, filter, strcspn(filter, "*")) != 0)
            continue;
        printf("%s\n", tests[t].name);
        set_context("");
        tests[t].run();
    }
    return EXIT_SUCCESS;
}
