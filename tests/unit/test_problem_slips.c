/* Slips, what is none, and walls in words. */
#include "problem_support.h"

#include "problem/slips.h"
#include "problem/walls.h"

#define INSULATED INTERVAL "[boundary]\ntransfer = 0\n"
#define LEFT "[boundary.left]\n"
#define RIGHT "[boundary.right]\n"

/* `wanted` is part of the one warning, or NULL for none. */
static void assert_slip(dynbc_input input, const char *wanted) {
    Problem *problem = accepted(input);
    Warnings warnings = {0};
    set_message("an earlier failure");
    problem_add_slips(problem, &warnings);
    assert_string_equal(dynbc_message(), "an earlier failure");
    const char *text = warnings.text.data ? warnings.text.data : "";
    if (wanted) {
        assert_contains(text, wanted);
        assert_string_equal(strchr(text, '\n'), "\n");
    } else {
        assert_string_equal(text, "");
        if (input.override_count == 0) /* the resolved text is as silent */
            assert_slip(INPUT(dynbc_problem_text(problem), "time.end=2"), NULL);
    }
    warnings_destroy(&warnings);
    dynbc_problem_destroy(problem);
}

static void test_slips(void **state) {
    (void)state;
    const char *const slips[][2] = {
        {INTERVAL "[bulk]\nsource = 20 - T", "problem:9: bulk.source reads T as the time"},
        {INTERVAL LEFT "source = -T^4", "write v for the temperature"},
        {INTERVAL "[formulas]\nloss = 20 - T\n[bulk]\nsource = loss", ":9: formulas.loss reads T"},
        {INTERVAL "[constants]\nk = 2\n[formulas]\nloss = k*u",
         ":11: nothing uses the formula 'loss'"},
        {INTERVAL "[constants]\nk = 2", "problem:9: nothing uses the constant 'k';"},
        {INTERVAL "[constants]\ndiffusivity = 2", "does not set the key bulk.diffusivity;"},
        {INTERVAL "[constants]\ndiffusivity = 2\n[bulk]\nsource = diffusivity", "which stays 1"},
        {INSULATED LEFT "value = 1", ":11: boundary.left.value has no effect on u, since transfer "
                                     "= 0 insulates the wall (boundary.transfer, line 9)"},
        {INSULATED "value = 1", ":10: boundary.value has no effect"},
        {MESH "[boundary]\ntransfer = 0\n[boundary.Rim]\nvalue = 1", "boundary.Rim.value has no"},
        {INSULATED LEFT "source = 5", "for an inflow"},
        {INSULATED "flux = 1", "boundary.flux has no effect"},
        {INTERVAL LEFT "value = 1\nflux = 2", "flux has no effect on u, since value prescribes"},
        {INTERVAL "[boundary]\nb12 = 1\n" LEFT "value = 1", ":9: boundary.b12 has no effect"},
        {INTERVAL "[boundary]\ndiffusivity = 3", "move it to [bulk]"},
        {INTERVAL "[boundary]\nflux = 3\n" LEFT "flux = 1\n" RIGHT "flux = 2", "sets it anew"},
        {INTERVAL LEFT "transfer = 0\n" RIGHT "source = left - v", ":11: boundary.right.source "
                                                                   "reads v on the left"},
        {INTERVAL "[boundary]\nb12 = 1\n" RIGHT "transfer = 0", "b12 reads v on the right"},
        {INTERVAL LEFT "initial = sin(t)", "write value in place of initial"},
        {INTERVAL "theta = 0.3\nscheme = strang\nsteps = 4", ":8: time.theta has no effect"},
        {INTERVAL "scheme = strang\nsteps = 4\n[probes]\nq = mean(outflow(u), left)",
         ":8: with the scheme strang, mean(outflow(u), left) can be far off"},
        {INTERVAL "scheme = weighted\nsteps = 4\n[probes]\nq = mean(outflow(u), left)",
         "wholly wrong"},
        {INTERVAL "tau = 1\nmax_step = 0.1", "since time.tau (line 8) fixes longer steps"},
        {INTERVAL "[domain]\nmethod = spectral\ndegree = 2", ":10: domain.degree has no effect"},
    };
    for (size_t i = 0; i < sizeof slips / sizeof *slips; i++)
        assert_slip(INPUT(slips[i][0]), slips[i][1]);
    assert_slip(INPUT(INSULATED, "boundary.left.value=1"), "override 'boundary.left.value=1': ");
}

static void test_what_is_meant_is_silent(void **state) {
    (void)state;
    const char *const meant[] = {
        INTERVAL "[bulk]\nsource = TAN(X)*exp(-t)",
        INTERVAL "[bulk]\nsource = -U*EXP(-T)",
        INTERVAL "[bulk]\nsource = COS(T)\nexact = X + SIN(T)",
        INTERVAL "[constants]\na = 2\ndiffusivity = 2*a\n[bulk]\ndiffusivity = diffusivity",
        INTERVAL "[boundary]\nvalue = 1\n" LEFT "transfer = 0",
        INTERVAL "[boundary]\nflux = 1\n" LEFT "value = 0",
        INSULATED LEFT "value = 1\ntransfer = inf",
        INSULATED "initial = 1e12\nsource = -v",
        INTERVAL LEFT "transfer = 0\nvalue = sin(t)\n" RIGHT "source = left",
        INTERVAL LEFT "transfer = 0\nsource = 1\n" RIGHT "source = left",
        INTERVAL LEFT "initial = exp(-t)\nsource = -v",
        SLAB "[boundary]\ndiffusivity = 3",
        INTERVAL "theta = 0.3\n[study]\nschemes = lie, weighted",
        INTERVAL "max_step = 0.1",
    };
    for (size_t i = 0; i < sizeof meant / sizeof *meant; i++)
        assert_slip(INPUT(meant[i]), NULL);
    assert_slip(INPUT(INTERVAL "[constants]\nk = 2\n[bulk]\nsource = k", "bulk.source=0"), NULL);
    assert_slip(INPUT(INTERVAL "steps = n\n[constants]\nn = 2", "time.tolerance=1e-3"), NULL);
    assert_slip(INPUT(INTERVAL LEFT "value = 1", "boundary.left.transfer=0"), NULL);
    assert_slip(INPUT(INTERVAL "theta = 0.3\nscheme = weighted", "time.scheme=lie"), NULL);
}

static void test_walls_in_words(void **state) {
    (void)state;
    const char *const last_walls[][2] = {
        {INTERVAL, "right: held at 1, its initial value"},
        {INTERVAL RIGHT "flux = 0\ninitial = sin(pi*x)", "right: held at 0, its initial value"},
        {INTERVAL RIGHT "value = sin(5*t)", "right: held at sin(5*t)"},
        {INSULATED, "right: insulated,"},
        {INTERVAL RIGHT "value = 20\ntransfer = 4", "film (transfer 4) to surroundings held at 20"},
        {INTERVAL RIGHT "flux = 2", "right: a bath (flux 2)"},
        {INTERVAL "[boundary]\nb21 = 1", "right: a wall that follows its own equation"},
        {SLAB RIGHT "initial = y", "right: held at its initial values"},
        {MESH "[boundary]\nflux = 2\ndiffusivity = 1", "everywhere: a conducting layer (flux 2)"},
        {MESH "[boundary]\nvalue = 0\n[boundary.Rim]\ntransfer = 0", "any other part: held at 0"},
    };
    for (size_t i = 0; i < sizeof last_walls / sizeof *last_walls; i++) {
        Problem *problem = accepted(INPUT(last_walls[i][0]));
        WallWords words = wall_in_words(problem, problem->model.wall_count - 1);
        assert_contains(words.text, last_walls[i][1]);
        dynbc_problem_destroy(problem);
    }
}

static void test_the_stepwise_solver_has_the_warnings_so_far(void **state) {
    (void)state;
    Problem *problem = accepted(
        INPUT(INTERVAL "steps = 4\n[constants]\nk = 2", "bulk.source=exp(-((t - 1.13)/0.001)^2)"));
    dynbc_solver *solver = NULL;
    assert_ok(dynbc_solver_create(problem, &solver));
    assert_contains(dynbc_solver_warnings(solver), "warning: problem:10: nothing uses");
    assert_null(strstr(dynbc_solver_warnings(solver), "pulse"));
    assert_ok(dynbc_solver_advance(solver, 2));
    assert_contains(dynbc_solver_warnings(solver), "remove it\nwarning: near t = 1.13");
    dynbc_solver_destroy(solver);
    dynbc_problem_destroy(problem);
}

MAIN_WITH_MPI(cmocka_unit_test(test_slips), cmocka_unit_test(test_what_is_meant_is_silent),
              cmocka_unit_test(test_walls_in_words),
              cmocka_unit_test(test_the_stepwise_solver_has_the_warnings_so_far))
