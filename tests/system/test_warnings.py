"""Each warning is printed once and stored, whatever happens to the run."""
import re

import h5py
import numpy as np
import pytest

from conftest import INPUT, ROOT, load
from examples import ini
from interruptions import INTERVAL, LIE, beside, stop_after_snapshots

SLIP = "[constants]\nk = 1\n"
ROD = ini(domain={"length": 1, "nx": 16}, bulk={"initial": "x"}, time={"end": 1})


def warnings(text):
    return re.findall(r"warning: .*", text)


def test_a_slip_is_printed_once_stored_repeated_and_plotted(dynbc):
    printed = warnings(dynbc("run", SLIP + ROD, ranks=3).stderr)
    assert len(printed) == 1 and "problem.ini:2: nothing uses" in printed[0]
    assert load(dynbc.output)["@warnings"] == printed[0] + "\n"
    assert warnings(dynbc("run", "\n" + SLIP + ROD, "--resume").stderr) == printed
    plot = dynbc.finish(dynbc.start([ROOT / "tools/dynbc-plot", dynbc.output, "-o", "out.svg"]))
    assert warnings(plot.stderr) == printed
    assert "nothing uses" in (dynbc.folder / "out.svg").read_text()
    assert dynbc.run(ROD)["@warnings"] == ""


@pytest.mark.parametrize("words", [["check"], ["study", "study.steps=2,4"],
                                   ["bench", "--repeats", 1]], ids=lambda words: words[0])
def test_every_command_warns_of_slips(dynbc, words):
    done = dynbc(words[0], SLIP + ROD, *words[1:])
    assert len(warnings(done.stderr)) == 1 and not warnings(done.stdout)
    assert words == ["check"] or warnings(load(dynbc.output)["@warnings"]) == warnings(done.stderr)


def test_examples_pass_their_check_without_slips(dynbc):
    examples = sorted(INPUT.glob("*.ini"))
    assert len(examples) > 10
    for process in [dynbc.start(dynbc.command("check", example)) for example in examples]:
        done = dynbc.finish(process)
        assert done.stderr == "" and "\n# wall " in done.stdout and "--mem-per-cpu=" in done.stdout


def test_a_checkpoint_keeps_what_only_the_start_shows(dynbc):
    problem = SLIP + INTERVAL + LIE, "boundary.initial=9", "bulk.diffusivity=1e-3"
    early = warnings(stop_after_snapshots(2, dynbc, *problem))
    assert len(early) >= 2
    # As a crash would leave it while the warnings are being written.
    with h5py.File(beside(dynbc.output, "partial"), "r+") as partial:
        partial.attrs["steps"], partial.attrs["warnings"] = 400, 0
    printed = warnings(dynbc("run", *problem, "--resume", ranks=2).stderr)
    assert printed[:len(early)] == early and len(set(printed)) == len(printed)
    assert warnings(load(dynbc.output)["@warnings"]) == printed
    assert dynbc.files() == ["out.h5"]


def test_work_of_release_1_0_gets_its_warnings_and_estimates(dynbc, released_files):
    for suffix in "partial", "checkpoint":
        (dynbc.folder / f"slab.h5.{suffix}").rename(dynbc.folder / f"a:b.h5.{suffix}")
    done = dynbc("run", dynbc.folder / "slab.ini", "-o", "a:b.h5", "--resume", "--verify")
    result = load(dynbc.folder / "a:b.h5")
    assert "resuming" in done.stderr and "ParaView" in result["@warnings"]
    assert warnings(result["@warnings"]) == warnings(done.stderr)
    assert result["@error_in_space"] > 0


@pytest.mark.parametrize("words, ranks", [
    ([], 1), (["domain.method=elements"], 3),
    (["domain.kind=slab", "domain.ny=4", "domain.period_y=1", "bulk.initial=x+cos(2*pi*y)"], 2)])
def test_the_summary_shows_u_at_an_insulated_wall(dynbc, words, ranks):
    printed = dynbc("run", ROD, "boundary.right.transfer=0", "time.end=0.02", *words,
                    ranks=ranks).stdout
    shown = re.search(r"^wall +right: insulated.*; u there is (.*)", printed, re.M)[1]
    wall = load(dynbc.output)["u"][-1, -1]
    np.testing.assert_allclose([float(number) for number in re.findall(r"[-\d.]+", shown)],
                               np.unique([wall.min(), wall.max()]), rtol=1e-8)
    assert re.search(r"^wall +left: held at (0, )?its initial", printed, re.M)


def test_an_exact_solution_without_a_value_on_the_axis(dynbc):
    done = dynbc("run", "[domain]\nlength = 1\nnx = 8\nsymmetry = sphere\n[time]\nend = 1\n"
                 "[bulk]\ninitial = 1\nexact = x/x\n", ranks=2)
    assert done.stderr.count("the error is unknown, since bulk.exact is not finite") == 1
    assert "error      nan\n" in done.stdout and "bulk.exact" in load(dynbc.output)["@warnings"]
