#include "scheme/bdf_control.h"

#include "base/vector.h"
#include "scheme/bdf_step.h"

/* Of the formula of this order, from the difference after its last. The errors of all steps so far
 * may add up, so each gets a share of the tolerance by its part of the solution's age. Where that
 * part is large, as after a rough start, they decay as fast as they come. */
static double excess_of(Stepper *stepper, int order, double *difference) {
    const Multistep *course = course_of(stepper);
    double part = course->step / (course->time + course->step);
    double share = fmin(1, part * fmax(0.6, fmin(40 * part, 4)));
    Scales *scales = &stepper->scales;
    scales_measure(scales, 1, &difference, scales->norms[0]);
    return scales_excess(scales, scales->norms[0], (order + 1) * share * span_tolerance(stepper),
                         0);
}

/* A disturbance too small for any norm must be followed as well, as at the leading edge of a front,
 * which grows at twice the rate of the reaction. A step's error is z^(order + 1) / (order + 1), and
 * the highest order keeps that for each factor e to the tolerance. */
static double ratio_for_growth(const Stepper *stepper, int order) {
    if (!(stepper->fastest_growth > 0))
        return INFINITY;
    double error =
        pow(DIFFERENCES * span_tolerance(stepper), 1.0 * DIFFERENCES / MAX_BDF_ORDER) / DIFFERENCES;
    return pow((order + 1) * error, 1.0 / (order + 1)) /
           (2 * stepper->fastest_growth * course_of(stepper)->step);
}

static double ratio_for_error(int order, double excess) {
    const double wanted_excess = 0.7;
    return pow(wanted_excess / excess, 1 / (order + 0.5));
}

/* In powers of 2^(1/8), so that rounding rarely changes it. */
static double ratio_for(const Stepper *stepper, int order, double excess) {
    const double most = 8;
    double ratio = fmin(ratio_for_error(order, excess), ratio_for_growth(stepper, order));
    return exp2(floor(8 * log2(fmin(most, ratio))) / 8);
}

/* The ratios that the orders below, at and above the present one allow. */
typedef struct {
    double lower, same, higher;
} Ratios;

/* Before the step is taken. The differences of the orders beside it mean something only after a few
 * equal steps. */
static Ratios find_ratios(Stepper *stepper, double excess) {
    const Multistep *course = course_of(stepper);
    int order = (int)course->order;
    int64_t size = state_size(stepper->domain);
    double *difference = stepper->work[STATE];
    Ratios ratios = {0, ratio_for(stepper, order, excess), 0};
    for (int side = 0; side < 2 && course->equal_steps >= order; side++) {
        int other = side ? order + 1 : order - 1;
        if (other < 1 || other > MAX_BDF_ORDER)
            continue;
        vector_copy(size, stepper->work[CORRECTION], difference);
        vector_add(size, side ? -1 : 1, stepper->work[TABLE + order + side], difference);
        *(side ? &ratios.higher : &ratios.lower) =
            ratio_for(stepper, other, excess_of(stepper, other, difference));
    }
    return ratios;
}

/* New factors are bought once a longer step would have saved as much as they cost. */
static Status adapt(Stepper *stepper, Ratios ratios) {
    const double cost_in_steps = 3;
    Multistep *course = course_of(stepper);
    int order = (int)course->order;
    double saving = 1 - 1 / ratios.same;
    double steps_left = (stepper->duration - course->time) / course->step;
    course->lost_steps += fmax(0, saving);
    if (ratio_for_growth(stepper, order) < 0.9)
        return bdf_change_step(stepper, ratios.same);
    if (order < MAX_BDF_ORDER && ratios.higher >= ratios.same &&
        ratios.higher >= 0.9 * LEADING[order + 1] / LEADING[order])
        bdf_change_order(stepper, order + 1);
    else if (ratios.lower > 1.2 * ratios.same)
        bdf_change_order(stepper, order - 1);
    else if (course->equal_steps > order && course->lost_steps > cost_in_steps &&
             saving * steps_left > cost_in_steps)
        return bdf_change_step(stepper, ratios.same);
    return DYNBC_OK;
}

/* What J lacks of the reactions is taken explicitly, which is stable up to a rate of about a
 * quarter of the inverse step. */
static Status follow_rates(Stepper *stepper) {
    enum { STEPS_BETWEEN_LOOKS = 4 };
    const Multistep *course = course_of(stepper);
    if (course->equal_steps == 0 || (int64_t)course->equal_steps % STEPS_BETWEEN_LOOKS != 0)
        return DYNBC_OK;
    double drift = 0;
    TRY(find_drift(stepper, 0, stepper->work[TABLE], &drift));
    return drift * course->step > 0.15 ? linearise_anew(stepper, 0, stepper->work[TABLE])
                                       : DYNBC_OK;
}

static bool is_troubled(const Stepper *stepper) {
    const Multistep *course = course_of(stepper);
    return course->step * stepper->fastest_decay > 0.5 ||
           course->step < course->longest_step / 16 || course->rejections > 12 + course->steps / 20;
}

static Status take_step(Stepper *stepper, bool *is_taken, bool *is_mild) {
    Multistep *course = course_of(stepper);
    double supply = 0;
    scales_start_step(&stepper->scales, stepper->work[TABLE], span_tolerance(stepper));
    TRY(bdf_find_correction(stepper, &supply));
    if (course->time == 0) /* a field may start from nothing */
        scales_start_step(&stepper->scales, stepper->work[STATE], span_tolerance(stepper));
    int order = (int)course->order;
    double excess = excess_of(stepper, order, stepper->work[CORRECTION]);
    *is_taken = excess <= 1;
    /* Where only the fear of growth keeps the steps short, radau finds out whether there is any. */
    *is_mild =
        isfinite(excess) && (order < MAX_BDF_ORDER ||
                             ratio_for_error(order, excess) < 4 * ratio_for_growth(stepper, order));
    if (!*is_taken) {
        course->rejections++;
        /* At a rough start, the error falls far more slowly than the order says. */
        double ratio = course->time == 0
                           ? fmax(1e-2, exp2(floor(-2 * log2(excess)) - 1))
                           : fmax(0.25, fmin(0.75, ratio_for(stepper, order, excess)));
        return *is_mild ? bdf_change_step(stepper, ratio) : DYNBC_OK;
    }
    Ratios ratios = find_ratios(stepper, excess);
    bdf_accept(stepper, supply);
    scales_keep_peaks(&stepper->scales);
    course->steps++;
    TRY(adapt(stepper, ratios));
    return follow_rates(stepper);
}

static Status start(Stepper *stepper) {
    TRY(linearise_anew(stepper, 0, stepper->state));
    double pace = fmax(1 / stepper->duration, stepper->fastest_growth);
    bdf_start(stepper, 0.1 * sqrt(span_tolerance(stepper)) / pace);
    return DYNBC_OK;
}

Status bdf_step_beyond(Stepper *stepper, double time, int64_t *steps) {
    Multistep *course = course_of(stepper);
    if (course->order == 0)
        TRY(start(stepper));
    else if (!stepper->is_linearised)
        TRY(linearise_at(stepper, 0, stepper->work[JACOBIAN_STATE]));
    stepper->scales.time = time;
    stepper->scales.horizon = stepper->duration;
    bool is_taken = false, is_mild = true;
    while (!is_taken && is_mild && !is_troubled(stepper))
        TRY(take_step(stepper, &is_taken, &is_mild));
    course->is_over = !is_taken || !is_mild;
    *steps += is_taken;
    return DYNBC_OK;
}
