/* One component's M and J, taken apart into a block for each two species that are coupled. All
 * calls are collective, but for `species_blocks_forget`. */
#ifndef DYNBC_LINALG_SPECIES_BLOCKS_H
#define DYNBC_LINALG_SPECIES_BLOCKS_H

#include "linalg/local_pair.h"

/* The most that one species' rows of M, and of J, have of another, over what they have in M of
 * their own. */
typedef struct {
    double mass, jacobian;
    double exists; /* 1 if the pattern has entries there, or 0 */
} BlockSize;

typedef struct {
    /* Set by the user; the rest is zeroed. */
    const LocalPair *whole;
    const uint8_t *species; /* of this rank's own unknowns */
    uint64_t unsymmetric;   /* the species whose own block is so */

    int count;                      /* of the species */
    uint8_t listed[MAX_COMPONENTS]; /* their numbers */
    uint8_t *kind;                  /* by unknown, ghosts included: its species among those */
    BlockSize *sizes;               /* by the species of the rows, and of the columns */
    bool has_sizes;

    PetscInt *place;       /* by unknown, among those of its species */
    Subdomain *subdomains; /* by species */
    LocalPair *pairs;      /* like `sizes`; those that exist have rows */
    bool has_values;
} SpeciesBlocks;

/* The first sets the members up to `sizes`, and the second all. */
Status species_blocks_measure(SpeciesBlocks *blocks);
Status species_blocks_copy(SpeciesBlocks *blocks);

/* After M or J has changed. */
void species_blocks_forget(SpeciesBlocks *blocks);

void species_blocks_destroy(SpeciesBlocks *blocks);

#endif
