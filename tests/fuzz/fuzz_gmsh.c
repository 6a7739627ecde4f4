/* Any bytes are refused, or are a mesh on which finite elements make sense. They pass through the
 * reader, the splitting into simplices, the laying flat, the axis of a symmetry, the checks of the
 * cells, the topology and the groups, on one rank. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "mesh/closure.h"
#include "mesh/coarse.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count);

/* Their header comes with clang's runtime, which clang-tidy does not bring along. */
void __lsan_disable(void); /* NOLINT(bugprone-reserved-identifier) */
void __lsan_enable(void);  /* NOLINT(bugprone-reserved-identifier) */

#define REQUIRE(condition) require(condition, #condition)

static void require(bool holds, const char *condition) {
    if (holds)
        return;
    fprintf(stderr, "not %s; the last message was: %s\n", condition, dynbc_message());
    abort();
}

/* All problems read their mesh from `file`, which is in memory. */
static int file;
static Problem *plain, *with_groups, *with_axis;

static void start(void) {
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
    setenv("OMPI_MCA_pml", "ob1", 0);
    __lsan_disable(); /* Open MPI leaks */
    MPI_Init(NULL, NULL);
    static char path[64];
    file = memfd_create("mesh", 0);
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    const char *const overrides[] = {"boundary.wall.rate=1", "boundary.2.rate=2",
                                     "domain.symmetry=cylinder"};
    /* A path must resolve when a problem is made, and that of a file in memory does not. */
    dynbc_input input = {.text = "[domain]\nkind = mesh\nmesh = /proc/self/exe\n"
                                 "[bulk]\ninitial = 0\n[time]\nend = 1\n",
                         .overrides = overrides};
    REQUIRE(dynbc_problem_create(MPI_COMM_SELF, &input, &plain) == DYNBC_OK);
    input.override_count = 2;
    REQUIRE(dynbc_problem_create(MPI_COMM_SELF, &input, &with_groups) == DYNBC_OK);
    input.override_count = 3;
    REQUIRE(dynbc_problem_create(MPI_COMM_SELF, &input, &with_axis) == DYNBC_OK);
    plain->domain.mesh = with_groups->domain.mesh = with_axis->domain.mesh = path;
    __lsan_enable();
}

/* The cell as the solver will see it, with edges that its neighbours may have bent. */
static void check_cell(const Coarse *coarse, PetscInt cell) {
    int dim = coarse->census.dim;
    Closure closure = closure_of(coarse, cell);
    Vector nodes[MAX_NODES] = {0};
    for (int k = 0; k <= dim; k++)
        nodes[k] = coarse->entities[closure.corners[k]].shape;
    for (int node = dim + 1; node < simplex_nodes(dim, 2); node++) {
        const int *ends = SIMPLEX_EDGES[node - dim - 1];
        const Entity *edge = &coarse->entities[closure.spans[1U << ends[0] | 1U << ends[1]]];
        REQUIRE(edge->dim == 1);
        nodes[node] = moved(moved(edge->shape, 0.5, nodes[ends[0]]), 0.5, nodes[ends[1]]);
    }
    double straight = corner_jacobian(dim, dim, nodes);
    REQUIRE(isnormal(straight));
    for (int corner = 0; corner <= dim; corner++) {
        double barycentric[MAX_CORNERS] = {0};
        barycentric[corner] = 1;
        Basis basis = basis_at(dim, 2, barycentric);
        double curved = frame_at(&basis, dim, nodes).jacobian;
        REQUIRE(isfinite(curved) && curved / straight > -0.01);
    }
}

static void check_mesh(const Coarse *coarse) {
    const Census *census = &coarse->census;
    int dim = census->dim;
    REQUIRE(coarse->cell_count > 0 && coarse->cell_count == census->entities[dim]);
    /* An inner facet has two cells, and any other has one. */
    REQUIRE((dim + 1) * census->entities[dim] ==
            2 * census->entities[dim - 1] - census->boundary_entities[dim - 1]);
    REQUIRE(census->boundary_entities[dim - 1] > dim && census->walls != 0);
    REQUIRE(isnormal(census->boundary_height) && census->boundary_height > 0);
    for (PetscInt cell = 0; cell < coarse->cell_count; cell++)
        check_cell(coarse, cell);
}

static bool is_accepted(const Problem *problem) {
    Coarse coarse;
    Status status = coarse_read(MPI_COMM_SELF, problem, &coarse);
    REQUIRE(status == DYNBC_OK || status == DYNBC_BAD_INPUT);
    if (status == DYNBC_OK)
        check_mesh(&coarse);
    coarse_destroy(&coarse);
    return status == DYNBC_OK;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count) {
    if (!plain)
        start();
    REQUIRE(ftruncate(file, 0) == 0 && pwrite(file, bytes, count, 0) == (ssize_t)count);
    if (is_accepted(plain)) {
        is_accepted(with_groups);
        is_accepted(with_axis);
    }
    return 0;
}
