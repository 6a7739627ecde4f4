/* What the tests of the problem file share. They run on any number of ranks. */
#ifndef DYNBC_TESTS_PROBLEM_SUPPORT_H
#define DYNBC_TESTS_PROBLEM_SUPPORT_H

#include "support.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/comm.h"
#include "base/text.h"
#include "problem/problem.h"

/* Seven lines, so that what a test appends starts on line 8, in [time]. */
#define INTERVAL "[domain]\nlength = 1\nnx = 8\n[bulk]\ninitial = x\n[time]\nend = 2\n"
#define SLAB INTERVAL "[domain]\nkind = slab\nny = 4\nperiod_y = 1\n"

/* Any file will do as a mesh, as only its checksum is taken here. */
#define MESH "[domain]\nkind = mesh\nmesh = Makefile\n[bulk]\ninitial = x\n[time]\nend = 2\n"

/* The text of a problem, then any overrides. */
#define INPUT(...) input_of((const char *const[]){__VA_ARGS__, NULL})

static inline dynbc_input input_of(const char *const *words) {
    dynbc_input input = {.text = words[0], .overrides = words + 1};
    while (input.overrides[input.override_count])
        input.override_count++;
    return input;
}

static inline Problem *accepted(dynbc_input input) {
    Problem *problem = NULL;
    assert_ok(dynbc_problem_create(MPI_COMM_WORLD, &input, &problem));
    return problem;
}

static inline void assert_contains(const char *text, const char *wanted) {
    if (!strstr(text, wanted))
        fail_msg("no '%s' in: %s", wanted, text);
}

static inline void assert_refused(dynbc_input input, const char *wanted) {
    Problem *problem = NULL;
    if (dynbc_problem_create(MPI_COMM_WORLD, &input, &problem) != DYNBC_BAD_INPUT)
        fail_msg("no refusal, where '%s' was due", wanted);
    assert_null(problem);
    assert_contains(dynbc_message(), wanted);
}

static inline void assert_same_problem(dynbc_input one, dynbc_input other) {
    Problem *first = accepted(one), *second = accepted(other);
    assert_string_equal(problem_identity(first), problem_identity(second));
    dynbc_problem_destroy(first);
    dynbc_problem_destroy(second);
}

/* Collective. Rank 0 writes a new file in /tmp, and all ranks get its path. */
static inline Word scratch_file(const void *bytes, size_t count) {
    Word path = {"/tmp/dynbc-test-XXXXXX"};
    if (comm_rank(MPI_COMM_WORLD) == 0) {
        int file = mkstemp(path.text);
        assert_true(file >= 0 && write(file, bytes, count) == (ssize_t)count);
        close(file);
    }
    comm_broadcast(MPI_COMM_WORLD, &path, sizeof path);
    return path;
}

static inline void remove_scratch_file(Word path) {
    if (comm_rank(MPI_COMM_WORLD) == 0)
        assert_int_equal(unlink(path.text), 0);
}

#endif
