/* A formula as a program for a stack machine, and how one is put together. */
#ifndef DYNBC_FORMULA_PROGRAM_H
#define DYNBC_FORMULA_PROGRAM_H

#include "formula/formula.h"
#include "formula/operations.h"

/* An operation on earlier nodes; without one, a variable or a number. */
typedef struct {
    const Operation *operation;
    int operands[MOST_OPERANDS];
    Variable variable;
    double number;
    unsigned variables; /* a bit for each that it depends on; 0 for a number */
    int first;          /* where its sub-expression starts */
    int level;          /* its place on the stack */
} Node;

struct Formula {
    Node *nodes; /* in postfix order, so that the last one is the result */
    int count, capacity;
    int levels; /* the most that the stack holds */
    unsigned variables;
    char *text;
    dynbc_callback callback; /* in place of nodes, if it has a function */
};

static inline unsigned variable_bit(Variable variable) {
    return 1U << variable;
}

Status program_push_number(Formula *formula, double number);
Status program_push_variable(Formula *formula, Variable variable);

/* Replaces the top of the stack by the operation's result, in the cheapest form that it has. */
Status program_apply(Formula *formula, const Operation *operation);

#endif
