"""The paper's schemes on the interval."""
import numpy as np
import pytest
from conftest import distance
from examples import GROWTH, OSCILLATOR, ini, matrix_keys, step_by_step

# u at three grid points, for nx = 1024 with 16 steps and for nx = 128 with 100.
GROWTH_VALUES = {
    ("lie", 0.5): (0.626763394414842, 16.9662712862917, 39.9701236862012),
    ("naive", 0.5): (0.630454243632633, 18.5046228307184, 41.4048746552778),
    ("strang", 0.5): (0.629194403048573, 17.4610280375149, 38.8645333524477),
    ("weighted", 0.3): (0.643763635047898, 17.7253080923919, 38.7889401026358),
    ("weighted", 0): (0.651049452462067, 18.0506095807205, 38.2827185668221),
}
OSCILLATOR_VALUES = {
    ("lie", 0.5): (0.996028134190815, 1.43788216286919, 1.62246571986088),
    ("naive", 0.5): (0.994519699912851, 1.38699074534001, 1.57610525632537),
    ("strang", 0.5): (0.993854399013882, 1.3781189308013, 1.59833912879197),
    ("weighted", 0.3): (0.993101196374228, 1.35359550250457, 1.58636465602773),
    ("weighted", 0): (0.991846794452834, 1.31747264806259, 1.57089277152781),
}
MATRICES = {
    "zero": [[0, 0], [0, 0]],
    "singular": [[-1, 2], [0.5, -1]],
    "defective": [[-3, 4], [-1, 1]],
    "oscillating": [[-0.1, 30], [-30, 0]],
    "stiff": [[-1e4, 0], [2, 1]],
    "resonant": [[-0.7 * np.pi**2 / 4, 1], [0, -0.7 * np.pi**2 / 4]],
}


@pytest.mark.parametrize("ranks", [1, 2, 3, 4])
@pytest.mark.parametrize("scheme, theta", GROWTH_VALUES)
def test_the_two_examples_digit_for_digit(dynbc, scheme, theta, ranks):
    choice = f"time.scheme={scheme}", f"time.theta={theta}"
    growth = dynbc.run(GROWTH, *choice, "domain.nx=1024", "time.steps=16", ranks=ranks)
    assert growth["u"][-1, [1, 512, 768]] == pytest.approx(
        GROWTH_VALUES[scheme, theta], rel=0, abs=1e-10)
    assert growth["v"][-1] == pytest.approx([0.60653065971263, 85.3342829827053], rel=0, abs=1e-10)
    oscillator = dynbc.run(OSCILLATOR, *choice, "time.steps=100", ranks=ranks)
    assert oscillator["u"][-1, [1, 64, 96]] == pytest.approx(
        OSCILLATOR_VALUES[scheme, theta], rel=0, abs=1e-11)
    assert oscillator["v"][-1] == pytest.approx(
        [0.997836521500058, -0.230700592991283], rel=0, abs=1e-11)


def compare_with_steps(dynbc, scheme, matrix, nx, steps, ranks=1, **options):
    problem = ini(domain={"length": 2, "nx": nx},
                  bulk={"diffusivity": 0.7, "initial": "if(x < 0.7777, 1, cos(3*x))"},
                  boundary=matrix_keys(matrix), boundary_left={"initial": -2},
                  time={"end": 0.6, "steps": steps, "scheme": scheme, "theta": 0.8})
    result = dynbc.run(problem, ranks=ranks, **options)
    x = np.linspace(0, 2, nx + 1)
    wanted = step_by_step(scheme, np.where(x < 0.7777, 1, np.cos(3 * x)), np.array([-2, np.cos(6)]),
                          matrix, 0.7, 2, 0.6, steps, theta=0.8)
    assert distance(result["x"], x) < 1e-15
    assert distance(result["u"][-1], wanted) < 2e-12


@pytest.mark.parametrize("scheme", ["lie", "strang", "weighted", "naive"])
@pytest.mark.parametrize("matrix", MATRICES)
def test_any_matrix_agrees_with_steps(dynbc, scheme, matrix):
    compare_with_steps(dynbc, scheme, MATRICES[matrix], 1500, 37)


@pytest.mark.sanitized
@pytest.mark.parametrize("nx, ranks", [(2, 1), (2, 4), (3, 5), (7, 3), (97, 2), (1009, 4),
                                       (2 * 1013, 3), (1155, 7)])
def test_any_grid_on_any_ranks(dynbc, nx, ranks):
    compare_with_steps(dynbc, "weighted", MATRICES["defective"], nx, 1 + nx % 5, ranks)


@pytest.mark.parametrize("ranks", [1, 3])
def test_messages_and_writes_split_at_the_limit(dynbc, ranks):
    compare_with_steps(dynbc, "strang", MATRICES["singular"], 3000, 8, ranks,
                       env={"DYNBC_TRANSFER_LIMIT": "97"})


def test_a_grid_that_distributes_badly_is_named_with_a_good_one(dynbc):
    assert "nx = 10000 is a good size" in dynbc("run", GROWTH, "domain.nx=10007", ranks=2).stderr
    assert dynbc("run", GROWTH, "domain.nx=10000", ranks=2).stderr == ""


def test_snapshots_and_history(dynbc):
    result = dynbc.run(OSCILLATOR, "time.steps=10", "output.snapshots=3", "output.initial=yes",
                       ranks=2)
    assert result["t"] == pytest.approx([0, 0.6, 1.4, 2])
    assert result["u"].shape == (4, 129)
    assert distance(result["u"][0, 1:-1], 9 * np.exp(-10 * (result["x"][1:-1] - 0.5) ** 2)) < 1e-15
    assert np.array_equal(result["u"][:, [0, -1]], result["v"])
    assert distance(result["u"][1], dynbc.run(OSCILLATOR, "time.steps=3", "time.end=0.6")["u"][0]) \
        < 1e-14

    result = dynbc.run(OSCILLATOR, "time.steps=2^30")
    t, root = result["history/t"], np.sqrt(10)
    assert len(t) == 1001 and t[0] == 0 and t[-1] == 2
    assert distance(result["history/v"][:, 0],
                    np.cos(root * t) - 0.1 / root * np.sin(root * t)) < 1e-14


def test_a_result_carries_its_problem(dynbc):
    first = dynbc.run(OSCILLATOR, "time.tau=1/8", ranks=2)
    assert (first["@format_version"], first["@ranks"], first["@steps"]) == (1, 2, 16)
    assert distance(dynbc.run(first["@problem"])["u"], first["u"]) < 1e-15


def test_many_steps_stay_on_the_order_line(dynbc):
    errors = [dynbc.run(GROWTH, "domain.nx=2^20", f"time.steps=2^{power}")["@error"]
              for power in (16, 24)]
    assert np.log2(errors[0] / errors[1]) / 8 == pytest.approx(1.25, abs=0.01)
