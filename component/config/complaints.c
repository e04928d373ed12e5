/* Messages that name an entry's file, line and key. */
#include "config/entry.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static void append_text(char *text, size_t size, const char *separator, const char *word) {
    const size_t used = strlen(text);
    (void)snprintf(text + used, size - used, "%s%s", used ? separator : "", word);
}

void lm_entry_path(const lamina_entry *entry, char *path, size_t size) {
    path[0] = '\0';
    if (entry->parent)
        lm_entry_path(entry->parent, path, size);
    if (entry->key[0])
        append_text(path, size, ".", entry->key);
}

void lm_entry_complain(const lamina_entry *entry, const char *format, ...) {
    char reason[LM_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(reason, sizeof reason, format, arguments);
    va_end(arguments);

    char path[LM_MESSAGE_SIZE / 2];
    lm_entry_path(entry, path, sizeof path);
    const char *colon = path[0] ? ": " : "";
    if (entry->line > 0)
        lm_set_message("%s:%d: %s%s%s", entry->origin, entry->line, path, colon, reason);
    else
        lm_set_message("%s: %s%s%s", entry->origin, path, colon, reason);
}

lamina_status lamina_entry_reject(const lamina_entry *entry, const char *reason) {
    LM_TRY(LM_REQUIRE(reason));
    return entry ? LM_REJECT(entry, "%s", reason) : LM_FAIL(LAMINA_BAD_CONFIG, "%s", reason);
}

/* Levenshtein's distance, ignoring case, between the starts of two words. */
static size_t edit_distance(const char *a, const char *b) {
    size_t row[LM_MAX_KEY_LENGTH + 1];
    const size_t width = strnlen(b, LM_MAX_KEY_LENGTH);
    for (size_t j = 0; j <= width; j++)
        row[j] = j;
    for (size_t i = 0; a[i] && i < LM_MAX_KEY_LENGTH; i++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= width; j++) {
            const bool differ = tolower((unsigned char)a[i]) != tolower((unsigned char)b[j - 1]);
            const size_t replace = diagonal + differ;
            const size_t shift = (row[j] < row[j - 1] ? row[j] : row[j - 1]) + 1;
            diagonal = row[j];
            row[j] = replace < shift ? replace : shift;
        }
    }
    return row[width];
}

lamina_status lm_entry_reject_word(const lamina_entry *entry, const char *what, const char *word,
                                   const char *const *known) {
    char list[LM_MESSAGE_SIZE / 2] = "";
    const char *nearest = NULL;
    size_t shortest = strlen(word) / 4 + 2;
    for (; *known; known++) {
        append_text(list, sizeof list, ", ", *known);
        const size_t distance = edit_distance(word, *known);
        if (distance < shortest) {
            shortest = distance;
            nearest = *known;
        }
    }
    if (nearest)
        return LM_REJECT(entry, "unknown %s '%s'; did you mean '%s'?", what, word, nearest);
    return LM_REJECT(entry, "unknown %s '%s'; expected one of: %s", what, word, list);
}

lamina_status lamina_entry_check_keys(const lamina_entry *entry, const char *const *keys) {
    LM_TRY(LM_REQUIRE(entry));
    LM_TRY(LM_REQUIRE(keys));
    if (entry->kind != LAMINA_MAPPING)
        return LM_REJECT(entry, "expected a mapping, such as {%s: ...}", keys[0] ? keys[0] : "key");
    for (int i = 0; i < entry->count; i++) {
        const lamina_entry *item = entry->items[i];
        const char *const *key = keys;
        while (*key && strcmp(*key, item->key) != 0)
            key++;
        if (!*key)
            return lm_entry_reject_word(item, "key", item->key, keys);
    }
    return LAMINA_OK;
}
