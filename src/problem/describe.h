/* A resolved problem as text: a problem file for people, and an identity for comparisons. */
#ifndef DYNBC_PROBLEM_DESCRIBE_H
#define DYNBC_PROBLEM_DESCRIBE_H

#include "problem/problem.h"

/* Local. Writes both into the problem's settings. */
Status problem_describe(const Problem *problem);

#endif
