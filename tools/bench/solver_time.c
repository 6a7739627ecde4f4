/* Prints the time that dynbc takes from a problem to its final field, and then lines of "x u".
 * usage: solver_time FILE [SECTION.KEY=VALUE ...] */
#include <math.h>
#include <stdio.h>

#include "base/memory.h"
#include "base/profile.h"
#include "problem/problem.h"

enum { REPEATS = 7 };

static Status solve(const Problem *problem, double *u, double *xyz) {
    dynbc_solver *solver = NULL;
    TRY(dynbc_solver_create(problem, &solver));
    Status status = dynbc_solver_advance(solver, problem->time.end);
    if (status == DYNBC_OK)
        status = dynbc_solver_read(solver, u, xyz);
    dynbc_solver_destroy(solver);
    return status;
}

static Status measure(const Problem *problem) {
    int64_t points = problem->domain.resolution + 1;
    double *u = NULL, *xyz = NULL, best = INFINITY;
    TRY(ALLOCATE(MPI_COMM_SELF, u, points));
    TRY(ALLOCATE(MPI_COMM_SELF, xyz, 3 * points));
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        double started = clock_seconds();
        TRY(solve(problem, u, xyz));
        best = fmin(best, clock_seconds() - started);
    }
    printf("%g\n", best);
    for (int64_t i = 0; i < points; i++)
        printf("%.17g %.17g\n", xyz[3 * i], u[i]);
    release(u);
    release(xyz);
    return DYNBC_OK;
}

int main(int count, char **words) {
    MPI_Init(NULL, NULL);
    dynbc_input input = {
        .path = words[1], .overrides = (const char *const *)words + 2, .override_count = count - 2};
    dynbc_problem *problem = NULL;
    Status status = count > 1 ? dynbc_problem_create(MPI_COMM_SELF, &input, &problem)
                              : REFUSE("usage: solver_time FILE [SECTION.KEY=VALUE ...]");
    if (status == DYNBC_OK)
        status = measure(problem);
    if (status != DYNBC_OK)
        fprintf(stderr, "%s\n", dynbc_message());
    dynbc_problem_destroy(problem);
    MPI_Finalize();
    return (int)status;
}
