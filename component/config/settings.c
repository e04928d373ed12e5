/* Walks a document along the key tables, building the effective document beside it. */
#include "config/settings.h"

#include <string.h>

/* Where the walk is. */
typedef struct {
    lm_settings *settings;
    const lamina_entry *given;
    lamina_entry *effective;
    char *target;
    lamina_location location;
    lm_field *field;                /* the one being read, if any */
    int component, component_count; /* of the vector being read */
} cursor;

static lamina_status read_section(cursor at, const lm_key *keys);

static lm_pool *pool_of(cursor at) {
    return &at.settings->effective.pool;
}

static const char *keep(cursor at, const char *text) {
    return lm_pool_text(pool_of(at), text, strlen(text));
}

static lamina_status descend(cursor *at, const lamina_entry *given) {
    const lamina_entry model = {
        .key = keep(*at, given->key), .origin = keep(*at, given->origin), .line = given->line};
    LM_TRY(lm_entry_add(&at->settings->effective, at->effective, &model, &at->effective));
    at->given = given;
    at->effective->kind = given->kind;
    at->effective->text = keep(*at, given->text);
    return lm_pool_status(pool_of(*at));
}

static lamina_status list_input(cursor at, lm_input *input) {
    char path[LM_MESSAGE_SIZE];
    lm_entry_path(at.effective, path, sizeof path);
    input->key = keep(at, path);
    input->location = at.location;
    lm_problem *problem = &at.settings->problem;
    input->index = problem->input_count++;
    problem->inputs[input->index] = input;
    return lm_pool_status(pool_of(at));
}

static lamina_status check_keys(const lamina_entry *given, const lm_key *keys) {
    const char *names[LM_MAX_SECTION_KEYS + 1] = {0};
    for (int i = 0; keys[i].name; i++)
        names[i] = keys[i].name;
    return lm_entry_is_empty(given) ? LAMINA_OK : lamina_entry_check_keys(given, names);
}

static lamina_status read_key(cursor at, const lm_key *row, const lamina_entry *given);

/* Returns whether there was a condition among the wall's own keys. */
static lamina_status read_condition(cursor at, const lm_key *keys, bool *any) {
    lm_wall *wall = (lm_wall *)at.target;
    const lm_key *chosen = NULL;
    for (const lm_key *key = keys; key->name; key++) {
        const lamina_entry *given = lamina_entry_find(at.given, key->name);
        if (!given)
            continue;
        if (chosen && (chosen->condition != key->condition || key->condition != LM_WALL_FLUX))
            return LM_REJECT(given, "cannot stand together with '%s'", chosen->name);
        chosen = key;
        wall->kind = key->condition;
        LM_TRY(read_key(at, key, given));
    }
    *any = chosen != NULL;
    return LAMINA_OK;
}

static lamina_status read_wall(cursor at, const lm_key *keys) {
    bool any = false;
    LM_TRY(check_keys(at.given, keys));
    LM_TRY(read_condition(at, keys, &any));
    return any ? LAMINA_OK : LM_REJECT(at.given, "expected a condition, such as {flux: 0}");
}

/* A key whose value is a mapping names a boundary tag. */
static lamina_status read_lateral(cursor at, const lm_key *keys) {
    lm_lateral *lateral = (lm_lateral *)at.target;
    lamina_entry own = *at.given;
    own.items = LM_NEW(pool_of(at), lamina_entry *, own.count);
    own.count = 0;
    lateral->tagged = LM_NEW(pool_of(at), lm_tagged_wall, at.given->count);
    LM_TRY(lm_pool_status(pool_of(at)));
    for (int i = 0; i < at.given->count; i++) {
        lamina_entry *item = at.given->items[i];
        if (item->kind != LAMINA_MAPPING || at.given->kind != LAMINA_MAPPING) {
            own.items[own.count++] = item;
            continue;
        }
        lm_tagged_wall *tagged = &lateral->tagged[lateral->tagged_count++];
        cursor below = at;
        LM_TRY(lm_check_name(item, item->key));
        LM_TRY(descend(&below, item));
        tagged->tag = below.effective->key;
        below.target = (char *)&tagged->wall;
        LM_TRY(read_wall(below, keys));
    }
    at.given = &own;
    return own.count == 0 && lateral->tagged_count > 0 ? LAMINA_OK : read_wall(at, keys);
}

/* A vector's entry is read once per component, under that component's name. */
static lamina_status read_field(cursor at, const lm_key *keys, const lamina_entry *given,
                                const char *name) {
    lm_problem *problem = &at.settings->problem;
    LM_TRY(lm_check_name(given, name));
    if (lamina_entry_find(at.effective, name))
        return LM_REJECT(given, "there is already a field '%s'", name);
    lamina_entry named = *given;
    named.key = name;
    LM_TRY(descend(&at, &named));
    at.given = given;
    lm_field *field = &problem->fields[problem->field_count++];
    field->name = at.effective->key;
    field->values =
        (lm_input){.role = LAMINA_ARG_FIELD, .name = field->name, .unit = "[q]", .varies = true};
    field->component = at.component;
    field->component_count = at.component_count;
    at.field = field;
    at.target = (char *)field;
    LM_TRY(list_input(at, &field->values));
    LM_TRY(read_section(at, keys));
    field->inputs = problem->inputs + field->values.index;
    field->input_count = problem->input_count - field->values.index;
    lm_place_inputs(field);
    return lm_check_field_settings(problem, field, given, at.settings->effective.root);
}

static lamina_status read_fields(cursor at, const lm_key *keys) {
    lm_problem *problem = &at.settings->problem;
    if (at.given->kind != LAMINA_MAPPING || at.given->count == 0)
        return LM_REJECT(at.given, "expected at least one field, such as "
                                   "{temperature: {vertical_diffusivity: 1e-4}}");
    problem->fields =
        LM_NEW(pool_of(at), lm_field, ((lm_index)at.given->count * LM_MAX_COMPONENTS));
    LM_TRY(lm_pool_status(pool_of(at)));
    for (int i = 0; i < at.given->count; i++) {
        const lamina_entry *given = at.given->items[i];
        const lamina_entry *names = lamina_entry_find(given, "components");
        if (names && (names->kind != LAMINA_LIST || names->count != LM_MAX_COMPONENTS))
            return LM_REJECT(names, "expected two names, such as [u, v]");
        at.component_count = names ? names->count : 1;
        for (at.component = 0; at.component < at.component_count; at.component++)
            LM_TRY(
                read_field(at, keys, given, names ? names->items[at.component]->text : given->key));
    }
    return LAMINA_OK;
}

static lamina_status read_coefficient(cursor at, lm_key key) {
    if (at.given->kind == LAMINA_LIST && key.per_component && at.component_count > 1) {
        if (at.given->count != at.component_count)
            return LM_REJECT(at.given, "expected one entry per component");
        at.effective->kind = at.given->items[at.component]->kind;
        at.effective->text = keep(at, at.given->items[at.component]->text);
        LM_TRY(lm_pool_status(pool_of(at)));
    }
    lm_input *input = (lm_input *)at.target;
    if (key.role >= LAMINA_ARG_GRAVITY)
        input = &at.field->parameters[key.role - LAMINA_ARG_GRAVITY];
    if (key.role >= LAMINA_ARG_GRAVITY && at.location == LAMINA_AT_SURFACE)
        return LM_REJECT(at.effective, "only the bottom has friction");
    if (key.role == LAMINA_ARG_SINK && at.field->implicit_sinks)
        key.low = -DBL_MAX;
    LM_TRY(lm_read_coefficient(at.effective, &key, input));
    return list_input(at, input);
}

static lamina_status read_key(cursor at, const lm_key *row, const lamina_entry *given) {
    const lm_key key = lm_complete_key(row, at.location);
    LM_TRY(descend(&at, given));
    at.target += key.offset;
    at.location = key.location;
    switch (key.type) {
    case LM_KEY_INTEGER:
    case LM_KEY_NUMBER:
        return lm_read_number(at.effective, &key, at.target);
    case LM_KEY_CHOICE:
    case LM_KEY_SWITCH:
        return lm_read_choice(at.effective, &key, at.target);
    case LM_KEY_COEFFICIENT:
        return read_coefficient(at, key);
    case LM_KEY_LATERAL:
        return read_lateral(at, key.keys);
    case LM_KEY_WALL:
        return read_wall(at, key.keys);
    case LM_KEY_FIELDS:
        return read_fields(at, key.keys);
    default:
        return read_section(at, key.keys);
    }
}

static lamina_status read_default(cursor at, const lm_key *row) {
    const lm_key key = lm_complete_key(row, at.location);
    if (!key.fallback)
        return key.optional
                   ? LAMINA_OK
                   : LM_REJECT(at.given, "the key '%s' is missing (%s)", key.name, key.help);
    lamina_entry fallback = {
        .kind = LAMINA_SCALAR, .key = key.name, .text = "", .origin = "<default>"};
    LM_TRY(lm_yaml_read(&at.settings->effective, key.fallback, strlen(key.fallback), &fallback));
    return read_key(at, row, &fallback);
}

static lamina_status read_section(cursor at, const lm_key *keys) {
    LM_TRY(check_keys(at.given, keys));
    at.effective->kind = LAMINA_MAPPING;
    for (const lm_key *key = keys; key->name; key++) {
        const lamina_entry *given = lamina_entry_find(at.given, key->name);
        if (key->type != LM_KEY_HOST && key->type != LM_KEY_COMPONENTS)
            LM_TRY(given ? read_key(at, key, given) : read_default(at, key));
    }
    return LAMINA_OK;
}

/* A newer format is reported as such, before any of its keys is called unknown. */
static lamina_status check_version(const lamina_entry *root) {
    const lm_key *key = &lm_problem_keys[0];
    const lamina_entry *given = lamina_entry_find(root, key->name);
    int version = 0;
    return given ? lm_read_number(given, key, &version) : LAMINA_OK;
}

lamina_status lm_settings_read(const lamina_config *config, lm_settings *settings) {
    *settings = (lm_settings){0};
    cursor at = {
        .settings = settings, .target = (char *)&settings->problem, .location = LAMINA_AT_LAYERS};
    /* An entry yields at most one input, or a field with its defaults, for each component. */
    const lm_index most =
        ((lm_index)config->entry_count + 1) * LM_MAX_COMPONENTS * LM_MAX_SECTION_KEYS;
    settings->problem.inputs = LM_NEW(pool_of(at), lm_input *, most);
    LM_TRY(descend(&at, config->root));
    settings->effective.root = at.effective;
    LM_TRY(check_version(config->root));
    LM_TRY(read_section(at, lm_problem_keys));
    settings->problem.has_bed = lamina_entry_find(config->root, "layers.bed") != NULL;
    return lm_check_scheme_settings(&settings->problem, settings->effective.root);
}

void lm_settings_free(lm_settings *settings) {
    lm_pool_free(&settings->effective.pool);
}

static uint32_t hash_entry(uint32_t hash, const lamina_entry *entry) {
    hash = lm_hash_text(lm_hash_text(hash, entry->key), entry->text);
    for (int i = 0; i < entry->count; i++)
        hash = hash_entry(hash, entry->items[i]);
    return hash;
}

double lm_settings_fingerprint(const lm_settings *settings) {
    return hash_entry(2166136261U, settings->effective.root);
}
