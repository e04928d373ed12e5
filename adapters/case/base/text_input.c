#include "base/text_input.h"

#include <errno.h>
#include <iconv.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { PART_SIZE = 1 << 18 };

static lamina_status read_bytes(text_file *file) {
    struct stat facts;
    if (stat(file->path, &facts) == 0 && !S_ISREG(facts.st_mode))
        return REJECT(file->entry, "%s is not a file", file->path);
    FILE *stream = fopen(file->path, "rb");
    if (!stream || fstat(fileno(stream), &facts) != 0) {
        const int cause = errno;
        if (stream)
            (void)fclose(stream);
        return REJECT(file->entry, "cannot read %s: %s", file->path, strerror(cause));
    }
    file->size = facts.st_size;
    if (file->size > INT32_MAX) {
        (void)fclose(stream);
        return REJECT(file->entry, "%s is larger than 2 GiB", file->path);
    }
    file->rest = NEW(char, file->size + 1);
    const bool whole = fread(file->rest, 1, (size_t)file->size, stream) == (size_t)file->size;
    (void)fclose(stream);
    return whole ? LAMINA_OK : REJECT(file->entry, "cannot read all of %s", file->path);
}

/* To UTF-8. Returns false, and changes nothing, if the text is not in that encoding. */
static bool decode(text_file *file, const char *encoding) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return false;
    char *from = file->rest;
    char *decoded = NEW(char, 3 * file->size + 1);
    char *to = decoded;
    size_t left = (size_t)file->size;
    size_t room = 3 * left;
    const bool valid = iconv(converter, &from, &left, &to, &room) != (size_t)-1;
    iconv_close(converter);
    if (valid) {
        file->rest = decoded;
        file->size = to - decoded;
    }
    return valid;
}

lamina_status open_text(const lamina_entry *entry, const char *path, text_file *file) {
    *file = (text_file){.entry = entry, .path = path, .line = NEW(char, 1)};
    TRY(read_bytes(file));
    const bool wide =
        strncmp(file->rest, "\xff\xfe", 2) == 0 || strncmp(file->rest, "\xfe\xff", 2) == 0;
    if (wide && !decode(file, "UTF-16"))
        return REJECT(entry, "%s starts as UTF-16, but is not", path);
    if (!wide && !decode(file, "UTF-8"))
        decode(file, "ISO-8859-1");
    if ((int64_t)strlen(file->rest) < file->size)
        return REJECT(entry, "%s is binary, or UTF-16 without its mark; save it as text", path);
    if (strncmp(file->rest, "\xef\xbb\xbf", 3) == 0)
        file->rest += 3;
    return LAMINA_OK;
}

/* Ends the part at its last line break, or else between two words. */
static bool load_part(text_file *file) {
    FILE *stream = file->part && file->taken < file->size ? fopen(file->path, "rb") : NULL;
    if (!stream)
        return false;
    char *part = file->rest = file->part;
    const size_t length =
        fseeko(stream, file->taken, SEEK_SET) == 0 ? fread(part, 1, PART_SIZE, stream) : 0;
    (void)fclose(stream);
    part[length] = '\0';
    char *end = NULL;
    for (const char *mark = "\n\r \t"; length == PART_SIZE && *mark && !end; mark++)
        end = strrchr(part, *mark);
    file->taken = end ? file->taken + (end - part) + 1 : file->size;
    if (end)
        end[end > part && end[-1] == '\r' ? -1 : 0] = '\0';
    return true;
}

lamina_status open_text_in_parts(const lamina_entry *entry, const char *path, text_file *file) {
    struct stat facts;
    if (stat(path, &facts) != 0 || !S_ISREG(facts.st_mode) || facts.st_size <= PART_SIZE)
        return open_text(entry, path, file);
    *file = (text_file){entry, path, facts.st_size, .line = NEW(char, 1),
                        .part = NEW(char, PART_SIZE + 1)};
    const bool is_ascii = load_part(file) && file->rest[0] > 0 && file->rest[0] < 127;
    return is_ascii ? LAMINA_OK : open_text(entry, path, file);
}

text_file part_at(const text_file *file, double share) {
    return (text_file){file->entry,
                       file->path,
                       file->size,
                       .line = NEW(char, 1),
                       .part = NEW(char, PART_SIZE + 1),
                       .taken = (int64_t)(share * (double)file->size)};
}

bool next_line(text_file *file) {
    while (file->rest || load_part(file)) {
        char *end = file->rest + strcspn(file->rest, "\r\n");
        file->line = file->rest;
        file->rest = *end ? end + 1 + (end[0] == '\r' && end[1] == '\n') : NULL;
        file->number++;
        *end = '\0';
        if (file->line[strspn(file->line, " \t")])
            return true;
    }
    return false;
}

lamina_status need_line(text_file *file, const char *what) {
    return next_line(file) ? LAMINA_OK
                           : REJECT_LINE(file, "the file ends where %s should be", what);
}

text_file peek_at(const text_file *file) {
    text_file copy = *file;
    copy.rest = format_text("%.8192s", file->rest ? file->rest : "");
    copy.line = NEW(char, 1);
    copy.part = NULL;
    return copy;
}

bool parse_number(const char *text, double *value) {
    char digits[128];
    const size_t length = strspn(text, "0123456789+-.eEdD");
    if (length == 0 || length >= sizeof digits || text[length])
        return false;
    char *exponent = strpbrk(memcpy(digits, text, length + 1), "dD");
    if (exponent)
        *exponent = 'e';
    char *end = NULL;
    *value = strtod(digits, &end);
    return *end == '\0' && isfinite(*value);
}

const char *take_word(text_file *file) {
    char *word = file->line + strspn(file->line, file->commas ? " \t," : " \t");
    char *end = word + strcspn(word, file->commas ? " \t!=," : " \t!=");
    file->line = *end ? end + 1 : end;
    *end = '\0';
    return word;
}

lamina_status take_number(text_file *file, const char *what, double *value) {
    const char *word = take_word(file);
    return parse_number(word, value) ? LAMINA_OK
                                     : REJECT_LINE(file, "expected %s, not '%.40s'", what, word);
}

lamina_status take_integer(text_file *file, const char *what, int64_t *value) {
    double number = 0;
    TRY(take_number(file, what, &number));
    if (number != floor(number) || fabs(number) > 1e15)
        return REJECT_LINE(file, "expected %s, a whole number, not %g", what, number);
    *value = (int64_t)number;
    return LAMINA_OK;
}

lamina_status take_count(text_file *file, const char *what, int64_t *count) {
    TRY(take_integer(file, what, count));
    if (*count < 0 || *count > file->size / 2)
        return REJECT_LINE(file, "%s is %lld, which this file cannot hold", what,
                           (long long)*count);
    return LAMINA_OK;
}
