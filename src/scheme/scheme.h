/* Time-stepping schemes: one a file, listed in method.c, and written against DomainOps alone. */
#ifndef DYNBC_SCHEME_SCHEME_H
#define DYNBC_SCHEME_SCHEME_H

#include "scheme/differences.h"
#include "scheme/scales.h"

typedef struct Stepper Stepper;
typedef struct Krylov Krylov; /* see krylov_window.h */

/* What a run keeps of each balance at finer times than its snapshots. */
typedef struct {
    double ends[2];                  /* v, on the interval */
    double bulk, boundary, supplied; /* the balance: bulk + boundary - supplied is constant */
} Record;

static inline Record record_of(const Observation *observed, double supplied) {
    return (Record){
        {observed->ends[0], observed->ends[1]}, observed->bulk, observed->boundary, supplied};
}

static const double DEFAULT_TOLERANCE = 1e-8;

typedef enum { STAGES_CONVERGED, STAGES_DIVERGED, STAGES_NOT_FINITE } Outcome;

/* What came of attempting a step. */
typedef struct {
    bool is_accepted;
    Outcome outcome;
    double excess;          /* its estimated error over what is allowed; infinite if unknown */
    double change;          /* of the solution, relative to itself */
    double possible_growth; /* the fastest rate at which a reaction feeds itself, or 0 */
    double growth;          /* the rate at which its change was seen to grow, or 0 */
    /* Species, or an equation and its feedback, may also grow through each other, at rates that no
     * reaction shows. Where they could, and the change is small but above rounding, these are the
     * estimated error over the change, and the rate at which that grows. Otherwise they are 0. */
    double roughness, joint_growth;
    double edge; /* if it has failed at a jump in a capacity, the fraction just past that; or 0 */
} Trial;

/* What a step must meet besides the tolerance. */
typedef struct {
    double max_growth_rate, max_roughness;
} Demands;

typedef struct Scheme {
    const char *name;
    Form form;
    bool takes_sources, takes_two_way, takes_theta;
    const char *(*obstacle)(const Problem *problem); /* optional: what else it does not take */
    bool is_exact;                                   /* has no error in time, and needs no steps */
    double (*order)(double theta);                   /* in time, by the theory */
    double flow_share; /* of a splitting's step: the shortest flow of the bulk in it, other than
                          none */
    int work_states;   /* besides the solution */
    int kept_states;   /* the first of those, for checkpoints: with a `span`, or a kept J */
    int stage_count;   /* where in a step it takes the data, besides the start */
    const double *stage_fractions;

    /* `count` steps from `time`. The count is 1 unless the method leaps. */
    Status (*advance)(Stepper *stepper, double time, double tau, int64_t count);

    /* In place of `advance`, beside `attempt`: one step of any error, if its iteration converges.
     */
    Status (*force)(Stepper *stepper, double time, double tau, bool *is_taken);

    /* Optional: finishes what `advance` has deferred, so that the state can be shown. */
    Status (*settle)(Stepper *stepper);

    /* Optional: one step, which is taken only if its estimated error is within the method's
     * tolerance, and it meets the demands. */
    Status (*attempt)(Stepper *stepper, double time, double tau, Demands demands, Trial *trial);

    /* In place of all three, for constant data on a domain that `has_costly_solves`. Moves `time`
     * towards `stop` within the method's tolerance, and counts the steps that this takes. Where it
     * cannot, it hands over to its successor for good. */
    Status (*span)(Stepper *stepper, double *time, double stop, int64_t *steps);
    const struct Scheme *successor;
    void (*destroy)(Stepper *stepper); /* what it has allocated */

    /* Optional: starts anew where the data have jumped. */
    Status (*restart)(Stepper *stepper, double time);

    /* Optional, both or neither: the records at a fraction of the last step; and the state and its
     * rate there, which are valid until the next call. */
    void (*record)(const Stepper *stepper, double fraction, Record *records);
    void (*interpolate)(const Stepper *stepper, double fraction, const double **state,
                        const double **rate);

    /* Optional, where that is no cubic: the scalars there, if they are linear in both. */
    Status (*measure_linear)(Stepper *stepper, double fraction, double *scalars);
} Scheme;

/* For a scheme that has none. */
static inline double no_order(double theta) {
    (void)theta;
    return NAN;
}

/* A scheme with its parameters. */
typedef struct {
    const Scheme *scheme;
    double theta;
    int64_t steps;           /* 0 if the scheme chooses them, or needs none */
    double tau;              /* their length; 0 without them */
    double tolerance;        /* 0 unless it chooses them */
    double series_tolerance; /* as Domain has it */
    double first_stop;       /* no earlier state but the start is looked at; 0 keeps all modes */
} Method;

static inline bool method_is_exact(const Method *method) {
    return method->scheme->is_exact && method->series_tolerance == 0;
}

/* The stretch of time that one Krylov space serves. The other times count from its start. */
typedef struct {
    double start, length;
    double reach;                  /* the length, or less where the solution fades */
    double first_row, first_field; /* from then on it holds the contents, and the fields */
    double vectors;                /* of all windows so far */
    double supplied[MAX_SPECIES];  /* at its start */
} Window;

/* Where the backward differentiation formulas stand. Checkpoints keep it, as reals. */
typedef struct {
    double time, shown; /* of the newest state; and of the stepper's, which may be earlier */
    double step, order, shift;
    double equal_steps; /* since either has changed */
    double lost_steps;  /* that a longer one would have saved since the step has changed */
    double steps, rejections, longest_step;
    double is_over; /* no more steps follow */
    Observation observed[DIFFERENCES];
} Multistep;

/* A scheme's variables besides the state. solver/restart.c lists them for checkpoints. */
typedef struct {
    double supplied[MAX_SPECIES];        /* content, by balance, since t = 0 */
    double enthalpy[MAX_SPECIES];        /* the content that `observe` leaves out */
    double moved_enthalpy[MAX_SPECIES];  /* the magnitudes of all its changes */
    double lag;                          /* the time of y's flow that a splitting has deferred */
    double jacobian_time, jacobian_step; /* when J was taken; the step that it is kept for, or 0 */
    int64_t fresh_iterations;            /* Newton's, in the first step with that J */
    int64_t lost_iterations;             /* those beyond that many, in all steps since */
    int64_t has_last_stages;             /* the stages are still the last step's */
    Window window;
    Multistep multistep;
    double handover_time;
    int64_t has_handed_over; /* to the scheme's successor */
} Auxiliary;

enum { MAX_WORK_STATES = 11 };

struct Stepper {
    Domain *domain;
    Method method;
    double *state, *work[MAX_WORK_STATES], *boundary_work[2];
    Auxiliary auxiliary;
    bool keeps_records;
    double row_spacing; /* of the times of those; infinite without them */
    double duration;    /* of the run, as a scale for its steps; it grows towards a steady state */
    Record nodes[4][MAX_SPECIES]; /* within the last step, for `record` */
    double taken_step;            /* the length of that, while `interpolate` can be called; or 0 */
    double next_look;             /* a step beyond this time will be interpolated */
    Bounds data_times;            /* between the breaks of the data around the step */

    /* For FORM_IMPLICIT. */
    double leeway; /* by how much the excess of the next attempt may be above 1 */
    Scales scales;
    bool is_linearised;        /* the domain has the J that `auxiliary` describes */
    bool is_jacobian_current;  /* that is the J of `state` */
    double *reaction_rates[2]; /* those of that J, and scratch */
    double fastest_decay, fastest_growth;
    double feedback_gains[MAX_FIELDS]; /* of that J */
    Audit audit;                       /* of the last attempt, where a capacity varies */
    Krylov *krylov;
};

/* The one that is at work. */
static inline const Scheme *scheme_of(const Stepper *stepper) {
    return stepper->auxiliary.has_handed_over ? stepper->method.scheme->successor
                                              : stepper->method.scheme;
}

static inline void hand_over(Stepper *stepper, double time) {
    stepper->auxiliary.has_handed_over = true;
    stepper->auxiliary.handover_time = time;
    stepper->is_jacobian_current = false;
    stepper->taken_step = 0;
}

/* With fixed steps, that of the parts of one that is too long for Newton's iteration. */
static inline double tolerance_of(const Stepper *stepper) {
    return stepper->method.tolerance > 0 ? stepper->method.tolerance : 1e-5;
}

/* For a scheme with a `span`. An outflow is a derivative, with some two digits fewer than the
 * fields; radau has those to spare. */
static inline double span_tolerance(const Stepper *stepper) {
    double tolerance = tolerance_of(stepper);
    return model_measures_outflow(&stepper->domain->problem->model)
               ? fmax(tolerance / 100, fmin(tolerance, 1e-10))
               : tolerance;
}

/* The time at which to take the data. At a break, the step before it gets the old ones and the step
 * after it the new ones, whichever the formula gives at that very time. */
static inline double data_time(const Stepper *stepper, double time) {
    return fmin(fmax(time, stepper->data_times.low), stepper->data_times.high);
}

extern const Scheme lie_scheme, strang_scheme, weighted_scheme, naive_scheme, semigroup_scheme,
    krylov_scheme, bdf_scheme, radau_scheme;

#endif
