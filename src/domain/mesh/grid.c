/* Refinement lays a lattice over each entity of the coarse mesh. A point is then known by its
 * entity and its weights, which every rank can work out alone, and no level in between is ever
 * built. */
#include "domain/mesh/grid.h"

#include <petscsf.h>

#include "base/comm.h"
#include "base/memory.h"
#include "domain/mesh/lattice.h"
#include "domain/mesh/runtime.h"

typedef struct {
    MPI_Comm comm;
    const Coarse *coarse;
    Grid *grid;
    int levels, divisions; /* of the lattice of nodes: divisions = 2^levels */

    /* Files list the points by the level at which they appear, then by dimension and entity. */
    int64_t level_start[MOST_LEVELS][4], new_points[MOST_LEVELS][4];

    /* For each entity. */
    PetscInt *visits; /* the entities, in an order that keeps neighbours close in memory */
    PetscInt *first_node, *first_slot, *first_row;

    /* For the simplex that is being cut. */
    int64_t *pattern;
    PetscInt *lattice;
} Refiner;

double count_points(const int64_t entities[4], double divisions) {
    double total = 0, inside = 1;
    for (int dim = 0; dim < 4; dim++) {
        total += (double)entities[dim] * inside;
        inside *= (divisions - dim - 1) / (dim + 1);
    }
    return total;
}

static void plan_file_order(Refiner *refiner) {
    int64_t listed = 0;
    for (int level = 0; level <= refiner->levels; level++) {
        int64_t divisions = INT64_C(1) << level;
        for (int dim = 0; dim <= refiner->coarse->census.dim; dim++) {
            int64_t fresh = lattice_interior(dim, divisions) - lattice_interior(dim, divisions / 2);
            refiner->level_start[level][dim] = listed;
            refiner->new_points[level][dim] = fresh;
            listed += fresh * refiner->coarse->census.entities[dim];
        }
    }
}

/* ---- Numbering ---- */

static void visit(const Entity *entities, PetscInt entity, PetscInt *is_seen, PetscInt **next) {
    if (is_seen[entity])
        return;
    is_seen[entity] = true;
    for (int side = 0; entities[entity].dim > 0 && side <= entities[entity].dim; side++)
        visit(entities, entities[entity].cone[side], is_seen, next);
    *(*next)++ = entity;
}

static Status plan_visits(Refiner *refiner) {
    const Coarse *coarse = refiner->coarse;
    PetscInt *cells = refiner->first_node, *is_seen = refiner->first_slot; /* both still unused */
    IS ordering = NULL;
    const PetscInt *place = NULL;
    TRY_PETSC(DMPlexGetOrdering(coarse->plex, MATORDERINGRCM, NULL, &ordering));
    TRY_PETSC(ISGetIndices(ordering, &place));
    for (PetscInt cell = 0; cell < coarse->cell_count; cell++)
        cells[place[cell]] = cell;
    TRY_PETSC(ISRestoreIndices(ordering, &place));
    TRY_PETSC(ISDestroy(&ordering));
    PetscInt *next = refiner->visits;
    for (PetscInt i = 0; i < coarse->cell_count; i++)
        visit(coarse->entities, cells[i], is_seen, &next);
    return DYNBC_OK;
}

static bool is_boundary(const Refiner *refiner, const Elements *elements) {
    return elements == &refiner->grid->facets;
}

static PetscInt points_inside(const Refiner *refiner, const Elements *elements, PetscInt entity) {
    const Entity *own = &refiner->coarse->entities[entity];
    int each = is_boundary(refiner, elements) ? __builtin_popcountll(own->walls) : 1;
    return each * (PetscInt)lattice_interior(own->dim, refiner->divisions);
}

static void number_locally(const Refiner *refiner, Elements *elements, PetscInt *first) {
    for (int copies = 0; copies < 2; copies++) {
        elements->owned = elements->local;
        for (PetscInt i = 0; i < refiner->coarse->entity_count; i++) {
            PetscInt entity = refiner->visits[i];
            if (refiner->coarse->entities[entity].is_copy != copies)
                continue;
            first[entity] = elements->local;
            elements->local += points_inside(refiner, elements, entity);
        }
    }
}

static Status number_rows(const Refiner *refiner, Elements *elements, const PetscInt *first) {
    const Coarse *coarse = refiner->coarse;
    int64_t owned = elements->owned, end = 0;
    MPI_Scan(&owned, &end, 1, MPI_INT64_T, MPI_SUM, refiner->comm);
    MPI_Allreduce(&owned, &elements->total, 1, MPI_INT64_T, MPI_SUM, refiner->comm);
    PetscInt *rows = refiner->first_row;
    for (PetscInt entity = 0; entity < coarse->entity_count; entity++)
        rows[entity] =
            coarse->entities[entity].is_copy ? 0 : first[entity] + (PetscInt)(end - owned);
    if (comm_size(refiner->comm) > 1) {
        PetscSF sharing = NULL;
        TRY_PETSC(DMGetPointSF(coarse->plex, &sharing));
        TRY_PETSC(PetscSFBcastBegin(sharing, MPIU_INT, rows, rows, MPI_REPLACE));
        TRY_PETSC(PetscSFBcastEnd(sharing, MPIU_INT, rows, rows, MPI_REPLACE));
    }
    for (PetscInt entity = 0; entity < coarse->entity_count; entity++)
        for (PetscInt i = points_inside(refiner, elements, entity) - 1; i >= 0; i--)
            elements->row[first[entity] + i] = rows[entity] + i;
    return DYNBC_OK;
}

static Status number_points(const Refiner *refiner, Elements *elements, PetscInt *first) {
    number_locally(refiner, elements, first);
    TRY(ALLOCATE(refiner->comm, elements->row, elements->local));
    for (int axis = 0; axis < 3; axis++)
        TRY(ALLOCATE(refiner->comm, elements->position[axis], elements->local));
    TRY(ALLOCATE(refiner->comm, elements->level, elements->local));
    TRY(ALLOCATE(refiner->comm, elements->halves, elements->local));
    return number_rows(refiner, elements, first);
}

/* ---- Points ---- */

/* On the quadratic map of the entity alone, so that all ranks find the same bits. */
static Vector position_at(const Refiner *refiner, const Closure *closure, LatticePoint point) {
    const Entity *entities = refiner->coarse->entities;
    Vector position = {0};
    for (int a = 0; a <= closure->dim; a++) {
        double share = (double)point.weight[a] / refiner->divisions;
        position = moved(position, share, entities[closure->corners[a]].shape);
        for (int b = 0; b < a; b++)
            position = moved(position, 4 * share * point.weight[b] / refiner->divisions,
                             entities[closure->spans[1U << a | 1U << b]].shape);
    }
    return position;
}

static void set_position(Elements *elements, PetscInt point, Vector position) {
    for (int axis = 0; axis < 3; axis++)
        elements->position[axis][point] = position.at[axis];
}

static void place_points(const Refiner *refiner, PetscInt entity) {
    Grid *grid = refiner->grid;
    const Entity *own = &refiner->coarse->entities[entity];
    Closure closure = closure_of(refiner->coarse, entity);
    int dim = closure.dim;
    PetscInt node = refiner->first_node[entity], slot = refiner->first_slot[entity];
    int64_t listed[MOST_LEVELS] = {0};
    LatticePoint inner = {{refiner->divisions - dim - 1}};
    do {
        LatticePoint point = inner;
        for (int k = 0; k <= dim; k++)
            point.weight[k]++;
        int level = refiner->levels - lattice_coarsenings(point);
        grid->file_index[node] = refiner->level_start[level][dim] +
                                 own->number * refiner->new_points[level][dim] + listed[level]++;
        Vector position = position_at(refiner, &closure, point);
        set_position(&grid->cells, node, position);
        for (WallSet left = own->walls; left; left &= left - 1, slot++) {
            set_position(&grid->facets, slot, position);
            grid->slot_node[slot] = node;
            grid->slot_wall[slot] = (uint8_t)__builtin_ctzll(left);
        }
        node++;
    } while (lattice_next(dim, &inner));
}

/* ---- Elements ---- */

static double diagonal_square(const Vector *corners, const int *order) {
    Vector diagonal = {0};
    for (int k = 0; k < MOST_CORNERS; k++)
        diagonal = moved(diagonal, k % 2 ? 1 : -1, corners[order[k]]);
    return dot(diagonal, diagonal);
}

/* Which corner of the closure each corner of the lattice is: cells turn positively, and tetrahedra
 * are cut along their shortest diagonal, which keeps the children well shaped. */
static void orient(const Coarse *coarse, const Closure *closure, int order[MOST_CORNERS]) {
    static const int diagonals[3][MOST_CORNERS] = {{0, 1, 2, 3}, {0, 2, 1, 3}, {0, 1, 3, 2}};
    Vector corners[MOST_CORNERS] = {0}, ordered[MOST_CORNERS];
    for (int k = 0; k <= closure->dim; k++)
        corners[k] = coarse->entities[closure->corners[k]].shape;
    const int *best = diagonals[0];
    for (int other = 1; closure->dim == 3 && other < 3; other++)
        if (diagonal_square(corners, diagonals[other]) < diagonal_square(corners, best))
            best = diagonals[other];
    for (int k = 0; k < MOST_CORNERS; k++)
        ordered[k] = corners[order[k] = best[k]];
    if (corner_jacobian(closure->dim, coarse->census.dim, ordered) < 0) {
        order[0] = best[2];
        order[2] = best[0];
    }
}

/* The node at these weights of the closure's corners or, for a `wall`, its slot. */
static PetscInt point_at(const Refiner *refiner, const Closure *closure, LatticePoint point,
                         WallSet wall) {
    LatticePoint inner = {0};
    unsigned set = 0;
    int dim = -1;
    for (int k = 0; k <= closure->dim; k++) {
        if (point.weight[k] > 0) {
            set |= 1U << k;
            inner.weight[++dim] = point.weight[k] - 1;
        }
    }
    PetscInt entity = closure->spans[set], index = (PetscInt)lattice_index(dim, inner);
    if (!wall)
        return refiner->first_node[entity] + index;
    WallSet walls = refiner->coarse->entities[entity].walls;
    return refiner->first_slot[entity] + index * __builtin_popcountll(walls) +
           __builtin_popcountll(walls & (wall - 1));
}

static void fill_lattice(const Refiner *refiner, PetscInt parent) {
    Closure closure = closure_of(refiner->coarse, parent);
    int order[MOST_CORNERS];
    orient(refiner->coarse, &closure, order);
    PetscInt *next = refiner->lattice;
    LatticePoint point = {{refiner->divisions}};
    do {
        LatticePoint by_corner = {0};
        for (int k = 0; k <= closure.dim; k++)
            by_corner.weight[order[k]] = point.weight[k];
        *next++ = point_at(refiner, &closure, by_corner, refiner->coarse->entities[parent].walls);
    } while (lattice_next(closure.dim, &point));
}

static void link_levels(const Refiner *refiner, Elements *elements) {
    const PetscInt *next = refiner->lattice;
    LatticePoint point = {{refiner->divisions}};
    do {
        PetscInt own = *next++;
        elements->level[own] = (uint8_t)(refiner->levels - lattice_coarsenings(point));
        for (int end = 0; end < 2 && elements->level[own] > 0; end++)
            elements->halves[own][end] = refiner->lattice[lattice_index(
                elements->dim, lattice_edge_end(elements->dim, point, end))];
    } while (lattice_next(elements->dim, &point));
}

static bool is_parent(const Refiner *refiner, const Elements *elements, const Entity *entity) {
    return entity->dim == elements->dim && (entity->walls || !is_boundary(refiner, elements));
}

static Status cut_parents(const Refiner *refiner, Elements *elements) {
    const Coarse *coarse = refiner->coarse;
    int degree = refiner->grid->degree, cuts = refiner->divisions / degree;
    int64_t children = (int64_t)pow(cuts, elements->dim);
    for (PetscInt entity = 0; entity < coarse->entity_count; entity++)
        elements->count += is_parent(refiner, elements, &coarse->entities[entity]) ? children : 0;
    TRY(ALLOCATE(refiner->comm, elements->points, elements->count * elements->size));
    if (elements->count > 0)
        lattice_simplices(elements->dim, cuts, degree, refiner->pattern);
    PetscInt *next = elements->points;
    for (PetscInt i = 0; i < coarse->entity_count; i++) {
        if (!is_parent(refiner, elements, &coarse->entities[refiner->visits[i]]))
            continue;
        fill_lattice(refiner, refiner->visits[i]);
        link_levels(refiner, elements);
        for (int64_t k = 0; k < children * elements->size; k++)
            *next++ = refiner->lattice[refiner->pattern[k]];
    }
    return DYNBC_OK;
}

static Status make_points(Refiner *refiner) {
    Grid *grid = refiner->grid;
    TRY(number_points(refiner, &grid->cells, refiner->first_node));
    TRY(number_points(refiner, &grid->facets, refiner->first_slot));
    TRY(ALLOCATE(refiner->comm, grid->file_index, grid->cells.local));
    TRY(ALLOCATE(refiner->comm, grid->slot_node, grid->facets.local));
    TRY(ALLOCATE(refiner->comm, grid->slot_wall, grid->facets.local));
    plan_file_order(refiner);
    for (PetscInt entity = 0; entity < refiner->coarse->entity_count; entity++)
        if (points_inside(refiner, &grid->cells, entity) > 0)
            place_points(refiner, entity);
    return DYNBC_OK;
}

static Status make_elements(Refiner *refiner) {
    Grid *grid = refiner->grid;
    int64_t any = refiner->coarse->cell_count > 0;
    TRY(ALLOCATE(refiner->comm, refiner->pattern, any * grid->children * grid->cells.size));
    TRY(ALLOCATE(refiner->comm, refiner->lattice,
                 any * lattice_size(grid->cells.dim, refiner->divisions)));
    TRY(cut_parents(refiner, &grid->cells));
    TRY(cut_parents(refiner, &grid->facets));
    TRY(ALLOCATE(refiner->comm, grid->parent_number, refiner->coarse->cell_count));
    for (PetscInt i = 0; i < refiner->coarse->entity_count; i++) {
        const Entity *entity = &refiner->coarse->entities[refiner->visits[i]];
        if (entity->dim == grid->cells.dim)
            grid->parent_number[grid->parent_count++] = entity->number;
    }
    return DYNBC_OK;
}

static Status refine(Refiner *refiner) {
    PetscInt count = refiner->coarse->entity_count;
    TRY(ALLOCATE(refiner->comm, refiner->visits, count));
    TRY(ALLOCATE(refiner->comm, refiner->first_node, count));
    TRY(ALLOCATE(refiner->comm, refiner->first_slot, count));
    TRY(ALLOCATE(refiner->comm, refiner->first_row, count));
    TRY(agree(refiner->comm, plan_visits(refiner)));
    TRY(make_points(refiner));
    return make_elements(refiner);
}

Status grid_create(MPI_Comm comm, const Coarse *coarse, int refinements, int degree, Grid *grid) {
    int dim = coarse->census.dim, levels = refinements + degree - 1;
    *grid = (Grid){.degree = degree,
                   .levels = levels,
                   .cells = {.dim = dim, .size = simplex_nodes(dim, degree)},
                   .facets = {.dim = dim - 1, .size = simplex_nodes(dim - 1, degree)},
                   .children = INT64_C(1) << (dim * refinements)};
    Refiner refiner = {
        .comm = comm, .coarse = coarse, .grid = grid, .levels = levels, .divisions = 1 << levels};
    Status status = refine(&refiner);
    release(refiner.visits);
    release(refiner.first_node);
    release(refiner.first_slot);
    release(refiner.first_row);
    release(refiner.pattern);
    release(refiner.lattice);
    return status;
}

static void elements_destroy(Elements *elements) {
    release(elements->points);
    release(elements->row);
    release(elements->level);
    release(elements->halves);
    for (int axis = 0; axis < 3; axis++)
        release(elements->position[axis]);
}

void grid_destroy(Grid *grid) {
    elements_destroy(&grid->cells);
    elements_destroy(&grid->facets);
    release(grid->file_index);
    release(grid->slot_node);
    release(grid->slot_wall);
    release(grid->parent_number);
}
