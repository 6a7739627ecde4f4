/* Which values of u and v are one unknown, and which equation governs it.
 *
 * Each part drives those before it and feels nothing back, so every system is block triangular,
 * with symmetric blocks on its diagonal. A state holds the parts in this order. */
#ifndef DYNBC_DOMAIN_MESH_UNKNOWNS_H
#define DYNBC_DOMAIN_MESH_UNKNOWNS_H

#include "base/comm.h"
#include "domain/mesh/grid.h"

typedef enum {
    PART_COUPLED,    /* u, and v where γ > 0 */
    PART_DRIVING,    /* v where γ = 0 */
    PART_PRESCRIBED, /* v where it is given */
    PART_COUNT
} Part;

typedef struct {
    Part first, last;
} Parts;

static const Parts ALL_PARTS = {PART_COUPLED, PART_PRESCRIBED};
static const Parts BULK_PARTS = {PART_COUPLED, PART_COUPLED};
static const Parts BOUNDARY_PARTS = {PART_DRIVING, PART_PRESCRIBED};

static inline Part part_of_wall(const Wall *wall) {
    return wall->value ? PART_PRESCRIBED : wall->flux > 0 ? PART_COUPLED : PART_DRIVING;
}

typedef struct {
    int64_t start[PART_COUNT + 1]; /* in this rank's state */
    int64_t total[PART_COUNT];     /* on all ranks */
    PetscInt *of_node, *of_slot;

    /* Where walls of different parts meet, the later part decides. A slot's `share` is 0 if its
     * wall has no say, else 1 over the number of those that have. */
    double *share;
} Unknowns;

/* Collective. unknowns_destroy follows even a failure. */
Status unknowns_create(MPI_Comm comm, const Problem *problem, const Grid *grid, Unknowns *unknowns);
void unknowns_destroy(Unknowns *unknowns);

/* Where these parts are in a state. */
static inline Range range_of(const Unknowns *unknowns, Parts parts) {
    return (Range){unknowns->start[parts.first],
                   unknowns->start[parts.last + 1] - unknowns->start[parts.first]};
}

static inline bool is_in(Range range, int64_t unknown) {
    return unknown >= range.first && unknown < range.first + range.count;
}

#endif
