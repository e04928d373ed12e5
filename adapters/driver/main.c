/* The `lamina` command. */
#include "run.h"

#include <stdio.h>
#include <string.h>

enum { EXIT_OK, EXIT_FAILED, EXIT_BAD_INPUT };

static const char usage[] = "Usage: lamina run CASE [--set key.path=value]... [--json]\n"
                            "       lamina --help | --version\n"
                            "\n"
                            "Runs the YAML case in CASE, alone or under mpiexec.\n"
                            "  --set key.path=value  replace or add a setting; the value is YAML\n"
                            "  --json                print the results as one JSON object\n"
                            "\n"
                            "Exit status: 0 on success, 1 if the solve failed, 2 on bad input.\n";

static lamina_status read_options(int count, char **words, options *given) {
    if (count < 2 || strcmp(words[1], "run") != 0)
        return FAIL(LAMINA_BAD_ARGUMENT, "%s\n%s",
                    count < 2 ? "no command" : format_text("unknown command '%s'", words[1]),
                    usage);
    given->overrides = NEW(const char *, count);
    for (int i = 2; i < count; i++) {
        const char *word = words[i];
        if (strcmp(word, "--json") == 0)
            given->json = true;
        else if (strcmp(word, "--set") == 0)
            given->overrides[given->override_count++] = i + 1 < count ? words[++i] : "";
        else if (strncmp(word, "--set=", strlen("--set=")) == 0)
            given->overrides[given->override_count++] = word + strlen("--set=");
        else if (word[0] == '-' || given->path)
            return FAIL(LAMINA_BAD_ARGUMENT, "unexpected argument '%s'\n%s", word, usage);
        else
            given->path = word;
    }
    return given->path ? LAMINA_OK : FAIL(LAMINA_BAD_ARGUMENT, "no case file\n%s", usage);
}

static lamina_status run_command(const options *given, model *self) {
    results outcome;
    TRY(open_model(given, self));
    TRY(check_output(self));
    TRY(run_model(self, world_rank() == 0, &outcome));
    TRY(write_output(self, &outcome));
    if (world_rank() != 0)
        return LAMINA_OK;
    (given->json ? print_json : print_summary)(self, &outcome);
    if (fflush(stdout) != 0)
        return FAIL(LAMINA_DEPENDENCY_FAILED, "cannot write to standard output");
    return LAMINA_OK;
}

static int exit_status(lamina_status status) {
    if (status == LAMINA_OK)
        return EXIT_OK;
    const bool input_is_valid =
        status > 0 || status == LAMINA_NO_MEMORY || status == LAMINA_DEPENDENCY_FAILED;
    return input_is_valid ? EXIT_FAILED : EXIT_BAD_INPUT;
}

static bool answer_question(int count, char **words) {
    for (int i = 1; i < count; i++) {
        if (strcmp(words[i], "--help") == 0 || strcmp(words[i], "-h") == 0)
            return printf("%s", usage) > 0;
        if (strcmp(words[i], "--version") == 0)
            return printf("lamina %s\n", lamina_version()) > 0;
    }
    return false;
}

int main(int argc, char **argv) {
    if (answer_question(argc, argv))
        return EXIT_OK;
    MPI_Init(&argc, &argv);
    options given = {0};
    model self = {0};
    lamina_status status = read_options(argc, argv, &given);
    if (status == LAMINA_OK)
        status = run_command(&given, &self);
    if (status != LAMINA_OK && world_rank() == 0)
        (void)fprintf(stderr, "lamina: %s\n", lamina_error_message());
    close_model(&self);
    release_all();
    MPI_Finalize();
    return exit_status(status);
}
