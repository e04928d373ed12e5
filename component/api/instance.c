/* Init and finalize. */
#include "api/instance.h"

#include "base/floating.h"
#include "scheme/check.h"

#include <stdlib.h>
#include <string.h>

static lamina_status match_tags(lamina *self, lm_field *field) {
    const lamina_mesh *mesh = self->mesh;
    lm_lateral *lateral = &field->lateral;
    const char **known = LM_NEW(&self->pool, const char *, mesh->tag_count + 1);
    lateral->by_mesh_tag = LM_NEW(&self->pool, const lm_wall *, mesh->tag_count + 1);
    LM_TRY(lm_pool_status(&self->pool));
    for (int tag = 0; tag < mesh->tag_count; tag++)
        known[tag] = mesh->tags[tag];
    for (int tag = -1; tag < mesh->tag_count; tag++)
        lateral->by_mesh_tag[tag + 1] = &lateral->wall;
    for (int t = 0; t < lateral->tagged_count; t++) {
        const lm_tagged_wall *tagged = &lateral->tagged[t];
        const int tag = lm_mesh_tag_index(mesh, tagged->tag);
        if (tag == mesh->tag_count) {
            const char *key = lm_lateral_input(&tagged->wall)->key;
            const lamina_entry *entry = lamina_entry_find(lamina_settings(self), key)->parent;
            return tag == 0 ? LM_REJECT(entry, "the mesh has no boundary tags")
                            : lm_entry_reject_word(entry, "boundary tag", tagged->tag, known);
        }
        lateral->by_mesh_tag[tag + 1] = &tagged->wall;
    }
    return LAMINA_OK;
}

static void keep_law_results(lm_pool *pool, lm_index columns, lm_index layers,
                             lm_material *material) {
    lm_array *views = LM_NEW(pool, lm_array, 2);
    if (!views)
        return;
    views[0] = lm_doubles(LM_NEW(pool, double, (columns * (layers + 1))), 1, columns);
    views[1] = lm_doubles(LM_NEW(pool, double, columns), 1, 0);
    material->kv_result = &views[0];
    material->static_height = &views[1];
}

static lamina_status configure(lamina *self, const lamina_config *config) {
    LM_TRY(lm_settings_read(config, &self->settings));
    lm_problem *problem = &self->settings.problem;
    problem->masked = self->mesh->masked;
    problem->empty_thickness = lm_max(problem->empty_thickness, LM_VANISHED);
    self->bindings = LM_NEW(&self->pool, lm_binding, problem->input_count);
    self->plan.members = LM_NEW(&self->pool, lm_member, problem->field_count);
    self->plan.groups = LM_NEW(&self->pool, lm_group, problem->field_count);
    lm_solver_create(&self->solver, &self->pool, problem, self->mesh, &self->comm);
    LM_TRY(lm_pool_status(&self->pool));
    for (int f = 0; f < problem->field_count; f++) {
        if (problem->fields[f].diagnostics && lm_has_any_law(&problem->fields[f].material))
            keep_law_results(&self->pool, self->mesh->owned, problem->layer_count,
                             &problem->fields[f].material);
        LM_TRY(match_tags(self, &problem->fields[f]));
    }
    return lm_check_against_mesh(self);
}

static lamina_status create(lamina_mesh *mesh, const lamina_config *config, lamina **instance) {
    if (!config || !instance)
        return LM_REFUSE("the configuration, or the instance's address, is NULL");
    *instance = calloc(1, sizeof **instance);
    if (!*instance)
        return LM_OUT_OF_MEMORY();
    atomic_fetch_add(&mesh->holders, 1);
    (*instance)->mesh = mesh;
    return configure(*instance, config);
}

static lamina_status join_ranks(lamina *self) {
    bool same = false;
    LM_TRY(lm_comm_copy(&self->mesh->comm, &self->comm));
    LM_TRY(lm_comm_same(&self->comm, lm_settings_fingerprint(&self->settings), &same));
    return same ? LAMINA_OK : LM_FAIL(LAMINA_BAD_CONFIG, "the ranks have different settings");
}

/* `reading` is how reading the configuration went on this rank. */
static lamina_status init(lamina_mesh *mesh, lamina_status reading, const lamina_config *config,
                          lamina **instance) {
    if (instance)
        *instance = NULL;
    if (!mesh)
        return LM_REFUSE("an instance needs a mesh, and `mesh` is NULL");
    LM_TRY(lm_comm_usable(&mesh->comm));
    LM_SCOPED_FLOATING();
    lamina_status status =
        lm_agree(&mesh->comm, reading == LAMINA_OK ? create(mesh, config, instance) : reading);
    if (status == LAMINA_OK)
        status = join_ranks(*instance);
    if (status != LAMINA_OK)
        lamina_finalize(instance);
    return status;
}

static lamina_status init_from(lamina_status (*read)(const char *, lamina_config **),
                               lamina_mesh *mesh, const char *source, lamina **instance) {
    lamina_config *config = NULL;
    const lamina_status reading = read(source, &config);
    const lamina_status status = init(mesh, reading, config, instance);
    lamina_config_destroy(&config);
    return status;
}

lamina_status lamina_init(lamina_mesh *mesh, const char *path, lamina **instance) {
    return init_from(lamina_config_read, mesh, path, instance);
}

lamina_status lamina_init_string(lamina_mesh *mesh, const char *yaml, lamina **instance) {
    return init_from(lamina_config_parse, mesh, yaml, instance);
}

lamina_status lamina_init_config(lamina_mesh *mesh, const lamina_config *config,
                                 lamina **instance) {
    return init(mesh, LAMINA_OK, config, instance);
}

void lamina_finalize(lamina **instance) {
    if (!instance || !*instance)
        return;
    lamina *self = *instance;
    *instance = NULL;
    lm_solver_free(&self->solver);
    lm_pool_free(&self->pool);
    lm_settings_free(&self->settings);
    lm_comm_close(&self->comm);
    lamina_mesh_destroy(&self->mesh);
    free(self);
}

const lamina_entry *lamina_settings(const lamina *instance) {
    return instance ? instance->settings.effective.root : NULL;
}

lamina_status lm_find_field(const lamina *self, const char *name, int *index) {
    if (!self || !name)
        return LM_REFUSE("the instance or the field's name is NULL");
    const lm_problem *problem = &self->settings.problem;
    for (*index = 0; *index < problem->field_count; ++*index)
        if (strcmp(problem->fields[*index].name, name) == 0)
            return LAMINA_OK;
    return LM_REFUSE("the configuration has no field '%s'", name);
}
