#include "solver/doubts.h"

#include <inttypes.h>

#include "model/material.h"

/* A content that is small because a species changes sign has the rounding of its magnitude. */
static double typical_content(const Stepper *stepper, int which) {
    const Model *model = &stepper->domain->problem->model;
    if (has_enthalpy(model, which))
        return stepper->auxiliary.moved_enthalpy[which];
    return content_of_sizes(stepper->domain, stepper->scales.peak, which);
}

static void check_balance(const Solver *solver, int which, Warnings *warnings) {
    const Stepper *stepper = &solver->stepper;
    const Model *model = &stepper->domain->problem->model;
    double defect = 0, content = 0;
    history_balance(&solver->history, which, &defect, &content);
    double moved =
        content + history_turnover(&solver->history, which) + typical_content(stepper, which);
    /* An enthalpy is kept only as well as the steps are accurate. */
    bool has_time_error = model->traits.has_varying_capacity;
    double least = has_time_error && stepper->method.steps > 0 ? 1e-4 : 1e-6;
    if (defect > fmax(least, stepper->method.tolerance) * moved)
        warnings_add(
            warnings,
            "the balance%s%s does not close: its defect is %.2g of all content that was there "
            "or has moved, so %s; take shorter steps, with "
            "time.max_step or more time.steps",
            model->has_named_species ? " of " : "",
            model->has_named_species ? model->species[which].name : "", defect / moved,
            has_time_error ? "the steps do not follow the capacity"
                           : "rounding has harmed the result");
}

static double watched_time(const Solver *solver) {
    return isinf(solver->time) ? steady_moment(&solver->steady, solver->stepper.domain)
                               : solver->time;
}

Status solver_watch(Solver *solver) {
    if (solver->time == 0)
        return DYNBC_OK;
    Moment now = {watched_time(solver), solver->last_step, solver->breaks.passed};
    TRY(watch_snapshot(&solver->watch, &solver->stepper, now));
    if (solver->watch.found.worst.time == now.time)
        solver->watch.found.worst.time = solver->time;
    return DYNBC_OK;
}

Status solver_add_grid_warning(Solver *solver, Warnings *warnings) {
    if (solver->time == 0)
        return DYNBC_OK;
    if (solver->watch.found.time != watched_time(solver)) {
        TRY(solver_show(solver));
        TRY(solver_watch(solver));
    }
    return watch_report(&solver->watch, solver->stepper.domain, warnings);
}

void solver_add_warnings(Solver *solver, Warnings *warnings) {
    if (solver_add_grid_warning(solver, warnings) != DYNBC_OK)
        warnings_add(warnings, "whether the grid is fine enough could not be told: %s",
                     dynbc_message());
    for (int k = 0; solver->history.has_balance && k < solver->history.balances; k++)
        check_balance(solver, k, warnings);
    const Domain *domain = solver->stepper.domain;
    table_watch_report(&solver->tables, domain, solver->time, warnings);
    if (watches_noise(domain))
        domain->ops->implicit->warn_of_noise(domain, &solver->noise, warnings);
    steady_add_warnings(&solver->steady, warnings);
    if (solver->missed_pulse > 0)
        warnings_add(
            warnings,
            "near t = %.6g the data have a pulse or an edge that is shorter than the step, %g, and "
            "is not resolved; take more steps, or set time.tolerance in their place",
            solver->missed_pulse, solver->stepper.method.tau);
    if (solver->divided_steps > 0)
        warnings_add(warnings,
                     "%" PRId64 " of the %" PRId64 " steps had to be taken in shorter parts, as "
                     "the solution changes too fast for them; take more steps, or set "
                     "time.tolerance in their place",
                     solver->divided_steps, solver->steps);
}
