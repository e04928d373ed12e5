#include "checks.h"

typedef struct block {
    struct block *next;
    max_align_t data[];
} block;

static block *blocks;
static const char *context = "";
static uint64_t generator;

void set_context(const char *description) {
    context = description;
}

static void fail_here(const char *reason, const char *file, int line) {
    fail_test(text("%s\n%s", reason, context), file, line);
}

void check_mentions(const char *message, const char *words, const char *file, int line) {
    for (const char *word = words; *word;) {
        const int length = (int)strcspn(word, "|");
        if (!strstr(message, text("%.*s", length, word)))
            fail_here(text("\"%s\" does not mention \"%.*s\"", message, length, word), file, line);
        word += length + (word[length] == '|');
    }
}

void check_status(lamina_status status, lamina_status expected, const char *words, const char *file,
                  int line) {
    if (status != expected)
        fail_here(text("status %d, not %d: %s", status, expected, lamina_error_message()), file,
                  line);
    check_mentions(lamina_error_message(), words, file, line);
}

void check_between(double value, double low, double high, const char *what, const char *file,
                   int line) {
    if (!(value >= low && value <= high))
        fail_here(text("%s is %.17g, outside [%.17g, %.17g]", what, value, low, high), file, line);
}

void *keep(size_t count, size_t size) {
    block *added = calloc(1, sizeof *added + count * size);
    if (!added)
        abort();
    added->next = blocks;
    blocks = added;
    return added->data;
}

char *text(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *result = keep(size, 1);
    va_start(arguments, format);
    (void)vsnprintf(result, size, format, arguments);
    va_end(arguments);
    return result;
}

double *filled(int count, double value) {
    double *values = keep((size_t)count, sizeof *values);
    for (int i = 0; i < count; i++)
        values[i] = value;
    return values;
}

double *copy_of(const double *values, int count) {
    return memcpy(filled(count, 0), values, (size_t)count * sizeof *values);
}

double largest_difference(const double *a, const double *b, int count) {
    double largest = 0;
    for (int i = 0; i < count; i++)
        largest = isnan(a[i] - b[i]) ? INFINITY : fmax(largest, fabs(a[i] - b[i]));
    return largest;
}

void seed(uint64_t value) {
    generator = value;
}

/* SplitMix64. */
double uniform(double low, double high) {
    uint64_t bits = generator += 0x9e3779b97f4a7c15U;
    bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebU;
    return low + (high - low) * ldexp((double)((bits ^ (bits >> 31U)) >> 11U), -53);
}

double log_uniform(double low, double high) {
    return exp(uniform(log(low), log(high)));
}

int one_of(int count) {
    return (int)uniform(0, count);
}

double *random_values(int count, double low, double high) {
    double *values = filled(count, 0);
    for (int i = 0; i < count; i++)
        values[i] = low > 0 ? log_uniform(low, high) : uniform(low, high);
    return values;
}
