/* A YAML file as editors save it. */
#include "config/entry.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

static bool is_utf16(const char *text) {
    return strncmp(text, "\xff\xfe", 2) == 0 || strncmp(text, "\xfe\xff", 2) == 0;
}

/* The bytes in the UTF-8 character at `text`, which is terminated, or 0 if there is none. */
static size_t utf8_length(const char *text) {
    const unsigned char lead = (unsigned char)text[0];
    if (lead < 0x80)
        return 1;
    if (lead < 0xc2 || lead > 0xf4)
        return 0;
    const size_t length = 2U + (lead >= 0xe0) + (lead >= 0xf0);
    for (size_t i = 1; i < length; i++)
        if (((unsigned char)text[i] & 0xc0) != 0x80)
            return 0;
    return length;
}

/* Editors with a legacy code page leave bytes in comments that libyaml refuses. No code page need
 * be guessed for those. Elsewhere they stay, and libyaml reports their line. */
static void blank_legacy_comments(char *text, size_t length) {
    bool comment = false;
    char quote = '\0';
    for (size_t i = 0; i < length;) {
        const char letter = text[i];
        const bool starts_word = i == 0 || strchr(" \t\r\n[{,\xbf", text[i - 1]);
        if (letter == '\n' || letter == '\r') {
            comment = false;
            quote = '\0';
        } else if (quote) {
            if (letter == quote)
                quote = '\0';
        } else if (starts_word && !comment) {
            comment = letter == '#';
            if (letter == '"' || letter == '\'')
                quote = letter;
        }
        const size_t bytes = utf8_length(text + i);
        if (bytes == 0 && comment)
            text[i] = '?';
        i += bytes ? bytes : 1;
    }
}

static lamina_status unreadable(const char *path, int code) {
    char reason[128] = "";
    (void)strerror_r(code, reason, sizeof reason);
    return LM_FAIL(LAMINA_BAD_CONFIG, "%s: cannot read the file: %s", path, reason);
}

lamina_status lm_text_file_read(lm_pool *pool, const char *path, char **text, size_t *length) {
    /* Untouched pages cost nothing, and a pipe has no size to ask for. */
    *text = LM_NEW(pool, char, LM_MAX_FILE_BYTES + 2);
    LM_TRY(lm_pool_status(pool));
    FILE *file = fopen(path, "rb");
    if (!file)
        return unreadable(path, errno);
    *length = fread(*text, 1, LM_MAX_FILE_BYTES + 1, file);
    const int failure = ferror(file) ? errno : 0;
    (void)fclose(file);
    if (failure)
        return unreadable(path, failure);
    if (*length > LM_MAX_FILE_BYTES)
        return LM_FAIL(LAMINA_BAD_CONFIG, "%s: larger than %d MiB", path, LM_MAX_FILE_BYTES >> 20);
    if (!is_utf16(*text))
        blank_legacy_comments(*text, *length);
    return LAMINA_OK;
}
