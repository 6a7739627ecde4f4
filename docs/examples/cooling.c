/* A rod whose right end cools by itself, solved through the library.
 *
 *     cc cooling.c $(pkg-config --cflags --libs dynbc) -lm -o cooling && mpirun -n 2 ./cooling  */
#include <dynbc/dynbc.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static const char ROD[] = "[domain]\n length = 1\n nx = 1000\n"
                          "[boundary]\n b22 = -1\n"
                          "[time]\n end = 2\n";

static double initial(const dynbc_point *point, void *amplitude) {
    return *(double *)amplitude * sin(point->x);
}

/* Each rank sees its own points only. */
static dynbc_status print_hottest(dynbc_solver *solver, int rank) {
    int64_t count = dynbc_solver_point_count(solver);
    double *u = malloc(((size_t)count + 1) * sizeof *u), hottest = -INFINITY;
    if (!u)
        MPI_Abort(MPI_COMM_WORLD, 1);
    dynbc_status status = dynbc_solver_read(solver, u, NULL);
    for (int64_t i = 0; u && status == DYNBC_OK && i < count; i++)
        hottest = fmax(hottest, u[i]);
    free(u);
    MPI_Allreduce(MPI_IN_PLACE, &hottest, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    if (rank == 0)
        printf("t = %g: at most %.12f\n", dynbc_solver_time(solver), hottest);
    return status;
}

int main(int count, char **words) {
    int rank = 0;
    MPI_Init(NULL, NULL);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);

    double amplitude = 3;
    dynbc_callback callback = {"bulk.initial", initial, &amplitude};
    dynbc_input input = {.text = ROD,
                         .overrides = (const char *const *)words + 1,
                         .override_count = count - 1,
                         .callbacks = &callback,
                         .callback_count = 1};
    dynbc_problem *problem = NULL;
    dynbc_solver *solver = NULL;
    dynbc_status status = dynbc_problem_create(MPI_COMM_WORLD, &input, &problem);
    if (status == DYNBC_OK)
        status = dynbc_solver_create(problem, &solver);
    for (int time = 1; time <= 2 && status == DYNBC_OK; time++) {
        status = dynbc_solver_advance(solver, time);
        if (status == DYNBC_OK)
            status = print_hottest(solver, rank);
    }
    if (status != DYNBC_OK && rank == 0)
        fprintf(stderr, "cooling: %s\n", dynbc_message());

    dynbc_solver_destroy(solver);
    dynbc_problem_destroy(problem);
    dynbc_finalize();
    MPI_Finalize();
    return (int)status;
}
