/* The section [constants]. */
#ifndef DYNBC_PROBLEM_CONSTANTS_H
#define DYNBC_PROBLEM_CONSTANTS_H

#include "problem/settings.h"

/* Fills in the settings' constants, sorted by name. */
Status define_constants(Settings *settings);

/* Once all formulas are parsed: refuses an override of a constant that is neither in the file nor
 * in a formula. */
Status check_constants_are_used(Settings *settings);

#endif
