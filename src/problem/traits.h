/* What kind of problem it is, which decides the schemes that take it. */
#ifndef DYNBC_PROBLEM_TRAITS_H
#define DYNBC_PROBLEM_TRAITS_H

#include "problem/problem.h"

/* The boundary feels the bulk, or is not in perfect contact with it. */
bool problem_is_two_way(const Problem *problem);

/* It has a source or a prescribed value. */
bool problem_is_driven(const Problem *problem);

/* A source depends on the solution. */
bool problem_has_reactions(const Problem *problem);

/* A source or a prescribed value depends on t. */
bool problem_varies_in_time(const Problem *problem);

#endif
