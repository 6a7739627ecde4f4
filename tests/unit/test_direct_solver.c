/* Factorisations and sweeps, on random element matrices over a grid of squares. */
#include "support.h"

#include "base/memory.h"
#include "linalg/direct/direct_solver.h"
#include "linalg/direct/dissection.h"
#include "linalg/runtime.h"
#include "linalg/species_sweeps.h"

enum { CORNERS = 4, MAX_KINDS = 3, MAX_SIDE = CORNERS * MAX_KINDS };

/* The ranks share the rows of cells. Unknowns are numbered by node, and then by species. */
typedef struct {
    int width, height, species;
    bool is_symmetric;
    double coupling; /* between the species */

    Range rows;
    Subdomain subdomain;
    LocalPair pair;
} System;

static PetscInt per_row(const System *system) {
    return (system->width + 1) * system->species;
}

static PetscInt unknown_of(const System *system, int64_t cell, int i) {
    int corner = i / system->species;
    return (PetscInt)((cell / system->width + corner / 2) * per_row(system) +
                      (cell % system->width + corner % 2) * system->species + i % system->species);
}

/* Both M and -J are diagonally dominant within a species. */
static double entry_of(const System *system, int matrix, int64_t cell, int i, int j) {
    bool is_mirrored = system->is_symmetric && j < i;
    double value =
        seeded_random((uint64_t)matrix,
                      (cell * MAX_SIDE + (is_mirrored ? j : i)) * MAX_SIDE + (is_mirrored ? i : j));
    if ((i - j) % system->species != 0)
        return matrix * system->coupling * value;
    return (1 - 2 * matrix) * (value + 5 * (i == j));
}

static void add_cell(System *system, int64_t cell) {
    const Subdomain *subdomain = &system->subdomain;
    int side = CORNERS * system->species;
    PetscInt unknowns[MAX_SIDE];
    double matrices[2][MAX_SIDE * MAX_SIDE];
    for (int i = 0; i < side; i++) {
        unknowns[i] = unknown_of(system, cell, i) - subdomain->first;
        unknowns[i] += unknowns[i] < 0 ? subdomain->local : 0;
        for (int k = 0; k < 2 * side; k++)
            matrices[k % 2][i * side + k / 2] = entry_of(system, k % 2, cell, i, k / 2);
    }
    assert_ok(local_pair_add(&system->pair,
                             &(Entries){side, side, unknowns, unknowns, matrices[0], matrices[1]}));
}

static void assemble(System *system) {
    local_pair_begin(&system->pair);
    for (int64_t cell = 0; cell < system->rows.count * system->width; cell++)
        add_cell(system, system->rows.first * system->width + cell);
    assert_ok(local_pair_end(&system->pair));
}

/* The nodes below a rank's first row are its ghosts. The order of elimination is a poor one, so
 * that panels get wide. */
static void create(System *system) {
    int rank = comm_rank(MPI_COMM_WORLD), ranks = comm_size(MPI_COMM_WORLD);
    int first = system->height * rank / ranks, count = system->height * (rank + 1) / ranks - first;
    PetscInt local = count > 0 ? (count + 1) * per_row(system) : 0;
    PetscInt ghosts = count > 0 && first > 0 ? per_row(system) : 0;
    Subdomain *subdomain = &system->subdomain;
    system->rows = (Range){first, count};
    assert_ok(petsc_start(MPI_COMM_WORLD));
    assert_ok(subdomain_create(MPI_COMM_WORLD, local - ghosts, local, subdomain));
    for (PetscInt i = 0; i < ghosts; i++)
        subdomain->ghost_numbers[i] = subdomain->first - ghosts + i;
    for (PetscInt i = 0; i < local; i++)
        subdomain->order[i] = (PetscInt)(i * INT64_C(1009) % local);
    assert_ok(subdomain_link_ghosts(subdomain));
    system->pair =
        (LocalPair){subdomain, subdomain, .has_mass = true, .is_symmetric = system->is_symmetric};
    assemble(system); /* the pattern */
    assemble(system);
}

static void destroy(System *system) {
    local_pair_destroy(&system->pair);
    subdomain_destroy(&system->subdomain);
}

static double complex solution(Weights weights, int64_t unknown) {
    return CMPLX(seeded_random(7, unknown), cimag(weights.mass) * seeded_random(8, unknown));
}

/* A row of the member times that, straight from the cells. */
static double complex right_side(const System *system, Weights weights, PetscInt row) {
    double complex sum = 0;
    int side = CORNERS * system->species;
    for (int64_t cell = 0; cell < (int64_t)system->width * system->height; cell++)
        for (int i = 0; i < side; i++)
            for (int j = 0; j < side && unknown_of(system, cell, i) == row; j++)
                sum += (weights.mass * entry_of(system, 0, cell, i, j) -
                        weights.stiffness * entry_of(system, 1, cell, i, j)) *
                       solution(weights, unknown_of(system, cell, j));
    return sum;
}

static void check_solve(const System *system, DirectSolver *solver, Weights weights) {
    PetscInt first = system->subdomain.first, count = system->subdomain.owned;
    double *real = allocate(2 * (int64_t)count, sizeof(double)), *imaginary = real + count;
    for (PetscInt i = 0; i < count; i++) {
        double complex value = right_side(system, weights, first + i);
        real[i] = creal(value);
        imaginary[i] = cimag(value);
    }
    assert_ok(direct_solve(solver, weights, real, cimag(weights.mass) != 0 ? imaginary : NULL));
    for (PetscInt i = 0; i < count; i++)
        assert_near(cabs(CMPLX(real[i], imaginary[i]) - solution(weights, first + i)), 0, 1e-13);
    release(real);
}

static void all_members_are_solved_with(void **state) {
    (void)state;
    const System systems[] = {{1, 1, 1, .is_symmetric = true},   {5, 2, 2, false, .coupling = 0.3},
                              {19, 17, 1, .is_symmetric = true}, {11, 9, 3, false, .coupling = 0.3},
                              {70, 4, 1, .is_symmetric = false}, {9, 11, 2, true, .coupling = 0.3}};
    const Weights members[] = {MASS, STIFFNESS, {2, 1}, {CMPLX(2, 3), 1}, {0.5, 1}, {2, 1}};
    for (size_t i = 0; i < sizeof systems / sizeof *systems; i++) {
        System system = systems[i];
        create(&system);
        DirectSolver solver = {.pair = &system.pair, .kept_shifts = 1 + (int)i % 2};
        for (size_t k = 0; k < sizeof members / sizeof *members; k++)
            check_solve(&system, &solver, members[k]);
        system.coupling /= 2;
        assemble(&system);
        direct_forget(&solver);
        check_solve(&system, &solver, members[2]);
        direct_destroy(&solver);
        destroy(&system);
    }
}

/* The largest error, or NaN if they have left the right-hand side as it was. */
static double error_of_sweeps(System system, Weights weights, double tolerance) {
    create(&system);
    PetscInt first = system.subdomain.first, owned = system.subdomain.owned;
    uint8_t *species = allocate(owned, 1);
    double *real = allocate(2 * (int64_t)owned, sizeof(double)), *imaginary = real + owned;
    for (PetscInt i = 0; i < owned; i++) {
        species[i] = (uint8_t)(2 * (i % system.species));
        real[i] = creal(right_side(&system, weights, first + i));
        imaginary[i] = cimag(right_side(&system, weights, first + i));
    }
    SpeciesSweeps sweeps = {.blocks = {&system.pair, species, .unsymmetric = UINT64_MAX}};
    bool has_solved = false;
    assert_ok(sweeps_solve(&sweeps, weights, tolerance, real,
                           cimag(weights.mass) != 0 ? imaginary : NULL, &has_solved));
    double error = 0;
    for (PetscInt i = 0; i < owned; i++) {
        double complex x = CMPLX(real[i], imaginary[i]);
        assert_true(has_solved || x == right_side(&system, weights, first + i));
        error = fmax(error, cabs(x - solution(weights, first + i)));
    }
    comm_max(MPI_COMM_WORLD, &error, 1);
    sweeps_destroy(&sweeps);
    release(species);
    release(real);
    destroy(&system);
    return has_solved ? error : NAN;
}

static void sweeps_reach_the_tolerance_or_decline(void **state) {
    (void)state;
    const System mild = {6, 3, 3, false, .coupling = 1}, stiff = {6, 3, 3, false, .coupling = 100};
    for (int is_complex = 0; is_complex < 2; is_complex++) {
        Weights weights = {CMPLX(5, is_complex), 1};
        assert_near(error_of_sweeps(mild, weights, 1e-13), 0, 1e-13);
        double rough = error_of_sweeps(mild, weights, 1e-4);
        assert_true(rough > 1e-8 && rough < 1e-4);
        assert_true(isnan(error_of_sweeps(stiff, weights, 1e-4)));
    }
    petsc_finish();
}

/* In the order given, or row by row. */
static int64_t entries_of_factor(const Pattern *graph, PetscInt size, const PetscInt *order) {
    PetscInt *place = allocate(size, sizeof *place);
    LowerPattern lower = {size, allocate(size + 1, sizeof(int64_t)),
                          allocate(graph->first[size], sizeof(PetscInt))};
    for (PetscInt i = 0; i < size; i++)
        place[order ? order[i] : i] = i;
    int64_t count = 0;
    for (PetscInt i = 0; i < size; lower.first[++i] = count) {
        PetscInt row = order ? order[i] : i;
        for (int64_t at = graph->first[row]; at < graph->first[row + 1]; at++)
            if (place[graph->column[at]] >= i)
                lower.later[count++] = place[graph->column[at]];
    }
    Supernodes supernodes;
    assert_ok(supernodes_create(&lower, size, &supernodes));
    count = supernodes.entry_count;
    supernodes_destroy(&supernodes);
    release(place);
    release(lower.first);
    release(lower.later);
    return count;
}

/* George's order has 31/4 n² log₂ n entries (SIAM J. Numer. Anal. 10, 1973), and a band n³. */
static void dissection_keeps_the_fill_small(void **state) {
    (void)state;
    enum { SIDE = 256, SIZE = SIDE * SIDE };
    const System system = {SIDE - 1, SIDE - 1, .species = 1};
    Pattern graph = {0};
    for (int cell = 0; cell < system.width * system.height; cell++) {
        PetscInt corners[CORNERS];
        for (int i = 0; i < CORNERS; i++)
            corners[i] = unknown_of(&system, cell, i);
        assert_ok(pattern_include(&graph, CORNERS, corners, CORNERS, corners));
    }
    assert_ok(pattern_close(&graph, SIZE, SIZE));
    static double x[SIZE], y[SIZE], z[SIZE];
    static PetscInt order[SIZE], count;
    for (int i = 0; i < SIZE; i++) {
        x[i] = i % SIDE;
        y[i] = (i - x[i]) / SIDE;
    }
    assert_ok(dissect(&graph, SIZE, (double *[]){x, y, z}, order, &count));
    assert_int_equal(count, SIZE);
    assert_in_range(entries_of_factor(&graph, SIZE, order), SIZE, 31 * SIZE * 8 / 4);
    assert_true(entries_of_factor(&graph, SIZE, NULL) > (int64_t)SIZE * (SIDE - 1));
    pattern_destroy(&graph);
}

MAIN_WITH_MPI(cmocka_unit_test(all_members_are_solved_with),
              cmocka_unit_test(sweeps_reach_the_tolerance_or_decline),
              cmocka_unit_test(dissection_keeps_the_fill_small))
