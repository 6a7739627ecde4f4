"""The cmocka programs. Those written for MPI also run on several ranks."""
import pytest
from conftest import BUILD, ROOT, launcher

SOURCES = sorted((ROOT / "tests/unit").glob("test_*.c"))
RUNS = [(source.stem, ranks) for source in SOURCES
        for ranks in ((1, 2, 3, 4) if "MAIN_WITH_MPI" in source.read_text() else (1,))]


@pytest.mark.sanitized
@pytest.mark.parametrize("program, ranks", RUNS)
def test_unit(dynbc, program, ranks):
    dynbc.folder = ROOT
    done = dynbc.finish(dynbc.start([*launcher(ranks), BUILD / "tests/unit" / program]))
    assert done.stderr.count("[  PASSED  ]") == ranks
