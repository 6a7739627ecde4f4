/* Sets of up to 64 things, such as species, with a bit for each. */
#ifndef DYNBC_BASE_BIT_SETS_H
#define DYNBC_BASE_BIT_SETS_H

#include <stdbool.h>
#include <stdint.h>

static inline bool has_bit(uint64_t set, int bit) {
    return set >> bit & 1;
}

/* Each of `count` things has the set of those that it reaches. Adds all that they reach (Warshall,
 * J. ACM 9, 1962). */
static inline void close_transitively(int count, uint64_t *reached) {
    for (int via = 0; via < count; via++)
        for (int i = 0; i < count; i++)
            reached[i] |= has_bit(reached[i], via) ? reached[via] : 0;
}

#endif
