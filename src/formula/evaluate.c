/* Runs a formula's program: once for what is uniform, then block by block for what varies. */
#include <string.h>

#include "base/comm.h"
#include "formula/program.h"

/* A few blocks fit the first-level cache together. A deep stack gets shorter blocks. */
enum { LONGEST_BLOCK = 512, STACK_DOUBLES = 16 * LONGEST_BLOCK };

/* A level of nesting leaves at most a comparison, a sum, a product and two arguments waiting. */
_Static_assert(5 * (FORMULA_MOST_NESTING + 1) * LANES <= STACK_DOUBLES, "the stack is too small");

typedef struct {
    const Formula *formula;
    unsigned varying;      /* a bit for each variable that has a value for every point */
    const double *uniform; /* the value of each node that depends on none of those */
    const double *inputs[VAR_COUNT];
    double *stack;
    int64_t block, first; /* the longest block, and where this one starts */
    double *const *kept;  /* for each node, its values in the memo or NULL; or itself NULL */
    bool is_recalled;     /* those are there already */
} Run;

static double argument_at(const Formula *formula, const Arguments *arguments, Variable variable,
                          int64_t point) {
    if (!formula_uses(formula, variable))
        return 0;
    const double *varying = arguments->varying[variable];
    return varying ? varying[point] : arguments->uniform[variable];
}

static void call_back(const Formula *formula, const Arguments *arguments, int64_t count,
                      double *values) {
    for (int64_t i = 0; i < count; i++) {
        dynbc_point point = {.t = argument_at(formula, arguments, VAR_T, i),
                             .x = argument_at(formula, arguments, VAR_X, i),
                             .y = argument_at(formula, arguments, VAR_Y, i),
                             .z = argument_at(formula, arguments, VAR_Z, i),
                             .u = argument_at(formula, arguments, VAR_U, i),
                             .v = argument_at(formula, arguments, VAR_V, i),
                             .left = argument_at(formula, arguments, VAR_LEFT, i),
                             .right = argument_at(formula, arguments, VAR_RIGHT, i)};
        values[i] = formula->callback.function(&point, formula->callback.context);
    }
}

static double uniform_value(const Node *node, const Arguments *arguments, const double *earlier) {
    if (!node->operation)
        return node->variables ? arguments->uniform[node->variable] : node->number;
    const int *operands = node->operands;
    return node->operation->at_point(earlier[operands[0]], earlier[operands[1]],
                                     earlier[operands[2]]);
}

static void fill(double *values, int64_t count, double value) {
    for (int64_t i = 0; i < count; i++)
        values[i] = value;
}

static double *place_in_memo(const Run *run, const Node *node) {
    return run->kept ? run->kept[node - run->formula->nodes] : NULL;
}

static double *place_of(const Run *run, const Node *node) {
    double *kept = place_in_memo(run, node);
    return kept ? kept + run->first : run->stack + node->level * run->block;
}

static Operand operand_of(const Run *run, int index, double copies[LANES]) {
    const Node *node = &run->formula->nodes[index];
    if (node->variables & run->varying)
        return (Operand){node->operation ? place_of(run, node) : run->inputs[node->variable], 1};
    fill(copies, LANES, run->uniform[index]);
    return (Operand){copies, 0};
}

/* `count` is a multiple of LANES, and at most a block. */
static void run_block(const Run *run, int64_t count, double *values) {
    const Node *result = &run->formula->nodes[run->formula->count - 1];
    for (const Node *node = run->formula->nodes; node <= result; node++) {
        if (!node->operation || !(node->variables & run->varying) ||
            (run->is_recalled && place_in_memo(run, node)))
            continue;
        _Alignas(64) double copies[MOST_OPERANDS][LANES];
        Operand operands[MOST_OPERANDS];
        for (int k = 0; k < MOST_OPERANDS; k++)
            operands[k] = k == 0 || k < node->operation->arity
                              ? operand_of(run, node->operands[k], copies[k])
                              : operands[0];
        node->operation->on_block(operands, count, node == result ? values : place_of(run, node));
    }
}

/* Fewer than LANES points, padded with copies of the last one. */
static void run_tail(Run run, const Arguments *arguments, Range points, double *values) {
    _Alignas(64) double inputs[VAR_COUNT][LANES], results[LANES] = {0};
    for (Variable variable = 0; variable < VAR_COUNT; variable++) {
        if (!(run.varying & variable_bit(variable)))
            continue;
        const double *given = arguments->varying[variable] + points.first;
        for (int lane = 0; lane < LANES; lane++)
            inputs[variable][lane] = given[min64(lane, points.count - 1)];
        run.inputs[variable] = inputs[variable];
    }
    run.kept = NULL;
    run_block(&run, LANES, results);
    for (int64_t i = 0; i < points.count; i++)
        values[points.first + i] = results[i];
}

static void run_blocks(Run run, const Arguments *arguments, int64_t count, double *values) {
    _Alignas(64) double stack[STACK_DOUBLES];
    run.stack = stack;
    run.block =
        min64(LONGEST_BLOCK, (int64_t)(STACK_DOUBLES / LANES / run.formula->levels) * LANES);
    int64_t whole = count - count % LANES;
    for (int64_t first = 0; first < whole; first += run.block) {
        for (Variable variable = 0; variable < VAR_COUNT; variable++)
            if (run.varying & variable_bit(variable))
                run.inputs[variable] = arguments->varying[variable] + first;
        run.first = first;
        run_block(&run, min64(run.block, whole - first), values + first);
    }
    if (whole < count)
        run_tail(run, arguments, (Range){whole, count - whole}, values);
}

static void run_with_memo(Run run, const Arguments *arguments, int64_t count, double *values) {
    const unsigned steady = variable_bit(VAR_T) | variable_bit(VAR_Y) | variable_bit(VAR_Z);
    const Formula *formula = run.formula;
    Memo *memo = arguments->memo;
    double *kept[formula->count];
    for (int i = 0, parts = 0; i < formula->count; i++) {
        const Node *node = &formula->nodes[i];
        bool is_worth_keeping = node->operation && (node->variables & run.varying) &&
                                !(node->variables & ~steady) && i + 1 < formula->count;
        kept[i] = is_worth_keeping && parts < MEMO_PARTS ? memo->parts[parts++] : NULL;
    }
    run.kept = kept;
    run.is_recalled = memo->formula == formula;
    memo->formula = formula;
    run_blocks(run, arguments, count, values);
}

static void run_program(const Formula *formula, const Arguments *arguments, int64_t count,
                        double *values) {
    unsigned varying = 0;
    for (Variable variable = 0; variable < VAR_COUNT; variable++)
        if (arguments->varying[variable])
            varying |= formula->variables & variable_bit(variable);

    double uniform[formula->count];
    for (int i = 0; i < formula->count; i++) {
        const Node *node = &formula->nodes[i];
        uniform[i] = node->variables & varying ? 0 : uniform_value(node, arguments, uniform);
    }

    const Node *result = &formula->nodes[formula->count - 1];
    Run run = {.formula = formula, .varying = varying, .uniform = uniform};
    if (!varying)
        fill(values, count, uniform[formula->count - 1]);
    else if (!result->operation)
        memcpy(values, arguments->varying[result->variable], (size_t)count * sizeof *values);
    else if (arguments->memo && count <= MEMO_POINTS)
        run_with_memo(run, arguments, count, values);
    else
        run_blocks(run, arguments, count, values);
}

void formula_evaluate(const Formula *formula, const Arguments *arguments, int64_t count,
                      double *values) {
    if (formula->callback.function)
        call_back(formula, arguments, count, values);
    else if (count > 0)
        run_program(formula, arguments, count, values);
}
