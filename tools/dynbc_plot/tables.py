"""The tables that a result holds, with their columns in reading order."""
import numpy as np

from .result import Columns, Result, all_fits

PHASES = ("sampling", "transforms", "communication", "stepping", "output", "other")


def select(columns: Columns, *names: str) -> Columns:
    return {name: columns[name] for name in names}


def study_table(result: Result) -> Columns:
    grid = "refine" if result.domain == "mesh" else "nx"
    return select(result.columns("study"),
                  "scheme", grid, "steps", "tau", "error", "seconds", "group", "reference")


def fits_table(result: Result) -> Columns:
    fits = all_fits(result)
    for name in "nx", "from", "to", "floor":  # where the file has 0 for none
        fits[name] = np.where(fits[name] > 0, fits[name].astype(object), np.nan)
    return select(fits, "scheme", "against", "nx", "from", "to", "floor", "order", "theory")


def bench_table(result: Result) -> Columns:
    return select(result.columns("bench"),
                  "mode", "ranks", "resolution", "points", "seconds", "slowest", "efficiency",
                  *PHASES, "peak_memory", "peak_memory_total", "messages", "bytes")


def history_table(result: Result) -> Columns:
    left, right = result.array("history/v").T
    return {"t": result.array("history/t"), "left": left, "right": right}


def balance_table(result: Result) -> Columns:
    balance = select(result.columns("balance"), "t", "bulk", "boundary", "supplied")
    content = balance["bulk"] + balance["boundary"]
    return {**balance, "defect": content - content[0] - balance["supplied"]}
