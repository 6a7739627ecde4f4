#include "support.h"

#include "base/machine.h"

static void the_tightest_cgroup_above_the_job_counts(void **state) {
    (void)state;
    assert_near(cgroup_memory("tests/fixtures/cgroup-v2"), 2147483648.0, 0);
    assert_near(cgroup_memory("tests/fixtures/cgroup-v1"), 1073741824.0, 0);
    assert_true(isinf(cgroup_memory("tests/fixtures")));
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_tightest_cgroup_above_the_job_counts)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
