/* The `lamina` command. */
#include "commands/commands.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { EXIT_OK, EXIT_FAILED, EXIT_BAD_INPUT };

enum { USUAL_LEVELS = 3, MOST_LEVELS = 9 };

static const char usage[] =
    "Usage: lamina COMMAND CASE [OPTION]...\n"
    "       lamina --help | --version\n"
    "\n"
    "Commands on the YAML case in CASE, alone or under mpiexec:\n"
    "  run       run it\n"
    "  check     validate it by one step, write nothing, and print the settings in force\n"
    "  converge  refine it, and print the errors and their orders\n"
    "\n"
    "  --set key.path=value  replace or add a setting; the value is YAML\n"
    "  --json                print the results as one JSON object\n"
    "  --levels N            for converge: the number of resolutions, 2 to 9 (default: 3)\n"
    "\n"
    "Exit status: 0 on success, 1 if the solve failed, 2 on bad input.\n";

static lamina_status read_levels(const char *text, options *given) {
    given->levels = strlen(text) == 1 ? text[0] - '0' : 0;
    if (given->levels < 2 || given->levels > MOST_LEVELS)
        return FAIL(LAMINA_BAD_ARGUMENT, "--levels takes 2 to %d, not '%s'", MOST_LEVELS, text);
    return LAMINA_OK;
}

static lamina_status read_options(int count, char **words, options *given) {
    given->levels = strcmp(words[1], "converge") == 0 ? USUAL_LEVELS : 0;
    given->overrides = NEW(const char *, count);
    for (int i = 2; i < count; i++) {
        const char *word = words[i];
        if (strcmp(word, "--json") == 0)
            given->json = true;
        else if (strcmp(word, "--set") == 0)
            given->overrides[given->override_count++] = i + 1 < count ? words[++i] : "";
        else if (strncmp(word, "--set=", strlen("--set=")) == 0)
            given->overrides[given->override_count++] = word + strlen("--set=");
        else if (given->levels && strcmp(word, "--levels") == 0)
            TRY(read_levels(i + 1 < count ? words[++i] : "", given));
        else if (given->levels && strncmp(word, "--levels=", strlen("--levels=")) == 0)
            TRY(read_levels(word + strlen("--levels="), given));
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
    TRY(write_drawings(self, &outcome));
    if (world_rank() == 0)
        (given->json ? print_json : print_summary)(self, &outcome);
    return LAMINA_OK;
}

static lamina_status obey(int count, char **words, model *self) {
    static const struct {
        const char *name;
        lamina_status (*call)(const options *, model *);
    } commands[] = {
        {"run", run_command}, {"check", check_command}, {"converge", converge_command}, {0}};
    if (count < 2)
        return FAIL(LAMINA_BAD_ARGUMENT, "no command\n%s", usage);
    int c = 0;
    while (commands[c].name && strcmp(commands[c].name, words[1]) != 0)
        c++;
    if (!commands[c].name)
        return FAIL(LAMINA_BAD_ARGUMENT, "unknown command '%s'\n%s", words[1], usage);
    options given = {0};
    TRY(read_options(count, words, &given));
    const lamina_status status = commands[c].call(&given, self);
    const bool is_reported = status == LAMINA_OK && (commands[c].call == run_command || given.json);
    for (const warning *at = first_warning(); at && !is_reported && world_rank() == 0;
         at = at->next)
        (void)fprintf(stderr, "lamina: warning: %s\n", at->text);
    TRY(status);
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
    static workspace space;
    space.comm = MPI_COMM_WORLD;
    enter_workspace(&space);
    model self = {0};
    const lamina_status status = obey(argc, argv, &self);
    if (status != LAMINA_OK && world_rank() == 0)
        (void)fprintf(stderr, "lamina: %s\n", lamina_error_message());
    close_model(&self);
    release_all();
    MPI_Finalize();
    /* After a failed write, HDF5 crashes in the handler that it has left for exit. */
    if (status == LAMINA_DEPENDENCY_FAILED)
        _Exit(EXIT_FAILED);
    return exit_status(status);
}
