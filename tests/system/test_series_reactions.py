"""Sine series with reactions that are stiff, differ from point to point, or grow."""
import re

import numpy as np
import pytest
from scipy.linalg import expm

from conftest import defect, distance, load
from interruptions import assert_same_run, stop_after_snapshots
from slab_reference import second_derivative

pytestmark = pytest.mark.thorough

ROD = "[domain]\nlength = 1\nnx = 128\n"
SLAB = ["domain.kind=slab", "domain.ny=1", "domain.period_y=1"]
SPECTRAL, ELEMENTS = "domain.method=spectral", "domain.method=elements"
SINK = ROD + """[bulk]
initial = max(0, sin(2*pi*x))
source = -1e14*(x >= 0.5)*u
[time]
end = 0.1
tolerance = 1e-3
"""
FED = ROD + "[boundary.left]\nvalue = 1\n[boundary.right]\ntransfer = 0\n"


def collocation(ny, end, decay, own, far, diffusivity, degree=32):
    """u at x = 0, 1/2 and 1, from u = 1, by Chebyshev points across and the matrix exponential.

    The bulk loses decay(x, y) u. Both walls have γ = 1; the left gains own(y) v + far(y) right.
    """
    x = (1 - np.cos(np.pi * np.arange(degree + 1) / degree)) / 2
    y = np.arange(ny) / ny
    weights = (-1.0)**np.arange(degree + 1) * np.r_[2, np.ones(degree - 1), 2]
    slope = np.outer(weights, 1 / weights) / (x[:, None] - x + np.eye(degree + 1))
    slope -= np.diag(slope.sum(axis=1))
    across = slope @ slope
    across[0], across[-1] = slope[0], -slope[-1]
    inside = np.r_[0, np.ones(degree - 1), 0]
    matrix = (np.kron(across, np.eye(ny))
              + np.kron(np.diag(inside + diffusivity * (1 - inside)), second_derivative(ny))
              - np.diag((inside[:, None] * decay(x[:, None], y)).ravel()))
    matrix[:ny, :ny] += np.diag(own(y))
    matrix[:ny, -ny:] += np.diag(far(y))
    return expm(end * matrix).sum(axis=1).reshape(-1, ny)[::degree // 2]


def nothing(*coordinates):
    return 0 * sum(coordinates)


PATCHY = """
[domain]
kind = slab
length = 1
nx = 64
ny = 8
period_y = 1
[bulk]
initial = 1
[boundary]
flux = 1
[time]
end = 0.5
tolerance = 1e-6
"""
HALF_WALL = "boundary.left.source=-1e3*(y < 0.5)*v"


@pytest.mark.parametrize("words, decay, own, far, diffusivity, ranks", [
    pytest.param([HALF_WALL], nothing, lambda y: -1e3 * (y < 0.5), nothing, 0, 3, id="half-wall"),
    pytest.param(["boundary.left.source=1e7*(y < 0.5)*(right/2 - left)"], nothing,
                 lambda y: -1e7 * (y < 0.5), lambda y: 5e6 * (y < 0.5), 0.1, 1, id="both-walls"),
    pytest.param([HALF_WALL, "bulk.source=(9 - 600*sin(pi*x)^4*sin(pi*y)^2)*u"],
                 lambda x, y: 600 * np.sin(np.pi * x)**4 * np.sin(np.pi * y)**2 - 9,
                 lambda y: -1e3 * (y < 0.5), nothing, 0, 1, id="bulk-and-wall")])
def test_patchy_reactions_against_collocation(dynbc, words, decay, own, far, diffusivity, ranks):
    result = dynbc.run(PATCHY, *words, f"boundary.diffusivity={diffusivity}", ranks=ranks)
    wanted = collocation(8, 0.5, decay, own, far, diffusivity)
    assert distance(result["u"][-1][::32], wanted) < 1e-5
    assert defect(result) < 1e-12
    assert result["@steps"] < 200


def test_a_catalytic_plate_in_si_units_is_the_scaled_one(dynbc):
    """2 mm of water, in which a unit of the scaled time is 4000 s, and u is 1e-9 mol/m³."""
    result = dynbc.run(PATCHY, "domain.length=2e-3", "domain.period_y=2e-3", "time.end=2000",
                       "bulk.diffusivity=1e-9", "bulk.initial=1e-9", "boundary.flux=500",
                       "boundary.left.source=-2500*(y < 0.99e-3)*v")
    wanted = collocation(8, 0.5, nothing, lambda y: -1e7 * (y < 0.5), nothing, 0)
    assert distance(result["u"][-1][::32], 1e-9 * wanted) < 1e-5
    assert result["@steps"] < 200


def test_three_dimensions_on_any_ranks(dynbc):
    words = ["domain.nx=6", "domain.ny=4", "domain.nz=3", "domain.period_z=1", "time.end=0.1",
             "time.tolerance=1e-3", "bulk.source=-1e4*(y < 0.5)*(z < 0.5)*u^3", HALF_WALL]
    one, three = dynbc.run(PATCHY, *words), dynbc.run(PATCHY, *words, ranks=3)
    assert_same_run(three, one, 1e-9)
    assert defect(three) < 1e-12


def test_a_sink_of_any_strength_is_a_cold_end(dynbc):
    assert "sine series" not in dynbc("run", SINK, SPECTRAL, ranks=3).stderr
    u = load(dynbc.output)["u"][-1].ravel()
    assert u[32] == pytest.approx(np.exp(-0.4 * np.pi**2), abs=5e-4)
    assert np.abs(u[64:]).max() < 1e-10


def test_a_wall_that_feeds_such_a_sink_is_warned_of(dynbc):
    printed = dynbc("run", SINK, *SLAB, "boundary.right.value=1").stderr
    assert re.search(r"warning: .*layer at a wall \(width 1e-07\).*mesh", printed)


@pytest.mark.parametrize("problem, limit", [
    pytest.param(FED + "[bulk]\ninitial = 0\nsource = -u^1.5\n[time]\nend = 1\n", 1e-7, id="power"),
    pytest.param(FED + "[bulk]\ninitial = 1\nsource = -50*u/(1e-6 + abs(u))\n"
                 "[time]\nend = 0.1\ntolerance = 1e-3\n", 1e-3, id="sharp"),
    pytest.param(ROD + "[bulk]\ninitial = 1\nsource = -3e6*(u^3 - 1 - 30*sin(pi*x)^4 - t)\n"
                 "[boundary]\ntransfer = 0\n[time]\nend = 1\n", 1e-7, id="stiff-source"),
    pytest.param(ROD + "[bulk]\ninitial = 1\n[boundary]\nflux = 1\nsource = -sqrt(v)*9\n"
                 "[time]\nend = 0.5\n", 1e-6, id="wall-runs-dry")])
def test_nonlinear_reactions_against_elements(dynbc, problem, limit):
    wanted = dynbc.run(problem, ELEMENTS)["u"][-1]
    result = dynbc.run(problem, SPECTRAL)
    assert np.abs(result["u"][-1] - wanted).max() < limit
    assert defect(result) < 1e-11


FISHER = """
[domain]
length = 128
nx = 512
[bulk]
initial = exp(-(x - 15)^2/4)
source = u*(1 - u)
[boundary]
transfer = 0
[time]
end = 36
tolerance = 1e-5
"""
ON_A_WALL = ["domain.kind=slab", "domain.length=1", "domain.nx=2", "domain.ny=512",
             "domain.period_y=200", "bulk.initial=0", "bulk.source=0", "boundary.diffusivity=1",
             "boundary.initial=exp(-(y - 100)^2/4)", "boundary.source=v*(1 - v)"]
IN_SI_UNITS = ["domain.length=0.0128", "bulk.diffusivity=1e-12", "time.end=36e4",
               "bulk.initial=1e15*exp(-(x/1e-4 - 15)^2/4)", "bulk.source=1e-4*u*(1 - u/1e15)"]


def harmful_since(printed):
    found = re.search(r"warning: .*unstable state.* from t = (\S+) on; use .*elements", printed)
    return found and float(found[1])


@pytest.mark.parametrize("words, unit, ranks", [
    ([SPECTRAL], 1, 3), (SLAB + IN_SI_UNITS, 1e4, 1), (ON_A_WALL, 1, 1)])
def test_noise_ahead_of_a_front_is_warned_of(dynbc, words, unit, ranks):
    """Rounding alone, 1e-15, grows to the tolerance by t = 23. Until t = 15 all is well."""
    assert 15 < harmful_since(dynbc("run", FISHER, *words, ranks=ranks).stderr) / unit < 25


def test_truncation_errors_are_warned_of_between_being_small_and_large(dynbc):
    words = "bulk.initial=exp(-x^2)", "time.end=24", "output.snapshots=24"
    wanted = dynbc.run(FISHER, *words, ELEMENTS)["u"]
    since = harmful_since(dynbc("run", FISHER, *words, SPECTRAL).stderr)
    errors = np.abs(load(dynbc.output)["u"] - wanted).max(axis=1)
    assert errors[int(since)] < 1e-3 and errors[int(since) + 6] > 1e-3


def test_ignition_is_no_unstable_state(dynbc):
    printed = dynbc("run", ROD + "[bulk]\ndiffusivity = 1e-7\ninitial = 420\n"
                    "source = 1e13*(2000 - u)*exp(-17000/u)\n[boundary]\nvalue = 420\n"
                    "[time]\nend = 86400\ntolerance = 1e-4\n", "domain.length=0.1", "domain.nx=32",
                    SPECTRAL).stderr
    assert not harmful_since(printed)
    assert load(dynbc.output)["u"][-1, 16] == pytest.approx(2000, abs=0.01)


@pytest.mark.parametrize("words", [
    pytest.param(["time.end=15"], id="too-short"),
    pytest.param(["bulk.initial=exp(-(x - 15)^2/4) + 1e-6"], id="seeded"),
    pytest.param(["bulk.initial=x/64 - 1", "bulk.source=u - u^3", "time.end=1e7"], id="at-rest")])
def test_growth_well_above_the_noise_is_right_and_silent(dynbc, words):
    wanted = dynbc.run(FISHER, *words, ELEMENTS)["u"]
    assert "warning" not in dynbc("run", FISHER, *words, SPECTRAL).stderr
    assert np.abs(load(dynbc.output)["u"] - wanted).max() < 1e-4


def test_the_noise_is_remembered_by_a_resumed_run(dynbc):
    words = SPECTRAL, "output.snapshots=6"
    unbroken = harmful_since(dynbc("run", FISHER, *words).stderr)
    dynbc.output.unlink()
    stop_after_snapshots(2, dynbc, FISHER, *words)
    assert unbroken and harmful_since(dynbc("run", FISHER, *words, "--resume").stderr) == unbroken
