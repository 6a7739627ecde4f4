/* Strong and weak scaling: whole runs, output included, on 1, 2, 4, ... of the job's ranks. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/comm.h"
#include "base/machine.h"
#include "base/profile.h"
#include "domain/tables.h"
#include "io/output.h"
#include "io/stamp.h"
#include "io/table.h"
#include "io/xdmf.h"
#include "problem/slips.h"
#include "scheme/method.h"
#include "solver/budget.h"
#include "solver/run.h"

typedef struct {
    char mode[8];
    int64_t ranks, resolution, points;
    double seconds, slowest, efficiency; /* the best repeat, and the worst */
    double phases[PHASE_COUNT];          /* of the best repeat, as means over the ranks */
    double peak, peak_total;             /* above the idle process: the busiest rank, and all */
    int64_t messages, bytes;             /* sent by rank 0 */
} Measurement;

static const Column COLUMNS[] = {
    COLUMN(Measurement, "mode", mode, ITEM_TEXT),
    COLUMN(Measurement, "ranks", ranks, ITEM_INTEGER),
    COLUMN(Measurement, "resolution", resolution, ITEM_INTEGER),
    COLUMN(Measurement, "points", points, ITEM_INTEGER),
    COLUMN(Measurement, "seconds", seconds, ITEM_REAL),
    COLUMN(Measurement, "slowest", slowest, ITEM_REAL),
    COLUMN(Measurement, "efficiency", efficiency, ITEM_REAL),
    COLUMN(Measurement, "sampling", phases[PHASE_SAMPLING], ITEM_REAL),
    COLUMN(Measurement, "transforms", phases[PHASE_TRANSFORMS], ITEM_REAL),
    COLUMN(Measurement, "communication", phases[PHASE_COMMUNICATION], ITEM_REAL),
    COLUMN(Measurement, "stepping", phases[PHASE_STEPPING], ITEM_REAL),
    COLUMN(Measurement, "output", phases[PHASE_OUTPUT], ITEM_REAL),
    COLUMN(Measurement, "other", phases[PHASE_OTHER], ITEM_REAL),
    COLUMN(Measurement, "peak_memory", peak, ITEM_REAL),
    COLUMN(Measurement, "peak_memory_total", peak_total, ITEM_REAL),
    COLUMN(Measurement, "messages", messages, ITEM_INTEGER),
    COLUMN(Measurement, "bytes", bytes, ITEM_INTEGER)};
static const Table TABLE_OF_MEASUREMENTS = TABLE(Measurement, COLUMNS);

enum { DEFAULT_REPEATS = 3, MAX_MEASUREMENTS = 2 * 33 };

typedef struct {
    Job job;
    Method method;
    Output output;
    Path scratch; /* the runs' own result */
    int repeats;
    double idle_memory;
    Measurement rows[MAX_MEASUREMENTS];
    int count;
} Bench;

static Status run_once(const Bench *bench, const Job *job, Measurement *row) {
    reset_peak_memory();
    MPI_Barrier(job->comm);
    profile_take();
    double started = clock_seconds();
    Status status = run_job(job, row->resolution, &bench->method);
    double seconds = clock_seconds() - started, peak = peak_memory() - bench->idle_memory;
    Profile profile = profile_take();
    if (comm_rank(job->comm) == 0) {
        unlink(bench->scratch.text);
        xdmf_remove(bench->scratch.text);
    }
    TRY(status);
    double total = peak;
    comm_max(job->comm, &seconds, 1);
    comm_max(job->comm, &peak, 1);
    comm_sum(job->comm, &total, 1);
    comm_sum(job->comm, profile.seconds, PHASE_COUNT);
    row->slowest = fmax(row->slowest, seconds);
    row->peak = fmax(row->peak, peak);
    row->peak_total = fmax(row->peak_total, total);
    row->messages = profile.messages;
    row->bytes = profile.bytes;
    for (int phase = 0; phase < PHASE_COUNT && seconds < row->seconds; phase++)
        row->phases[phase] = profile.seconds[phase] / (double)row->ranks;
    row->seconds = fmin(row->seconds, seconds);
    return DYNBC_OK;
}

/* `too_large` tells a size that does not fit from a failure. */
static Status measure(const Bench *bench, MPI_Comm comm, const Budget *budget, Measurement *row,
                      bool *too_large) {
    Job job = {comm, bench->job.problem, {.output = bench->scratch.text}};
    *too_large =
        budget_check(comm, job.problem, domain_ops_of_kind(job.problem)->resolution->run_key,
                     budget) != DYNBC_OK;
    for (int repeat = 0; repeat < bench->repeats && !*too_large; repeat++)
        TRY(run_once(bench, &job, row));
    return DYNBC_OK;
}

static void print_row(const Job *job, const Measurement *row) {
    const double *phases = row->phases;
    job_print(job,
              "%-6s %5" PRId64 " %11" PRId64
              " %8.3f %8.3f %6.2f %8.3f %8.3f %8.3f %8.3f %8.3f %8.3f %10s %7.1f",
              row->mode, row->ranks, row->points, row->seconds, row->slowest, row->efficiency,
              phases[PHASE_SAMPLING], phases[PHASE_TRANSFORMS], phases[PHASE_COMMUNICATION],
              phases[PHASE_STEPPING], phases[PHASE_OUTPUT], phases[PHASE_OTHER],
              format_bytes(row->peak).text, row->peak_total / (double)row->points);
}

static double points_a_rank_second(const Measurement *row) {
    return (double)row->points / ((double)row->ranks * row->seconds);
}

static void keep(Bench *bench, Measurement row) {
    const Measurement *first = &row;
    for (int i = bench->count - 1; i >= 0; i--)
        first = strcmp(bench->rows[i].mode, row.mode) == 0 ? &bench->rows[i] : first;
    row.efficiency = points_a_rank_second(&row) / points_a_rank_second(first);
    bench->rows[bench->count++] = row;
    print_row(&bench->job, &row);
}

static Status add_row(Bench *bench, const char *mode, int ranks, Resolution resolution) {
    const Job *job = &bench->job;
    if (comm_any(job->comm, job_is_signalled(job)))
        return FAIL("stopped by a signal; a benchmark keeps no checkpoint, so start it again");
    Budget budget;
    TRY(budget_estimate(job->problem, resolution, &bench->method, ranks, &budget));
    budget_add_snapshots(job->problem, &bench->method, &budget);
    Measurement row = {.ranks = ranks, .resolution = resolution, .seconds = INFINITY};
    row.points = (int64_t)budget.survey.points;
    snprintf(row.mode, sizeof row.mode, "%s", mode);
    MPI_Comm some = MPI_COMM_NULL;
    MPI_Comm_split(job->comm, comm_rank(job->comm) < ranks ? 0 : MPI_UNDEFINED, 0, &some);
    Status status = DYNBC_OK;
    bool too_large = false;
    if (some != MPI_COMM_NULL) {
        status = measure(bench, some, &budget, &row, &too_large);
        MPI_Comm_free(&some);
    }
    comm_wait_idly(job->comm);
    TRY(agree(job->comm, status));
    comm_broadcast(job->comm, &row, sizeof row);
    if (comm_any(job->comm, too_large))
        job_note(job, "leaving out %s scaling on %d rank(s), which does not fit the memory", mode,
                 ranks);
    else
        keep(bench, row);
    return DYNBC_OK;
}

static Status add_series(Bench *bench, bool is_weak) {
    const Problem *problem = bench->job.problem;
    const ResolutionOps *ops = domain_ops_of_kind(problem)->resolution;
    int max_ranks = comm_size(bench->job.comm);
    for (int ranks = 1;; ranks = (int)min64(2 * (int64_t)ranks, max_ranks)) {
        TRY(add_row(bench, is_weak ? "weak" : "strong", ranks,
                    ops->scaled(problem->domain.resolution, is_weak ? ranks : 1)));
        job_progress(&bench->job, (is_weak + log2(2.0 * ranks) / log2(2.0 * max_ranks)) / 2);
        if (ranks == max_ranks)
            return DYNBC_OK;
    }
}

static void store_slips(Archive *archive, const Problem *problem) {
    Warnings slips = {0};
    problem_add_slips(problem, &slips);
    archive_set_text(archive, "warnings", slips.text.data ? slips.text.data : "");
    warnings_destroy(&slips);
}

static Status write_result(const Bench *bench) {
    Archive *archive = NULL;
    unlink(bench->output.partial.text);
    TRY(stamp_create(bench->output.partial.text, KIND_BENCH, bench->job.problem,
                     comm_size(bench->job.comm), sizeof bench->rows, &archive));
    store_slips(archive, bench->job.problem);
    archive_set_integer(archive, "repeats", bench->repeats);
    return archive_close(
        archive, table_write(archive, "bench", &TABLE_OF_MEASUREMENTS, bench->rows, bench->count));
}

static Status run_benchmark(Bench *bench) {
    const Job *job = &bench->job;
    bench->scratch = path_of("%s.run", bench->output.path.text);
    bench->repeats = job->options.repeats > 0 ? job->options.repeats : DEFAULT_REPEATS;
    bench->idle_memory = resident_memory();
    job_print(job, "%s; seconds of the best and the worst of %d run(s), and the phases of the best",
              method_label(&bench->method).text, bench->repeats);
    Word transform = transform_label(job->problem, &bench->method, job->problem->domain.resolution);
    if (*transform.text)
        job_print(job, "the transform is %s", transform.text);
    job_print(job, "%-6s %5s %11s %8s %8s %6s %8s %8s %8s %8s %8s %8s %10s %7s", "mode", "ranks",
              "points", "best", "worst", "effic.", "sampling", "transf.", "commun.", "stepping",
              "output", "other", "peak/rank", "B/point");
    TRY(add_series(bench, false));
    TRY(add_series(bench, true));
    TRY(agree(job->comm, comm_rank(job->comm) == 0 ? write_result(bench) : DYNBC_OK));
    TRY(output_publish(&bench->output));
    job_print(job, "result %s", bench->output.path.text);
    return DYNBC_OK;
}

static Status bench_command(const Job *job) {
    const Problem *problem = job->problem;
    Bench bench = {.job = *job};
    Budget budget;
    TRY(method_of_run(problem, &bench.method));
    if (method_live_modes(&bench.method, problem, problem->domain.resolution) == ALL_MODES)
        bench.method.first_stop = 0; /* so that the larger grids are not pruned either */
    TRY(budget_for_result(problem, &bench.method, &budget));
    if (*budget.survey.advice)
        job_note(&bench.job, "%s", budget.survey.advice);
    TRY(output_claim(problem->comm, bench.job.options.output, &bench.output));
    Status status = run_benchmark(&bench);
    output_release(&bench.output);
    return status;
}

dynbc_status dynbc_bench(const dynbc_problem *problem, const dynbc_options *options) {
    return job_perform(problem, options, bench_command);
}
