/* v is continuous from one wall to the next only where something makes it so: both are in perfect
 * contact with u, or both diffuse. Otherwise an insulated wall would pin the bath beside it. */
#include "domain/mesh/unknowns.h"

#include "base/memory.h"

typedef struct {
    const Problem *problem;
    const Grid *grid;
    Unknowns *unknowns;
    int64_t next[PART_COUNT];
} Numbering;

/* Slots of one node with the same bond are one unknown. The bond of a lone slot is its wall. */
enum { BOND_CONTACT = MOST_WALLS, BOND_DIFFUSION, BOND_COUNT };

static const Wall *wall_at(const Numbering *numbering, PetscInt slot) {
    return wall_of(numbering->problem, numbering->grid->slot_wall[slot]);
}

static void find_bonds(const Numbering *numbering, PetscInt first, int count, int *bonds) {
    bool diffuses_into_contact = false;
    for (int k = 0; k < count; k++) {
        const Wall *wall = wall_at(numbering, first + k);
        diffuses_into_contact |= isinf(wall->transfer) && wall->diffusivity > 0;
    }
    for (int k = 0; k < count; k++) {
        const Wall *wall = wall_at(numbering, first + k);
        if (isinf(wall->transfer))
            bonds[k] = BOND_CONTACT;
        else if (wall->diffusivity > 0)
            bonds[k] = diffuses_into_contact ? BOND_CONTACT : BOND_DIFFUSION;
        else
            bonds[k] = numbering->grid->slot_wall[first + k];
    }
}

/* Returns the unknown of u at the node with these slots. */
static PetscInt number_node(Numbering *numbering, PetscInt first, int count) {
    int bonds[MOST_WALLS], deciders[BOND_COUNT] = {0};
    Part part[BOND_COUNT] = {PART_COUPLED};
    PetscInt unknown[BOND_COUNT] = {0};
    find_bonds(numbering, first, count, bonds);
    for (int k = 0; k < count; k++)
        if (part_of_wall(wall_at(numbering, first + k)) > part[bonds[k]])
            part[bonds[k]] = part_of_wall(wall_at(numbering, first + k));
    for (int k = 0; k < count; k++)
        if (part_of_wall(wall_at(numbering, first + k)) == part[bonds[k]] && !deciders[bonds[k]]++)
            unknown[bonds[k]] = (PetscInt)numbering->next[part[bonds[k]]]++;
    for (int k = 0; k < count; k++) {
        bool decides = part_of_wall(wall_at(numbering, first + k)) == part[bonds[k]];
        numbering->unknowns->of_slot[first + k] = unknown[bonds[k]];
        numbering->unknowns->share[first + k] = decides ? 1.0 / deciders[bonds[k]] : 0;
    }
    return deciders[BOND_CONTACT] ? unknown[BOND_CONTACT]
                                  : (PetscInt)numbering->next[PART_COUPLED]++;
}

static void number_nodes(Numbering *numbering) {
    const Grid *grid = numbering->grid;
    PetscInt slot = 0;
    for (PetscInt node = 0; node < grid->cells.owned; node++) {
        PetscInt first = slot;
        while (slot < grid->facets.owned && grid->slot_node[slot] == node)
            slot++;
        numbering->unknowns->of_node[node] = slot > first
                                                 ? number_node(numbering, first, slot - first)
                                                 : (PetscInt)numbering->next[PART_COUPLED]++;
    }
}

Status unknowns_create(MPI_Comm comm, const Problem *problem, const Grid *grid,
                       Unknowns *unknowns) {
    TRY(ALLOCATE(comm, unknowns->of_node, grid->cells.owned));
    TRY(ALLOCATE(comm, unknowns->of_slot, grid->facets.owned));
    TRY(ALLOCATE(comm, unknowns->share, grid->facets.owned));
    Numbering numbering = {.problem = problem, .grid = grid, .unknowns = unknowns};
    number_nodes(&numbering); /* once to count, and again from where each part starts */
    MPI_Allreduce(numbering.next, unknowns->total, PART_COUNT, MPI_INT64_T, MPI_SUM, comm);
    for (int part = 0; part < PART_COUNT; part++) {
        unknowns->start[part + 1] = unknowns->start[part] + numbering.next[part];
        numbering.next[part] = unknowns->start[part];
    }
    number_nodes(&numbering);
    return DYNBC_OK;
}

void unknowns_destroy(Unknowns *unknowns) {
    release(unknowns->of_node);
    release(unknowns->of_slot);
    release(unknowns->share);
}
