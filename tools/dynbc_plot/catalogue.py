"""Every figure and table, and the results that have it. The first that applies is the default."""
from typing import Callable, Mapping, NamedTuple, Optional, Union

from matplotlib.figure import Figure

from . import curves, fields, orders, scaling, tables
from .request import Refusal, Request
from .result import Columns, Result


class FigureKind(NamedTuple):
    needs: str
    applies: Callable[[Result], bool]
    draw: Callable[[Figure, Result, Request], None]
    options: tuple[str, ...] = ()


class TableKind(NamedTuple):
    needs: str
    applies: Callable[[Result], bool]
    read: Callable[[Result], Columns]


def holds(group: str) -> Callable[[Result], bool]:
    return lambda result: result.has(group)


def spans(dimension: int) -> Callable[[Result], bool]:
    return lambda result: fields.dimension(result) == dimension


def varies(column: str) -> Callable[[Result], bool]:
    return lambda result: orders.varies(result, column)


FIGURES = {
    "profiles": FigureKind("a run on the interval", spans(1), curves.draw_profiles, ("--time",)),
    "field": FigureKind("a run in two dimensions", spans(2), fields.draw_field, ("--time",)),
    "slices": FigureKind("a run in three dimensions", spans(3), fields.draw_slices,
                         ("--time", "--slice")),
    "history": FigureKind("a run on the interval", holds("history"), curves.draw_history),
    "balance": FigureKind("a run by the scheme radau", holds("balance"), curves.draw_balance),
    "time-order": FigureKind("a study of several step counts", varies("steps"),
                             orders.draw_time_order),
    "space-order": FigureKind("a study of several grids", varies("nx"), orders.draw_space_order),
    "scaling": FigureKind("a benchmark", holds("bench"), scaling.draw_scaling),
}

TABLES = {
    "study": TableKind("a study", holds("study"), tables.study_table),
    "fits": TableKind("a study", holds("fit"), tables.fits_table),
    "bench": TableKind("a benchmark", holds("bench"), tables.bench_table),
    "history": TableKind("a run on the interval", holds("history"), tables.history_table),
    "balance": TableKind("a run by the scheme radau", holds("balance"), tables.balance_table),
}

Kinds = Mapping[str, Union[FigureKind, TableKind]]


def offered(kinds: Kinds, result: Result) -> list[str]:
    return [name for name, kind in kinds.items() if kind.applies(result)]


def choose(kinds: Kinds, noun: str, result: Result, wanted: Optional[str]) -> str:
    """The name of the wanted figure or table, or of the result's default."""
    for name in offered(kinds, result):
        if wanted in (None, name):
            return name
    offers = [f"--figure {name}" for name in offered(FIGURES, result)]
    offers += [f"--table {name}" for name in offered(TABLES, result)]
    cause = f"the {noun} {wanted} needs {kinds[wanted].needs}" if wanted else f"found no {noun}"
    raise Refusal(f"{cause}; {result.path} offers {', '.join(offers) or 'nothing'}")
