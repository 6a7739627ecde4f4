"""The cmocka programs. Those written for MPI also run on several ranks."""
import pytest
from conftest import BUILD, ROOT, launcher


def ranks_for(source):
    if "MAIN_WITH_MPI" not in source.read_text():
        return [1]
    return [1, 3] if "problem" in source.stem else [1, 2, 3, 4]


SOURCES = sorted((ROOT / "tests/unit").glob("test_*.c"))
RUNS = [pytest.param(source.stem, ranks, marks=[pytest.mark.sanitized] * (ranks in (1, 3)))
        for source in SOURCES for ranks in ranks_for(source)]


@pytest.mark.parametrize("program, ranks", RUNS)
def test_unit(dynbc, program, ranks):
    dynbc.folder = ROOT
    done = dynbc.finish(dynbc.start([*launcher(ranks), BUILD / "tests/unit" / program]))
    assert done.stderr.count("[  PASSED  ]") == ranks
