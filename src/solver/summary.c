#include "solver/summary.h"

#include <float.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "problem/walls.h"
#include "solver/verify.h"

typedef struct {
    const double *field;
    double position, slack;
    double extremes[2]; /* -lowest and highest */
} Trace;

static void trace_block(const PointBlock *block, void *context) {
    Trace *trace = context;
    const double *x = block->where.varying[VAR_X];
    for (int64_t i = 0; i < block->count; i++) {
        if (fabs((x ? x[i] : block->where.uniform[VAR_X]) - trace->position) > trace->slack)
            continue;
        trace->extremes[0] = fmax(trace->extremes[0], -trace->field[block->offset + i]);
        trace->extremes[1] = fmax(trace->extremes[1], trace->field[block->offset + i]);
    }
}

/* With u, where the wall is a plane and v is not the same. */
static void print_wall(const Job *job, const Domain *domain, int wall) {
    WallWords words = wall_in_words(job->problem, wall);
    double position = wall_position(job->problem, wall);
    Trace trace = {domain->field, position, 4 * DBL_EPSILON * fabs(position),
                   .extremes = {-INFINITY, -INFINITY}};
    if (isnan(trace.position) || job->problem->model.has_named_species ||
        is_perfect_contact(job->problem->model.walls[wall].exchanges)) {
        job_print(job, "wall       %s", words.text);
        return;
    }
    domain->ops->field->visit(domain, 0, trace_block, &trace);
    comm_max(job->comm, trace.extremes, 2);
    if (-trace.extremes[0] == trace.extremes[1])
        job_print(job, "wall       %s; u there is %.12g", words.text, trace.extremes[1]);
    else
        job_print(job, "wall       %s; u there is from %.9g to %.9g", words.text,
                  -trace.extremes[0], trace.extremes[1]);
}

static void print_estimated_errors(const TimeLoop *run, ErrorSource source, const char *heading) {
    const Job *job = run->job;
    const Model *model = &job->problem->model;
    const Errors *errors = run->result->errors;
    ReferenceLabel reference = verify_reference_label(run->solver, source);
    const Estimate *u = &errors[0].in[source];
    if (model->has_named_species)
        job_print(job, "%s estimated errors, against %s", heading, reference.text);
    else
        job_print(job,
                  "%s estimated error %.1e of u (at t = %g) and %.1e of v, and up to %.1e in u "
                  "at a point; against %s",
                  heading, u->relative, u->time, errors[1].in[source].relative, u->absolute,
                  reference.text);
    for (int i = 0; model->has_named_species && i < species_count(model); i++) {
        const Estimate *own = &errors[i].in[source];
        job_print(job, "           %s: %.1e of itself (at t = %g), and up to %.1e%s",
                  model->species[i].name, own->relative, own->time, own->absolute,
                  i < model->bulk_count + model->surface_count ? " at a point" : "");
    }
    for (int i = 0; i < model->probe_count; i++) {
        const Estimate *own = &errors[species_count(model) + i].in[source];
        job_print(job, "           probe %s: %.1e at the end, and up to %.1e",
                  model->probes[i].name, own->last, own->absolute);
    }
}

static void print_estimate(const TimeLoop *run, ErrorSource source) {
    const char *heading = source == ERROR_IN_SPACE ? "in space  " : "in time   ";
    if (source == ERROR_IN_TIME && method_is_exact(&run->solver->stepper.method))
        job_print(run->job, "%s no error, since the scheme is exact", heading);
    else if (source == ERROR_IN_TIME && run->solver->steps == 0)
        job_print(run->job, "%s no error, since there are no steps", heading);
    else if (isnan(run->result->errors->in[source].relative))
        job_print(run->job, "%s the error is unknown", heading);
    else
        print_estimated_errors(run, source, heading);
}

typedef struct {
    char text[80];
} Prefix;

static Prefix species_prefix(const Model *model, int species) {
    Prefix prefix = {""};
    if (model->has_named_species)
        snprintf(prefix.text, sizeof prefix.text, "%s: ", model->species[species].name);
    return prefix;
}

static void print_exact_errors(const Job *job, const Errors *errors) {
    const Model *model = &job->problem->model;
    for (int i = 0; i < model->bulk_count; i++)
        if (model->species[i].exact)
            job_print(job, "error      %s%.6e", species_prefix(model, i).text,
                      fabs(errors[i].from_exact));
}

static void print_estimates(const TimeLoop *run) {
    print_estimate(run, ERROR_IN_SPACE);
    if (run->result->domain->ops->view == VIEW_SIMPLICES)
        job_print(run->job,
                  "           without that of the mesh file's shape, which refining keeps");
    print_estimate(run, ERROR_IN_TIME);
}

static void print_steady(const Job *job, const Solver *solver) {
    const Model *model = &job->problem->model;
    job_print(job, "steady     found from t = %g, with %.0f linear solves", solver->steady.followed,
              solver->steady.solves);
    for (int which = 0; which < solver->history.balances; which++) {
        const Record *start = &solver->history.records[which],
                     *end = start + solver->history.balances;
        job_print(job, "content    %s%.12g, from %.12g at the start",
                  species_prefix(model, which).text, end->bulk + end->boundary,
                  start->bulk + start->boundary);
    }
}

/* Beside a law, a v that stays as it is has nothing to tell. */
static bool has_own_v(const Problem *problem, int wall) {
    return !problem->model.walls[wall].is_axis &&
           !(wall_keys(problem, wall)->has_outflow && wall_is_frozen(problem, wall));
}

static void print_ends(const Job *job, const Solver *solver) {
    const Model *model = &job->problem->model;
    const History *history = &solver->history;
    if (model->has_named_species) {
        for (int i = species_count(model) - model->reservoir_count; i < species_count(model); i++)
            job_print(job, "reservoir  %s = %.12g at t = %g", model->species[i].name,
                      history_records(history, history->rows - 1)[i].bulk, solver->time);
    } else if (history->has_ends && (has_own_v(job->problem, 0) || has_own_v(job->problem, 1))) {
        const double *ends = history_records(history, history->rows - 1)->ends;
        if (model->walls->is_axis)
            job_print(job, "boundary   right %.12g at t = %g", ends[1], solver->time);
        else
            job_print(job, "boundary   left %.12g, right %.12g at t = %g", ends[0], ends[1],
                      solver->time);
    }
}

static void print_balances(const Job *job, const History *history) {
    const Model *model = &job->problem->model;
    for (int which = 0; which < history->balances; which++) {
        double defect = 0, content = 0;
        history_balance(history, which, &defect, &content);
        job_print(job, "balance    %sdefect %.2e in a content of %.9g",
                  species_prefix(model, which).text, defect, content);
    }
}

static void print_probes(const Job *job, const Solver *solver) {
    const Model *model = &job->problem->model;
    const History *history = &solver->history;
    for (int i = 0; i < model->probe_count; i++) {
        double value = history->probes[(history->rows - 1) * model->probe_count + i];
        job_print(job, "probe      %s = %.12g at t = %g", model->probes[i].name,
                  isnan(value) ? fabs(value) : value, solver->time);
    }
}

static void print_steps(const Job *job, const Solver *solver) {
    const Method *method = &solver->stepper.method;
    const Auxiliary *auxiliary = &solver->stepper.auxiliary;
    if (auxiliary->window.reach > 0)
        job_print(job,
                  "steps      %" PRId64 " (with %.0f Krylov vectors in all) for the tolerance %g",
                  solver->steps, auxiliary->window.vectors, method->tolerance);
    else if (method->tolerance > 0)
        job_print(job, "steps      %" PRId64 " (and %" PRId64 " rejected) for the tolerance %g",
                  solver->steps,
                  solver->control.rejections + (int64_t)auxiliary->multistep.rejections,
                  method->tolerance);
    else if (!method->scheme->is_exact)
        job_print(job, "steps      %" PRId64 " of tau = %g", solver->steps, method->tau);
}

void summary_print(const TimeLoop *run, bool is_verified, const char *path) {
    const Job *job = run->job;
    const Solver *solver = run->solver;
    const Method *method = &solver->stepper.method;
    const Domain *domain = solver->stepper.domain;
    bool is_auto = strcmp(job->problem->time.scheme.name, "auto") == 0;
    job_print(job, "scheme     %s%s", method_label(method).text,
              is_auto ? " (chosen by auto)" : "");
    if (solver->stepper.auxiliary.has_handed_over)
        job_print(job, "           until t = %g, and from there %s",
                  solver->stepper.auxiliary.handover_time, method->scheme->successor->name);
    job_print(job, "method     %s", space_label(job->problem, method).text);
    if (problem_mesh_description(job->problem))
        job_print(job, "mesh       %s", problem_mesh_description(job->problem));
    job_print(job, "grid       %s, %" PRId64 " points",
              resolution_label(job->problem, domain->resolution).text,
              item_count(&domain->u_shape));
    Word transform = transform_label(job->problem, method, domain->resolution);
    if (*transform.text)
        job_print(job, "transform  %s", transform.text);
    print_steps(job, solver);
    if (is_steady(job->problem))
        print_steady(job, solver);
    print_ends(job, solver);
    for (int wall = 0; wall < job->problem->model.wall_count; wall++)
        print_wall(job, domain, wall);
    if (solver->history.has_balance && !is_steady(job->problem))
        print_balances(job, &solver->history);
    print_probes(job, solver);
    print_exact_errors(job, run->result->errors);
    if (is_verified)
        print_estimates(run);
    job_print(job, "result     %s", path);
}
