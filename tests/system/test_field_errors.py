"""Errors, estimates, studies and checkpoints of problems with several species."""
import re

import numpy as np
import pytest
from conftest import distance, load
from interruptions import EVERY_STEP, beside, stop_after_snapshots, stop_when
from meshes import box, on_mesh

# `tiny` is 1e20 times smaller than `smooth`, and far less well resolved.
MODES = """
[species]
bulk = smooth, tiny, unknown
[domain]
length = 1
nx = 8
degree = 1
[bulk]
diffusivity = 1
initial.smooth = 10 + cos(pi*x)
exact.smooth = 10 + exp(-pi^2*t)*cos(pi*x)
initial.tiny = 1e-20*cos(3*pi*x)
exact.tiny = 1e-20*exp(-9*pi^2*t)*cos(3*pi*x)
initial.unknown = 1
[probes]
edge = at(tiny, 0)
[time]
end = 0.01
tolerance = 1e-6
"""

# All kinds of species, one of them on one part only, with feedback through a probe.
CELL = """
[species]
bulk = a, b
surface = s
reservoir = w
[bulk]
diffusivity = 1
initial.a = 1 + x
initial.b = 1e-20
source.a = w - total
source.b = 1e-20*a - b
[boundary.right]
initial.s = 0.9
outflow.a = 5*a*(1 - s) - s
source.s = outflow(a)
[boundary.left]
value.a = w
[reservoir]
initial.w = 1
source.w = sin(20*t) + integral(outflow(a), left)
[probes]
total = integral(a)
drain = integral(outflow(a), left)
[time]
end = 0.2
tolerance = 1e-5
"""
ROD = CELL + "[domain]\nlength = 1\nnx = 4\ndegree = 2\n"
FIELDS = ["bulk/a", "bulk/b", "surface/s", "reservoir/w"]


def plate(folder):
    return on_mesh(box(folder, 2, 1), "degree = 1\n" + CELL)


def known(values):
    return values[~np.isnan(values)]


def assert_same(found, wanted, tolerance):
    """Each dataset and each error by its own size."""
    assert found.keys() == wanted.keys() and found["@steps"] == wanted["@steps"]
    for name in (name for name in wanted if "error" in name or not name.startswith("@")):
        size = np.abs(known(np.atleast_1d(wanted[name]))).max(initial=0)
        slack = tolerance * (max(1e4 * size, 1e-2 * (".b" not in name)) if "@" in name else size)
        np.testing.assert_allclose(found[name], wanted[name], rtol=0, atol=slack, err_msg=name)


def test_each_species_and_probe_has_its_own_error(dynbc):
    done = dynbc("run", MODES, "--verify")
    result = load(dynbc.output)
    wanted = 1e-20 * np.exp(-0.09 * np.pi**2) * np.cos(3 * np.pi * result["x"])
    assert result["@error"] == result["@error.tiny"] > 100 * result["@error.smooth"]
    assert result["@error"] == pytest.approx(distance(result["bulk/tiny"][-1], wanted))
    assert "@error.unknown" not in result
    for name in ("smooth", "tiny"):
        assert 0.5 < result[f"@error_in_space.{name}"] / result[f"@error.{name}"] < 1
        assert f"error      {name}: {result[f'@error.{name}']:.6e}" in done.stdout
        assert f"{name}: {result[f'@error_in_space.{name}']:.1e} of itself" in done.stdout
    assert result["@error_in_space"] == result["@error_in_space.tiny"]
    assert 0.5 < result["@error_in_space.edge"] / abs(result["probes/edge"][-1] - wanted[0]) < 1
    assert f"probe edge: {result['@error_in_space.edge']:.1e} at the end" in done.stdout
    assert "in space is large: tiny differs" in result["@warnings"]
    assert "in space is large in the probe edge" in result["@warnings"]
    assert "in time" not in result["@warnings"]

    study = dynbc.study(MODES, "study.nx=16,32,64", "time.tolerance=1e-9")
    assert set(study["study/species"]) == {"tiny"}
    assert study["fit/order"] == pytest.approx(2, abs=0.05)


def test_a_species_that_has_come_and_gone_raises_no_alarm(dynbc):
    result = dynbc.run(MODES, "domain.degree=4", "domain.nx=16", "bulk.initial.unknown=0",
                       "bulk.source.unknown=1e4*((1 + x)*exp(-1e4*t) - unknown)", "--verify")
    assert result["@warnings"] == "" and result["@error_in_time.unknown"] < 1e-2


def test_a_steady_state_is_verified(dynbc):
    """a = sinh(3x)/sinh(3), and w is its mean."""
    result = dynbc.run(
        "[species]\nbulk = a\nreservoir = w\n[domain]\nlength = 1\nnx = 8\ndegree = 1\n[bulk]\n"
        "diffusivity = 1\ninitial = 0\nsource = -9*a\nexact = sinh(3*x)/sinh(3)\n[boundary]\n"
        "value.a = x\n[reservoir]\ninitial.w = 0\nsource.w = mean(a) - w\n[probes]\n"
        "middle = at(a, 0.5)\n[time]\nend = inf\n", "--verify")
    errors = {"a": result["@error"],
              "w": abs(result["reservoir/w"][-1] * 3 / np.tanh(1.5) - 1),
              "middle": abs(result["probes/middle"][-1] - np.sinh(1.5) / np.sinh(3))}
    for name, error in errors.items():
        assert 0.5 < result[f"@error_in_space.{name}"] / error < 1
        assert result[f"@error_in_time.{name}"] < 1e-9


@pytest.mark.sanitized
@pytest.mark.thorough
def test_estimates_and_studies_compare_all_fields_on_a_mesh(dynbc):
    problem = plate(dynbc.folder), "time.end=0.01"
    fine = dynbc.run(*problem, "domain.refine=1")
    run = dynbc.run(*problem, "--verify", ranks=2)
    for name in FIELDS:
        coarse = np.atleast_1d(run[name][-1])
        wanted = distance(known(coarse), known(np.atleast_1d(fine[name][-1])[:len(coarse)]))
        assert run["@error_in_space." + name.split("/")[1]] == pytest.approx(wanted, rel=1e-6)
    assert run["@error_in_space.drain"] == pytest.approx(
        abs(run["probes/drain"] - fine["probes/drain"]).max(), rel=1e-6)

    done = dynbc("study", *problem, "study.refine=0,1", "--groups", "2", ranks=2)
    study = load(dynbc.output)
    finest = re.search(r"refine = (\d)", study["study/reference"][0])[1]
    fine = dynbc.run(*problem, f"domain.refine={finest}", "time.tolerance=1e-7")
    errors = {name.split("/")[1]: distance(known(coarse), known(np.ravel(fine[name][-1])[:size]))
              for name in FIELDS for coarse in [np.ravel(run[name][-1])] for size in [len(coarse)]}
    assert study["study/error"][0] == pytest.approx(max(errors.values()), rel=1e-3)
    assert study["study/species"][0] == max(errors, key=errors.get)
    assert re.search(rf"\d   {study['study/species'][0]}$", done.stdout, re.M)


@pytest.mark.parametrize("is_mesh, ranks", [(False, 1), (True, 2)], ids=["rod", "plate"])
@pytest.mark.thorough
def test_a_run_is_resumed_also_while_verifying(dynbc, is_mesh, ranks):
    problem = plate(dynbc.folder) if is_mesh else ROD, "output.snapshots=20", "--verify"
    wanted = dynbc.run(*problem)
    dynbc.output.unlink()
    stop_after_snapshots(2, dynbc, *problem)
    assert "verifying" in stop_when(beside(dynbc.output, "verification").exists, dynbc, "run",
                                    *problem, EVERY_STEP, "--resume", ranks=ranks)
    found = dynbc.run(*problem, "--resume")
    assert_same(found, wanted, 0 if ranks == 1 else 1e-9)
    assert found["@warnings"] == wanted["@warnings"]


def test_a_study_is_resumed_in_its_reference_and_extended(dynbc):
    problem = ROD.replace("tolerance = 1e-5", "scheme = radau")
    wanted = dynbc.study(problem, "study.steps=4,8,16")
    dynbc.output.unlink()
    stop_when(lambda: any(beside(dynbc.output, "cases").glob("*.reference-checkpoint")), dynbc,
              "study", problem, "study.steps=4,8", EVERY_STEP)
    dynbc.study(problem, "study.steps=4,8", "--resume")
    found = dynbc.study(problem, "study.steps=4,8,16", "--resume")
    for column in ("study/species", "study/error"):
        assert list(found[column]) == list(wanted[column])
