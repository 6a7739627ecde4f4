/* Reads the value of one key, by its type. Messages say what is wrong, but not where. */
#ifndef DYNBC_PROBLEM_VALUES_H
#define DYNBC_PROBLEM_VALUES_H

#include "problem/keys.h"

/* Stores the value in `member`, which has the key's type. */
Status read_value(Problem *problem, const Key *key, Setting *setting, void *member);

/* The value of a formula without variables. Not NaN. */
Status read_constant(Settings *settings, const char *text, double *number);

/* Within the key's bounds. */
Status read_number(Settings *settings, const Key *key, const char *text, double *number);
Status read_count(Settings *settings, const Key *key, const char *text, int64_t *count);

#endif
