#include "config/entry.h"

#include <string.h>

static lamina_status append(lamina_config *config, lamina_entry *parent, lamina_entry *item) {
    if (parent->count == parent->capacity) {
        const int capacity = 2 * parent->capacity + 4;
        lamina_entry **items = LM_NEW(&config->pool, lamina_entry *, capacity);
        if (!items)
            return LM_OUT_OF_MEMORY();
        for (int i = 0; i < parent->count; i++)
            items[i] = parent->items[i];
        parent->items = items;
        parent->capacity = capacity;
    }
    parent->items[parent->count++] = item;
    return LAMINA_OK;
}

static lamina_status check_limits(const lamina_config *config, const lamina_entry *parent) {
    int depth = 0;
    for (const lamina_entry *above = parent; above; above = above->parent)
        depth++;
    if (depth > LM_MAX_DEPTH)
        return LM_REJECT(parent, "nested more than %d deep", LM_MAX_DEPTH);
    if (config->entry_count >= LM_MAX_ENTRIES)
        return LM_REJECT(parent, "the document has more than %d entries", LM_MAX_ENTRIES);
    if (parent->kind == LAMINA_MAPPING && parent->count >= LM_MAX_KEYS)
        return LM_REJECT(parent, "more than %d keys", LM_MAX_KEYS);
    return LAMINA_OK;
}

lamina_status lm_entry_add(lamina_config *config, lamina_entry *parent, const lamina_entry *model,
                           lamina_entry **added) {
    if (parent)
        LM_TRY(check_limits(config, parent));
    lamina_entry *entry = LM_NEW(&config->pool, lamina_entry, 1);
    if (!entry || !model->key)
        return LM_OUT_OF_MEMORY();
    *entry = (lamina_entry){.kind = LAMINA_SCALAR,
                            .key = model->key,
                            .text = "",
                            .origin = model->origin,
                            .line = model->line,
                            .parent = parent};
    config->entry_count++;
    *added = entry;
    return parent ? append(config, parent, entry) : LAMINA_OK;
}

lamina_status lm_entry_copy(lamina_config *config, const lamina_entry *source,
                            lamina_entry *target) {
    target->kind = source->kind;
    target->text = source->text;
    for (int i = 0; i < source->count; i++) {
        lamina_entry *item = NULL;
        LM_TRY(lm_entry_add(config, target, source->items[i], &item));
        LM_TRY(lm_entry_copy(config, source->items[i], item));
    }
    return LAMINA_OK;
}

lamina_entry *lm_entry_child(const lamina_entry *mapping, const char *key, size_t length) {
    if (lamina_entry_kind_of(mapping) != LAMINA_MAPPING)
        return NULL;
    for (int i = 0; i < mapping->count; i++) {
        const char *candidate = mapping->items[i]->key;
        if (strncmp(candidate, key, length) == 0 && candidate[length] == '\0')
            return mapping->items[i];
    }
    return NULL;
}

bool lm_entry_is_empty(const lamina_entry *entry) {
    return entry->kind == LAMINA_SCALAR && entry->text[0] == '\0';
}

lamina_entry_kind lamina_entry_kind_of(const lamina_entry *entry) {
    return entry ? entry->kind : LAMINA_ABSENT;
}

int lamina_entry_count(const lamina_entry *entry) {
    return entry ? entry->count : 0;
}

const lamina_entry *lamina_entry_at(const lamina_entry *entry, int index) {
    return index >= 0 && index < lamina_entry_count(entry) ? entry->items[index] : NULL;
}

const lamina_entry *lamina_entry_find(const lamina_entry *entry, const char *key) {
    if (!key)
        return NULL;
    const size_t length = strcspn(key, ".");
    const lamina_entry *child = lm_entry_child(entry, key, length);
    return child && key[length] ? lamina_entry_find(child, key + length + 1) : child;
}

const char *lamina_entry_key(const lamina_entry *entry) {
    return entry ? entry->key : "";
}

const char *lamina_entry_text(const lamina_entry *entry) {
    return entry ? entry->text : "";
}
