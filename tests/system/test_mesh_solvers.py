"""The linear solvers of meshes, and PETSc's options."""
import re

import pytest

from conftest import distance, load
from meshes import BALL, DISK, L_SHAPE, box, on_mesh

pytestmark = pytest.mark.thorough

PROBLEM = """
[bulk]
initial = 1 + sin(5*x + 2*y) + z^2
[boundary]
initial = 2 + cos(3*y)
diffusivity = 0.5
[time]
end = 0.05
steps = 2
"""


def iterations(done, prefix=""):
    counts = re.findall(rf"Linear {prefix}solve converged .* iterations (\d+)", done.stdout)
    return [int(count) for count in counts]


@pytest.mark.sanitized
@pytest.mark.parametrize("scheme, ranks, options", [
    ("strang", 1, "-pc_type jacobi -mass_pc_type sor -boundary_pc_type jacobi"),
    ("strang", 2, "-pc_type lu -petscpartitioner_type simple"),
    ("semigroup", 2, "-ksp_type gmres -pc_type gamg"),
    ("radau", 1, "-pc_type hypre"),
    ("radau", 2, "-pc_type cholesky")])
def test_options_change_the_solver_and_not_the_result(dynbc, scheme, ranks, options):
    problem = on_mesh(DISK, PROBLEM + f"scheme = {scheme}")
    usual = dynbc.run(problem)
    done = dynbc("run", problem, "--", *options.split(), "-ksp_view", ranks=ranks)
    for kind in re.findall(r"(?:^| )-(?:ksp|pc)_type (\w+)", options):
        assert f"type: {kind}" in done.stdout
    assert "-pc_type" not in done.stderr
    assert distance(load(dynbc.output)["u"], usual["u"]) < 1e-10


def test_unused_options_are_reported_once(dynbc):
    done = dynbc("run", on_mesh(DISK, PROBLEM), "--", "-ksp_typo", "cg", "-pc_type", "lu", ranks=2)
    assert done.stderr.count("-ksp_typo") == 1 and "-pc_type" not in done.stderr


# PETSc leaks its own titles when it fails in the middle of a block of options, as on the last two.
@pytest.mark.parametrize("options", [
    pytest.param("-pc_type nonsense", marks=pytest.mark.sanitized),
    pytest.param("-options_file none", marks=pytest.mark.sanitized),
    "-ksp_type nonsense", "-petscpartitioner_type nonsense"])
def test_bad_options_are_refused(dynbc, options):
    message = dynbc.message("run", on_mesh(DISK, PROBLEM), "--", *options.split(), ranks=2)
    assert options.split()[1] in message and "PETSC ERROR" not in message


@pytest.mark.sanitized
def test_a_solver_that_gives_up_fails_the_run(dynbc):
    message = dynbc.message("run", on_mesh(DISK, PROBLEM), "time.scheme=strang", "--", "-pc_type",
                            "none", "-ksp_max_it", "2", status=1, ranks=2)
    assert "DIVERGED_ITS" in message


def test_an_exponential_costs_the_same_for_any_step(dynbc):
    def solves(end):
        words = "time.scheme=lie", "time.steps=1", f"time.end={end}", "--", "-ksp_converged_reason"
        return len(iterations(dynbc("run", on_mesh(DISK, PROBLEM), *words)))

    assert all(25 < solves(end) < 42 for end in (0.1, 1e3, 1e7))


@pytest.mark.parametrize("scheme, key",
                         [("strang", "series_tolerance"), ("semigroup", "tolerance")])
def test_series_stop_at_their_tolerance(dynbc, scheme, key):
    problem = on_mesh(DISK, PROBLEM if scheme == "strang" else PROBLEM.replace("steps = 2\n", ""))

    def solve(*words):
        done = dynbc("run", problem, f"time.scheme={scheme}", *words, "--", "-ksp_converged_reason")
        return load(dynbc.output)["u"], len(iterations(done))

    (exact, all_solves), (rough, solves) = solve(), solve(f"time.{key}=1e-5")
    assert 1e-12 < distance(rough, exact) < 1e-5 and solves < 0.7 * all_solves
    verified = dynbc.run(problem, f"time.scheme={scheme}", f"time.{key}=1e-5", "--verify")
    assert verified["@error_in_time"] > 0.5 * distance(rough, exact)


@pytest.mark.parametrize("options", ["", "-- -petscpartitioner_type simple"])
def test_a_graded_mesh_is_shared_among_many_ranks(dynbc, options):
    words = on_mesh(L_SHAPE, PROBLEM), "boundary.flux=1", "domain.degree=2"
    alone = dynbc.run(*words)
    assert distance(dynbc.run(*words, *options.split(), ranks=5)["u"], alone["u"]) < 1e-12


@pytest.mark.sanitized
@pytest.mark.parametrize("mesh, ranks, words", [
    (DISK, 2, "domain.refine=2 domain.degree=2 boundary.flux=1 boundary.north.transfer=3 "
              "time.tolerance=0.1"),
    (DISK, 1, "domain.refine=3 boundary.flux=1 boundary.transfer=1e8 time.tolerance=0.1"),
    (BALL, 3, "domain.refine=2 boundary.flux=1 time.steps=1")])
def test_multigrid_needs_few_iterations_as_the_step_changes(dynbc, mesh, ranks, words):
    words = [*words.split(), "time.scheme=radau", "boundary.initial=1 + x", "bulk.initial=1 + x"]
    direct = dynbc.run(on_mesh(mesh, PROBLEM), *words, "--", "-pc_type", "cholesky",
                       "-pc_factor_mat_solver_type", "mumps")
    done = dynbc("run", on_mesh(mesh, PROBLEM), *words, "--", "-pc_type", "mg", "-ksp_rtol",
                 "1e-12", "-ksp_converged_reason", "-complex_ksp_converged_reason", ranks=ranks)
    assert 1 < max(iterations(done)) < 25 and max(iterations(done, "complex_ ")) < 40
    assert distance(load(dynbc.output)["u"], direct["u"]) < 1e-11


def test_a_large_file_gets_algebraic_multigrid(dynbc):
    """Quadratic elements hold x^2 + 2t exactly."""
    problem = "[bulk]\ninitial = x^2\n[boundary]\nvalue = x^2 + 2*t\n[time]\nend = 1\nsteps = 1\n"
    done = dynbc("run", on_mesh(box(dynbc.folder, 19, 19, 19), problem), "domain.degree=2", "--",
                 "-ksp_view", ranks=2)
    result = load(dynbc.output)
    assert "type: mg" in done.stdout and re.search("type: (hypre|gamg)", done.stdout)
    assert distance(result["u"][-1], result["points"][:, 0]**2 + 2) < 1e-11
