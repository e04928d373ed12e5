/* Walks a document along the key tables, building the effective document beside it. */
#include "config/settings.h"

#include "config/keys.h"

#include <string.h>

enum { MAX_INPUTS_PER_FIELD = sizeof(lm_field) / sizeof(lm_input), GEOMETRY_INPUTS = 2 };

/* Where the walk is. */
typedef struct {
    lm_settings *settings;
    const lamina_entry *given;
    lamina_entry *effective;
    char *target;
    lamina_location location;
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

static void point_at_number(lm_input *input) {
    input->view = (lm_view){.data = &input->number};
}

static lamina_status list_input(cursor at, lm_input *input) {
    char path[LM_MESSAGE_SIZE];
    lm_entry_path(at.effective, path, sizeof path);
    input->key = keep(at, path);
    input->location = at.location;
    point_at_number(input);
    lm_problem *problem = &at.settings->problem;
    problem->inputs[problem->input_count++] = input;
    return lm_pool_status(pool_of(at));
}

static lamina_status check_keys(const lamina_entry *given, const lm_key *keys) {
    const char *names[LM_MAX_SECTION_KEYS + 1] = {0};
    for (int i = 0; keys[i].name; i++)
        names[i] = keys[i].name;
    return lm_entry_is_empty(given) ? LAMINA_OK : lamina_entry_check_keys(given, names);
}

static lamina_status read_key(cursor at, const lm_key *key, const lamina_entry *given);

static lamina_status read_wall(cursor at, const lm_key *keys) {
    lm_wall *wall = (lm_wall *)at.target;
    point_at_number(&wall->flux);
    point_at_number(&wall->drag);
    point_at_number(&wall->value);
    point_at_number(&wall->coefficient);
    LM_TRY(check_keys(at.given, keys));
    const lm_key *chosen = NULL;
    for (const lm_key *key = keys; key->name; key++) {
        const lamina_entry *given = lamina_entry_find(at.given, key->name);
        if (!given)
            continue;
        if (chosen && chosen->condition != key->condition)
            return LM_REJECT(given, "cannot stand together with '%s'", chosen->name);
        chosen = key;
        wall->kind = key->condition;
        LM_TRY(read_key(at, key, given));
    }
    return chosen ? LAMINA_OK : LM_REJECT(at.given, "expected a condition, such as {flux: 0}");
}

static lamina_status read_field(cursor at, const lm_key *keys, lm_field *field) {
    lm_problem *problem = &at.settings->problem;
    const int first_input = problem->input_count;
    field->name = field->values.name = at.effective->key;
    LM_TRY(lm_check_name(at.given, field->name));
    LM_TRY(list_input(at, &field->values));
    at.target = (char *)field;
    LM_TRY(read_section(at, keys));
    field->inputs = problem->inputs + first_input;
    field->input_count = problem->input_count - first_input;
    return LAMINA_OK;
}

static lamina_status read_fields(cursor at, const lm_key *keys) {
    lm_problem *problem = &at.settings->problem;
    if (at.given->kind != LAMINA_MAPPING || at.given->count == 0)
        return LM_REJECT(at.given, "expected at least one field, such as "
                                   "{temperature: {vertical_diffusivity: 1e-4}}");
    problem->field_count = at.given->count;
    problem->fields = LM_NEW(pool_of(at), lm_field, problem->field_count);
    LM_TRY(lm_pool_status(pool_of(at)));
    for (int i = 0; i < problem->field_count; i++) {
        cursor field = at;
        LM_TRY(descend(&field, at.given->items[i]));
        LM_TRY(read_field(field, keys, &problem->fields[i]));
    }
    return LAMINA_OK;
}

static lamina_status read_key(cursor at, const lm_key *key, const lamina_entry *given) {
    LM_TRY(descend(&at, given));
    at.target += key->offset;
    if (key->location)
        at.location = key->location;
    switch (key->type) {
    case LM_KEY_INTEGER:
    case LM_KEY_NUMBER:
        return lm_read_number(at.effective, key, at.target);
    case LM_KEY_CHOICE:
        return lm_read_choice(at.effective, key, (int *)at.target);
    case LM_KEY_COEFFICIENT:
        LM_TRY(lm_read_coefficient(at.effective, key, (lm_input *)at.target));
        return list_input(at, (lm_input *)at.target);
    case LM_KEY_WALL:
        return read_wall(at, key->keys);
    case LM_KEY_FIELDS:
        return read_fields(at, key->keys);
    default:
        return read_section(at, key->keys);
    }
}

static lamina_status read_default(cursor at, const lm_key *key) {
    if (!key->fallback)
        return LM_REJECT(at.given, "the key '%s' is missing (%s)", key->name, key->help);
    lamina_entry fallback = {
        .kind = LAMINA_SCALAR, .key = key->name, .text = "", .origin = "<default>"};
    LM_TRY(lm_yaml_read(&at.settings->effective, key->fallback, strlen(key->fallback), &fallback));
    return read_key(at, key, &fallback);
}

static lamina_status read_section(cursor at, const lm_key *keys) {
    LM_TRY(check_keys(at.given, keys));
    at.effective->kind = LAMINA_MAPPING;
    for (const lm_key *key = keys; key->name; key++) {
        const lamina_entry *given = lamina_entry_find(at.given, key->name);
        if (key->type != LM_KEY_HOST)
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
    const lm_index fields = lamina_entry_count(lamina_entry_find(config->root, "fields"));
    settings->problem.inputs =
        LM_NEW(pool_of(at), lm_input *, GEOMETRY_INPUTS + fields * MAX_INPUTS_PER_FIELD);
    LM_TRY(descend(&at, config->root));
    settings->effective.root = at.effective;
    LM_TRY(check_version(config->root));
    return read_section(at, lm_problem_keys);
}

void lm_settings_free(lm_settings *settings) {
    lm_pool_free(&settings->effective.pool);
}

/* FNV-1a, terminator included. */
static uint32_t hash_text(uint32_t hash, const char *text) {
    do
        hash = (hash ^ (unsigned char)*text) * 16777619U;
    while (*text++);
    return hash;
}

static uint32_t hash_entry(uint32_t hash, const lamina_entry *entry) {
    hash = hash_text(hash_text(hash, entry->key), entry->text);
    for (int i = 0; i < entry->count; i++)
        hash = hash_entry(hash, entry->items[i]);
    return hash;
}

double lm_settings_fingerprint(const lm_settings *settings) {
    return hash_entry(2166136261U, settings->effective.root);
}
