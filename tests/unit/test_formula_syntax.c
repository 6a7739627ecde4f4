/* How formulas may be spelt, and what is said when they are wrong. */
#include "formula_support.h"

static void assert_refused(const char *text, const char *wanted) {
    Formula *formula = NULL;
    Symbol symbols[STANDARD_SYMBOL_COUNT];
    memcpy(symbols, STANDARD_SYMBOLS, sizeof symbols);
    symbols[VAR_Y].absence = "the interval has only x";
    Scope scope = {.symbols = symbols, .symbol_count = STANDARD_SYMBOL_COUNT};
    if (formula_parse(text, &scope, &formula) != DYNBC_BAD_INPUT)
        fail_msg("%.80s is accepted", text);
    assert_null(formula);
    if (!strstr(dynbc_message(), wanted))
        fail_msg("no '%s' in: %s", wanted, dynbc_message());
}

static void notations_share_one_spelling(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {" COS( X/2 )+\tSinH(X)", "cos(x/2) + sinh(x)"},
        {"x.^2.*x./3 - x**2", "x^2*x/3 - x^2"},
        {"−2×π·x÷3", "-2*pi*x/3"},
        {"1.0d-3+1D3+.5+5.+1e−2+007", "0.001 + 1000 + 0.5 + 5 + 0.01 + 7"},
        {"if(x≤1,x~=2,x≥∞)", "if(x <= 1, x != 2, x >= inf)"},
        {"max(0,5)", "max(0, 5)"},
        {"NOT(x<1)&&t||Heaviside(x)", "not (x < 1) and t or heaviside(x)"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        Formula *formula = NULL;
        assert_ok(formula_parse(cases[i][0], &STANDARD_SCOPE, &formula));
        assert_string_equal(formula_text(formula), cases[i][1]);
        formula_destroy(formula);
    }
}

static void printed_numbers_read_back_exactly(void **state) {
    (void)state;
    for (int i = 0; i < 2000; i++) {
        double number = ldexp(seeded_random(1, i), (int)(1020 * seeded_random(2, i))), read = 0;
        char text[64];
        snprintf(text, sizeof text, "%.17g", number);
        Formula *formula = NULL;
        assert_ok(formula_parse(text, &STANDARD_SCOPE, &formula));
        assert_true(formula_is_number(formula, &read) && read == number);
        formula_destroy(formula);
    }
}

static void mistakes_are_named_with_their_column(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"", "column 1: a value is missing"},
        {"x +", "column 4: a value is missing"},
        {"2x", "column 2: an operator is missing; for a product, write 2*x"},
        {"2e", "write 2*e"},
        {"2π", "write 2*pi"},
        {"(x)(x)", "write )*("},
        {"1 000", "two numbers in a row"},
        {"1.2.3", "two numbers in a row"},
        {"0,5", "column 2: a decimal comma"},
        {"2*(x - 0,5)", "column 9: a decimal comma"},
        {"sin(0,5)", "decimal comma"},
        {"max(x, 0,5)", "decimal comma"},
        {"x, 1", "a comma outside"},
        {"atan2(x)", "atan2 takes 2 arguments"},
        {"1 + sin(x", "column 8: this '(' is never closed"},
        {"x)", "column 2: this ')' closes nothing"},
        {"1 + sqr(x)", "column 5: unknown function 'sqr'; the nearest is 'sqrt'"},
        {"pie", "the nearest is 'pi'"},
        {"nan", "unknown name 'nan'"},
        {"x(1 - x)", "write x*(...)"},
        {"sin x", "sin is a function"},
        {"x*y", "column 3: 'y' is not available here; the interval has only x"},
        {"t/T", "both letter cases"},
        {"0 < x < 1", "column 7: comparisons do not chain"},
        {"x = 2", "compare with =="},
        {"x²", "write ^2"},
        {"x $", "'$' has no meaning"},
        {"1e999", "beyond double precision"},
        {"1e-999", "beyond double precision"},
        {"besselj(0.5, x)", "whole number"},
        {"jn(1, x)", "unknown function 'jn'"},
        {"chain", "unknown name 'chain'; correct it"},
        {"heavyside(x)", "the nearest is 'heaviside'"},
        {"frobnicate(x)", "give its values in [table.frobnicate]"},
        {"sech", "sech is a function"},
        {"mod(x)", "mod takes 2 arguments"},
        {"heaviside(x, 1, 2)", "heaviside takes 2 arguments"},
        {"5 mm", "column 3: 'mm' is no name that is defined; dynbc has no units"},
        {"5*mm", "dynbc has no units"},
        {"20 °C", "dynbc has no units"},
        {"x xor t", "'xor' is neither an operator nor"},
        {"x and", "column 6: a value is missing"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_refused(cases[i][0], cases[i][1]);
}

static void assert_repeats_refused(const char *piece, int repeats, const char *wanted) {
    Text text = {0};
    for (int i = 0; i < repeats; i++)
        text_append(&text, "%s", piece);
    assert_refused(text.data, wanted);
    free(text.data);
}

static void the_caret_stands_under_the_mistake(void **state) {
    (void)state;
    assert_refused("π×k + 1", "\n    π×k + 1\n      ^");
    assert_repeats_refused("x + ", 100,
                           "\n    ...x + x + x + x + x + x + x + x + x + "
                           "\n                                           ^");
}

static void limits_are_stated(void **state) {
    (void)state;
    assert_repeats_refused("(", 100000, "nested more than 100 deep");
    assert_repeats_refused("-", 100000, "nested more than 100 deep");
    assert_repeats_refused("2^", 100000, "nested more than 100 deep");
    assert_repeats_refused("x+", 100000, "more than 50000");
    assert_repeats_refused("a", 64, "more than 63 letters");
    assert_repeats_refused("1", 1001, "more than 1000 digits");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(notations_share_one_spelling),
        cmocka_unit_test(printed_numbers_read_back_exactly),
        cmocka_unit_test(mistakes_are_named_with_their_column),
        cmocka_unit_test(the_caret_stands_under_the_mistake),
        cmocka_unit_test(limits_are_stated),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
