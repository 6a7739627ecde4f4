/* What the unit tests that run on several ranks share. */
#ifndef DYNBC_TESTS_SUPPORT_H
#define DYNBC_TESTS_SUPPORT_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/checksum.h"
#include "base/status.h"

#define assert_ok(call)                                                                            \
    do {                                                                                           \
        if ((call) != DYNBC_OK)                                                                    \
            fail_msg("%s", dynbc_message());                                                       \
    } while (0)

#define assert_near(value, wanted, tolerance)                                                      \
    do {                                                                                           \
        double got = (value), aim = (wanted);                                                      \
        if (!(fabs(got - aim) <= (tolerance)))                                                     \
            fail_msg("%.17g is %.2g away from %.17g", got, fabs(got - aim), aim);                  \
    } while (0)

/* In [-1, 1), and the same on every rank for a given seed and index. */
static inline double seeded_random(uint64_t seed, int64_t index) {
    return ldexp((double)(checksum_items(index, 1, &seed) >> 11), -52) - 1;
}

#define MAIN_WITH_MPI(...)                                                                         \
    int main(void) {                                                                               \
        const struct CMUnitTest tests[] = {__VA_ARGS__};                                           \
        MPI_Init(NULL, NULL);                                                                      \
        int failed = cmocka_run_group_tests(tests, NULL, NULL);                                    \
        MPI_Finalize();                                                                            \
        return failed;                                                                             \
    }

#endif
