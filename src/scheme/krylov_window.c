/* The error of a space is estimated by its distance from the two before it. That covers a step of
 * the process that gains nothing, and a spurious mode, which does not last. */
#include "scheme/krylov_window.h"

#include <float.h>

#include "base/vector.h"
#include "scheme/reach.h"

/* Of the window's largest state: the small problem's rounding. */
static const double ROUNDING = 4e-12;

enum { LEAST_CHECKS = 6 };

/* With this the spaces were smallest, for windows of range 32 and tolerances from 1e-6 to 1e-8. */
static const double SHIFT_TIMES_LENGTH = 18;

typedef struct {
    Stepper *stepper;
    Krylov *krylov;
    const Window *window;
    int checks;
    int reach;      /* the check at which the window ends */
    bool has_sizes; /* that are more than bounds */
} Builder;

static double time_of(const Builder *self, int check) {
    return ldexp(self->window->length, -check);
}

static const Coefficients *coefficients_at(const Builder *self, int check, int back) {
    return &self->krylov
                ->at_checks[(krylov_space_size(&self->krylov->space) - back) % KEPT_SIZES][check];
}

static double *sizes_at(const Builder *self, int check) {
    return self->krylov->sizes + (int64_t)check * self->stepper->scales.count;
}

/* By the triangle inequality. */
static double bound_on(const Builder *self, const double *coefficients, int field) {
    double sum = 0;
    for (int j = 0; j < krylov_space_size(&self->krylov->space); j++)
        sum += fabs(coefficients[j]) * krylov_norms(&self->krylov->space, j)[field];
    return sum;
}

/* ---- The sizes of the fields ---- */

/* The origin's are one check more. */
static void measure_size(const Builder *self, double *state, int check) {
    Scales *scales = &self->stepper->scales;
    scales_start_step(scales, state, span_tolerance(self->stepper));
    vector_copy(scales->count, scales->size, sizes_at(self, check));
}

static void bound_sizes(const Builder *self) {
    for (int check = 0; check < self->checks; check++)
        for (int field = 0; field < self->stepper->scales.count; field++)
            sizes_at(self, check)[field] =
                sizes_at(self, MAX_CHECKS)[field] +
                bound_on(self, coefficients_at(self, check, 0)->change, field);
}

/* The others are only places at which a window may end. */
static bool is_shown(const Builder *self, int check) {
    return check < self->checks && time_of(self, check) > 0.6 * self->window->first_row;
}

static bool holds_fields(const Builder *self, int check) {
    return check == self->reach || time_of(self, check) > self->window->first_field / 2;
}

static double rounding_at(const Builder *self, int check, int field) {
    return ROUNDING * fmax(sizes_at(self, MAX_CHECKS)[field], sizes_at(self, check)[field]);
}

/* Whether a field has fallen so far that only a new window can follow it. */
static bool has_faded(const Builder *self, int check) {
    const Scales *scales = &self->stepper->scales;
    for (int field = 0; field < scales->count; field++)
        if (span_tolerance(self->stepper) * sizes_at(self, check)[field] +
                    DBL_EPSILON * scales->peak[field] <
                rounding_at(self, check, field) &&
            sizes_at(self, check)[field] < 1e-2 * sizes_at(self, MAX_CHECKS)[field])
            return true;
    return false;
}

static void measure_check(const Builder *self, int check) {
    double *state = self->stepper->work[STATE];
    krylov_combine(&self->krylov->space, 1, 1, coefficients_at(self, check, 0)->change, state);
    measure_size(self, state, check);
}

static void measure_sizes(Builder *self) {
    self->has_sizes = true;
    measure_check(self, self->reach = 0);
    while (self->reach + 1 < self->checks && has_faded(self, self->reach))
        measure_check(self, ++self->reach);
    for (int check = self->reach + 1; check < self->checks && holds_fields(self, check); check++)
        measure_check(self, check);
}

/* ---- Errors, over what is allowed ---- */

static double larger(double excess, double error, double allowed) {
    return !(error < INFINITY) ? INFINITY : error > excess * allowed ? error / allowed : excess;
}

static double allowed_in(const Builder *self, int check, int field) {
    return span_tolerance(self->stepper) * sizes_at(self, check)[field] +
           rounding_at(self, check, field) + DBL_MIN / DBL_EPSILON;
}

/* A field that is what large terms leave of each other has their rounding. */
static double excess_of_fields(const Builder *self, int check, const Coefficients *error) {
    double excess = 0;
    for (int field = 0; field < self->stepper->scales.count; field++)
        excess =
            larger(excess,
                   bound_on(self, error->change, field) +
                       DBL_EPSILON * bound_on(self, coefficients_at(self, check, 0)->change, field),
                   allowed_in(self, check, field));
    return excess;
}

/* A field that changes sign may have no content. This is a small share of what it could have. */
static double typical_content(const Builder *self, const double *sizes, int balance) {
    const Domain *domain = self->stepper->domain;
    bool is_in_bulk = balance < domain->problem->model.bulk_count;
    return 0.01 * content_of_sizes(domain, sizes, balance) *
           (is_in_bulk ? material_at_walls(domain, balance).capacity : 1);
}

static double content_of(const Builder *self, int balance) {
    const KrylovSpace *space = &self->krylov->space;
    const Observation *origin = krylov_observed(space, OF_ORIGIN) + balance;
    Record gain = krylov_gain(space, coefficients_at(self, self->reach, 0), balance);
    double content =
        fabs(origin->bulk) + fabs(origin->boundary) + fabs(gain.bulk) + fabs(gain.boundary);
    return fmax(content, typical_content(self, sizes_at(self, self->reach), balance));
}

static double excess_of_contents(const Builder *self, const Coefficients *error) {
    double excess = 0;
    for (int k = 0; k < balance_count(&self->stepper->domain->problem->model); k++) {
        Record gain = krylov_gain(&self->krylov->space, error, k);
        excess = larger(excess, fabs(gain.bulk) + fabs(gain.boundary),
                        span_tolerance(self->stepper) * content_of(self, k));
    }
    return excess;
}

static double excess_at(const Builder *self, int check, int back) {
    Coefficients error = *coefficients_at(self, check, 0);
    vector_add(MAX_KRYLOV_VECTORS, -1, coefficients_at(self, check, back)->change, error.change);
    double of_fields = excess_of_fields(self, check, &error);
    return holds_fields(self, check) ? of_fields
                                     : fmin(of_fields, excess_of_contents(self, &error));
}

static double excess_of(const Builder *self) {
    const KrylovSpace *space = &self->krylov->space;
    if (!space->is_exhausted && krylov_space_size(space) <= KEPT_SIZES)
        return INFINITY;
    double excess = 0;
    for (int check = self->reach; check == self->reach || is_shown(self, check); check++)
        for (int back = 0; back < (space->is_exhausted ? 1 : KEPT_SIZES); back++)
            excess = fmax(excess, excess_at(self, check, back));
    return excess;
}

/* ---- Building ---- */

static double estimate_excess(Builder *self) {
    Krylov *krylov = self->krylov;
    reduced_flow_set(&krylov->flow, &krylov->space.hessenberg,
                     krylov->space.shift * self->window->length);
    for (int check = 0; check < self->checks; check++)
        krylov->at_checks[krylov_space_size(&krylov->space) % KEPT_SIZES][check] =
            reduced_flow_at(&krylov->flow, ldexp(1, -check));
    if (!self->has_sizes)
        bound_sizes(self);
    if (excess_of(self) <= 1)
        measure_sizes(self);
    return excess_of(self);
}

/* Late vectors count for little, so their solves may be rough (Simoncini and Szyld, SIAM J. Sci.
 * Comput. 25, 2003). The error of a solve can grow by shift × length, and stays in the balances of
 * named species. */
static double harmless_error(const Builder *self, double shift, double excess) {
    double tolerance = span_tolerance(self->stepper), left = fmin(1, tolerance * excess);
    if (self->stepper->domain->problem->model.has_named_species)
        tolerance = fmin(tolerance, 1e-11);
    return fmin(1e-3, 0.2 * tolerance / (shift * self->window->length * left));
}

/* The products of a chain of reactions may turn out far larger than the first vector has them. They
 * would then rule the inner product. */
static bool has_outgrown_weights(const Builder *self) {
    enum { SIZE_TO_TELL = 10 };
    const double most_growth = 100;
    return krylov_space_size(&self->krylov->space) == SIZE_TO_TELL &&
           vector_largest(SIZE_TO_TELL, coefficients_at(self, 0, 0)->change) > most_growth;
}

/* `outlook` is a guess at the window's last state, or NULL. */
static Status grow_space(Builder *self, const double *outlook, double *excess) {
    KrylovSpace *space = &self->krylov->space;
    double *const *work = self->stepper->work, shift = SHIFT_TIMES_LENGTH / self->window->length;
    TRY(krylov_space_start(space, work[ORIGIN], outlook, shift,
                           harmless_error(self, shift, INFINITY)));
    *excess = estimate_excess(self);
    while (*excess > 1 && !space->is_exhausted && krylov_space_size(space) < MAX_KRYLOV_VECTORS) {
        if (!outlook && has_outgrown_weights(self)) {
            double *last = work[RATE]; /* STATE is the scratch of the checks */
            krylov_combine(space, 1, 1, coefficients_at(self, 0, 0)->change, last);
            return grow_space(self, last, excess);
        }
        TRY(krylov_space_extend(space, harmless_error(self, shift, *excess)));
        *excess = estimate_excess(self);
    }
    return DYNBC_OK;
}

/* Solves that lose digits, as beside fast reactions, would go unseen in the estimate. They show in
 * the defect of M w = ∫ F. */
static Status check_solves(const Builder *self, bool *are_accurate) {
    Stepper *stepper = self->stepper;
    Domain *domain = stepper->domain;
    const KrylovSpace *space = &self->krylov->space;
    const Coefficients *end = coefficients_at(self, self->reach, 0);
    double time = time_of(self, self->reach), supply[MAX_SPECIES];
    double *mean = stepper->work[STATE], *rate = stepper->work[RATE],
           *defect = stepper->work[DEFECT];
    krylov_combine(space, 1, 1 / (space->shift * time), end->integral, mean);
    krylov_combine(space, 0, 1 / time, end->change, rate);
    TRY(domain->ops->implicit->residual(domain, 0, mean, rate, defect, supply));
    TRY(solve_roughly(domain, 1e-3, space->shift, defect, NULL));
    double *norms = stepper->scales.norms[0], excess = 0;
    scales_measure(&stepper->scales, 1, &defect, norms);
    for (int field = 0; field < stepper->scales.count; field++)
        excess = larger(excess, space->shift * time * norms[field],
                        allowed_in(self, self->reach, field));
    *are_accurate = excess <= 1;
    return DYNBC_OK;
}

/* A fast reaction multiplies the rounding of the solves in what it supplies. Radau's steps have
 * that only in their last corrections. */
static bool balances_close(const Builder *self) {
    const double most_defect = 1e-10;
    const KrylovSpace *space = &self->krylov->space;
    for (int k = 0; k < balance_count(&self->stepper->domain->problem->model); k++) {
        const Observation *origin = krylov_observed(space, OF_ORIGIN) + k;
        Record gain = krylov_gain(space, coefficients_at(self, self->reach, 0), k);
        gain.supplied += time_of(self, self->reach) * origin->supply;
        double content =
            fmax(content_of(self, k), typical_content(self, self->stepper->scales.peak, k));
        if (!(fabs(gain.bulk + gain.boundary - gain.supplied) <= most_defect * content))
            return false;
    }
    return true;
}

Status krylov_build(Stepper *stepper) {
    Window *window = &stepper->auxiliary.window;
    Builder self = {stepper, stepper->krylov, window, .checks = LEAST_CHECKS};
    while (self.checks < MAX_CHECKS && is_shown(&self, self.checks - 1))
        self.checks++;
    stepper->scales.time = window->start;
    stepper->scales.horizon = window->start + window->length;
    measure_size(&self, stepper->work[ORIGIN], MAX_CHECKS);
    scales_keep_peaks(&stepper->scales);
    double excess = INFINITY;
    TRY(grow_space(&self, NULL, &excess));
    bool is_accurate = excess <= 1 && balances_close(&self);
    if (is_accurate && !stepper->domain->solves_exactly)
        TRY(check_solves(&self, &is_accurate));
    window->reach = is_accurate ? time_of(&self, self.reach) : 0;
    for (int check = self.reach; check < self.checks && holds_fields(&self, check); check++)
        for (int field = 0; field < stepper->scales.count; field++)
            sizes_at(&self, MAX_CHECKS)[field] =
                fmax(sizes_at(&self, MAX_CHECKS)[field], sizes_at(&self, check)[field]);
    return DYNBC_OK;
}

void krylov_keep_peaks(Stepper *stepper) {
    Scales *scales = &stepper->scales;
    const double *largest = stepper->krylov->sizes + (int64_t)MAX_CHECKS * scales->count;
    for (int field = 0; field < scales->count; field++)
        scales->peak[field] = fmax(scales->peak[field], largest[field]);
}
