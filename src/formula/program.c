#include "formula/program.h"

#include <math.h>
#include <stdlib.h>

/* Each multiplication adds a rounding error, so higher powers are left to pow(). */
enum { HIGHEST_MULTIPLIED_POWER = 16 };

static Node *top(const Formula *formula) {
    return &formula->nodes[formula->count - 1];
}

static Status append(Formula *formula, Node node) {
    if (formula->count == formula->capacity) {
        int capacity = 2 * formula->capacity + 8;
        Node *grown = realloc(formula->nodes, (size_t)capacity * sizeof *grown);
        if (!grown)
            return FAIL("out of memory; ask for more");
        formula->nodes = grown;
        formula->capacity = capacity;
    }
    formula->nodes[formula->count++] = node;
    formula->variables |= node.variables;
    if (node.level >= formula->levels)
        formula->levels = node.level + 1;
    return DYNBC_OK;
}

static Status push(Formula *formula, Node leaf) {
    leaf.first = formula->count;
    leaf.level = formula->count > 0 ? top(formula)->level + 1 : 0;
    return append(formula, leaf);
}

Status program_push_number(Formula *formula, double number) {
    return push(formula, (Node){.number = number});
}

Status program_push_variable(Formula *formula, Variable variable) {
    return push(formula, (Node){.variable = variable, .variables = variable_bit(variable)});
}

static Node node_on_top_operands(const Formula *formula, const Operation *operation) {
    Node node = {.operation = operation, .first = formula->count};
    for (int k = operation->arity - 1; k >= 0; k--) {
        node.operands[k] = node.first - 1;
        const Node *operand = &formula->nodes[node.operands[k]];
        node.variables |= operand->variables;
        node.first = operand->first;
        node.level = operand->level;
    }
    return node;
}

static Status fold(Formula *formula, const Node *node) {
    double numbers[MOST_OPERANDS] = {0};
    for (int k = 0; k < node->operation->arity; k++)
        numbers[k] = formula->nodes[node->operands[k]].number;
    formula->count = node->first;
    return program_push_number(formula,
                               node->operation->at_point(numbers[0], numbers[1], numbers[2]));
}

static bool is_multiplied_power(double exponent) {
    double size = fabs(exponent);
    bool has_large_prime = size == 11 || size == 13;
    return size >= 1 && size <= HIGHEST_MULTIPLIED_POWER && size == floor(size) && !has_large_prime;
}

static Status apply_multiplied_power(Formula *formula, int exponent) {
    static const struct {
        int prime;
        const char *name;
    } powers[] = {{2, "^2"}, {3, "^3"}, {5, "^5"}, {7, "^7"}};
    for (size_t i = 0; i < sizeof powers / sizeof *powers; i++)
        for (; exponent % powers[i].prime == 0; exponent /= powers[i].prime)
            TRY(program_apply(formula, operation_named(powers[i].name)));
    return exponent < 0 ? program_apply(formula, operation_named("1/")) : DYNBC_OK;
}

static bool has_exact_inverse(double number) {
    int exponent = 0;
    return fabs(frexp(number, &exponent)) == 0.5 && isnormal(1 / number);
}

Status program_apply(Formula *formula, const Operation *operation) {
    Node node = node_on_top_operands(formula, operation);
    if (!node.variables)
        return fold(formula, &node);
    Node *last = top(formula);
    if (last->variables)
        return append(formula, node);

    if (operation == operation_named("pow") && last->number == 0.5) {
        formula->count--;
        return program_apply(formula, operation_named("sqrt"));
    }
    if (operation == operation_named("pow") && is_multiplied_power(last->number)) {
        formula->count--;
        return apply_multiplied_power(formula, (int)last->number);
    }
    if (operation == operation_named("/") && has_exact_inverse(last->number)) {
        last->number = 1 / last->number;
        node.operation = operation_named("*");
    }
    return append(formula, node);
}

Status formula_wrap(const dynbc_callback *callback, const Scope *scope, Formula **formula) {
    *formula = calloc(1, sizeof **formula);
    if (!*formula)
        return FAIL("out of memory; ask for more");
    (*formula)->callback = *callback;
    for (Variable variable = 0; variable < VAR_COUNT; variable++)
        if (!scope->absent[variable] && !(variable == VAR_T && scope->is_initial))
            (*formula)->variables |= variable_bit(variable);
    return DYNBC_OK;
}

void formula_destroy(Formula *formula) {
    if (!formula)
        return;
    free(formula->nodes);
    free(formula->text);
    free(formula);
}

bool formula_uses(const Formula *formula, Variable variable) {
    return formula && (formula->variables & variable_bit(variable));
}

bool formula_is_number(const Formula *formula, double *number) {
    if (formula->callback.function || formula->variables)
        return false;
    *number = top(formula)->number;
    return true;
}

const char *formula_text(const Formula *formula) {
    return formula->text;
}
