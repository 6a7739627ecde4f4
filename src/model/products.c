/* A species is a product if only the sources of products depend on it, and the reactions that lead
 * back to it return no more than they take: its column of the Jacobian is diagonally dominant among
 * them. */
#include "model/products.h"

#include "base/bit_sets.h"
#include "formula/bounds.h"

/* Whether a material, a functional or an equation at a wall feels it, other than its own drain. */
static bool acts_elsewhere(const Model *model, const Bounds *variables, int species) {
    Variable field = bulk_field(species);
    bool acts = false;
    for (int other = 0; other < model->bulk_count; other++)
        for (const Region *region = model->regions; region < model->regions + model->region_count;
             region++)
            acts |= formula_uses(region->equations[other].conductivity.formula, field) ||
                    formula_uses(region->equations[other].capacity.formula, field);
    for (const Functional *each = model->functionals;
         each < model->functionals + model->functional_count; each++)
        acts |= each->is_fed_back &&
                (formula_uses(each->integrand.formula, field) ||
                 formula_uses(each->integrand.formula, outflow_field(model, species)));
    for (const Wall *wall = model->walls; wall < model->walls + model->wall_count; wall++) {
        for (int other = 0; other < model->bulk_count; other++) {
            const Exchange *exchange = &wall->exchanges[other];
            acts |= exchange->relayed[species] != 0 ||
                    formula_uses(exchange->value.formula, field) ||
                    (other != species && formula_uses(exchange->outflow.formula, field));
        }
        for (int surface = 0; surface < model->surface_count; surface++)
            acts |= wall->exchanges[species].gains[surface] != 0 ||
                    formula_uses(wall->equations[surface].source.formula, field);
        acts |=
            formula_bounds(coefficient_partial(&wall->exchanges[species].outflow, field), variables)
                .low < 0;
    }
    return acts;
}

/* leads[j] has those to which a path of sources leads from j, and j itself. */
static void find_paths(const Model *model, uint64_t *leads) {
    int count = model->bulk_count;
    for (int j = 0; j < count; j++) {
        leads[j] = (uint64_t)1 << j;
        for (int i = 0; i < count; i++)
            for (int region = 0; region < model->region_count; region++)
                if (formula_uses(model->regions[region].equations[i].source.formula, bulk_field(j)))
                    leads[j] |= (uint64_t)1 << i;
    }
    close_transitively(count, leads);
}

static bool may_grow(const Model *model, const Region *region, const Bounds *variables,
                     const uint64_t *leads, int species) {
    double own = 0, returned = 0;
    for (int other = 0; other < model->bulk_count; other++) {
        const Coefficient *source = &region->equations[other].source;
        const Formula *partial = coefficient_partial(source, bulk_field(species));
        if (!has_bit(leads[other], species) || !formula_uses(source->formula, bulk_field(species)))
            continue;
        if (!partial)
            return true; /* it jumps */
        if (other == species)
            own = formula_bounds(partial, variables).high;
        else
            returned += bounds_abs(formula_bounds(partial, variables)).high;
    }
    return !(own + returned * (1 - 1e-12) <= 0);
}

void model_find_products(const Model *model, const Box *box, double end, const bool *is_nonnegative,
                         bool *is_product) {
    Bounds variables[FIRST_FIELD + field_count(model)];
    box_variables(box, (Bounds){0, end}, field_count(model), UNBOUNDED, variables);
    for (int species = 0; species < model->bulk_count; species++)
        if (is_nonnegative[species])
            variables[bulk_field(species)].low = 0;
    uint64_t leads[MAX_SPECIES] = {0};
    bool amplifies[MAX_SPECIES];
    find_paths(model, leads);
    for (int species = 0; species < model->bulk_count; species++) {
        amplifies[species] = acts_elsewhere(model, variables, species);
        for (int region = 0; region < model->region_count; region++)
            amplifies[species] |=
                may_grow(model, &model->regions[region], variables, leads, species);
    }
    for (int species = 0; species < model->bulk_count; species++) {
        is_product[species] = true;
        for (int other = 0; other < model->bulk_count; other++)
            is_product[species] &= !(has_bit(leads[species], other) && amplifies[other]);
    }
}
