/* Any bytes are refused, or are a problem whose resolved text is the same problem. What follows the
 * last '@' is an override. This stays below MPI and opens no file. */
#include <stdlib.h>
#include <string.h>

#include "problem/describe.h"
#include "problem/discretisation.h"
#include "problem/reader.h"
#include "problem/resolve.h"
#include "problem/to_model.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count);

static void require(bool condition) {
    if (!condition)
        abort();
}

static Status interpret(const char *bytes, size_t count, const char *override, Problem *problem) {
    TRY(settings_create("folder/problem.ini", &problem->settings));
    TRY(read_file_settings(problem->settings, bytes, count));
    dynbc_input input = {.overrides = &override, .override_count = override != NULL};
    TRY(read_overrides(problem->settings, &input));
    TRY(problem_settle_settings(problem));
    TRY(problem_resolve(problem));
    TRY(problem_build_model(problem));
    TRY(choose_discretisation(problem));
    problem->settings->mesh_path = "disk.msh";
    return problem_describe(problem);
}

static void check_round_trip(const Problem *problem) {
    const char *text = dynbc_problem_text(problem);
    Problem again = {0};
    require(interpret(text, strlen(text), NULL, &again) == DYNBC_OK);
    require(strcmp(problem_identity(problem), problem_identity(&again)) == 0);
    require(problem_matches(problem, problem_identity(&again), NULL));
    model_destroy(&again.model);
    settings_destroy(again.settings);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count) {
    const char *text = (const char *)bytes, *mark = memrchr(text, '@', count);
    size_t file_bytes = mark ? (size_t)(mark - text) : count;
    char *override = mark ? strndup(mark + 1, count - file_bytes - 1) : NULL;
    Problem problem = {0};
    Status status = interpret(text, file_bytes, override, &problem);
    if (status == DYNBC_OK)
        check_round_trip(&problem);
    else
        require(status == DYNBC_BAD_INPUT && strstr(dynbc_message(), "; "));
    model_destroy(&problem.model);
    settings_destroy(problem.settings);
    free(override);
    return 0;
}
