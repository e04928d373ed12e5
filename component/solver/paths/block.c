/* The path of a block whose explicit horizontal step a tile has taken, while the step was planned.
 * What is left is the sweep, from its result. */
#include "solver/paths/paths.h"

static bool suits_a_tile(const lm_solver *self, const lm_field *field) {
    return !field->content && !lm_has_open_sides(self->mesh, field);
}

/* A tile has closed sides and the host's own bed. Along the layers alone it is no faster. */
static bool tile_has_all_terms(const lm_solver *self, const lm_group *groups, int count) {
    const lm_problem *problem = self->problem;
    bool gains = false;
    for (const lm_group *group = groups; group < groups + count; group++) {
        if (group->path->takes_substeps && group->path != &lm_explicit_path)
            return false;
        for (const lm_member *member = group->members; group->path->takes_substeps && member;
             member = member->next) {
            for (int f = member->first; f < member->end; f++)
                if (!suits_a_tile(self, &problem->fields[f]))
                    return false;
            gains |=
                problem->horizontal == LM_LEVEL || lm_is_neutral(&problem->fields[member->first]);
        }
    }
    for (int f = 0; f < problem->field_count; f++)
        gains &= !(problem->fields[f].buoyancy_derivative.key && problem->fields[f].content);
    return gains && problem->empty_thickness == LM_EMPTY &&
           (problem->has_bed || !(problem->first.varies || problem->last.varies));
}

lamina_status lm_try_block_path(lm_solver *self, lm_scheme scheme, lm_group *groups, int count) {
    if (!self->mesh->block.exists || !tile_has_all_terms(self, groups, count))
        return LAMINA_OK;
    if (!self->block_pool.blocks) {
        lm_block_step_create(&self->block, &self->block_pool, &self->columns, self->comm);
        LM_TRY(lm_keep_if_complete(self->comm, &self->block_pool));
    }
    for (const lm_group *group = groups; group < groups + count; group++)
        for (const lm_member *member = group->members; member; member = member->next)
            for (int f = member->first; f < member->end; f++)
                self->block.takes[f] = group->path == &lm_explicit_path;
    bool done = false;
    LM_TRY(lm_step_block(&self->block, scheme, &done));
    for (lm_group *group = groups; done && group < groups + count; group++)
        if (group->path == &lm_explicit_path)
            group->path = &lm_block_path;
    return LAMINA_OK;
}

static lamina_status start(lm_solver *solver, const lm_reduction *reduction) {
    lm_input values[LM_MAX_COMPONENTS];
    for (int c = 0, f = reduction->first; c < reduction->given->component_count; c++, f++) {
        values[c] = reduction->given[c].values;
        values[c].view = lm_block_result(&solver->block, f);
        solver->reports[f].effort.substeps = 1;
    }
    return lm_start_effective(reduction, values);
}

static lamina_status solve(lm_solver *solver, lm_scheme scheme, const lm_group *group) {
    return lm_sweep_group(solver, scheme, group, start);
}

const lm_path lm_block_path = {LM_NO_GEOMETRY, .takes_substeps = true, .ends_in_sweep = true,
                               .solve = solve};
