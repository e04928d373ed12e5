/* From libyaml's events to entries, with aliases and merge keys expanded. Events, unlike libyaml's
 * loader, let the limits of entry.h stop a hostile file early. */
#include "config/entry.h"

#include <string.h>
#include <yaml.h>

typedef struct anchor {
    const char *name;
    const lamina_entry *entry;
    struct anchor *next;
} anchor;

typedef struct {
    lamina_config *config;
    yaml_parser_t parser;
    yaml_event_t event;
    lamina_entry *target;
    bool numbered; /* whether lines mean anything to the user */
    const char *text;
    size_t length;
    anchor *anchors;
    int anchor_count;
} reader;

static lamina_status read_value(reader *in, lamina_entry *entry);

static int line_of(const reader *in, size_t libyaml_line) {
    return in->numbered ? (int)libyaml_line + 1 : 0;
}

/* For causes that an editor does not show, up to the end of the line that failed. */
static const char *hidden_cause(const reader *in, size_t line) {
    if (in->parser.error == YAML_READER_ERROR)
        return "; save the file as UTF-8 text";
    bool indents = true;
    for (size_t at = 0, here = 0; at < in->length && here <= line; at++) {
        const char *next = in->text + at;
        if (here == line && indents && *next == '\t')
            return "; indent with spaces, and not with tabs";
        if (here + 1 >= line && at + 1 < in->length && memcmp(next, "\xc2\xa0", 2) == 0)
            return "; this line or the one before has a no-break space, which is no space to YAML";
        indents = *next == '\n' || (indents && *next == ' ');
        here += *next == '\n';
    }
    return "";
}

static lamina_status syntax_error(const reader *in) {
    const yaml_parser_t *parser = &in->parser;
    if (parser->error == YAML_MEMORY_ERROR)
        return LM_OUT_OF_MEMORY();
    size_t line = parser->problem_mark.line;
    if (parser->error == YAML_READER_ERROR)
        for (size_t i = 0; i < parser->problem_offset; i++)
            line += in->text[i] == '\n';
    lamina_entry place = *in->target;
    place.line = line_of(in, line);
    if (parser->context && in->numbered)
        return LM_REJECT(&place, "not valid YAML: %s %s from line %d%s", parser->problem,
                         parser->context, line_of(in, parser->context_mark.line),
                         hidden_cause(in, line));
    return LM_REJECT(&place, "not valid YAML: %s%s", parser->problem, hidden_cause(in, line));
}

static lamina_status advance(reader *in) {
    yaml_event_delete(&in->event);
    return yaml_parser_parse(&in->parser, &in->event) ? LAMINA_OK : syntax_error(in);
}

static const char *keep(reader *in, const yaml_char_t *text) {
    return lm_pool_text(&in->config->pool, (const char *)text, strlen((const char *)text));
}

/* An entry at the current event. */
static lamina_entry here(const reader *in, const char *key) {
    return (lamina_entry){
        .key = key, .origin = in->target->origin, .line = line_of(in, in->event.start_mark.line)};
}

static lamina_status read_alias(reader *in, lamina_entry *entry) {
    const char *name = (const char *)in->event.data.alias.anchor;
    for (const anchor *known = in->anchors; known; known = known->next)
        if (strcmp(known->name, name) == 0)
            return lm_entry_copy(in->config, known->entry, entry);
    return LM_REJECT(entry, "no complete anchor '&%s' comes before this alias", name);
}

static lamina_status read_scalar(reader *in, lamina_entry *entry) {
    const char *text = (const char *)in->event.data.scalar.value;
    if (strlen(text) != in->event.data.scalar.length)
        return LM_REJECT(entry, "the value holds a null character");
    const bool plain = in->event.data.scalar.style == YAML_PLAIN_SCALAR_STYLE;
    if (plain && (strcmp(text, "~") == 0 || strcmp(text, "null") == 0))
        return LAMINA_OK;
    entry->text = keep(in, in->event.data.scalar.value);
    if (plain && (strcmp(text, "TRUE") == 0 || strcmp(text, "True") == 0))
        entry->text = "true";
    if (plain && (strcmp(text, "FALSE") == 0 || strcmp(text, "False") == 0))
        entry->text = "false";
    return lm_pool_status(&in->config->pool);
}

static lamina_status read_list(reader *in, lamina_entry *list) {
    list->kind = LAMINA_LIST;
    LM_TRY(advance(in));
    while (in->event.type != YAML_SEQUENCE_END_EVENT) {
        const lamina_entry place = here(in, "");
        lamina_entry *item = NULL;
        LM_TRY(lm_entry_add(in->config, list, &place, &item));
        LM_TRY(read_value(in, item));
        LM_TRY(advance(in));
    }
    return LAMINA_OK;
}

static lamina_status read_pair(reader *in, lamina_entry *mapping) {
    lamina_entry place = here(in, "");
    place.parent = mapping;
    if (in->event.type != YAML_SCALAR_EVENT || in->event.data.scalar.length > LM_MAX_KEY_LENGTH)
        return LM_REJECT(&place, "a key must be text of at most %d bytes", LM_MAX_KEY_LENGTH);
    place.key = keep(in, in->event.data.scalar.value);
    LM_TRY(lm_pool_status(&in->config->pool));
    const lamina_entry *earlier = lm_entry_child(mapping, place.key, strlen(place.key));
    if (earlier)
        return LM_REJECT(&place, "repeated key, first given on line %d", earlier->line);
    lamina_entry *item = NULL;
    LM_TRY(lm_entry_add(in->config, mapping, &place, &item));
    LM_TRY(advance(in));
    return read_value(in, item);
}

/* Adds the keys of `source` that `mapping` lacks. */
static lamina_status merge(reader *in, lamina_entry *mapping, const lamina_entry *source) {
    if (source->kind == LAMINA_SCALAR)
        return LM_REJECT(source, "only mappings can be merged");
    for (int i = 0; i < source->count; i++) {
        const lamina_entry *item = source->items[i];
        lamina_entry *copy = NULL;
        if (source->kind == LAMINA_LIST) {
            LM_TRY(merge(in, mapping, item));
        } else if (!lm_entry_child(mapping, item->key, strlen(item->key))) {
            LM_TRY(lm_entry_add(in->config, mapping, item, &copy));
            LM_TRY(lm_entry_copy(in->config, item, copy));
        }
    }
    return LAMINA_OK;
}

static lamina_status expand_merge_key(reader *in, lamina_entry *mapping) {
    const lamina_entry *source = lm_entry_child(mapping, "<<", 2);
    if (!source)
        return LAMINA_OK;
    int kept = 0;
    for (int i = 0; i < mapping->count; i++)
        if (mapping->items[i] != source)
            mapping->items[kept++] = mapping->items[i];
    mapping->count = kept;
    return merge(in, mapping, source);
}

static lamina_status read_mapping(reader *in, lamina_entry *mapping) {
    mapping->kind = LAMINA_MAPPING;
    LM_TRY(advance(in));
    while (in->event.type != YAML_MAPPING_END_EVENT) {
        LM_TRY(read_pair(in, mapping));
        LM_TRY(advance(in));
    }
    return expand_merge_key(in, mapping);
}

/* The anchor counts only once its value is complete, so that no value can contain itself. */
static lamina_status read_anchored(reader *in, lamina_entry *entry, const yaml_char_t *name,
                                   lamina_status (*read)(reader *, lamina_entry *)) {
    if (!name)
        return read(in, entry);
    if (++in->anchor_count > LM_MAX_KEYS)
        return LM_REJECT(entry, "more than %d anchors", LM_MAX_KEYS);
    anchor *added = LM_NEW(&in->config->pool, anchor, 1);
    const char *kept = keep(in, name);
    LM_TRY(lm_pool_status(&in->config->pool));
    LM_TRY(read(in, entry));
    *added = (anchor){kept, entry, in->anchors};
    in->anchors = added;
    return LAMINA_OK;
}

static lamina_status read_value(reader *in, lamina_entry *entry) {
    switch (in->event.type) {
    case YAML_ALIAS_EVENT:
        return read_alias(in, entry);
    case YAML_SCALAR_EVENT:
        return read_anchored(in, entry, in->event.data.scalar.anchor, read_scalar);
    case YAML_SEQUENCE_START_EVENT:
        return read_anchored(in, entry, in->event.data.sequence_start.anchor, read_list);
    default:
        return read_anchored(in, entry, in->event.data.mapping_start.anchor, read_mapping);
    }
}

static lamina_status read_stream(reader *in) {
    LM_TRY(advance(in));
    LM_TRY(advance(in));
    if (in->event.type == YAML_STREAM_END_EVENT)
        return LAMINA_OK;
    LM_TRY(advance(in));
    LM_TRY(read_value(in, in->target));
    LM_TRY(advance(in));
    LM_TRY(advance(in));
    const lamina_entry place = here(in, "");
    if (in->event.type != YAML_STREAM_END_EVENT)
        return LM_REJECT(&place, "a second YAML document starts here; there can be only one");
    return LAMINA_OK;
}

lamina_status lm_yaml_read(lamina_config *config, const char *text, size_t length,
                           lamina_entry *target) {
    reader in = {.config = config,
                 .target = target,
                 .numbered = target->line > 0,
                 .text = text,
                 .length = length};
    if (!yaml_parser_initialize(&in.parser))
        return LM_OUT_OF_MEMORY();
    yaml_parser_set_input_string(&in.parser, (const unsigned char *)text, length);
    const lamina_status status = read_stream(&in);
    yaml_event_delete(&in.event);
    yaml_parser_delete(&in.parser);
    return status;
}
