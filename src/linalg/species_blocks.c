#include "linalg/species_blocks.h"

#include "base/memory.h"
#include "base/vector.h"

static const Subdomain *unknowns_of(const SpeciesBlocks *self) {
    return self->whole->rows;
}

/* ---- Sizes ---- */

static Status list_species(SpeciesBlocks *self, double *kinds) {
    const Subdomain *all = unknowns_of(self);
    double places[MAX_COMPONENTS] = {0};
    for (PetscInt i = 0; i < all->owned; i++)
        places[self->species[i]] = 1;
    comm_max(all->comm, places, MAX_COMPONENTS);
    for (int species = 0; species < MAX_COMPONENTS; species++) {
        self->listed[self->count] = (uint8_t)species;
        bool is_there = places[species] > 0;
        places[species] = self->count;
        self->count += is_there;
    }
    TRY(ALLOCATE(all->comm, self->kind, all->local));
    for (PetscInt i = 0; i < all->owned; i++)
        kinds[i] = places[self->species[i]];
    TRY(subdomain_update_ghosts(all, kinds, kinds + all->owned));
    for (PetscInt i = 0; i < all->local; i++)
        self->kind[i] = (uint8_t)kinds[i];
    return ALLOCATE(all->comm, self->sizes, (int64_t)self->count * self->count);
}

/* `step` gets an array over the unknowns, to share numbers with the ghosts. */
static Status with_scratch(SpeciesBlocks *self, Status (*step)(SpeciesBlocks *, double *)) {
    double *scratch = NULL;
    Status status = ALLOCATE(unknowns_of(self)->comm, scratch, unknowns_of(self)->local);
    if (status == DYNBC_OK)
        status = step(self, scratch);
    release(scratch);
    return status;
}

static void measure_row(const SpeciesBlocks *self, PetscInt row) {
    const LocalPair *whole = self->whole;
    BlockSize sums[MAX_COMPONENTS];
    uint64_t met = 0;
    sums[self->kind[row]].mass = 0;
    for (int64_t at = whole->pattern.first[row]; at < whole->pattern.first[row + 1]; at++) {
        int other = self->kind[whole->pattern.column[at]];
        if (!has_bit(met, other))
            sums[other] = (BlockSize){0};
        met |= (uint64_t)1 << other;
        sums[other].mass += fabs(whole->mass[at]);
        sums[other].jacobian += fabs(whole->jacobian[at]);
    }
    double own = sums[self->kind[row]].mass;
    for (; met; met &= met - 1) {
        const BlockSize *sum = &sums[__builtin_ctzll(met)];
        BlockSize *most = &self->sizes[self->kind[row] * self->count + __builtin_ctzll(met)];
        most->exists = 1;
        if (sum->mass > most->mass * own)
            most->mass = sum->mass / own;
        if (sum->jacobian > most->jacobian * own)
            most->jacobian = sum->jacobian / own;
    }
}

Status species_blocks_measure(SpeciesBlocks *blocks) {
    if (blocks->has_sizes)
        return DYNBC_OK;
    if (!blocks->sizes)
        TRY(with_scratch(blocks, list_species));
    int numbers = blocks->count * blocks->count * (int)(sizeof(BlockSize) / sizeof(double));
    vector_clear(numbers, (double *)blocks->sizes);
    for (PetscInt row = 0; row < unknowns_of(blocks)->local; row++)
        measure_row(blocks, row);
    comm_max(unknowns_of(blocks)->comm, (double *)blocks->sizes, numbers);
    blocks->has_sizes = true;
    return DYNBC_OK;
}

/* ---- Copying ---- */

static Status create_subdomains(SpeciesBlocks *self, double *numbers) {
    const Subdomain *all = unknowns_of(self);
    TRY(ALLOCATE(all->comm, self->subdomains, self->count));
    TRY(ALLOCATE(all->comm, self->place, all->local));
    Kinds kinds = {all->owned, all->local, self->count, self->kind, all->order};
    TRY(subdomains_create(all->comm, kinds, self->place, self->subdomains));
    for (PetscInt i = 0; i < all->owned; i++)
        numbers[i] = (double)(self->subdomains[self->kind[i]].first + self->place[i]);
    TRY(subdomain_update_ghosts(all, numbers, numbers + all->owned));
    for (PetscInt i = all->owned; i < all->local; i++) {
        const Subdomain *own = &self->subdomains[self->kind[i]];
        own->ghost_numbers[self->place[i] - own->owned] = (PetscInt)numbers[i];
    }
    for (int k = 0; k < self->count; k++)
        TRY(subdomain_link_ghosts(&self->subdomains[k]));
    return DYNBC_OK;
}

static LocalPair *pairs_of_row(const SpeciesBlocks *self, PetscInt row) {
    return self->pairs + (ptrdiff_t)self->kind[row] * self->count;
}

static Status create_pair(const SpeciesBlocks *self, int row, int column) {
    LocalPair *pair = &self->pairs[row * self->count + column];
    const BlockSize *size = &self->sizes[row * self->count + column];
    if (size->exists == 0 && row != column)
        return DYNBC_OK;
    *pair = (LocalPair){&self->subdomains[row], &self->subdomains[column],
                        .has_mass = row == column || size->mass > 0,
                        .is_symmetric =
                            row == column && !has_bit(self->unsymmetric, self->listed[row])};
    pair->pattern.first = allocate(pair->rows->local + 1, sizeof *pair->pattern.first);
    return pair->pattern.first ? DYNBC_OK : DYNBC_FAILED;
}

static Status create_pairs(const SpeciesBlocks *self) {
    const Pattern *pattern = &self->whole->pattern;
    for (int i = 0; i < self->count * self->count; i++)
        TRY(create_pair(self, i / self->count, i % self->count));
    for (PetscInt row = 0; row < unknowns_of(self)->local; row++) {
        const LocalPair *pairs = pairs_of_row(self, row);
        for (int64_t at = pattern->first[row]; at < pattern->first[row + 1]; at++)
            pairs[self->kind[pattern->column[at]]].pattern.first[self->place[row] + 1]++;
    }
    for (LocalPair *pair = self->pairs; pair < self->pairs + (ptrdiff_t)self->count * self->count;
         pair++) {
        if (!pair->rows)
            continue;
        pair->pattern.column =
            allocate(counts_to_ends(pair->rows->local, pair->pattern.first + 1), sizeof(PetscInt));
        TRY(pair->pattern.column ? local_pair_allocate(pair) : DYNBC_FAILED);
    }
    return DYNBC_OK;
}

static void copy_entries(const SpeciesBlocks *self) {
    const LocalPair *from = self->whole;
    int64_t counts[MAX_COMPONENTS][MAX_COMPONENTS] = {0};
    for (PetscInt row = 0; row < from->rows->local; row++) {
        const LocalPair *pairs = pairs_of_row(self, row);
        for (int64_t at = from->pattern.first[row]; at < from->pattern.first[row + 1]; at++) {
            PetscInt column = from->pattern.column[at];
            const LocalPair *to = &pairs[self->kind[column]];
            int64_t next = counts[self->kind[row]][self->kind[column]]++;
            to->pattern.column[next] = self->place[column];
            to->jacobian[next] = from->jacobian[at];
            if (to->mass)
                to->mass[next] = from->mass[at];
        }
    }
}

Status species_blocks_copy(SpeciesBlocks *blocks) {
    MPI_Comm comm = unknowns_of(blocks)->comm;
    TRY(species_blocks_measure(blocks));
    if (!blocks->pairs) {
        TRY(with_scratch(blocks, create_subdomains));
        TRY(ALLOCATE(comm, blocks->pairs, (int64_t)blocks->count * blocks->count));
        TRY(agree(comm, create_pairs(blocks)));
    }
    if (!blocks->has_values)
        copy_entries(blocks);
    blocks->has_values = true;
    return DYNBC_OK;
}

void species_blocks_forget(SpeciesBlocks *blocks) {
    blocks->has_sizes = blocks->has_values = false;
}

void species_blocks_destroy(SpeciesBlocks *blocks) {
    for (int i = 0; blocks->pairs && i < blocks->count * blocks->count; i++)
        local_pair_destroy(&blocks->pairs[i]);
    for (int k = 0; blocks->subdomains && k < blocks->count; k++)
        subdomain_destroy(&blocks->subdomains[k]);
    release(blocks->pairs);
    release(blocks->subdomains);
    release(blocks->place);
    release(blocks->sizes);
    release(blocks->kind);
}
