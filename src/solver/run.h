/* One problem, from its initial data or a checkpoint to a result file. */
#ifndef DYNBC_SOLVER_RUN_H
#define DYNBC_SOLVER_RUN_H

#include "solver/job.h"

/* Collective over the job's ranks. Does not check that the memory is there. */
Status run_job(const Job *job, Resolution resolution, const Method *method);

#endif
