"""The pruned transform against the full one."""
import re

import numpy as np
import pytest

from conftest import load
from examples import GROWTH
from interruptions import assert_same_run, beside, rewrite, stop_after_snapshots, stop_at_once

FULL = "domain.transform=full"
SCHEMES = ["lie", "strang", "weighted:0.3", "naive", "semigroup"]


def drawn_problem(seed):
    """In any units, with data that jump, kink and oscillate down to the grid."""
    random = np.random.default_rng(seed)
    length, diffusivity, size = 10.0**random.uniform([-4, -9, -20], [2, 2, 20])
    end = length**2 / diffusivity * 10**random.uniform(-2.5, 0)
    is_exact = SCHEMES[seed % 5] == "semigroup"
    rates = random.normal(size=(2, 2)) * (3 * diffusivity / length**2 if is_exact else 2 / end)
    rates[0, 0] -= 0 if is_exact else random.choice([0, 1e4]) / end
    a, b, c, d = random.uniform(0.1, 0.9, 4)
    s = f"(x/{length})"
    nx = random.choice([2**19, 3 * 10**5 + 7, 3**12]) * (2 if is_exact else 1)
    return f"""
[domain]
length = {length}
nx = {nx}
[bulk]
diffusivity = {diffusivity}
initial = {size}*(({s} > {a}) - sqrt(abs({s} - {b})) + sin({c}*10^{seed % 7}*{s}))
[boundary]
{"".join(f"b{i + 1}{j + 1} = {rate}{chr(10)}" for (i, j), rate in np.ndenumerate(rates))}
[boundary.left]
initial = {size * d}
[time]
end = {end}
scheme = {SCHEMES[seed % 5]}
steps = {random.integers(2, 200)}
[output]
snapshots = 2
initial = {"yes" if seed % 2 else "no"}
"""


@pytest.mark.parametrize("seed", [
    pytest.param(seed, marks=[pytest.mark.sanitized] if seed in (2, 4) else
                 [pytest.mark.thorough] if seed >= 10 else []) for seed in range(40)])
def test_both_transforms_agree_on_drawn_problems(dynbc, seed):
    problem = drawn_problem(seed)
    full = dynbc.run(problem, FULL)
    printed = dynbc("run", problem, ranks=3 if seed % 3 == 2 else 1).stdout
    pruned = load(dynbc.output)
    assert "transform  pruned" in printed
    for found, wanted in zip(pruned["u"], full["u"], strict=True):
        assert np.abs(found - wanted).max() < 2e-13 * np.abs(wanted).max()
    for name in "x", "t", "v", "history/v", "@warnings":
        assert np.array_equal(pruned[name], full[name]), name


def drawn_slab(seed):
    """Its data jump across and along the walls, which diffuse at other rates than the bulk."""
    random = np.random.default_rng(seed)
    rates = random.normal(size=4) * 3
    along = "ny = 301" if seed % 2 else f"ny = 72\nnz = {(65, 6)[seed % 4 // 2]}\nperiod_z = 0.7"
    a, b, left, right = random.uniform(0.5, 0.9, 4)
    return f"""
[domain]
kind = slab
length = 1
nx = 9
period_y = 1.3
{along}
[bulk]
initial = (x > {a})*(y < {b}) + sin(40*y) + {"x" if seed % 2 else "(z > 0.2)"}
[boundary]
b11 = {rates[0]}\nb12 = {rates[1]}\nb21 = {rates[2]}\nb22 = {rates[3]}
[boundary.left]
diffusivity = {left}
initial = (y > {a})
[boundary.right]
diffusivity = {3 * right}
[time]
end = 0.2
scheme = {SCHEMES[seed % 5]}
steps = {random.integers(8, 40)}
[output]
snapshots = 2
initial = yes
"""


@pytest.mark.parametrize("seed", [
    pytest.param(seed, marks=[pytest.mark.sanitized] if seed == 2 else []) for seed in range(6)])
def test_a_slab_drops_only_waves_that_are_dead(dynbc, seed):
    full = dynbc.run(drawn_slab(seed), FULL)
    printed = dynbc("run", drawn_slab(seed), ranks=3 if seed % 3 == 2 else 1).stdout
    pruned = load(dynbc.output)
    assert "transform  pruned" in printed and pruned["@warnings"] == full["@warnings"]
    for name in "u", "v":
        assert np.abs(pruned[name] - full[name]).max() < 1e-14 * np.abs(full[name]).max()


@pytest.mark.thorough
def test_a_slab_is_resumed_studied_and_verified_with_its_live_waves(dynbc):
    problem = drawn_slab(0)
    unbroken = dynbc.run(problem, "--verify")
    assert unbroken["@error_in_space"] == pytest.approx(
        dynbc.run(problem, FULL, "--verify")["@error_in_space"], rel=1e-10)
    dynbc.output.unlink()
    stop_at_once(dynbc, "run", problem, "--verify")
    assert_same_run(dynbc.run(problem, "--resume", "--verify", ranks=2), unbroken, 1e-14)
    words = problem, "study.steps=1,2,16", "study.schemes=weighted,strang"
    assert dynbc.study(*words, ranks=2)["study/error"] == pytest.approx(
        dynbc.study(*words, FULL)["study/error"], rel=1e-10)


def test_the_semigroup_is_exact_to_rounding(dynbc):
    result = dynbc.run(GROWTH, "domain.nx=10^6 + 3", "time.scheme=semigroup", "output.snapshots=3")
    t, x = result["t"][:, None], result["x"]
    exact = np.exp(-t / 4) * np.cos(x / 2) + np.exp(t) * np.sinh(x)
    assert np.abs(result["u"] - exact).max() < 1e-13


def test_a_solution_that_fades_keeps_its_digits(dynbc):
    words = "bulk.initial=x*(pi - x)", "bulk.exact=8/pi*exp(-t)*sin(x)", "time.end=400"
    assert dynbc.run(GROWTH, "domain.nx=2^17", *words, "boundary.b22=0")["@error"] < 1e-13


@pytest.mark.parametrize("words, transform", [
    ("", "pruned to 1024 modes"), ("time.steps=2^20", "pruned to 8192 modes"),
    ("time.scheme=semigroup", "pruned to 4096 modes"), (FULL, "full"), ("domain.nx=2^16", "full"),
    ("time.steps=2^40", "full"),
    ("time.scheme=lie study.schemes=lie bulk.source=1", "full"),
    ("time.scheme=semigroup boundary.b11=-1e9", "full"), ("time.scheme=radau", "full"),
    ("time.scheme=semigroup time.steps=2^50 output.times=1e-12", "full")])
def test_check_names_the_transform(dynbc, words, transform):
    printed = dynbc("check", GROWTH, "domain.nx=2^22", *words.split()).stdout
    assert f"# a run's transform is {transform}\n" in printed


@pytest.mark.sanitized
@pytest.mark.parametrize("words, pruned_cases", [
    ("study.reference=exact", 4), ("study.reference=semigroup domain.nx=2^19", 6),
    ("study.reference=semigroup study.nx=2^16,3*2^16", 4), ("study.reference=fine", 0)])
def test_studies_agree(dynbc, words, pruned_cases):
    words = (GROWTH, "domain.nx=2^17", "study.schemes=strang,weighted", "study.steps=4,64,2^18",
             *words.split())
    full = dynbc.study(*words, FULL)
    printed = dynbc("study", *words, "--groups", 2, ranks=3).stdout
    assert f"the transform is pruned in {pruned_cases} case(s)" in printed
    assert load(dynbc.output)["study/error"] == pytest.approx(full["study/error"], rel=0, abs=2e-15)


@pytest.mark.parametrize("reference", ["exact", "semigroup"])
def test_a_study_needs_no_memory_for_its_grid(dynbc, reference):
    printed = dynbc("check", GROWTH, "domain.nx=2^40", f"study.reference={reference}").stdout
    assert float(re.search(r"memory of the study on 1 rank\(s\): (\S+) MiB", printed)[1]) < 100


def test_verify_agrees(dynbc):
    words = GROWTH, "domain.nx=2^17", "time.scheme=weighted", "output.snapshots=2", "--verify"
    full, pruned = dynbc.run(*words, FULL), dynbc.run(*words, ranks=2)
    for name in "@error_in_time", "@error_in_space", "@pointwise_error_in_time":
        assert pruned[name] == pytest.approx(full[name], rel=1e-9, abs=1e-15)


@pytest.mark.parametrize("scheme, ranks", [("weighted", 1), ("semigroup", 3)])
def test_a_checkpoint_holds_the_live_modes(dynbc, scheme, ranks):
    words = GROWTH, "domain.nx=2^19", f"time.scheme={scheme}", "output.snapshots=12"
    unbroken = dynbc.run(*words)
    dynbc.output.unlink()
    stop_after_snapshots(1, dynbc, *words)
    assert load(beside(dynbc.output, "checkpoint"))["state"].size < 5000
    assert_same_run(dynbc.run(*words, "--resume", ranks=ranks), unbroken, 1e-15 * (ranks - 1))


def test_work_from_before_pruning_keeps_the_full_transform(dynbc):
    """Its checkpoint is one of the full transform that has neither the key nor the choice."""
    words = GROWTH.read_text(), "domain.nx=2^17"
    wanted = dynbc.run(*words)
    dynbc.output.unlink()
    stop_at_once(dynbc, "run", *words, FULL)
    rewrite(beside(dynbc.output, "checkpoint"), texts={
        "identity": wanted["@identity"], "choices": wanted["@choices"].replace("pruning, ", "")})
    beside(dynbc.output, "partial").unlink(missing_ok=True)
    assert "transform  full" in dynbc("run", *words, "--resume").stdout
    assert np.abs(load(dynbc.output)["u"] - wanted["u"]).max() < 1e-13


@pytest.mark.parametrize("word, status, cause", [
    ("bulk.initial=1/(x - pi/2)", 2, "bulk.initial is not finite at x = 1.57"),
    ("boundary.b22=1000", 1, "stops being finite at t = 0.70")])
def test_failures_are_those_of_the_full_transform(dynbc, word, status, cause):
    assert cause in dynbc.message("run", GROWTH, "domain.nx=2^18", word, status=status, ranks=3)
