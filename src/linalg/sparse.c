#include "linalg/sparse.h"

#include "base/memory.h"
#include "linalg/part_solver.h"
#include "linalg/runtime.h"

typedef struct {
    Pencil pencil;
    int parts;
    uint8_t *part_of; /* by unknown, like `place`: its number in that part's subdomain */
    PetscInt *place;
    Subdomain *subdomains; /* by part */
    PartSolver *solvers;   /* likewise */
    LocalPair *pairs;      /* by row part and column part; those that exist have rows */
} Sparse;

static LocalPair *pair_at(const Sparse *self, int row, int column) {
    return &self->pairs[row * self->parts + column];
}

static Status begin(Pencil *pencil) {
    Sparse *self = (Sparse *)pencil;
    for (int part = 0; part < self->parts; part++)
        part_solver_forget(&self->solvers[part]);
    for (int i = 0; i < self->parts * self->parts; i++)
        local_pair_begin(&self->pairs[i]);
    return DYNBC_OK;
}

/* Sets the unknowns' places within the first part after `last` that has any of them, or -1. Returns
 * that part, or -1. */
static int place_in_next_part(const Sparse *self, int last, int count, const PetscInt *unknowns,
                              PetscInt *places) {
    int next = self->parts;
    for (int i = 0; i < count; i++) {
        int part = self->part_of[unknowns[i]];
        next = part > last && part < next ? part : next;
    }
    if (next == self->parts)
        return -1;
    for (int i = 0; i < count; i++)
        places[i] = self->part_of[unknowns[i]] == next ? self->place[unknowns[i]] : -1;
    return next;
}

static Status add(Pencil *pencil, const Entries *entries) {
    Sparse *self = (Sparse *)pencil;
    PetscInt rows[MAX_ENTRIES_A_SIDE], columns[MAX_ENTRIES_A_SIDE];
    Entries placed = *entries;
    placed.rows = rows;
    placed.columns = columns;
    for (int row = -1;
         (row = place_in_next_part(self, row, entries->row_count, entries->rows, rows)) >= 0;)
        for (int column = row - 1; (column = place_in_next_part(self, column, entries->column_count,
                                                                entries->columns, columns)) >= 0;)
            TRY(local_pair_add(pair_at(self, row, column), &placed));
    return DYNBC_OK;
}

static Status end(Pencil *pencil) {
    Sparse *self = (Sparse *)pencil;
    if (pencil->has_pattern)
        return DYNBC_OK;
    pencil->has_pattern = true;
    Status status = DYNBC_OK;
    for (int i = 0; i < self->parts * self->parts && status == DYNBC_OK; i++)
        status = self->pairs[i].rows ? local_pair_end(&self->pairs[i]) : DYNBC_OK;
    return agree(pencil->layout->comm, status);
}

static Status add_product(Sparse *self, int row, int column, Weights weights, const double *x,
                          double *y) {
    const Layout *layout = self->pencil.layout;
    if (!pair_at(self, row, column)->rows)
        return DYNBC_OK;
    return local_pair_apply(pair_at(self, row, column), weights,
                            x + part_range(layout, column).first,
                            y + part_range(layout, row).first);
}

static bool is_part_among(const Sparse *self, Blocks blocks, int part) {
    return is_among(blocks, block_of_part(self->pencil.layout, part));
}

static Status apply(Pencil *pencil, Blocks rows, Blocks columns, Weights weights, const double *x,
                    double *y) {
    Sparse *self = (Sparse *)pencil;
    for (int row = 0; row < self->parts; row++)
        for (int column = row; column < self->parts; column++)
            if (is_part_among(self, rows, row) && is_part_among(self, columns, column))
                TRY(add_product(self, row, column, weights, x, y));
    return DYNBC_OK;
}

/* Moves the terms of a part that is solved already to the right-hand side of another. */
static Status subtract_known(Sparse *self, int part, int known, Weights weights, double *real,
                             double *imaginary) {
    const Layout *layout = self->pencil.layout;
    int64_t from = part_range(layout, known).first, to = part_range(layout, part).first;
    if (!pair_at(self, part, known)->rows)
        return DYNBC_OK;
    return local_pair_subtract(pair_at(self, part, known), weights, real + from,
                               imaginary ? imaginary + from : NULL, real + to,
                               imaginary ? imaginary + to : NULL);
}

static Status solve_part(Sparse *self, int part, Weights weights, double slack, double *real,
                         double *imaginary) {
    double shift = creal(weights.mass);
    bool may_be_singular = weights.stiffness != 0 && shift > 0 && shift < self->pencil.growth;
    TRY(part_solve(&self->solvers[part], weights, slack, may_be_singular, real, imaginary));
    self->pencil.block_iterations += self->solvers[part].block_iterations;
    return DYNBC_OK;
}

static Status solve(Pencil *pencil, Blocks blocks, Weights weights, double slack, double *real,
                    double *imaginary) {
    Sparse *self = (Sparse *)pencil;
    /* The conjugate system is the one with the real and imaginary parts exchanged. */
    if (cimag(weights.mass) < 0)
        return solve(pencil, blocks, (Weights){conj(weights.mass), 1}, slack, imaginary, real);

    for (int part = self->parts - 1; part >= 0; part--) {
        if (!is_part_among(self, blocks, part) || !pair_at(self, part, part)->rows)
            continue;
        for (int known = part + 1; known < self->parts && is_part_among(self, blocks, known);
             known++)
            TRY(subtract_known(self, part, known, weights, real, imaginary));
        int64_t first = part_range(pencil->layout, part).first;
        TRY(solve_part(self, part, weights, slack, real + first,
                       imaginary ? imaginary + first : NULL));
    }
    return DYNBC_OK;
}

static Status add_mass_diagonal(Pencil *pencil, double *diagonal) {
    Sparse *self = (Sparse *)pencil;
    for (int part = 0; part < self->parts; part++)
        if (pair_at(self, part, part)->rows)
            TRY(local_pair_add_mass_diagonal(pair_at(self, part, part),
                                             diagonal + part_range(pencil->layout, part).first));
    return DYNBC_OK;
}

static void destroy(Pencil *pencil) {
    Sparse *self = (Sparse *)pencil;
    for (int part = 0; part < self->parts; part++) {
        part_solver_destroy(&self->solvers[part]);
        subdomain_destroy(&self->subdomains[part]);
    }
    for (int i = 0; i < self->parts * self->parts; i++)
        local_pair_destroy(&self->pairs[i]);
    release(self->pairs);
    release(self->solvers);
    release(self->subdomains);
    release(self->part_of);
    release(self->place);
    release(self);
}

static const PencilOps SPARSE_OPS = {.begin = begin,
                                     .add = add,
                                     .end = end,
                                     .apply = apply,
                                     .add_mass_diagonal = add_mass_diagonal,
                                     .solve = solve,
                                     .destroy = destroy};

static Status create_subdomains(Sparse *self, const SparseStructure *structure) {
    const Layout *layout = self->pencil.layout;
    TRY(ALLOCATE(layout->comm, self->part_of, layout->local));
    TRY(ALLOCATE(layout->comm, self->place, layout->local));
    for (int64_t i = 0; i < layout->local; i++) {
        Block block = layout->block[i];
        self->part_of[i] = block == BLOCK_COUPLED
                               ? layout->components.of_unknown[i]
                               : (uint8_t)(layout->components.count - 1 + (int)block);
    }
    Kinds parts = {(PetscInt)layout->start[BLOCK_COUNT], (PetscInt)layout->local, self->parts,
                   self->part_of, structure->order};
    TRY(subdomains_create(layout->comm, parts, self->place, self->subdomains));
    for (int64_t i = layout->start[BLOCK_COUNT]; i < layout->local; i++) {
        const Subdomain *own = &self->subdomains[self->part_of[i]];
        own->ghost_numbers[self->place[i] - own->owned] = (PetscInt)structure->index[i];
    }
    for (int part = 0; part < self->parts; part++)
        TRY(subdomain_link_ghosts(&self->subdomains[part]));
    return DYNBC_OK;
}

static Status create_rows(Sparse *self, const SparseStructure *structure, int row,
                          int kept_shifts) {
    const Layout *layout = self->pencil.layout;
    const Components *components = &layout->components;
    for (int column = row; column < self->parts; column++) {
        bool is_full = column == row || column >= components->count;
        if (part_total(layout, column) > 0 &&
            (is_full || has_bit(components->drivers[row], column)))
            *pair_at(self, row, column) = (LocalPair){
                &self->subdomains[row], &self->subdomains[column],
                .has_mass = is_full || has_bit(components->with_mass[row], column),
                .is_symmetric = column == row && is_symmetric_part(layout, structure, row)};
    }
    TRY(part_solver_create(pair_at(self, row, row), &structure->hierarchies[row],
                           options_prefix(layout, row), kept_shifts, &self->solvers[row]));
    self->pencil.is_direct &= self->solvers[row].is_direct;
    return DYNBC_OK;
}

Status sparse_pencil_create(const Layout *layout, const SparseStructure *structure, int kept_shifts,
                            Pencil **pencil) {
    Sparse *self = allocate(1, sizeof *self);
    if (self)
        self->pencil = (Pencil){.ops = &SPARSE_OPS,
                                .layout = layout,
                                .is_direct = true,
                                .has_set_tolerance = petsc_has_options("", "ksp_rtol")};
    *pencil = (Pencil *)self;
    TRY(agree(layout->comm, self ? DYNBC_OK : DYNBC_FAILED));
    int parts = part_count(layout);
    TRY(ALLOCATE(layout->comm, self->pairs, (int64_t)parts * parts));
    TRY(ALLOCATE(layout->comm, self->solvers, parts));
    TRY(ALLOCATE(layout->comm, self->subdomains, parts));
    self->parts = parts;
    TRY(create_subdomains(self, structure));
    for (int row = 0; row < parts - 1; row++)
        if (part_total(layout, row) > 0)
            TRY(create_rows(self, structure, row, kept_shifts));
    return DYNBC_OK;
}
