/* A method on a domain, with its time and state. All collective. */
#ifndef DYNBC_SOLVER_SOLVER_H
#define DYNBC_SOLVER_SOLVER_H

#include "solver/grid_watch/watch.h"
#include "solver/history.h"
#include "solver/steady.h"
#include "solver/step_control.h"
#include "solver/table_watch.h"

typedef struct {
    Stepper stepper;
    double time, last_step;
    int64_t steps;
    StepControl control;
    Breaks breaks;
    double missed_pulse;   /* the time of the first that fixed steps have passed over; 0 if none */
    int64_t divided_steps; /* fixed ones that were too long for Newton's iteration */
    double divided_until;  /* the end of the last of those */
    NoiseWatch noise;
    History history;
    Watch watch;
    TableWatch tables;
    Steady steady;
} Solver;

static inline bool watches_noise(const Domain *domain) {
    return domain->form == FORM_IMPLICIT && domain->ops->implicit->watch_noise;
}

/* Only a run's result has a history, which costs an implicit scheme several passes a step. */
typedef enum { WITHOUT_HISTORY, WITH_HISTORY } Recording;

/* The domain outlives the solver. `solver_destroy` follows even a failure. */
Status solver_create(Domain *domain, const Method *method, Recording recording, Solver **solver);
void solver_destroy(Solver *solver);

/* Initial data, kept for the next solver on the same domain. */
typedef struct {
    double *state;
    Observation observed[MAX_SPECIES];
    bool is_ready;
} InitialState;

/* Goes to t = 0. `initial` may be NULL; it is computed at its first use. */
Status solver_start(Solver *solver, InitialState *initial);

/* One step or leap towards `target`, which comes from time_at(). */
Status solver_stride(Solver *solver, double target);

/* Local. How far it has come, from 0 to 1. */
double solver_progress(const Solver *solver);

/* Sets the domain's field to the present solution. */
Status solver_show(Solver *solver);

#endif
