/* lamina_config: reading a document and overriding its entries. */
#include "config/entry.h"

#include <stdlib.h>
#include <string.h>

static lamina_status fill(lamina_config *config, const char *origin, const char *text,
                          size_t length) {
    const lamina_entry top = {
        .key = "", .origin = lm_pool_text(&config->pool, origin, strlen(origin)), .line = 1};
    LM_TRY(lm_pool_status(&config->pool));
    LM_TRY(lm_entry_add(config, NULL, &top, &config->root));
    return lm_yaml_read(config, text, length, config->root);
}

static lamina_status create(const char *origin, const char *text, size_t length,
                            lamina_config **config) {
    *config = calloc(1, sizeof **config);
    if (!*config)
        return LM_OUT_OF_MEMORY();
    const lamina_status status = fill(*config, origin, text, length);
    if (status != LAMINA_OK)
        lamina_config_destroy(config);
    return status;
}

lamina_status lamina_config_parse(const char *yaml, lamina_config **config) {
    LM_TRY(LM_REQUIRE(config));
    *config = NULL;
    LM_TRY(LM_REQUIRE(yaml));
    return create("<string>", yaml, strlen(yaml), config);
}

lamina_status lamina_config_read(const char *path, lamina_config **config) {
    LM_TRY(LM_REQUIRE(config));
    *config = NULL;
    LM_TRY(LM_REQUIRE(path));
    LM_SCOPED_POOL(scratch);
    char *text = NULL;
    size_t length = 0;
    LM_TRY(lm_text_file_read(&scratch, path, &text, &length));
    return create(path, text, length, config);
}

/* Makes `parent` hold `value` at `key`. The new branch is built aside and attached last, so that a
 * failure leaves the document as it was. */
static lamina_status set_below(lamina_config *config, lamina_entry *parent, const char *key,
                               const char *value) {
    const size_t length = strcspn(key, ".");
    const lamina_entry place = {.key = lm_pool_text(&config->pool, key, length),
                                .origin = "<override>"};
    if (parent->kind != LAMINA_MAPPING && !lm_entry_is_empty(parent))
        return LM_REJECT(parent, "is not a mapping, so '%s' cannot be set in it", key);
    if (length == 0 || length > LM_MAX_KEY_LENGTH)
        return LM_REJECT(parent, "cannot set a key that is empty or over %d bytes long",
                         LM_MAX_KEY_LENGTH);
    lamina_entry *child = lm_entry_child(parent, key, length);
    if (child && key[length])
        return set_below(config, child, key + length + 1, value);

    lamina_entry aside = *parent;
    aside.items = NULL;
    aside.count = aside.capacity = 0;
    lamina_entry *branch = NULL;
    LM_TRY(lm_entry_add(config, &aside, &place, &branch));
    LM_TRY(key[length] ? set_below(config, branch, key + length + 1, value)
                       : lm_yaml_read(config, value, strlen(value), branch));
    if (!child)
        LM_TRY(lm_entry_add(config, parent, &place, &child));
    parent->kind = LAMINA_MAPPING;
    *child = *branch;
    child->parent = parent;
    for (int i = 0; i < child->count; i++)
        child->items[i]->parent = child;
    return LAMINA_OK;
}

lamina_status lamina_config_set(lamina_config *config, const char *key, const char *value) {
    LM_TRY(LM_REQUIRE(config));
    LM_TRY(LM_REQUIRE(key));
    LM_TRY(LM_REQUIRE(value));
    config->pool.failed = false;
    return set_below(config, config->root, key, value);
}

const lamina_entry *lamina_config_root(const lamina_config *config) {
    return config ? config->root : NULL;
}

void lamina_config_destroy(lamina_config **config) {
    if (!config || !*config)
        return;
    lm_pool_free(&(*config)->pool);
    free(*config);
    *config = NULL;
}
