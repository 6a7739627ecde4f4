/* Which species stay nonnegative, and their sources below 0. */
#include "model_support.h"
#include "random_formulas.h"

#include "formula/sign.h"
#include "model/extension.h"
#include "model/nonnegative.h"

static const Box BOX = {{{0, 1}, {0, 1}}};

enum { NEITHER, U_ONLY, V_ONLY, BOTH };

/* Takes the model over. */
static int staying(Model model, double end, int starting) {
    assert_ok(model_complete(&model));
    bool is_nonnegative[] = {starting & U_ONLY, starting & V_ONLY};
    model_find_nonnegative(&model, &BOX, end, is_nonnegative);
    model_destroy(&model);
    return is_nonnegative[0] * U_ONLY + is_nonnegative[1] * V_ONLY;
}

static void sources_are_judged_at_zero(void **state) {
    (void)state;
    const struct {
        const char *text;
        double end;
        bool stays;
    } cases[] = {
        {"-u^1.5", 1, true},
        {"-(u > 0)", 1, true},
        {"-50*u/(0.01 + u)", INFINITY, true},
        {"u*(1 - u)*t", INFINITY, true},
        {"1e13*(2000 - u)*exp(-17000/u)", 1, true},
        {"1 + sin(t) - sin(t)", 1000, true},
        {"t - t^2", 1, true},
        {"x*y*(t - t^2)", 1, true},
        {"left*(t - t^2)", 1, true},
        {"sin(pi*x)*sin(pi*y)", 1, true},
        {"-left*sin(pi*(x + 1))*(0.3 - 0.1*3*y)", 1, true},
        {"x - x^2 + y - y^2 + 0.01", 1, true},
        {"t - t^2", 1.000001, false},
        {"sin(3.1415927*x)", 1, false},
        {"-1e-300", 1, false},
        {"exp(50*x) - 1.001", 1, false},
        {"-(x >= 1)", 1, false},
        {"1 - 2*exp(-((t - 37.3)/1e-9)^2)", 100, false},
        {"1 - left", 1, false},
        {"sqrt(x - 0.5)", 1, false},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        if (staying(model_with_source(cases[i].text), cases[i].end, BOTH) !=
            (cases[i].stays ? BOTH : V_ONLY))
            fail_msg("%s is misjudged", cases[i].text);
    assert_int_equal(staying(model_with_source("1"), 1, V_ONLY), V_ONLY);
    assert_int_equal(staying(model_with_source("left"), 1, U_ONLY), NEITHER);
}

static Model with_wall(const char *source, double transfer, double gain, const char *wall_source) {
    Model model = model_with_source(source);
    Exchange *exchange = model.walls->exchanges;
    exchange->partner = 0;
    exchange->transfer = transfer;
    exchange->gains[0] = gain;
    set_formula(&model.walls->equations->source, wall_source);
    return model;
}

static void partners_need_each_other_only_where_they_exchange(void **state) {
    (void)state;
    const double transfers[] = {2, INFINITY};
    for (int i = 0; i < 2; i++) {
        assert_int_equal(staying(with_wall("-u", transfers[i], 1, "-v"), 1, BOTH), BOTH);
        assert_int_equal(staying(with_wall("-u", transfers[i], 0, "-1"), 1, BOTH), NEITHER);
        assert_int_equal(staying(with_wall("-1", transfers[i], 1, "-v"), 1, BOTH), NEITHER);
        assert_int_equal(staying(with_wall("-1", transfers[i], 0, "-v"), 1, BOTH), V_ONLY);
        assert_int_equal(staying(with_wall("-u", transfers[i], -1, "-v"), 1, BOTH), NEITHER);
    }
    assert_int_equal(staying(with_wall("-u", 0, 1, "-1"), 1, BOTH), U_ONLY);
    assert_int_equal(staying(with_wall("-1", 0, 1, "-left"), 1, BOTH), V_ONLY);
    assert_int_equal(staying(with_wall("0", 0, 1, "-right"), 1, BOTH), U_ONLY);
    assert_int_equal(staying(with_wall("0", INFINITY, 1, "-u"), 1, BOTH), BOTH);
    assert_int_equal(staying(with_wall("0", 2, 0, "-u"), 1, BOTH), NEITHER);

    Model model = with_wall("0", INFINITY, 1, "0");
    set_formula(&model.walls[1].equations->source, "-1");
    assert_int_equal(staying(model, 1, BOTH), U_ONLY);
}

static double one(const dynbc_point *point, void *context) {
    (void)point, (void)context;
    return 1;
}

static void values_rates_and_outflows_count(void **state) {
    (void)state;
    Formula *sine = parsed("sin(t)"), *callback = NULL;
    assert_ok(formula_wrap(&(dynbc_callback){.function = one}, NULL, &STANDARD_SCOPE, &callback));
    for (int is_bad = 0; is_bad < 2; is_bad++) {
        Model model = with_wall("0", INFINITY, 0, "0");
        model.walls->equations->value.formula = sine;
        assert_int_equal(staying(model, is_bad ? 3.2 : M_PI, BOTH), is_bad ? NEITHER : BOTH);

        model = with_wall("0", INFINITY, 0, "0");
        model.walls->equations->own_rate = -5;
        model.walls->equations->far_rate = is_bad ? -1 : 1;
        assert_int_equal(staying(model, 1, BOTH), is_bad ? NEITHER : BOTH);

        model = model_with_source("0");
        set_formula(&model.walls[1].exchanges->outflow, is_bad ? "u + v" : "u^2 - v");
        assert_int_equal(staying(model, 1, BOTH), is_bad ? V_ONLY : BOTH);

        model = model_with_source("0");
        set_formula(&model.walls[1].exchanges->outflow, is_bad ? "u - 1" : "u*(1 - v) - v");
        model.walls[1].exchanges->gains[0] = 1;
        assert_int_equal(staying(model, 1, BOTH), is_bad ? U_ONLY : BOTH);
    }
    Model model = model_with_source("0");
    model.regions->equations->source.formula = callback;
    assert_int_equal(staying(model, 1, BOTH), V_ONLY);
    formula_destroy(sine);
    formula_destroy(callback);
}

static void no_sample_refutes_a_proof(void **state) {
    (void)state;
    enum { SAMPLES = 256 };
    const Bounds variables[] = {[VAR_X] = {0, 1}, [VAR_U] = {0, 0}, [VAR_V] = {0, INFINITY}};
    double x[SAMPLES], v[SAMPLES], values[SAMPLES];
    int64_t draws = 0;
    for (int i = 0; i < SAMPLES; i++) {
        x[i] = (double)i / (SAMPLES - 1);
        v[i] = i % 8 ? pow(10, uniform(&draws, -2, 1)) : 0;
    }
    const Binding fields[] = {{.uniform = 0}, {.varying = v}};
    int proofs = 0;
    for (uint64_t seed = 0; seed < 1500; seed++) {
        Generator generator = {.seed = seed};
        write_expression(&generator, 1 + (int)(seed % 3));
        Formula *formula = NULL;
        assert_ok(parse_internal(generator.text.data, &STANDARD_SCOPE, &formula));
        free(generator.text.data);
        double sign = seed % 2 ? 1 : -1;
        if (formula_is_nonnegative(formula, sign, variables)) {
            proofs++;
            formula_evaluate(formula, &(Arguments){.varying[VAR_X] = x, .fields = fields}, SAMPLES,
                             values);
            for (int i = 0; i < SAMPLES; i++)
                if (sign * values[i] < -1e-14)
                    fail_msg("%s is %g at %g, %g", formula_text(formula), values[i], x[i], v[i]);
        }
        formula_destroy(formula);
    }
    assert_true(proofs > 200);
}

static const double FLOOR = 1e-3;

static double plain(const Formula *f, double x, double u, double v) {
    double value = 0;
    const Binding fields[] = {{.uniform = u}, {.uniform = v}};
    formula_evaluate(f, &(Arguments){.uniform[VAR_X] = x, .fields = fields}, 1, &value);
    return value;
}

static double by_definition(const Formula *f, double x, double u, double v) {
    double a = fmax(fabs(u), FLOOR), f0 = plain(f, x, 0, v), fa = plain(f, x, a, v);
    return u < FLOOR && fa < f0 ? f0 + (fa - f0) * u / a : plain(f, x, fmax(u, 0), v);
}

static void check_extension(const char *text) {
    enum { POINTS = 700, UNTOUCHED = 300 };
    double x[POINTS], u[POINTS], v[POINTS], as_is[POINTS], values[POINTS], slopes[2][POINTS];
    int64_t draws = 0;
    for (int i = 0; i < POINTS; i++) {
        x[i] = uniform(&draws, 0, 1);
        v[i] = uniform(&draws, 1, 2);
        u[i] = pow(10, uniform(&draws, i < UNTOUCHED ? -2.9 : -4, 0));
        u[i] *= i >= UNTOUCHED && i % 2 ? -1 : 1;
    }
    const Binding fields[] = {{.varying = u}, {.varying = v}};
    const Arguments arguments = {.varying[VAR_X] = x, .fields = fields};
    Formula *f = parsed(text);
    formula_evaluate(f, &arguments, POINTS, as_is);
    evaluate_extended(f, &arguments, VAR_U, FLOOR, POINTS, values);
    for (Variable by = VAR_U; by <= VAR_V; by++) {
        Formula *partial = derivative_of(f, by);
        evaluate_extended_partial(f, partial, by, &arguments, VAR_U, FLOOR, POINTS,
                                  slopes[by - VAR_U]);
        formula_destroy(partial);
    }
    for (int i = 0; i < POINTS; i++) {
        const double h = 1e-8;
        assert_true(u[i] < FLOOR || values[i] == as_is[i]);
        assert_near(values[i], by_definition(f, x[i], u[i], v[i]), 1e-13);
        double by_u =
            by_definition(f, x[i], u[i] + h, v[i]) - by_definition(f, x[i], u[i] - h, v[i]);
        double by_v =
            by_definition(f, x[i], u[i], v[i] + h) - by_definition(f, x[i], u[i], v[i] - h);
        assert_near(slopes[0][i], by_u / (2 * h), 1e-6 * (1 + fabs(slopes[0][i])));
        assert_near(slopes[1][i], by_v / (2 * h), 1e-6 * (1 + fabs(slopes[1][i])));
    }
    formula_destroy(f);
}

static void the_extension_and_its_slopes_meet_their_definition(void **state) {
    (void)state;
    static const char *const texts[] = {
        "-sqrt(u)",  "x*v - v^2*u^1.5", "-(u > 0)",      "-u/(0.01*v + u)",
        "u*(1 - u)", "v + sqrt(u)",     "(x - 0.5)*u*v", "x + v"};
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++)
        check_extension(texts[i]);
}

static void slopes_at_zero_are_finite(void **state) {
    (void)state;
    const struct {
        const char *text;
        double slope;
    } cases[] = {
        {"-sqrt(u)", -1 / sqrt(FLOOR)}, {"-(u > 0)", -1 / FLOOR}, {"sqrt(u)", 0}, {"u*(1 - u)", 1}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        Formula *f = parsed(cases[i].text), *partial = derivative_of(f, VAR_U);
        double slope = NAN;
        evaluate_extended_partial(f, partial, VAR_U, &(Arguments){0}, VAR_U, FLOOR, 1, &slope);
        assert_near(slope, cases[i].slope, 1e-10);
        formula_destroy(partial);
        formula_destroy(f);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sources_are_judged_at_zero),
        cmocka_unit_test(partners_need_each_other_only_where_they_exchange),
        cmocka_unit_test(values_rates_and_outflows_count),
        cmocka_unit_test(no_sample_refutes_a_proof),
        cmocka_unit_test(the_extension_and_its_slopes_meet_their_definition),
        cmocka_unit_test(slopes_at_zero_are_finite),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
