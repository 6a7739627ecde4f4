#include "solver/budget.h"

#include <math.h>

#include "base/comm.h"
#include "base/machine.h"
#include "base/text.h"

/* The program, its libraries and MPI's buffers. */
static const double IDLE_BYTES = 64 << 20;

Status budget_estimate(const Problem *problem, Resolution resolution, const Method *method,
                       int ranks, Budget *budget) {
    Survey *survey = &budget->survey;
    TRY(domain_ops(problem->domain.kind)
            ->survey(problem, resolution, method->scheme->form, ranks, survey));
    budget->bytes = IDLE_BYTES + survey->working_bytes +
                    method_state_count(method, problem) * survey->state_bytes;
    return DYNBC_OK;
}

static int ranks_on_node(MPI_Comm comm) {
    MPI_Comm node = MPI_COMM_NULL;
    MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    int ranks = comm_size(node);
    MPI_Comm_free(&node);
    return ranks;
}

Status budget_check(MPI_Comm comm, const Problem *problem, const char *key, double bytes) {
    if (bytes < 1.02 * IDLE_BYTES) /* so little fits where the program does */
        return DYNBC_OK;
    double node = node_memory(), cgroup = cgroup_memory(""), needed = bytes * ranks_on_node(comm);
    Status status = DYNBC_OK;
    if (needed > fmin(node, cgroup))
        status = REFUSE_KEY(problem, key,
                            "this grid needs about %s of memory on one node, and %s %s; use a "
                            "coarser grid or more nodes, or ask for more memory",
                            format_bytes(needed).text,
                            cgroup < node ? "the job's cgroup allows" : "the node has free",
                            format_bytes(fmin(node, cgroup)).text);
    return agree(comm, status);
}

Status budget_for_run(MPI_Comm comm, const Problem *problem, Resolution resolution,
                      const Method *method, Budget *budget) {
    TRY(budget_estimate(problem, resolution, method, comm_size(comm), budget));
    return budget_check(comm, problem,
                        problem->domain.kind == DOMAIN_MESH ? "domain.refine" : "domain.nx",
                        budget->bytes);
}
