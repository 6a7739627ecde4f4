/* Recursive descent over
 *
 *     either     = both {"or" both}
 *     both       = negation {"and" negation}
 *     negation   = {"not"} comparison
 *     comparison = sum [("<" | "<=" | ">" | ">=" | "==" | "!=") sum]
 *     sum        = product {("+" | "-") product}
 *     product    = signed {("*" | "/") signed}
 *     signed     = ("+" | "-") signed | atom ["^" signed]
 *     atom       = number | name | name "(" either {"," either} ")" | "(" either ")"
 *
 * The three words are not reserved: a scope may still give values those names. */
#include "formula/parser.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "formula/composites.h"
#include "formula/lexer.h"
#include "formula/macros.h"
#include "formula/names.h"
#include "formula/program.h"
#include "formula/resolver.h"

typedef struct {
    const char *text;
    const Scope *scope;
    Token token, previous;
    int token_count, nesting;
    bool allows_internal;
    char *first_letters; /* of each variable, as it was first typed */
    Graph graph;
    int result; /* the node of the expression that was parsed last */
    Text canonical;
} Parser;

static Status parse_either(Parser *parser);
static Status parse_signed(Parser *parser);

static bool is_symbol(const Token *token, const char *symbol) {
    return token->kind == TOKEN_SYMBOL && strcmp(token->spelling, symbol) == 0;
}

static bool is_comparison(const Token *token) {
    return token->kind == TOKEN_SYMBOL && strchr("<>=!", token->spelling[0]);
}

/* Appends the current token to the canonical text, between these blanks, and reads the next. */
static Status advance_padded(Parser *parser, const char *before, const char *after) {
    if (++parser->token_count > FORMULA_MAX_TOKENS)
        return REFUSE_AT(parser->text, parser->token.start,
                         "the formula has more than %d numbers, names and symbols; shorten it",
                         FORMULA_MAX_TOKENS);
    text_append(&parser->canonical, "%s%s%s", before, parser->token.spelling, after);
    parser->previous = parser->token;
    return token_read(parser->text, parser->previous.end, &parser->token);
}

static Status advance(Parser *parser) {
    return advance_padded(parser, "", "");
}

static bool is_at_comma_between_digits(const Parser *parser) {
    const Token *token = &parser->token;
    return is_symbol(token, ",") && parser->previous.kind == TOKEN_NUMBER &&
           parser->previous.end == token->start && is_digit(*token->end);
}

/* A complete expression is followed by a token that can neither continue nor end it. */
static Status refuse_leftover(const Parser *parser) {
    const char *text = parser->text, *place = parser->token.start;
    const Token *token = &parser->token, *previous = &parser->previous;
    if (is_at_comma_between_digits(parser))
        return REFUSE_AT(text, place,
                         "a decimal comma or a thousands separator; write 0.5 and 1000, not 0,5 "
                         "and 1,000");
    if (is_symbol(token, ","))
        return REFUSE_AT(text, place, "a comma outside a function's arguments; give one value");
    if (is_symbol(token, ")"))
        return REFUSE_AT(text, place, "this ')' closes nothing; remove it, or add its '('");
    if (token->kind == TOKEN_NUMBER && previous->kind == TOKEN_NUMBER)
        return REFUSE_AT(text, place,
                         "two numbers in a row; put an operator between them, or write one "
                         "number without separators");
    if (token->kind == TOKEN_NAME && token->end[strspn(token->end, " ")] != '(' &&
        !names_a_value(parser->scope, token->spelling))
        return previous->kind == TOKEN_NUMBER
                   ? REFUSE_AT(text, place, "'%.*s' is no name that is defined; %s",
                               (int)(token->end - place), place, UNITS_ARE_YOURS)
                   : REFUSE_AT(text, place,
                               "'%s' is neither an operator nor a name that is defined; remove it, "
                               "or start a comment with #",
                               token->spelling);
    return REFUSE_AT(text, place, "an operator is missing; for a product, write %s*%s",
                     previous->spelling, token->spelling);
}

static Status close_parenthesis(Parser *parser, const char *opening) {
    if (parser->token.kind == TOKEN_END)
        return REFUSE_AT(parser->text, opening, "this '(' is never closed; add a ')'");
    return is_symbol(&parser->token, ")") ? advance(parser) : refuse_leftover(parser);
}

/* Adds the name's place to a refusal of the resolver. */
static Status blame(const Parser *parser, const Token *name, Status status) {
    if (status != DYNBC_OK)
        point_message_at(parser->text, name->start);
    return status;
}

static Status refuse_arity(const Parser *parser, const Token *name, int arity, bool has_comma) {
    return REFUSE_AT(parser->text, name->start, "%s takes %d argument%s; %s", name->spelling, arity,
                     arity == 1 ? "" : "s",
                     has_comma ? "if one has a decimal comma, write 0.5, not 0,5"
                               : "give exactly that many");
}

/* The current token is the opening parenthesis. */
static Status parse_arguments(Parser *parser, const Token *name, int most, int *operands,
                              int *count) {
    const char *opening = parser->token.start;
    TRY(advance(parser));
    TRY(parse_either(parser));
    TRY(blame(parser, name, check_bessel_order(name->spelling, &parser->graph, parser->result)));
    operands[0] = parser->result;
    *count = 1;
    for (bool has_comma = false; is_symbol(&parser->token, ",");) {
        has_comma = has_comma || is_at_comma_between_digits(parser);
        if (*count == most)
            return refuse_arity(parser, name, most, has_comma);
        TRY(advance_padded(parser, "", " "));
        TRY(parse_either(parser));
        operands[(*count)++] = parser->result;
    }
    return close_parenthesis(parser, opening);
}

static Status parse_composite(Parser *parser, const Token *name) {
    static const Symbol OPERANDS[MAX_OPERANDS] = {{.name = "a"}, {.name = "b"}, {.name = "c"}};
    int most = MAX_OPERANDS, count = 0, operands[MAX_OPERANDS] = {0};
    while (composite_named(name->spelling, most)->arity != most)
        most--;
    TRY(parse_arguments(parser, name, most, operands, &count));
    const Composite *composite = composite_named(name->spelling, count);
    if (composite->arity != count)
        return refuse_arity(parser, name, composite->arity, false);
    Formula *formula = NULL;
    TRY(formula_parse(composite->formula, &(Scope){OPERANDS, .symbol_count = count}, &formula));
    parser->result = graph_import(&parser->graph, formula, operands);
    formula_destroy(formula);
    return DYNBC_OK;
}

static Status parse_call(Parser *parser, const Token *name) {
    const Operation *function = NULL;
    TRY(blame(parser, name,
              resolve_function(parser->scope, name->spelling, parser->allows_internal, &function)));
    if (!function)
        return parse_composite(parser, name);
    int count = 0, operands[MAX_OPERANDS] = {0};
    TRY(parse_arguments(parser, name, function->arity, operands, &count));
    if (count < function->arity)
        return refuse_arity(parser, name, function->arity, false);
    if (function->lookup)
        TRY(blame(parser, name, use_table(function->lookup, &parser->graph, parser->result)));
    parser->result = graph_apply(&parser->graph, function, operands);
    return DYNBC_OK;
}

/* The current token is the opening parenthesis. */
static Status parse_macro(Parser *parser, const Token *name) {
    const char *closing = NULL, *spelling = NULL;
    Variable variable = 0;
    TRY(macro_expand(&parser->scope->macros, parser->text, name, &closing, &variable, &spelling));
    parser->result = graph_variable(&parser->graph, variable);
    text_append(&parser->canonical, "%s", spelling + strlen(name->spelling));
    TRY(token_read(parser->text, closing, &parser->previous));
    return token_read(parser->text, parser->previous.end, &parser->token);
}

static Status parse_text(Parser *parser, const char *text) {
    parser->text = text;
    TRY(token_read(text, text, &parser->token));
    TRY(parse_either(parser));
    return parser->token.kind == TOKEN_END ? DYNBC_OK : refuse_leftover(parser);
}

/* The canonical text spells it out, and so needs no names. */
static Status parse_subformula(Parser *parser, Subformula *subformula) {
    const char *outer = parser->text;
    const Token name = parser->token;
    if (subformula->is_open)
        return REFUSE_AT(outer, name.start, "'%s' is defined by itself; break that circle",
                         name.spelling);
    subformula->is_used = subformula->is_open = true;
    text_append(&parser->canonical, "(");
    Status status = parse_text(parser, subformula->text);
    text_append(&parser->canonical, ")");
    subformula->is_open = false;
    if (status == DYNBC_BAD_INPUT && strncmp(dynbc_message(), "in ", 3) != 0)
        set_message("in %s, %s", subformula->origin, dynbc_message());
    TRY(status);
    parser->text = outer;
    parser->previous = name;
    TRY(token_read(outer, name.end, &parser->token));
    if (is_symbol(&parser->token, "("))
        return REFUSE_AT(outer, name.start,
                         "'%s' takes no arguments, since it sees the variables itself; for a "
                         "product, write %s*(...)",
                         name.spelling, name.spelling);
    return DYNBC_OK;
}

static Status parse_name(Parser *parser) {
    keep_declared_capital(parser->scope, &parser->token);
    const Token name = parser->token;
    Subformula *subformula = subformula_named(parser->scope, name.spelling);
    if (subformula)
        return parse_subformula(parser, subformula);
    TRY(advance(parser));
    if (is_symbol(&parser->token, "("))
        return is_macro(&parser->scope->macros, name.spelling) ? parse_macro(parser, &name)
                                                               : parse_call(parser, &name);
    return blame(parser, &name,
                 resolve_value(parser->scope, &name, parser->first_letters, &parser->graph,
                               &parser->result));
}

static Status parse_atom(Parser *parser) {
    const char *start = parser->token.start;
    if (parser->token.kind == TOKEN_NAME)
        return parse_name(parser);
    if (parser->token.kind == TOKEN_NUMBER) {
        parser->result = graph_number(&parser->graph, parser->token.number);
        return advance(parser);
    }
    if (!is_symbol(&parser->token, "("))
        return REFUSE_AT(parser->text, start, "a value is missing; add a number, a name or a '('");
    TRY(advance(parser));
    TRY(parse_either(parser));
    return close_parenthesis(parser, start);
}

static Status parse_power(Parser *parser) {
    TRY(parse_atom(parser));
    if (!is_symbol(&parser->token, "^"))
        return DYNBC_OK;
    int base = parser->result;
    TRY(advance(parser));
    TRY(parse_signed(parser));
    parser->result = graph_binary(&parser->graph, "pow", base, parser->result);
    return DYNBC_OK;
}

/* Every recursion passes through here. */
static Status parse_signed(Parser *parser) {
    if (parser->nesting++ > FORMULA_MAX_NESTING)
        return REFUSE_AT(parser->text, parser->token.start,
                         "the formula is nested more than %d deep; flatten it",
                         FORMULA_MAX_NESTING);
    bool is_negated = is_symbol(&parser->token, "-");
    if (is_negated || is_symbol(&parser->token, "+")) {
        TRY(advance(parser));
        TRY(parse_signed(parser));
    } else {
        TRY(parse_power(parser));
    }
    parser->nesting--;
    if (is_negated)
        parser->result = graph_unary(&parser->graph, "0-", parser->result);
    return DYNBC_OK;
}

/* The current token is a binary operator. `parse_operand` reads its right operand. */
static Status parse_operator(Parser *parser, const char *padding,
                             Status (*parse_operand)(Parser *)) {
    const Token symbol = parser->token;
    int left = parser->result;
    TRY(advance_padded(parser, padding, padding));
    TRY(parse_operand(parser));
    parser->result = graph_binary(&parser->graph, symbol.spelling, left, parser->result);
    return DYNBC_OK;
}

static Status parse_product(Parser *parser) {
    TRY(parse_signed(parser));
    while (is_symbol(&parser->token, "*") || is_symbol(&parser->token, "/"))
        TRY(parse_operator(parser, "", parse_signed));
    return DYNBC_OK;
}

static Status parse_sum(Parser *parser) {
    TRY(parse_product(parser));
    while (is_symbol(&parser->token, "+") || is_symbol(&parser->token, "-"))
        TRY(parse_operator(parser, " ", parse_product));
    return DYNBC_OK;
}

static Status parse_comparison(Parser *parser) {
    TRY(parse_sum(parser));
    if (is_comparison(&parser->token))
        TRY(parse_operator(parser, " ", parse_sum));
    if (is_comparison(&parser->token))
        return REFUSE_AT(parser->text, parser->token.start,
                         "comparisons do not chain; write a < x and x < b");
    return DYNBC_OK;
}

static bool is_word(const Token *token, const char *word) {
    return token->kind == TOKEN_NAME && strcmp(token->spelling, word) == 0;
}

static int compared_with_zero(Parser *parser, const char *comparison, int node) {
    return graph_binary(&parser->graph, comparison, node, graph_number(&parser->graph, 0));
}

/* 1 or 0. */
static int truth_of(Parser *parser, int node) {
    const Operation *operation =
        parser->graph.is_out_of_memory ? NULL : parser->graph.nodes[node].operation;
    return operation && !operation->curve && strchr("<>=!", *operation->name)
               ? node
               : compared_with_zero(parser, "!=", node);
}

static Status parse_negation(Parser *parser) {
    int count = 0;
    for (; is_word(&parser->token, "not") && !names_a_value(parser->scope, "not") &&
           !table_named(parser->scope, "not");
         count++)
        TRY(advance_padded(parser, "", " "));
    TRY(parse_comparison(parser));
    for (; count > 0; count--)
        parser->result = compared_with_zero(parser, "==", parser->result);
    return DYNBC_OK;
}

static Status parse_conditions(Parser *parser, const char *word, const char *operation,
                               Status (*parse_operand)(Parser *)) {
    TRY(parse_operand(parser));
    while (is_word(&parser->token, word)) {
        int left = truth_of(parser, parser->result);
        TRY(advance_padded(parser, " ", " "));
        TRY(parse_operand(parser));
        parser->result =
            graph_binary(&parser->graph, operation, left, truth_of(parser, parser->result));
    }
    return DYNBC_OK;
}

static Status parse_both(Parser *parser) {
    return parse_conditions(parser, "and", "*", parse_negation);
}

static Status parse_either(Parser *parser) {
    return parse_conditions(parser, "or", "max", parse_both);
}

static Status parse_whole(Parser *parser) {
    TRY(parse_text(parser, parser->text));
    return text_status(&parser->canonical);
}

static Status parse(Parser *parser, Formula **formula) {
    *formula = NULL;
    parser->first_letters = calloc((size_t)parser->scope->symbol_count + 1, 1);
    Status status = parser->first_letters ? parse_whole(parser) : OUT_OF_MEMORY();
    if (status == DYNBC_OK)
        status = program_compile(&parser->graph, parser->result, formula);
    if (*formula)
        (*formula)->text = parser->canonical.data;
    else
        free(parser->canonical.data);
    graph_release(&parser->graph);
    free(parser->first_letters);
    return status;
}

Status formula_parse(const char *text, const Scope *scope, Formula **formula) {
    return parse(&(Parser){.text = text, .scope = scope}, formula);
}

Status parse_internal(const char *text, const Scope *scope, Formula **formula) {
    return parse(&(Parser){.text = text, .scope = scope, .allows_internal = true}, formula);
}
