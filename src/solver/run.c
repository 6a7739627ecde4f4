#include "solver/run.h"

#include <math.h>
#include <unistd.h>

#include "base/comm.h"
#include "base/memory.h"
#include "base/profile.h"
#include "domain/field.h"
#include "domain/tables.h"
#include "io/names.h"
#include "io/output.h"
#include "io/stamp.h"
#include "io/xdmf.h"
#include "problem/slips.h"
#include "scheme/method.h"
#include "solver/budget.h"
#include "solver/doubts.h"
#include "solver/series.h"
#include "solver/snapshots.h"
#include "solver/summary.h"
#include "solver/verify.h"

/* The keys that do not change a run's result. */
static const char *const IGNORED[] = {"output.checkpoint", "study.", NULL};

typedef struct {
    const Job *job;
    const Method *method;
    const Output *output;
    bool verifies;
    Domain *domain;
    Solver *solver;
    SnapshotPlan plan;
    Word scheme;
    Series *series;
    Result result;
    TimeLoop loop;
    Warnings foreseen; /* of the input: each job finds them anew, so no checkpoint keeps them */
} Run;

/* The old checkpoints must be gone before the snapshots that they count on are. */
static void drop_stale_checkpoints(const Run *run) {
    const Output *output = run->output;
    if (comm_rank(run->job->comm) != 0)
        return;
    if (run->result.snapshots.written < run->plan.count)
        unlink(output->verification.text);
    if (run->job->options.resume)
        return;
    if (file_exists(output->checkpoint.text))
        job_note(run->job, "starting afresh; with --resume the run would have gone on from %s",
                 output->checkpoint.text);
    unlink(output->checkpoint.text);
}

/* Only a closed file is sure to show each rank what the others have written. */
static Status verify(Run *run) {
    TRY(result_close(&run->result, result_sync(&run->result)));
    TRY(verify_run(&run->loop, &run->plan, run->output->verification.text));
    return result_reopen(&run->result);
}

static Status fill_result(Run *run) {
    Result *result = &run->result;
    if (result->snapshots.written == run->plan.count)
        TRY(solver_show(run->solver)); /* it was stopped while verifying */
    else
        TRY(snapshots_write(&run->plan, &run->loop, &result->warnings));
    solver_add_warnings(run->solver, &result->warnings);
    const Model *model = &run->job->problem->model;
    history_blank_absent_ends(&run->solver->history, model);
    for (int which = 0; which < quantity_count(model); which++) {
        bool is_known = which < model->bulk_count && model->species[which].exact;
        result->errors[which] =
            (Errors){is_known ? field_error(run->domain, which, (Wanted){0}, 0) : NAN,
                     {NO_ESTIMATE, NO_ESTIMATE}};
        if (is_known && isnan(result->errors[which].from_exact))
            warnings_add(
                &result->warnings,
                "the error is unknown, since %s is not finite at some point; give its limit there, "
                "as in if(x == 0, 1, sin(x)/x)",
                problem_key_of(run->job->problem, model->species[which].exact).text);
    }
    time_loop_warn(&run->loop);
    if (run->verifies)
        TRY(verify(run));
    Phase outer = phase_switch(PHASE_OUTPUT);
    Status status = result_complete(result, run->solver->steps, &run->foreseen);
    phase_switch(outer);
    return status;
}

static Status solve(Run *run, Resolution resolution) {
    const Job *job = run->job;
    TRY(snapshots_plan(job, run->method, &run->plan));
    TRY(method_create_domain(job->comm, run->method, job->problem, resolution, &run->domain));
    TRY(solver_create(run->domain, run->method, WITH_HISTORY, &run->solver));
    run->scheme = method_label(run->method);
    run->result = (Result){.path = run->output->partial.text,
                           .scheme = run->scheme.text,
                           .domain = run->domain,
                           .snapshot_count = run->plan.count,
                           .saves_at_end = run->verifies};
    TRY(ALLOCATE(job->comm, run->result.errors, quantity_count(&job->problem->model)));
    TRY(series_plan(run->solver, &run->plan, &run->series, &run->result.series_count));
    run->result.series = run->series;
    run->loop =
        (TimeLoop){.job = job,
                   .solver = run->solver,
                   .checkpoint = run->output->checkpoint.text,
                   .ignored = IGNORED,
                   .result = &run->result,
                   .annex.warnings = &run->result.warnings,
                   .share = run->verifies ? verify_share_of_run(job->problem, run->method) : 1};
    TRY(result_check_room(&run->result));
    TRY(time_loop_begin(&run->loop, NULL));
    if (run->solver->time > 0)
        job_note(job, "resuming at t = %.9g", run->solver->time);
    drop_stale_checkpoints(run);
    TRY(result_open(&run->result));
    return result_close(&run->result, fill_result(run));
}

static void foresee(Run *run) {
    const Problem *problem = run->job->problem;
    const char *path = run->output->path.text;
    problem_add_slips(problem, &run->foreseen);
    snapshots_foresee(problem, run->method, &run->foreseen);
    if (xdmf_applies(problem) && !xdmf_can_refer_to(path))
        warnings_add(&run->foreseen,
                     "ParaView will not open %s, since XDMF cannot refer to a file with a "
                     "colon in its name; choose another name with -o if you need it",
                     path);
}

/* What rank 0 finds out before any work. */
static Status inspect_files(Run *run, bool *is_complete) {
    const Job *job = run->job;
    const Output *output = run->output;
    const char *path = output->path.text;
    if (xdmf_applies(job->problem))
        TRY(xdmf_check(path));
    *is_complete = job->options.resume && stamp_matches(path, KIND_RUN, job->problem, IGNORED);
    if (*is_complete && run->verifies && !result_is_verified(path)) {
        job_note(job, "%s is complete, but not verified; solving again", path);
        *is_complete = false;
    }
    if (*is_complete &&
        stamp_matches(output->checkpoint.text, KIND_CHECKPOINT, job->problem, IGNORED)) {
        unlink(output->verification.text);
        unlink(output->checkpoint.text);
        unlink(output->partial.text);
    }
    /* A complete result has its own warnings, unless it has none or is of release 1.0. */
    if (*is_complete)
        annex_read(MPI_COMM_SELF, path, &(Annex){.warnings = &run->foreseen});
    if (run->foreseen.text.length == 0)
        foresee(run);
    job_warn(job, &run->foreseen, 0);
    return DYNBC_OK;
}

static Status produce(Run *run, Resolution resolution) {
    const Job *job = run->job;
    bool is_root = comm_rank(job->comm) == 0, is_complete = false;
    TRY(agree(job->comm, is_root ? inspect_files(run, &is_complete) : DYNBC_OK));
    if (comm_any(job->comm, is_complete)) {
        job_print(job, "%s is complete; nothing to do", run->output->path.text);
        return DYNBC_OK;
    }
    Status status = solve(run, resolution);
    if (status == DYNBC_OK && xdmf_applies(job->problem))
        status = agree(job->comm, is_root ? xdmf_write(run->output->path.text, run->domain,
                                                       run->plan.count, run->plan.times)
                                          : DYNBC_OK);
    if (status != DYNBC_OK && is_root && !file_exists(run->output->checkpoint.text))
        unlink(run->output->partial.text);
    TRY(status);
    TRY(output_publish(run->output));
    summary_print(&run->loop, run->verifies, run->output->path.text);
    return DYNBC_OK;
}

/* `run` has its first four members. */
static Status run_claimed(Run run, Resolution resolution) {
    Status status = produce(&run, resolution);
    solver_destroy(run.solver);
    domain_destroy(run.domain);
    release(run.plan.times);
    release(run.series);
    release(run.result.errors);
    warnings_destroy(&run.result.warnings);
    warnings_destroy(&run.foreseen);
    return status;
}

Status run_job(const Job *job, Resolution resolution, const Method *method) {
    Output output;
    TRY(output_claim(job->comm, job->options.output, &output));
    Status status = run_claimed((Run){job, method, &output, .verifies = false}, resolution);
    output_release(&output);
    return status;
}

/* Stopped work goes on with the discretisation that it began with. */
static Problem problem_to_run(const Job *job, const Output *output) {
    Choices choices = choices_of(job->problem);
    if (job->options.resume && comm_rank(job->comm) == 0)
        stamp_choices(output->checkpoint.text, KIND_CHECKPOINT, job->problem, IGNORED, &choices);
    comm_broadcast(job->comm, &choices, sizeof choices);
    return problem_with(job->problem, choices);
}

static Status check_room_to_verify(const Problem *problem, const Method *method, Budget budget) {
    const char *key = domain_ops_of_kind(problem)->resolution->run_key;
    Status status = verify_add_memory(problem, method, comm_size(problem->comm), &budget);
    if (status == DYNBC_OK)
        status = budget_check(problem->comm, problem, key, &budget);
    if (status != DYNBC_OK)
        set_message(
            "%s. That is with --verify, which adds a grid twice as fine; the run alone fits",
            dynbc_message());
    return status;
}

static Status run_if_it_fits(const Job *given, const Output *output, bool verifies) {
    Problem problem = problem_to_run(given, output);
    Job job = {given->comm, &problem, given->options};
    Method method;
    Budget budget;
    TRY(method_of_run(&problem, &method));
    TRY(budget_for_result(&problem, &method, &budget));
    if (verifies)
        TRY(check_room_to_verify(&problem, &method, budget));
    if (*budget.survey.advice)
        job_note(&job, "%s", budget.survey.advice);
    return run_claimed((Run){&job, &method, output, .verifies = verifies},
                       problem.domain.resolution);
}

static Status claim_and_run(const Job *job, bool verifies) {
    Method method;
    Output output;
    TRY(method_of_run(job->problem, &method)); /* refuses before any file is touched */
    TRY(output_claim(job->comm, job->options.output, &output));
    Status status = run_if_it_fits(job, &output, verifies);
    output_release(&output);
    return status;
}

static Status run_command(const Job *job) {
    return claim_and_run(job, false);
}

static Status verify_command(const Job *job) {
    return claim_and_run(job, true);
}

dynbc_status dynbc_run(const dynbc_problem *problem, const dynbc_options *options) {
    return job_perform_bare(problem, options, run_command);
}

dynbc_status dynbc_run_and_verify(const dynbc_problem *problem, const dynbc_options *options) {
    return job_perform_bare(problem, options, verify_command);
}
