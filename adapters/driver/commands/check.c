/* `lamina check`: everything up to the first step, which checks the data, and the settings in
 * force. */
#include "commands/commands.h"

#include <stdio.h>
#include <string.h>

static void print_word(const char *text) {
    if (text[0] && text[0] != '-' &&
        !text[strspn(text, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-")])
        printf("%s", text);
    else
        print_string(text);
}

/* Flow style serves JSON and YAML alike. */
static void print_flow(const lamina_entry *entry, bool json) {
    const char *text = lamina_entry_text(entry);
    const lamina_entry_kind kind = lamina_entry_kind_of(entry);
    double number = 0;
    if (kind == LAMINA_SCALAR) {
        const bool numeric = lamina_entry_number(entry, &number) == LAMINA_OK;
        if (numeric && json)
            print_number("", number);
        else if (numeric || strcmp(text, "true") == 0 || strcmp(text, "false") == 0)
            printf("%s", text);
        else
            (json ? print_string : print_word)(text);
        return;
    }
    printf(kind == LAMINA_LIST ? "[" : "{");
    for (int i = 0; i < lamina_entry_count(entry); i++) {
        printf("%s", i > 0 ? ", " : "");
        if (kind == LAMINA_MAPPING) {
            (json ? print_string : print_word)(lamina_entry_key(lamina_entry_at(entry, i)));
            printf(": ");
        }
        print_flow(lamina_entry_at(entry, i), json);
    }
    printf(kind == LAMINA_LIST ? "]" : "}");
}

static void print_block(const lamina_entry *mapping, int depth) {
    for (int i = 0; i < lamina_entry_count(mapping); i++) {
        const lamina_entry *entry = lamina_entry_at(mapping, i);
        const bool nested = depth < 2 && lamina_entry_kind_of(entry) == LAMINA_MAPPING &&
                            lamina_entry_count(entry) > 0;
        printf("%*s", 2 * depth, "");
        print_word(lamina_entry_key(entry));
        printf(nested ? ":\n" : ": ");
        if (nested) {
            print_block(entry, depth + 1);
        } else {
            print_flow(entry, false);
            printf("\n");
        }
    }
}

lamina_status check_command(const options *given, model *self) {
    results outcome;
    TRY(open_model(given, self));
    TRY(check_output(self));
    self->setup.step_count = 1;
    TRY(run_model(self, false, &outcome));
    if (world_rank() != 0)
        return LAMINA_OK;
    if (given->json) {
        print_flow(lamina_settings(self->instance), true);
        printf("\n");
    } else {
        printf("# The case is valid: %lld columns. These settings are in force.\n",
               (long long)self->whole.columns.node_count);
        print_mesh(self, "# ");
        print_block(lamina_settings(self->instance), 0);
    }
    return LAMINA_OK;
}
