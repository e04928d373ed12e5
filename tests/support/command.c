#include "command.h"

#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static const char *folder;

static void remove_folder(void) {
    /* NOLINTNEXTLINE(cert-env33-c): the shell is the user's way in */
    if (system(text("rm -rf '%s'", folder)) != 0)
        print_error("could not remove %s\n", folder);
}

const char *scratch(const char *name) {
    if (!folder) {
        folder = mkdtemp(text("%s/scratch-XXXXXX", BINARY_DIR));
        assert_non_null(folder);
        assert_int_equal(atexit(remove_folder), 0);
    }
    return text("%s/%s", folder, name);
}

const char *write_bytes(const char *name, const char *content, size_t length) {
    const char *path = scratch(name);
    FILE *file = fopen(path, "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(content, 1, length, file), length);
    assert_int_equal(fclose(file), 0);
    return path;
}

const char *write_file(const char *name, const char *content) {
    return write_bytes(name, content, strlen(content));
}

const char *read_file(const char *path) {
    struct stat information;
    assert_int_equal(stat(path, &information), 0);
    const size_t size = (size_t)information.st_size;
    char *content = keep(size + 1, 1);
    FILE *file = fopen(path, "rb");
    assert_non_null(file);
    assert_int_equal(fread(content, 1, size, file), size);
    assert_int_equal(fclose(file), 0);
    return content;
}

outcome run_shell(const char *command) {
    const char *out = scratch("stdout");
    const char *err = scratch("stderr");
    /* NOLINTNEXTLINE(cert-env33-c) */
    const int code = system(text("(%s) </dev/null >'%s' 2>'%s'", command, out, err));
    const outcome result = {WIFEXITED(code) ? WEXITSTATUS(code) : -1, read_file(out),
                            read_file(err)};
    set_context(text("%s\n%s", command, result.err));
    return result;
}

outcome run_lamina(int ranks, const char *arguments) {
    return run_shell(
        text("%s '%s' %s", ranks > 1 ? text("%s %d", MPIEXEC, ranks) : "", DRIVER, arguments));
}

const lamina_entry *parse_json(const char *json) {
    lamina_config **document = keep(1, sizeof(void *));
    assert_ok(lamina_config_parse(json, document));
    return lamina_config_root(*document);
}

const lamina_entry *run_json(int ranks, const char *arguments) {
    const outcome result = run_lamina(ranks, text("run %s --json", arguments));
    assert_between(result.status, 0, 0);
    assert_string_equal(result.err, "");
    return parse_json(result.out);
}

double number_at(const lamina_entry *root, const char *key) {
    double number = NAN;
    assert_ok(lamina_entry_number(lamina_entry_find(root, key), &number));
    return number;
}

double *numbers_at(const lamina_entry *root, const char *key) {
    const lamina_entry *list = lamina_entry_find(root, key);
    assert_int_equal(lamina_entry_kind_of(list), LAMINA_LIST);
    double *numbers = filled(lamina_entry_count(list), 0);
    for (int i = 0; i < lamina_entry_count(list); i++)
        assert_ok(lamina_entry_number(lamina_entry_at(list, i), &numbers[i]));
    return numbers;
}

void check_refused(const char *arguments, const char *words) {
    const outcome result = run_lamina(1, text("run %s", arguments));
    assert_mentions(result.err, words);
    assert_int_equal(result.status, 2);
}
