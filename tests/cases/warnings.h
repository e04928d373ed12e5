/* Checking what a run warns of. */
#ifndef TESTS_WARNINGS_H
#define TESTS_WARNINGS_H

#include "command.h"

/* Runs the case, whose warnings must have these words. With "", it must have none. */
static inline const lamina_entry *run_warned(const char *arguments, const char *words) {
    const lamina_entry *run = run_json(1, arguments);
    const lamina_entry *warnings = lamina_entry_find(run, "warnings");
    const char *all = "";
    for (int i = 0; i < lamina_entry_count(warnings); i++)
        all = text("%s%s\n", all, lamina_entry_text(lamina_entry_at(warnings, i)));
    assert_mentions(all, words);
    if (!words[0])
        assert_string_equal(all, "");
    return run;
}

#endif
