#include "domain/mesh/hierarchy.h"

#include <petscsf.h>

#include "base/memory.h"
#include "domain/mesh/runtime.h"

/* A level with fewer unknowns is cheaper to factorise than to coarsen. */
enum { COARSE_ENOUGH = 2000 };

/* Nodes or slots. */
typedef struct {
    const Elements *elements;
    const PetscInt *unknown;
    PetscSF copies;
    PetscInt *column; /* of each point, copies included; -1 if the coarser level lacks it */
} Points;

typedef struct {
    const WeakForm *weak;
    Range range;
    Points points[2];
    uint8_t *level;     /* of each unknown in the range */
    PetscInt *rows[2];  /* likewise: its index on the finer and the coarser level, or -1 */
    PetscInt counts[2]; /* of this rank on those levels */
} Coarsener;

static Status prepare_points(Coarsener *coarsener, Points *points) {
    MPI_Comm comm = coarsener->weak->comm;
    const Elements *elements = points->elements;
    for (PetscInt point = 0; point < elements->owned; point++)
        if (is_in(coarsener->range, points->unknown[point]))
            coarsener->level[points->unknown[point] - coarsener->range.first] =
                elements->level[point];
    TRY(ALLOCATE(comm, points->column, elements->local));
    PetscLayout layout = NULL;
    TRY_PETSC(PetscLayoutCreateFromSizes(comm, elements->owned, PETSC_DECIDE, 1, &layout));
    TRY_PETSC(PetscSFCreate(comm, &points->copies));
    TRY_PETSC(PetscSFSetGraphLayout(points->copies, layout, elements->local - elements->owned, NULL,
                                    PETSC_COPY_VALUES, elements->row + elements->owned));
    return PETSC(PetscLayoutDestroy(&layout));
}

/* Returns the number of unknowns of that level, on all ranks. */
static int64_t number_level(Coarsener *coarsener, int which, int level) {
    PetscInt count = 0, end = 0, total = 0;
    for (int64_t i = 0; i < coarsener->range.count; i++)
        count += coarsener->level[i] <= level;
    MPI_Scan(&count, &end, 1, MPIU_INT, MPI_SUM, coarsener->weak->comm);
    MPI_Allreduce(&count, &total, 1, MPIU_INT, MPI_SUM, coarsener->weak->comm);
    PetscInt next = end - count;
    for (int64_t i = 0; i < coarsener->range.count; i++)
        coarsener->rows[which][i] = coarsener->level[i] <= level ? next++ : -1;
    coarsener->counts[which] = count;
    return total;
}

static PetscInt *row_of(const Coarsener *coarsener, int which, PetscInt unknown) {
    return is_in(coarsener->range, unknown)
               ? &coarsener->rows[which][unknown - coarsener->range.first]
               : NULL;
}

/* An unknown with several points follows the first: its node, if it has one. */
static Status add_points(const Coarsener *coarsener, const Points *points, Mat interpolation) {
    const Elements *elements = points->elements;
    PetscInt *column = points->column;
    for (PetscInt point = 0; point < elements->owned; point++) {
        const PetscInt *coarser = row_of(coarsener, 1, points->unknown[point]);
        column[point] = coarser ? *coarser : -1;
    }
    PetscInt *of_copies = column + elements->owned;
    TRY_PETSC(PetscSFBcastBegin(points->copies, MPIU_INT, column, of_copies, MPI_REPLACE));
    TRY_PETSC(PetscSFBcastEnd(points->copies, MPIU_INT, column, of_copies, MPI_REPLACE));
    for (PetscInt point = 0; point < elements->owned; point++) {
        PetscInt *row = row_of(coarsener, 0, points->unknown[point]);
        if (!row || *row < 0)
            continue;
        PetscInt ends[2];
        for (int k = 0; k < 2; k++)
            ends[k] = column[column[point] >= 0 ? point : elements->halves[point][k]];
        TRY_PETSC(MatSetValues(interpolation, 1, row, 2, ends, (double[]){0.5, 0.5}, ADD_VALUES));
        *row = -1;
    }
    return DYNBC_OK;
}

static Status interpolate(const Coarsener *coarsener, Mat *matrix) {
    TRY_PETSC(MatCreateAIJ(coarsener->weak->comm, coarsener->counts[0], coarsener->counts[1],
                           PETSC_DECIDE, PETSC_DECIDE, 2, NULL, 2, NULL, matrix));
    for (int kind = 0; kind < 2; kind++)
        TRY(add_points(coarsener, &coarsener->points[kind], *matrix));
    return assemble(*matrix);
}

static Status coarsen(Coarsener *coarsener, Hierarchy *hierarchy) {
    MPI_Comm comm = coarsener->weak->comm;
    TRY(ALLOCATE(comm, coarsener->level, coarsener->range.count));
    for (int k = 0; k < 2; k++) {
        TRY(ALLOCATE(comm, coarsener->rows[k], coarsener->range.count));
        TRY(prepare_points(coarsener, &coarsener->points[k]));
    }
    for (int level = coarsener->weak->grid.levels;
         level > 0 && hierarchy->coarsest_size > COARSE_ENOUGH; level--) {
        number_level(coarsener, 0, level);
        int64_t size = number_level(coarsener, 1, level - 1);
        if (size == 0)
            break;
        hierarchy->coarsest_size = size;
        TRY(interpolate(coarsener, &hierarchy->interpolations[hierarchy->count++]));
    }
    return DYNBC_OK;
}

Status hierarchy_create(const WeakForm *weak, Part part, Hierarchy *hierarchy) {
    bool is_bulk = part == PART_COUPLED;
    *hierarchy = (Hierarchy){.dim = is_bulk ? weak->grid.cells.dim : weak->grid.facets.dim,
                             .coarsest_size = weak->unknowns.total[part],
                             .has_tight_pairs = is_bulk && weak->has_film && weak->has_feedback};
    Coarsener coarsener = {.weak = weak,
                           .range = range_of(&weak->unknowns, (Parts){part, part}),
                           .points = {{.elements = &weak->grid.cells, weak->unknowns.of_node},
                                      {.elements = &weak->grid.facets, weak->unknowns.of_slot}}};
    Status status = coarsen(&coarsener, hierarchy);
    release(coarsener.level);
    for (int k = 0; k < 2; k++) {
        release(coarsener.rows[k]);
        release(coarsener.points[k].column);
        PetscSFDestroy(&coarsener.points[k].copies);
    }
    return status;
}

void hierarchy_destroy(Hierarchy *hierarchy) {
    for (int i = 0; i < hierarchy->count; i++)
        MatDestroy(&hierarchy->interpolations[i]);
}
