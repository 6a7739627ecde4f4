"""Mild reactions on meshes, against SciPy's LSODA on dense matrices."""
import re

import numpy as np
import pytest

from conftest import INPUT, defect, distance, load
from dense_reference import DenseModel
from interruptions import assert_resumes
from meshes import DISK, box, on_mesh

LOGISTIC = """
[bulk]
initial = {size}*(2 + sin(5*x)*y)
source = {rate}*u*(1 - u)
[boundary]
initial = {size}*(3 - x)
diffusivity = 0.5
flux = 2
[time]
end = {end}
[output]
snapshots = 5
"""


def solve(dynbc, *words, size=0.1, rate=10, end=0.5, divisions=(7, 7), transfer=None, **options):
    """The result, its summary, the dense model and its states at the given times."""
    problem = on_mesh(box(dynbc.folder, *divisions), LOGISTIC.format(size=size, rate=rate, end=end))
    printed = dynbc("run", problem, f"boundary.transfer={transfer or 'inf'}", *words,
                    **options).stdout
    result = load(dynbc.output)
    model = DenseModel(result, diffusivity=0.5, flux=2, transfer=transfer)
    start = size * model.project(lambda x, y, *_: 2 + np.sin(5 * x) * y, lambda x, *_: 3 - x)
    return result, printed, model, lambda times: model.react(start, times, rate, -rate)


@pytest.mark.parametrize("tolerance, options", [
    (1e-3, {}), (1e-5, {}), (1e-8, {}), (1e-6, {"transfer": 1e3}),
    pytest.param(1e-5, {"divisions": (3, 3, 2), "ranks": 3}, marks=pytest.mark.sanitized)])
def test_a_rough_start_and_growth_stay_within_the_tolerance(dynbc, tolerance, options):
    result, printed, model, states = solve(dynbc, f"time.tolerance={tolerance}", **options)
    assert result["@scheme"] == "bdf" and "radau" not in printed
    assert model.error(result, states(result["t"])) < tolerance
    content = model.bulk_content(states(result["balance/t"]))
    assert np.abs(result["balance/bulk"] / content - 1)[1:].max() < tolerance
    assert defect(result) < 1e-12


@pytest.mark.parametrize("tolerance", [1e-4, 1e-8])
def test_radau_meets_the_tolerance_without_overdoing_it(dynbc, tolerance):
    result, _, model, states = solve(dynbc, f"time.tolerance={tolerance}", "time.scheme=radau")
    assert tolerance / 1000 < model.error(result, states(result["t"])) < tolerance
    assert defect(result) < 1e-12


def test_a_tiny_seed_grows_on_time(dynbc):
    result, _, model, states = solve(dynbc, "time.tolerance=1e-5", size=1e-12, end=9)
    assert 0.1 < result["u"][-1].mean()
    assert model.error(result, states(result["t"])) < 1e-5


@pytest.mark.parametrize("rate, end, ranks", [
    pytest.param(10, 1e3, 2, marks=pytest.mark.sanitized), (1e5, 0.5, 1)])
def test_radau_takes_over_where_the_reaction_turns_stiff(dynbc, rate, end, ranks):
    result, printed, model, states = solve(dynbc, "time.tolerance=1e-6", rate=rate, end=end,
                                           size=0.4, ranks=ranks)
    assert 0 < rate * float(re.search(r"until t = (\S+), and from there radau", printed)[1]) < 100
    assert result["@steps"] < 400
    assert model.error(result, states(result["t"])) < 1e-6
    assert defect(result) < 1e-9


@pytest.mark.parametrize("initial, source, wanted", [
    (0, "-u^3", 0), (1, "(u < 0.5)*(0.5 - u)", 1), (0, "(u < 0.5)*(0.5 - u)", 0.5 - 0.5 / np.e)])
def test_a_reaction_without_a_rate(dynbc, initial, source, wanted):
    """Its derivative may be -0."""
    result = dynbc.run(on_mesh(DISK, "[boundary]\noutflow = 0\n[time]\nend = 1\n"),
                       f"bulk.initial={initial}", f"bulk.source={source}")
    assert result["@scheme"] == "bdf" and result["u"][-1] == pytest.approx(wanted, abs=1e-8)


@pytest.mark.parametrize("source, scheme", [("0", "krylov"), ("(u - 300)^2/100", "bdf")])
def test_an_outflow_beside_a_large_offset(dynbc, source, scheme):
    problem = on_mesh(DISK, f"""[bulk]\ninitial = 310\nsource = {source}\n[boundary]\nvalue = 300
[time]\nend = 0.3\n[probes]\nloss = integral(outflow(u), boundary)\n""")
    wanted = dynbc.run(problem, "time.scheme=radau", "time.tolerance=1e-10")
    found = dynbc.run(problem, "time.tolerance=1e-4")
    assert found["@scheme"] == scheme
    assert found["probes/loss"] == pytest.approx(wanted["probes/loss"], rel=5e-4)


def test_a_blow_up_is_reported(dynbc):
    problem = "[bulk]\ninitial = 1\nsource = u^2\n[boundary]\ntransfer = 0\n[time]\nend = 2\n"
    message = dynbc.message("run", on_mesh(box(dynbc.folder, 2, 2), problem), "time.tolerance=1e-5",
                            status=1)
    assert "blows up" in message
    assert float(re.search(r"t = ([\d.]+)", message)[1]) == pytest.approx(1, abs=1e-4)


def test_radiative_cooling_in_si_units(dynbc):
    """Dense matrices would need the fourth power's quadrature, so radau is the reference."""
    problem = on_mesh(DISK, """[bulk]\ninitial = 1200\nconductivity = 40\ncapacity = 3.6e6
[boundary]\noutflow = 5.67e-8*(u^4 - 300^4)\n[time]\nend = 3000\n[output]\nsnapshots = 3
[probes]\nskin = at(u, 0.95, 0)\n""")
    wanted = dynbc.run(problem, "time.scheme=radau", "time.tolerance=1e-10")
    found = dynbc.run(problem, "time.tolerance=1e-6", ranks=3)
    assert found["@scheme"] == "bdf"
    assert max(map(distance, found["u"], wanted["u"])) < 1e-6
    assert found["history/skin"] == pytest.approx(wanted["history/skin"], rel=1e-5)


@pytest.mark.parametrize("end, snapshots, ranks, tolerance", [
    (0.5, 20, 1, 0), (0.5, 20, 3, 1e-11), (20, 60, 1, 0)])
@pytest.mark.thorough
def test_resumed_before_and_after_the_handover(dynbc, end, snapshots, ranks, tolerance):
    words = (on_mesh(DISK, LOGISTIC.format(size=0.1, rate=10, end=end)), "output.snapshots=200",
             "time.tolerance=1e-5")
    assert_resumes(snapshots, dynbc, *words, ranks=ranks, tolerance=tolerance)


def test_verify_finds_the_error_in_time(dynbc):
    result, _, _, states = solve(dynbc, "time.tolerance=1e-3", "--verify")
    error = max(map(distance, result["u"], states(result["t"])))
    assert result["@error_in_time"] == pytest.approx(error, rel=0.1)


def test_it_is_for_meshes(dynbc):
    assert "bdf does not run on this domain; use radau" in dynbc.message(
        "run", INPUT / "allen-cahn.ini", "time.scheme=bdf")
