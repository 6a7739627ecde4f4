#include "domain/fem/couplings.h"

#include "base/bit_sets.h"

/* A bit for each species of the bulk and the surface. */
typedef uint64_t SpeciesSet;

static SpeciesSet used_by(const Model *model, const Coefficient *coefficient) {
    SpeciesSet used = 0;
    for (int i = 0; i < coefficient->partial_count; i++)
        if (coefficient->partials[i].field < end_field(model, 0, 0))
            used |= (SpeciesSet)1 << (coefficient->partials[i].field - FIRST_FIELD);
    return used;
}

static void add_wall(const Model *model, const Wall *wall, SpeciesSet *felt) {
    SpeciesSet *of_surface = felt + model->bulk_count;
    for (int surface = 0; surface < model->surface_count; surface++)
        of_surface[surface] |= used_by(model, &wall->equations[surface].source);
    for (int bulk = 0; bulk < model->bulk_count; bulk++) {
        const Exchange *exchange = &wall->exchanges[bulk];
        felt[bulk] |= used_by(model, &exchange->outflow) | used_by(model, &exchange->value);
        for (int other = 0; other < model->bulk_count; other++)
            felt[bulk] |= (SpeciesSet)(exchange->relayed[other] != 0) << other;
        for (int surface = 0; surface < model->surface_count; surface++)
            of_surface[surface] |= (SpeciesSet)(exchange->gains[surface] != 0) << bulk;
    }
}

Couplings couplings_of(const Model *model) {
    Couplings found = {.border = model->reservoir_count};
    for (int i = 0; i < model->functional_count; i++)
        found.border += model->functionals[i].is_fed_back;
    SpeciesSet felt[MAX_SPECIES] = {0};
    for (int species = 0; species < model->bulk_count; species++) {
        for (int region = 0; region < model->region_count; region++) {
            const Equation *equation = &model->regions[region].equations[species];
            felt[species] |= used_by(model, &equation->source) |
                             used_by(model, &equation->conductivity) |
                             used_by(model, &equation->capacity);
        }
        found.blocks += __builtin_popcountll(felt[species] & ~((SpeciesSet)1 << species));
    }
    for (int wall = 0; wall < model->wall_count; wall++)
        add_wall(model, &model->walls[wall], felt);
    close_transitively(model->bulk_count + model->surface_count, felt);
    for (int a = 0; a < model->bulk_count; a++)
        for (int b = 0; b < model->bulk_count; b++)
            found.companies += a != b && felt[a] >> b & 1 && felt[b] >> a & 1;
    return found;
}
