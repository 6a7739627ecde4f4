"""What a chain of species costs, against one."""
from timing import INPUT, Outcome, Setting, line, metered

LENGTH = 16

# The grid that is measured, and one so small that a run on it is nothing but the start.
GRIDS = {
    "interval, nx = 8192": ("length = 1\nnx = 8192", "domain.nx=16"),
    "disk, 27,393 points": (f"kind = mesh\nmesh = {INPUT}/meshes/disk.msh\nrefine = 4",
                            "domain.refine=0"),
    "ball, 6,421 points": (f"kind = mesh\nmesh = {INPUT}/meshes/ball.msh\nrefine = 2",
                           "domain.refine=0"),
}

# Whether it is reversible, and its overrides.
KINDS: dict[str, tuple[bool, list[str]]] = {
    "a one-way chain": (False, []),
    "the same, from the first species alone": (False, ["bulk.initial=0",
                                                       "bulk.initial.c0=2 + cos(pi*x)"]),
    "a reversible chain": (True, []),
}


def chain(grid: str, length: int, is_reversible: bool) -> str:
    """Each species turns into the next at the rate 1, and perhaps back at the rate 1/2."""
    names = [f"c{i}" for i in range(length)]
    lines = ["[species]", f"bulk = {', '.join(names)}", "[domain]", grid,
             "[time]", "end = 0.5", "tolerance = 1e-4", "[bulk]", "initial = 2 + cos(pi*x)"]
    for i, name in enumerate(names):
        source = f"-{name}" + (f" + {names[i - 1]}" if i > 0 else "")
        if is_reversible:
            source += f" - {name}/2" + (f" + {names[i + 1]}/2" if i + 1 < length else "")
        lines += [f"diffusivity.{name} = {1 + i / length}", f"source.{name} = {source}"]
    return "\n".join(lines) + "\n"


def run(setting: Setting, text: str, *words: str, rounds: int = 1) -> Outcome:
    problem = setting.scratch / "chain.ini"
    problem.write_text(text)
    command = metered(setting.dynbc("run", problem, *words))
    return min((setting.once(command) for _ in range(rounds)),
               key=lambda outcome: outcome.value("processor"))


def above(start: Outcome, outcome: Outcome) -> tuple[float, float]:
    return (outcome.value("processor") - start.value("processor"),
            outcome.value("mebibytes") - start.value("mebibytes"))


def species(setting: Setting) -> None:
    """Chains of 16 species against one: processor time and peak memory, less those of the start"""
    for label, (grid, tiny) in GRIDS.items():
        start = run(setting, chain(grid, 1, False), tiny, "time.end=1e-9", "bulk.initial=1",
                    rounds=3)
        one = run(setting, chain(grid, 1, False), rounds=3)
        seconds, peak = above(start, one)
        line(f"{label}: one species",
             f"{seconds:7.2f} s, {peak:.0f} MiB, {one.value('steps'):.0f} steps")
        for kind, (is_reversible, words) in KINDS.items():
            many = run(setting, chain(grid, LENGTH, is_reversible), *words, rounds=2)
            its_seconds, its_peak = above(start, many)
            line(kind, f"{its_seconds / seconds:7.1f}× the time,"
                 f" {its_peak / peak:.1f}× the memory, {many.value('steps'):.0f} steps")
